"""What the operator decides about how a job is run."""

from dataclasses import dataclass

from dronesched_ros.model.errors import require, require_positive

DEFAULT_CONFIDENCE = 0.9


@dataclass(frozen=True, slots=True)
class Settings:
    """The choices of one run of the station. The journal keeps none of them."""

    attended: bool = True  # people confirm each flight; otherwise swap hardware or a simulated crew does
    replan: bool = True
    # How sure a plan is to keep the reserve. None: the default, once something is learned of a drone;
    # until then its type's figures stand as written, so the day starts as `dronesched plan` showed it.
    confidence: float | None = None
    time_limit: float = 10.0  # s for the day's first plan
    replan_time_limit: float = 2.0
    connect_timeout: float = 30.0  # s of real time
    new_vehicles: bool = False  # a simulator has just made the drones, so none of them has flown before

    def __post_init__(self) -> None:
        if self.confidence is not None:
            require(
                0.5 <= self.confidence < 1,
                f"confidence must be from 0.5 to under 1, not {self.confidence:g}.",
            )
        require_positive("the time limit", self.time_limit)
        require_positive("the time limit of a replan", self.replan_time_limit)
        require_positive("the time to connect", self.connect_timeout)
