"""A plan whose flights have been evaluated again, so that exports and reports trust no figure in its file."""

from dataclasses import dataclass

from dronesched_ros.flight.evaluation import Flight
from dronesched_ros.model.order import Order
from dronesched_ros.model.place import Place
from dronesched_ros.model.scenario import Scenario


@dataclass(frozen=True, slots=True)
class ScheduledFlight:
    """A flight with its drone and its start time."""

    number: int  # its place in the plan file, from 1
    drone: str
    start: float  # s after the day begins
    flight: Flight

    @property
    def path(self) -> list[Place]:
        """From the depot and back to it, with every turn."""
        return self.flight.trajectory.path


@dataclass(frozen=True, slots=True)
class CheckedPlan:
    """Flights that are all flyable in `scenario`, and the orders that none of them delivers."""

    scenario: Scenario
    sorties: tuple[ScheduledFlight, ...]
    left_out: tuple[Order, ...]
