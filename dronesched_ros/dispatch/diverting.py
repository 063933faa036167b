"""Sends a drone in flight a new mission."""

from dataclasses import replace

from dronesched_ros.airspace.footprint import Footprint
from dronesched_ros.airspace.reservation import Reservation
from dronesched_ros.dispatch.commands import SendMission
from dronesched_ros.dispatch.day import Day
from dronesched_ros.dispatch.outlook import Option, Outlook
from dronesched_ros.dispatch.records import Diversion, FlightRecord
from dronesched_ros.flight.remainder import landing_here
from dronesched_ros.flight.trajectory import Trajectory

VALID_FOR = 45.0  # s
_SLOW_UPLOAD = 60.0  # s


def divert(day: Day, flight: FlightRecord, outlook: Outlook, option: Option, why: str, replan: bool) -> None:
    """`replan`: it is the battery's doing, and not the operator's or the traffic's."""
    watch = day.watches[flight.drone]
    # A mission that arrived after the release at the next stop would drop another parcel there.
    next_stop, touchdown = outlook.current.stops[:1], outlook.current.legs[0].lands
    if option.blocked or (next_stop and next_stop[0] in option.stops and touchdown < _SLOW_UPLOAD):
        return
    watch.booking = Reservation(
        Footprint(option.trajectory, day.scenario.profile.separation), watch.status.time
    )
    watch.forecast = option.landing
    _send(day, flight, outlook, option.trajectory, option.depot.id, why, replan)


def land_now(day: Day, flight: FlightRecord, outlook: Outlook, why: str) -> None:
    speed = day.watches[flight.drone].drone.type.speed
    trajectory = landing_here(day.scenario.profile, speed, flight.altitude, outlook.now)
    _send(day, flight, outlook, trajectory, None, why, replan=True)


def _next_id(day: Day, flight: FlightRecord) -> str:
    return day.mission_id(flight.id, flight.revision + 1)


def _send(
    day: Day,
    flight: FlightRecord,
    outlook: Outlook,
    trajectory: Trajectory,
    depot: str | None,
    why: str,
    replan: bool,
) -> None:
    watch = day.watches[flight.drone]
    mission = replace(
        day.autopilot(flight.drone).write_mission(
            _next_id(day, flight), trajectory, day.scenario.profile, day.origin, flight.mission.fence
        ),
        replaces=flight.mission.id,
        replaces_until=outlook.last_safe_item,
        not_after=day.now.time + VALID_FOR,
    )
    due_at = watch.status.time + (watch.booking.footprint.trajectory.duration if watch.booking else 0.0)
    pending = Diversion(mission, depot, why, flight.wish, due_at, replan, day.scenario.profile.wind)
    day.change(flight, revision=flight.revision + 1, pending=pending)
    day.commands.append(SendMission(flight.drone, mission))
