"""The planner's answer."""

from dataclasses import dataclass
from typing import Literal

Objective = Literal["flights", "energy", "loss", "makespan"]
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
UnservedReason = Literal["too_heavy", "out_of_range", "no_fly", "no_drone"]


@dataclass(frozen=True, slots=True)
class Route:
    """One flight in the timetable. Its figures pay for its own cruise height."""

    type: str
    depot: str
    stops: tuple[str, ...]
    drone: str
    start: float  # s after the day begins
    duration: float
    payload: float
    altitude: float
    start_charge: float
    landing_charge: float
    expected_loss: float | None = None


@dataclass(frozen=True, slots=True)
class RouteSketch:
    """A route as a plan file names it, before any of its figures is worked out."""

    type: str
    depot: str
    stops: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Unserved:
    """An order that no flight delivers, with a code and a sentence that say why."""

    order: str
    reason: UnservedReason
    detail: str


@dataclass(frozen=True, slots=True)
class Plan:
    """The planner's routes, and how close to the optimum they are proven to be.

    `value`, `bound` and `status` judge the routes at the lowest cruise height. Any flight can have that
    height by waiting for it, so higher ones only buy an earlier start.
    """

    status: Status
    objective: Objective
    value: float | None
    bound: float | None
    method: str
    solve_time: float
    routes: tuple[Route, ...] = ()
    unserved: tuple[Unserved, ...] = ()

    @property
    def gap(self) -> float | None:
        """How far `value` may be above the optimum, as a fraction of `value`."""
        if self.value is None or self.bound is None:
            return None
        return max(0.0, 1 - self.bound / self.value) if self.value else 0.0
