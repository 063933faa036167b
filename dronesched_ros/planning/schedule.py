"""The one scheduler: shares flights among the drones, and gives each a start time and a cruise height."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from dronesched_ros.airspace.footprint import SLACK, Footprint
from dronesched_ros.airspace.reservation import LAUNCH_WINDOW, Reservation, clear_window
from dronesched_ros.flight.evaluation import Flight, evaluate_route
from dronesched_ros.flight.trajectory import Trajectory
from dronesched_ros.model.drone import Drone
from dronesched_ros.model.errors import JobError
from dronesched_ros.model.plan import Route
from dronesched_ros.model.scenario import Scenario

Base = tuple[str, str]  # a drone type and a depot


@dataclass(frozen=True, slots=True)
class DayUnderWay:
    """What is settled already when the scheduler is asked. By default, nothing has happened."""

    free_at: Mapping[str, float] = field(default_factory=dict)  # when each drone could take off
    # The flights that keep their drone and their height, and need only a start. The first goes first.
    loaded: Mapping[str, Trajectory] = field(default_factory=dict)
    reservations: Sequence[Reservation] = ()  # of the flights in the air


def schedule(scenario: Scenario, flights: Sequence[Flight]) -> tuple[Route, ...]:
    """A day's timetable, in order of start, for flights that are flyable at the lowest height."""
    _, routes = reschedule(scenario, flights, DayUnderWay())
    placed = {route.stops[0] for route in routes}
    for flight in flights:
        if flight.stops[0].id not in placed:
            raise JobError(f"No drone at {flight.depot.id} is left to fly to {flight.stops[0].id}.")
    return routes


def reschedule(
    scenario: Scenario, flights: Sequence[Flight], day: DayUnderWay
) -> tuple[dict[str, float], tuple[Route, ...]]:
    """The start of each loaded drone, and a timetable of those `flights` that some drone can still take."""
    scheduler = _ListScheduler(scenario, day, most_drones=len(flights))
    starts = {drone: scheduler.place_loaded(drone, trajectory) for drone, trajectory in day.loaded.items()}
    return starts, tuple(sorted(scheduler.place_all(flights), key=lambda route: route.start))


@dataclass
class _Shift:
    """What is left of one drone's day."""

    drone: Drone
    fitted: float | None  # the charge of its first battery, until that is used
    spares: float


