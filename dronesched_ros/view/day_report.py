"""A dispatcher's day of deliveries as a report, with its reasons in words."""

from collections import defaultdict
from itertools import groupby

from dronesched_ros.model.place import LatLon, Place
from dronesched_ros.model.report import DayReport, DroneReport, FlightReport, OrderReport
from dronesched_ros.operations.clock import Instant
from dronesched_ros.operations.delivery.job import DeliveryJob
from dronesched_ros.operations.delivery.records import OrderRecord
from dronesched_ros.operations.dispatcher import Dispatcher
from dronesched_ros.operations.records import FlightRecord
from dronesched_ros.operations.states import IN_THE_AIR, State
from dronesched_ros.operations.vehicle import VehicleState
from dronesched_ros.view.words import in_words

_WORST_FIRST = ("unconfirmed", "undelivered", "waiting", "loaded", "delivered")
PHASES = {  # the coarser names that messages and files have for the states
    State.PREPARING: "loading",
    State.CONFIRMED: "ready",
    State.UPLOADED: "ready",
    State.CLEARED: "starting",
    State.AIRBORNE: "flying",
    State.TAKEN_OVER: "flying",
    State.LANDED: "landed",
    State.LOST: "lost",
}


def day_report(dispatcher: Dispatcher) -> DayReport:
    job = dispatcher.job
    assert isinstance(job, DeliveryJob)
    parts: dict[str, list[OrderRecord]] = defaultdict(list)
    for record in job.ledger.records.values():
        if not record.remembered:
            parts[record.order_id].append(record)
    vehicles = dispatcher.fleet.values()
    flights = [*job.past_flights, *(vehicle.active for vehicle in vehicles if vehicle.active)]
    return DayReport(
        time=dispatcher.now.time,
        finished=job.finished,
        orders=tuple(_order(name, records) for name, records in parts.items()),
        flights=tuple(_flight(flight) for flight in sorted(flights, key=lambda flight: flight.id)),
        drones=tuple(_drone(vehicle, dispatcher.now) for vehicle in vehicles),
        replans=job.record.replans + job.record.diversions,
        replans_in_flight=job.record.diversions,
    )


def activity(vehicle: VehicleState, idle: str, flying: str) -> str:
    """What any drone is doing, given the words for its job when it is `idle` and when it is `flying`."""
    silent = "" if vehicle.in_touch else " (no link)"
    flight = vehicle.active
    if flight is None:
        return f"out: {in_words(vehicle.record.grounded)}" if vehicle.record.grounded else idle + silent
    if flight.state not in IN_THE_AIR:
        return (f"waits: {in_words(vehicle.waiting_for)}" if vehicle.waiting_for else "starting") + silent
    return (
        f"taken over, in {vehicle.status.mode} mode" if flight.state is State.TAKEN_OVER else flying
    ) + silent


def _order(name: str, parts: list[OrderRecord]) -> OrderReport:
    worst = min(parts, key=lambda part: _WORST_FIRST.index(part.state))
    arrived = sum(part.state == "delivered" for part in parts)
    share = f" ({arrived} of {len(parts)} parts delivered)" if 0 < arrived < len(parts) else ""
    detail = (in_words(worst.detail) + share).strip()
    place = Place(worst.order.place.x, worst.order.place.y)
    return OrderReport(
        name, worst.state, worst.reason, detail, place, sum(part.order.weight for part in parts)
    )


def _flight(flight: FlightRecord) -> FlightReport:
    return FlightReport(
        number=flight.id,
        drone=flight.drone,
        depot=flight.depot,
        stops=flight.stops,
        phase=PHASES[flight.state],
        altitude=flight.altitude,
        start=flight.started_at,
        planned_duration=flight.planned_duration,
        duration=flight.duration if flight.state is State.LANDED else None,
        planned_landing_charge=flight.planned_landing_charge,
        landing_charge=flight.landing_charge,
        diversions=tuple(map(in_words, flight.diversions)),
        weights=tuple(parcel.weight for parcel in flight.parcels),
        planned_start_charge=flight.planned_start_charge,
    )


def _drone(vehicle: VehicleState, now: Instant) -> DroneReport:
    status = vehicle.status
    flight = vehicle.active
    return DroneReport(
        drone=vehicle.id,
        activity=activity(
            vehicle, "held" if vehicle.record.held else "idle", _route(flight) if flight else ""
        ),
        in_the_air=vehicle.is_away,
        in_service=vehicle.record.grounded is None,
        charge=vehicle.gauge,
        forecast_landing_charge=vehicle.forecast.mean if vehicle.forecast else None,
        consumption=vehicle.battery.this_flight.consumption,
        flights_learned=vehicle.battery.this_flight.flights,
        held=vehicle.record.held,
        in_touch=vehicle.in_touch,
        age=now.real - vehicle.heard.real if vehicle.ever_heard else None,
        position=status.position,
        height=status.height,
        ground_speed=status.ground_speed,
        path=_path(vehicle) if flight and flight.state is not State.TAKEN_OVER else (),
    )


def _path(vehicle: VehicleState) -> tuple[LatLon, ...]:
    done = vehicle.status.item if vehicle.holds_its_mission else 0
    positions = (item.position for item in vehicle.flight.mission.waypoints[done:] if item.position)
    return tuple(position for position, _ in groupby(positions))


def _route(flight: FlightRecord) -> str:
    rest = flight.remaining(0)
    stops = f"to {', '.join(order.id for order in rest.stops)}, then " if rest.stops else ""
    home = f"home to {rest.destination}" if rest.destination else "to land where it is"
    return f"{'holding, then' if flight.holding else 'flying'} {stops}{home}"
