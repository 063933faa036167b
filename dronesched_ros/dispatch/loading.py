"""Puts a flight on a drone, and takes it off again."""

from dataclasses import replace

from dronesched_ros.autopilot.mission import Mission
from dronesched_ros.dispatch.backlog import Backlog
from dronesched_ros.dispatch.commands import SendMission
from dronesched_ros.dispatch.day import Day
from dronesched_ros.dispatch.records import FlightRecord
from dronesched_ros.flight.evaluation import Flight, evaluate_route
from dronesched_ros.model.drone import DroneType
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
    rest = replace(loaded, stops=tuple(stop for stop in loaded.stops if stop != order))
    if rest.stops:
        _load(day, loaded.drone, as_loaded(day, rest, backlog.planning_type(loaded.drone)))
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
    paper = as_loaded(day, flight, day.watches[flight.drone].drone.type)
    mission = _mission(day, flight.drone, day.mission_id(flight.id, flight.revision + 1), paper)
    _resend(day, flight, replace(mission, needs_charge=flight.mission.needs_charge))


def start_over(day: Day, flight: FlightRecord) -> None:
    """For a flight that was cleared, and not seen to fly."""
    flight = day.change(flight, phase="loading", started_at=None, wish="")
    day.watches[flight.drone].booking = None
    send_again(day, flight)
    if day.settings.confirm_loading:
        parcels = ", ".join(flight.stops)
        day.warn(f"See that {flight.drone} still carries {parcels}, and confirm again. Cancel what has gone.")


def fit_to_the_wind(day: Day, backlog: Backlog, flight: FlightRecord) -> None:
    """The parcels stay aboard, unless the flight can no longer be flown."""
    paper = as_loaded(day, flight, backlog.planning_type(flight.drone))
    if paper.problems:
        unload(day, flight)
        day.plan_is_stale = f"flight {flight.id} cannot be flown in this wind"
        return
    mission = _mission(day, flight.drone, day.mission_id(flight.id, flight.revision + 1), paper)
    likely = replace(paper, type=day.watches[flight.drone].likely_type())
    flight = day.change(flight, planned_landing_charge=likely.landing_charge, planned_duration=paper.duration)
    _resend(day, flight, mission)


def as_loaded(day: Day, flight: FlightRecord, kind: DroneType) -> Flight:
    depot, stops = day.depot(flight.depot), day.stops(flight.stops)
    return evaluate_route(
        day.scenario.profile,
        kind,
        depot,
        stops,
        altitude=flight.altitude,
        start_charge=flight.planned_start_charge,
    )


def ask_to_load(day: Day, flight: FlightRecord) -> None:
    parcels = ", ".join(f"{order.id} ({order.weight:.2f} kg)" for order in day.stops(flight.stops))
    battery = f"a battery at {flight.planned_start_charge * 100:.0f} %"
    day.say(f"Load {flight.drone} for flight {flight.id} with {battery} and, in drop order: {parcels}.")


def _heights(day: Day, route: Route) -> list[float]:
    """The planned height if no other flight wants it, else the lowest free one, else one to wait for."""
    taken = {flight.altitude for flight in day.active.values()}
    heights = day.scenario.profile.heights[: len(day.drones)]
    return sorted(heights, key=lambda height: (height in taken, height != route.altitude, height))


def _mission(day: Day, drone: str, mission_id: str, flight: Flight) -> Mission:
    mission = day.autopilot(drone).write_mission(
        mission_id, flight.trajectory, day.scenario.profile, day.origin
    )
    return replace(mission, needs_charge=flight.energy + flight.type.reserve)


def _resend(day: Day, flight: FlightRecord, mission: Mission) -> None:
    day.change(flight, mission=mission, revision=flight.revision + 1, wind=day.scenario.profile.wind)
    day.commands.append(SendMission(flight.drone, mission))


def _load(day: Day, drone: str, flight: Flight) -> None:
    number = len(day.flights) + 1
    mission = _mission(day, drone, day.mission_id(number, 0), flight)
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
        wind=day.scenario.profile.wind,
    )
    day.put(record)
    for stop in record.stops:
        day.settle(stop, "loaded")
    day.commands.append(SendMission(drone, mission))
    ask_to_load(day, record)