class _ListScheduler:
    """Whichever height frees first takes the longest flight that can go least higher."""

    def __init__(self, scenario: Scenario, day: DayUnderWay, most_drones: int) -> None:
        self._profile = profile = scenario.profile
        self._fleetless = not (scenario.fleet or day.free_at)
        self._numbers: Counter[str] = Counter()
        self._shifts: dict[Base, list[_Shift]] = defaultdict(list)
        for drone in scenario.fleet:
            spares = math.inf if drone.spare_batteries is None else drone.spare_batteries
            self._shifts[drone.type.id, drone.depot.id].append(_Shift(drone, drone.charge, spares))
        drones = len(day.free_at) or len(scenario.fleet) or most_drones
        self._heights = profile.heights[: 1 if profile.ideal else drones]
        self._free_at = defaultdict(float, day.free_at)
        self._height_free_at: dict[float, float] = defaultdict(lambda: -math.inf)
        self._reservations: list[Reservation] = []
        for reservation in day.reservations:
            self._reserve(reservation)

    def place_loaded(self, drone: str, trajectory: Trajectory) -> float:
        """The first start that is clear for a drone's flight, which then holds its airspace."""
        start = self._free_at[drone]
        if not self._profile.ideal:
            footprint = Footprint(trajectory, self._profile.separation)
            start = max(start, self._height_free_at[trajectory.altitude])
            start, _ = clear_window(footprint, self._reservations, start, LAUNCH_WINDOW)
            self._reserve(Reservation(footprint, start))
        self._free_at[drone] = start + trajectory.duration + self._profile.turnaround
        return start

    def place_all(self, flights: Sequence[Flight]) -> list[Route]:
        routes = []
        waiting: dict[tuple[int, Base], list[Flight]] = defaultdict(list)  # by top level and base
        for flight in sorted(flights, key=lambda flight: flight.duration):
            top = self._top_level(flight)
            if flight.start_charge != flight.type.full_charge:
                # These go first, while the batteries that they were planned for are still fitted.
                routes.append(
                    self._place(flight, min(self._heights[: top + 1], key=self._height_free_at.__getitem__))
                )
            else:
                waiting[top, (flight.type.id, flight.depot.id)].append(flight)
        while waiting:
            now, height, key = min(
                (max(free_at, self._height_free_at[height]), height, (top, base))
                for top, base in waiting
                for free_at in [
                    min((self._free_at[shift.drone.id] for shift in self._shifts[base]), default=0.0)
                ]
                for height in self._heights[: top + 1]
            )
            self._reservations = [held for held in self._reservations if held.end + SLACK > now]
            routes.append(self._place(waiting[key].pop(), height))
            if not waiting[key]:
                del waiting[key]
        return [route for route in routes if route is not None]

    def _reserve(self, reservation: Reservation) -> None:
        trajectory = reservation.footprint.trajectory
        self._reservations.append(reservation)
        self._height_free_at[trajectory.altitude] = reservation.start + trajectory.duration

    def _top_level(self, flight: Flight) -> int:
        """The highest cruise height whose climbs the battery can pay for."""

        def too_high(height: float) -> bool:
            return bool(self._refly(flight, None, height, flight.start_charge).problems)

        return bisect_left(self._heights, True, lo=1, key=too_high) - 1

    def _place(self, planned: Flight, height: float) -> Route | None:
        """On the first drone that is free and can take it."""
        shifts = (
            [self._new_shift(planned)] if self._fleetless else self._shifts[planned.type.id, planned.depot.id]
        )
        for shift in sorted(shifts, key=lambda shift: self._free_at[shift.drone.id]):
            if flight := self._take_battery(shift, planned, height):
                return route_of(flight, shift.drone.id, self.place_loaded(shift.drone.id, flight.trajectory))
        return None

    def _new_shift(self, flight: Flight) -> _Shift:
        self._numbers[flight.type.id] += 1
        name = f"{flight.type.id}-{self._numbers[flight.type.id]}"
        return _Shift(Drone(name, flight.type, flight.depot, flight.start_charge), flight.start_charge, 0)

    def _take_battery(self, shift: _Shift, planned: Flight, height: float) -> Flight | None:
        """The flight as this drone would fly it, if it can without using a battery that another needs."""
        drone = shift.drone
        fresh = drone.type.full_charge
        if shift.spares < math.inf:
            needs_fitted = planned.start_charge != fresh
            if drone.type != planned.type or (needs_fitted and shift.fitted != planned.start_charge):
                return None
        if shift.fitted is not None:
            flight = self._refly(planned, drone, height, shift.fitted)
            if not flight.problems:
                shift.fitted = None
                return flight
        flight = self._refly(planned, drone, height, fresh)
        if shift.spares < 1 or flight.problems:
            return None
        if shift.fitted is not None:  # too low for this flight: it is changed before the day's first start
            self._free_at[drone.id] += self._profile.turnaround
        shift.fitted = None
        shift.spares -= 1
        return flight

    def _refly(self, flight: Flight, drone: Drone | None, height: float, charge: float) -> Flight:
        kind = drone.type if drone else flight.type
        return evaluate_route(
            self._profile, kind, flight.depot, flight.stops, altitude=height, start_charge=charge
        )


def route_of(flight: Flight, drone: str, start: float) -> Route:
    return Route(
        type=flight.type.id,
        depot=flight.depot.id,
        stops=tuple(order.id for order in flight.stops),
        drone=drone,
        start=start,
        duration=flight.duration,
        payload=flight.payload,
        altitude=flight.altitude,
        start_charge=flight.start_charge,
        landing_charge=flight.landing_charge,
        expected_loss=flight.expected_loss,
    )
