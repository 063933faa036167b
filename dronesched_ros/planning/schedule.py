"""Shares flights among the drones, and gives each a start time and a cruise height."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from dronesched_ros.airspace.footprint import SLACK, Footprint
from dronesched_ros.airspace.reservation import Reservation, clear_window
from dronesched_ros.flight.evaluation import Flight, evaluate_route
from dronesched_ros.model.drone import Drone
from dronesched_ros.model.errors import JobError
from dronesched_ros.model.plan import Route
from dronesched_ros.model.profile import FlightProfile
from dronesched_ros.model.scenario import Scenario

Base = tuple[str, str]  # a drone type and a depot


@dataclass
class _Shift:
    """What is left of one drone's day."""

    drone: Drone
    fitted: float | None  # the charge of its first battery, until that is used
    spares: float
    free_at: float = 0.0


def schedule(scenario: Scenario, flights: Sequence[Flight]) -> tuple[Route, ...]:
    """A timetable, in order of start, for flights that are flyable at the lowest height."""
    return _Timetable(scenario, flights).fill()


class _Timetable:
    """List scheduling: whichever height frees first takes the longest flight that can go least higher."""

    def __init__(self, scenario: Scenario, flights: Sequence[Flight]) -> None:
        self._profile = profile = scenario.profile
        self._fleetless = not scenario.fleet
        self._numbers: Counter[str] = Counter()
        self._shifts: dict[Base, list[_Shift]] = defaultdict(list)
        for drone in scenario.fleet:
            spares = math.inf if drone.spare_batteries is None else drone.spare_batteries
            self._shifts[drone.type.id, drone.depot.id].append(_Shift(drone, drone.charge, spares))
        self._heights = profile.heights[: 1 if profile.ideal else len(scenario.fleet or flights)]
        self._height_free_at = [0.0] * len(self._heights)
        self._bookings: list[Reservation] = []
        self._flights = sorted(flights, key=lambda flight: flight.duration)

    def fill(self) -> tuple[Route, ...]:
        routes = []
        waiting: dict[Base, list[list[Flight]]] = defaultdict(lambda: [[] for _ in self._heights])
        for flight in self._flights:
            top = self._top_level(flight)
            if flight.start_charge != flight.type.full_charge:
                # These go first, while the batteries that they were planned for are still fitted.
                routes.append(self._place(flight, min(range(top + 1), key=self._height_free_at.__getitem__)))
            else:
                waiting[flight.type.id, flight.depot.id][top].append(flight)
        while len(routes) < len(self._flights):
            now, level, top, base = min(
                (max(free_at, self._height_free_at[level]), level, top, base)
                for base, by_top in waiting.items()
                for free_at in [min((shift.free_at for shift in self._shifts[base]), default=0.0)]
                for top, queue in enumerate(by_top)
                if queue
                for level in range(top + 1)
            )
            self._bookings = [booking for booking in self._bookings if booking.end + SLACK > now]
            routes.append(self._place(waiting[base][top].pop(), level))
        return tuple(sorted(routes, key=lambda route: route.start))

    def _top_level(self, flight: Flight) -> int:
        """The highest cruise height whose climbs the battery can pay for."""

        def too_high(height: float) -> bool:
            return bool(_refly(self._profile, flight, None, height, flight.start_charge).problems)

        return bisect_left(self._heights, True, lo=1, key=too_high) - 1

    def _place(self, planned: Flight, level: int) -> Route:
        shifts = (
            [self._new_shift(planned)] if self._fleetless else self._shifts[planned.type.id, planned.depot.id]
        )
        for shift in sorted(shifts, key=lambda shift: shift.free_at):
            flight = self._take_battery(shift, planned, self._heights[level])
            if flight is not None:
                break
        else:
            raise JobError(f"No drone at {planned.depot.id} is left to fly to {planned.stops[0].id}.")
        start = shift.free_at
        if not self._profile.ideal:
            track = Footprint(flight.trajectory, self._profile.separation)
            start, _ = clear_window(track, self._bookings, max(start, self._height_free_at[level]))
            self._bookings.append(Reservation(track, start))
            self._height_free_at[level] = start + flight.duration
        shift.free_at = start + flight.duration + self._profile.turnaround
        return route_of(flight, shift.drone.id, start)

    def _new_shift(self, flight: Flight) -> _Shift:
        self._numbers[flight.type.id] += 1
        name = f"{flight.type.id}-{self._numbers[flight.type.id]}"
        return _Shift(Drone(name, flight.type, flight.depot, flight.start_charge), flight.start_charge, 0)

    def _take_battery(self, shift: _Shift, planned: Flight, height: float) -> Flight | None:
        """The flight as this drone would fly it, if it can without using a battery that another needs."""
        drone, fresh = shift.drone, shift.drone.type.full_charge
        if shift.spares < math.inf:
            needs_fitted = planned.start_charge != fresh
            if drone.type != planned.type or (needs_fitted and shift.fitted != planned.start_charge):
                return None
        if shift.fitted is not None:
            flight = _refly(self._profile, planned, drone, height, shift.fitted)
            if not flight.problems:
                shift.fitted = None
                return flight
        flight = _refly(self._profile, planned, drone, height, fresh)
        if shift.spares < 1 or flight.problems:
            return None
        if shift.fitted is not None:  # too low for this flight: it is changed before the day's first start
            shift.free_at += self._profile.turnaround
        shift.fitted, shift.spares = None, shift.spares - 1
        return flight


def _refly(
    profile: FlightProfile, flight: Flight, drone: Drone | None, height: float, charge: float
) -> Flight:
    kind = drone.type if drone else flight.type
    return evaluate_route(profile, kind, flight.depot, flight.stops, altitude=height, start_charge=charge)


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
