"""A day of deliveries as people and programs see it, while it runs and when it is over."""

from dataclasses import dataclass

from dronesched_ros.model.drone import Consumption
from dronesched_ros.model.place import LatLon, Place

_NOBODYS_FAULT = ("too_heavy", "out_of_range", "no_fly", "cancelled")


@dataclass(frozen=True, slots=True)
class Note:
    """Something for the operator to read."""

    time: float
    text: str
    warning: bool = False
    replan: bool = False  # it tells of a changed plan, and why


@dataclass(frozen=True, slots=True)
class OrderReport:
    """An order's fate so far; for a split one, that of its worst part."""

    order: str
    state: str
    reason: str
    detail: str
    place: Place  # without its elevation
    weight: float


@dataclass(frozen=True, slots=True)
class TrackPoint:
    """Where a drone was heard."""

    time: float  # s since the flight started
    position: LatLon
    charge: float | None


@dataclass(frozen=True, slots=True)
class FlightReport:
    """A delivery flight, planned against real. What was not measured is None."""

    number: int
    drone: str
    depot: str
    stops: tuple[str, ...]
    phase: str
    altitude: float
    start: float | None  # on the station's clock
    planned_duration: float
    duration: float | None
    planned_landing_charge: float
    landing_charge: float | None
    diversions: tuple[str, ...]
    weights: tuple[float, ...]  # of each stop's parcel
    planned_start_charge: float
    track: tuple[TrackPoint, ...] = ()  # the dispatcher keeps none: see view/tracks.py


@dataclass(frozen=True, slots=True)
class DroneReport:
    """A delivery drone right now."""

    drone: str
    activity: str
    in_the_air: bool
    in_service: bool
    charge: float | None
    forecast_landing_charge: float | None
    consumption: Consumption
    flights_learned: float
    held: bool
    in_touch: bool  # if not, what follows is as last heard
    age: float | None  # s of real time since it was heard; None if it never was
    position: LatLon | None
    height: float
    ground_speed: float
    path: tuple[LatLon, ...]  # what is left of its mission


@dataclass(frozen=True, slots=True)
class DayReport:
    """A day of deliveries."""

    time: float
    finished: bool
    orders: tuple[OrderReport, ...]
    flights: tuple[FlightReport, ...]
    drones: tuple[DroneReport, ...]
    replans: int  # all of them
    replans_in_flight: int

    @property
    def succeeded(self) -> bool:
        """Whether every order was delivered that the fleet could be expected to deliver."""
        whole_fleet = all(drone.in_service for drone in self.drones)
        excused = (*_NOBODYS_FAULT, "no_drone") if whole_fleet else _NOBODYS_FAULT
        return self.finished and all(
            order.state == "delivered" or order.reason in excused for order in self.orders
        )
