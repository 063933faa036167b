"""A day as the operator sees it, while it runs and when it is over."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import groupby

from dronesched_ros.dispatch.day import Day
from dronesched_ros.dispatch.records import FlightRecord, OrderRecord
from dronesched_ros.model.drone import Consumption
from dronesched_ros.model.place import LatLon, Place
from dronesched_ros.model.telemetry import DroneStatus

_WORST_FIRST = ("unconfirmed", "undelivered", "waiting", "loaded", "delivered")
_NOBODYS_FAULT = ("too_heavy", "out_of_range", "no_fly", "cancelled")


@dataclass(frozen=True, slots=True)
class OrderReport:
    order: str
    state: str
    reason: str
    detail: str
    place: Place  # without its elevation
    weight: float


@dataclass(frozen=True, slots=True)
class TrackPoint:
    time: float  # s since the flight started
    position: LatLon
    charge: float | None


@dataclass(frozen=True, slots=True)
class FlightReport:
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
    track: tuple[TrackPoint, ...] = ()  # the dispatcher keeps none: see Tracks


@dataclass(frozen=True, slots=True)
class DroneReport:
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


def report(day: Day) -> DayReport:
    parts: dict[str, list[OrderRecord]] = defaultdict(list)
    for record in day.orders.values():
        parts[record.order.part_of or record.id].append(record)
    return DayReport(
        time=day.now.time,
        finished=day.record.finished,
        orders=tuple(_order(name, records) for name, records in parts.items()),
        flights=tuple(_flight(day, flight) for flight in day.flights.values() if flight.phase != "scrubbed"),
        drones=tuple(_drone(day, name) for name in day.drones),
        replans=day.record.replans + day.record.diversions,
        replans_in_flight=day.record.diversions,
    )


def _order(name: str, parts: list[OrderRecord]) -> OrderReport:
    worst = min(parts, key=lambda part: _WORST_FIRST.index(part.state))
    arrived = sum(part.state == "delivered" for part in parts)
    share = f" ({arrived} of {len(parts)} parts delivered)" if 0 < arrived < len(parts) else ""
    place, weight = Place(worst.order.place.x, worst.order.place.y), sum(part.order.weight for part in parts)
    return OrderReport(name, worst.state, worst.reason, (worst.detail + share).strip(), place, weight)


def _flight(day: Day, flight: FlightRecord) -> FlightReport:
    start, end = flight.started_at, flight.ended_at
    return FlightReport(
        number=flight.id,
        drone=flight.drone,
        depot=flight.depot,
        stops=flight.stops,
        phase=flight.phase,
        altitude=flight.altitude,
        start=start,
        planned_duration=flight.planned_duration,
        duration=end - start if flight.phase == "landed" and start is not None and end is not None else None,
        planned_landing_charge=flight.planned_landing_charge,
        landing_charge=flight.landing_charge,
        diversions=flight.diversions,
        weights=tuple(order.weight for order in day.stops(flight.stops)),
        planned_start_charge=flight.planned_start_charge,
    )


def _drone(day: Day, name: str) -> DroneReport:
    watch, flight = day.watches[name], day.active.get(name)
    return DroneReport(
        drone=name,
        activity=_activity(day, name),
        in_the_air=flight is not None and not flight.on_the_ground,
        in_service=not day.drones[name].out,
        charge=watch.status.charge if watch.in_touch(day.now) else None,
        forecast_landing_charge=watch.forecast.mean if watch.forecast else None,
        consumption=watch.belief.this_flight.consumption,
        flights_learned=watch.belief.this_flight.flights,
        held=day.drones[name].held,
        in_touch=watch.in_touch(day.now),
        age=day.now.real - watch.heard.real if watch.ever_heard else None,
        position=watch.status.position,
        height=watch.status.height,
        ground_speed=watch.status.ground_speed,
        path=_path(flight, watch.status) if flight and not flight.taken_over else (),
    )


def _path(flight: FlightRecord, status: DroneStatus) -> tuple[LatLon, ...]:
    done = status.item if status.mission_id == flight.mission.id else 0
    positions = (item.position for item in flight.mission.waypoints[done:] if item.position)
    return tuple(position for position, _ in groupby(positions))


def _activity(day: Day, name: str) -> str:
    record, watch, flight = day.drones[name], day.watches[name], day.active.get(name)
    silent = "" if watch.in_touch(day.now) else " (no link)"
    if flight is None:
        return f"out: {record.out}" if record.out else ("held" if record.held else "idle") + silent
    if flight.phase != "flying":
        return (f"waits for {watch.waiting_for}" if watch.waiting_for else "starting") + silent
    if flight.taken_over:
        return f"taken over, in {watch.status.mode} mode{silent}"
    ahead = [stop for stop in flight.mission.drops if stop not in flight.passed]
    home = f"home to {flight.destination}" if flight.destination else "to land where it is"
    doing = "holding, then" if flight.holding else "flying"
    return f"{doing} {'to ' + ', '.join(ahead) + ', then ' if ahead else ''}{home}{silent}"
