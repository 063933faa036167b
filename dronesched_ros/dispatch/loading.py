"""Puts a flight on a drone, and takes it off again."""

from collections.abc import Sequence
from dataclasses import replace

from dronesched_ros.dispatch.backlog import Backlog
from dronesched_ros.dispatch.commands import SendMission
from dronesched_ros.dispatch.day import Day
from dronesched_ros.dispatch.records import FlightRecord
from dronesched_ros.mission.waypoints import Mission
from dronesched_ros.model.flight import Flight, fly_on_paper
from dronesched_ros.model.order import Order
from dronesched_ros.model.plan import Route


def load_next(day: Day, backlog: Backlog, drone: str) -> None:
    for route in backlog.routes_for(drone):
        flights = (backlog.flight_for(drone, route, height) for height in _heights(day, route))
        flight = next(filter(None, flights), None)
        if flight is not None:
            backlog.routes.remove(route)
            record, watch = day.drones[drone], day.watches[drone]
            on_fitted = flight.start_charge == record.fitted
            if record.fitted is not None and not on_fitted:
                watch.ready_at = day.now.time + day.scenario.profile.turnaround
            spares = record.spares if on_fitted or record.spares is None else record.spares - 1
            day.change(record, fitted=None, spares=spares)
            _load(day, drone, flight)
            return


def reload_without(day: Day, backlog: Backlog, loaded: FlightRecord, order: str) -> None:
    """The other parcels stay on this drone; the operator confirms the new load."""
    day.change(loaded, phase="scrubbed")
    stops = day.stops(stop for stop in loaded.stops if stop != order)
    if stops:
        _load(day, loaded.drone, _on_paper(day, backlog, loaded, stops))
    else:
        day.change(day.drones[loaded.drone], fitted=loaded.planned_start_charge)


def unload(day: Day, flight: FlightRecord) -> None:
    day.change(flight, phase="scrubbed")
    day.change(day.drones[flight.drone], fitted=flight.planned_start_charge)
    for stop in flight.stops:
        day.settle(stop, "waiting")
    day.warn(f"Unload {', '.join(flight.stops)} from {flight.drone}.")


def send_again(day: Day, flight: FlightRecord) -> None:
    """Under a new id, since a link starts each id only once."""
    mission_id = day.mission_id(flight.id, flight.revision + 1)
    watch, depot = day.watches[flight.drone], day.depot(flight.depot)
    paper = fly_on_paper(
        day.scenario.profile, watch.drone.type, depot, day.stops(flight.stops), altitude=flight.altitude
    )
    mission = replace(flight.mission, id=mission_id, waypoints=day.builder.delivery(mission_id, paper))
    day.change(flight, mission=mission, revision=flight.revision + 1)
    day.commands.append(SendMission(flight.drone, mission))


def ask_to_load(day: Day, flight: FlightRecord) -> None:
    parcels = ", ".join(f"{order.id} ({order.weight:.2f} kg)" for order in day.stops(flight.stops))
    battery = f"a battery at {flight.planned_start_charge * 100:.0f} %"
    day.say(f"Load {flight.drone} for flight {flight.id} with {battery} and, in drop order: {parcels}.")


def _heights(day: Day, route: Route) -> list[float]:
    """The planned height if no other flight wants it, else the lowest free one, else one to wait for."""
    taken = {flight.altitude for flight in day.active.values()}
    heights = day.scenario.profile.heights[: len(day.drones)]
    return sorted(heights, key=lambda height: (height in taken, height != route.altitude, height))


def _on_paper(day: Day, backlog: Backlog, loaded: FlightRecord, stops: Sequence[Order]) -> Flight:
    kind, depot = backlog.planning_type(loaded.drone), day.depot(loaded.depot)
    return fly_on_paper(
        day.scenario.profile,
        kind,
        depot,
        stops,
        altitude=loaded.altitude,
        start_charge=loaded.planned_start_charge,
    )


def _load(day: Day, drone: str, flight: Flight) -> None:
    number = len(day.flights) + 1
    mission_id = day.mission_id(number, 0)
    mission = Mission(
        mission_id, day.builder.delivery(mission_id, flight), flight.energy + flight.type.reserve
    )
    expected = replace(flight, type=day.watches[drone].likely_type()) if day.settings.replan else flight
    record = FlightRecord(
        id=number,
        drone=drone,
        depot=flight.depot.id,
        stops=tuple(order.id for order in flight.stops),
        altitude=flight.altitude,
        planned_start_charge=flight.start_charge,
        planned_landing_charge=expected.landing_charge,
        planned_duration=flight.duration,
        mission=mission,
        destination=flight.depot.id,
    )
    day.put(record)
    for stop in record.stops:
        day.settle(stop, "loaded")
    day.commands.append(SendMission(drone, mission))
    ask_to_load(day, record)
