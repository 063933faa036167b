"""When a solve ends, and what it reports meanwhile."""

import threading
from dataclasses import dataclass

from dronesched_ros.model.errors import require, require_positive


@dataclass(frozen=True, slots=True)
class StopRule:
    """A solve ends with a proof, or when the first of these is reached.

    With `iterations`, no choice depends on the clock: the same seed gives the same plan, unless the time
    limit cuts in first.
    """

    time_limit: float | None = 30.0  # s
    iterations: int | None = None
    cancel: threading.Event | None = None

    def __post_init__(self) -> None:
        if self.time_limit is not None:
            require_positive("the time limit", self.time_limit)
        if self.iterations is not None:
            require_positive("the iteration limit", self.iterations)
        require(
            (self.time_limit, self.iterations, self.cancel) != (None, None, None),
            "nothing would end the solve. Give a time limit, an iteration limit or a way to cancel.",
        )


@dataclass(frozen=True, slots=True)
class SolveProgress:
    """The best value and bound so far in a solve."""

    elapsed: float  # s
    value: float | None  # of the best plan so far
    bound: float | None
