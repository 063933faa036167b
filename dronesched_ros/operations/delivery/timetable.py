"""The planner's timetable as it is flown. When the day departs from it, the same scheduler is asked again."""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Mapping, Sequence
from dataclasses import replace

from dronesched_ros.flight.evaluation import Flight, evaluate_route
from dronesched_ros.model.drone import Drone
from dronesched_ros.model.plan import Route
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.operations.commands import Step
from dronesched_ros.operations.contingency.traffic import reservations
from dronesched_ros.operations.delivery.ledger import Ledger
from dronesched_ros.operations.delivery.roster import Roster
from dronesched_ros.operations.job import Fleet
from dronesched_ros.operations.machine import take_off_trajectory
from dronesched_ros.operations.records import FlightRecord
from dronesched_ros.operations.states import OVER, State
from dronesched_ros.operations.vehicle import VehicleState
from dronesched_ros.planning.schedule import DayUnderWay, reschedule

SLIP = 30.0  # s by which the day may depart from its timetable, before that is made again
_HORIZON = 2  # flights for each drone; later ones would be moved again before they are flown


class Timetable:
    """Owns the routes that are not yet loaded, and each drone's slot. Times are on the station's clock."""

    def __init__(self) -> None:
        self.routes: dict[tuple[str, ...], Route] = {}  # by their stops, in the planner's order
        self._next: dict[str, deque[Route]] = defaultdict(deque)  # by drone
        self._slots: dict[str, float] = {}  # of the flights that are loaded
        self._drones: set[str] = set()  # that it counts on
        self._stale = True
        self._partial = False  # routes beyond the horizon have no drone yet

    def adopt(self, step: Step, routes: Sequence[Route], fleet: Fleet, roster: Roster) -> None:
        """A plan's timetable begins now. It stands only if no drone is busy, as its planner assumed."""
        now = step.now.time
        self.routes = {route.stops: route for route in routes}
        self._queue([replace(route, start=now + route.start) for route in routes])
        self._drones = {vehicle.id for vehicle in fleet.values() if vehicle.may_fly}
        self._stale = any(vehicle.active or roster.ready_at(vehicle.id) > now for vehicle in fleet.values())

    def invalidate(self) -> None:
        self._stale = True

    def slot(self, drone: str) -> float:
        return self._slots.get(drone, -math.inf)

    def take(self, drone: str) -> Route | None:
        """A drone's next route, which is then loaded."""
        if not self._next[drone]:
            return None
        route = self._next[drone].popleft()
        self._slots[drone] = route.start
        self.routes = {key: it for key, it in self.routes.items() if route.stops[0] not in key}
        return route

    def follow(self, step: Step, flight: FlightRecord, ready_at: float) -> None:
        """Note whether a flight that has just changed its state departs from the timetable."""
        if flight.state is State.CONFIRMED:
            self._stale |= step.now.time < ready_at - SLIP
        elif flight.state in OVER:
            on_time = flight.duration is not None and abs(flight.duration - flight.planned_duration) <= SLIP
            self._stale |= self._partial or not on_time

    def review(self, step: Step, fleet: Fleet, ledger: Ledger, roster: Roster) -> None:
        """Ask the scheduler again, if the day has departed from the timetable."""
        now = step.now.time
        if not (self._stale or any(self._is_upset_by(vehicle, now) for vehicle in fleet.values())):
            return
        scenario = step.scenario
        available = [vehicle for vehicle in fleet.values() if _is_available(vehicle)]
        drones = [drone for vehicle in available if (drone := roster.as_planned(scenario, vehicle))]
        loaded = [vehicle for vehicle in available if vehicle.active and not vehicle.is_away]
        loaded.sort(key=lambda vehicle: (vehicle.flight.state is State.PREPARING, self.slot(vehicle.id)))
        day = DayUnderWay(
            free_at={vehicle.id: _free_at(step, vehicle, roster) for vehicle in available},
            loaded={
                it.id: take_off_trajectory(scenario, it, it.flight.itinerary, it.flight.altitude)
                for it in loaded
            },
            reservations=reservations(fleet),
        )
        flights = self._flights_ahead(scenario, {drone.id: drone for drone in drones}, ledger)
        self._slots, routes = reschedule(replace(scenario, orders=(), fleet=tuple(drones)), flights, day)
        self._queue(routes)
        self._drones = {vehicle.id for vehicle in available}
        self._stale = False

    def _queue(self, routes: Sequence[Route]) -> None:
        self._next = defaultdict(deque)
        for route in routes:
            self._next[route.drone].append(route)
        self._partial = len(routes) < len(self.routes)

    def _is_upset_by(self, vehicle: VehicleState, now: float) -> bool:
        """Whether a drone has come, has gone, or has missed its start."""
        if vehicle.id not in self._drones:
            return _is_available(vehicle)
        if not vehicle.may_fly or vehicle.is_away:
            return not vehicle.may_fly
        ahead = self._next[vehicle.id]
        start = self.slot(vehicle.id) if vehicle.active else ahead[0].start if ahead else now
        return now > start + SLIP

    def _flights_ahead(self, scenario: Scenario, drones: Mapping[str, Drone], ledger: Ledger) -> list[Flight]:
        """The next few routes of each depot and type, as far as they are still wanted."""
        bases = {(drone.type.id, drone.depot.id): drone for drone in drones.values()}
        room = Counter((drone.type.id, drone.depot.id) for drone in [*drones.values()] * _HORIZON)
        flights = []
        for route in self.routes.values():
            base = (route.type, route.depot)
            if room[base] and (stops := ledger.among(route.stops, "waiting")):
                kind = drones.get(route.drone, bases[base]).type
                depot = scenario.depots_by_id[route.depot]
                flight = evaluate_route(scenario.profile, kind, depot, stops, start_charge=route.start_charge)
                if not flight.problems:
                    flights.append(flight)
                    room[base] -= 1
        return flights


def _is_available(vehicle: VehicleState) -> bool:
    return vehicle.may_fly and (vehicle.in_touch or vehicle.active is not None)


def _free_at(step: Step, vehicle: VehicleState, roster: Roster) -> float:
    """When a drone could take off: with the flight that it is loaded with, or else with its next."""
    now = step.now.time
    if vehicle.is_away:
        held = vehicle.reservation
        lands = held.start + held.footprint.trajectory.duration if held else now
        return max(lands, now) + step.scenario.profile.turnaround
    confirmed = vehicle.active is not None and vehicle.flight.state is not State.PREPARING
    return now if confirmed else max(now, roster.ready_at(vehicle.id))
