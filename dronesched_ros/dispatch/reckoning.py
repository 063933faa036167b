"""Where a drone is likely to be, when the station cannot follow it along a mission."""

from dronesched_ros.airspace.footprint import Footprint
from dronesched_ros.airspace.reservation import Reservation
from dronesched_ros.autopilot.preflight import ON_THE_PAD
from dronesched_ros.dispatch.day import Day
from dronesched_ros.dispatch.loading import as_loaded
from dronesched_ros.dispatch.records import FlightRecord
from dronesched_ros.flight.course import Course
from dronesched_ros.flight.remainder import descent
from dronesched_ros.flight.trajectory import Situation, Trajectory
from dronesched_ros.model.place import Place

_RETURN_SPEED = 5.0  # m/s; PX4's default, until the drone shows its own
_UNDER_WAY = 3.0  # m/s
_DOUBT = 15.0  # s each side of a landing


def from_the_journal(day: Day, flight: FlightRecord) -> Reservation | None:
    """After a restart, until the drone is heard."""
    if flight.due_at is not None and flight.destination is not None:
        lands = flight.due_at - day.now.time
        descends = lands - day.scenario.profile.descent_time(flight.altitude)
        return _landing(day, flight, day.depot(flight.destination).place, descends, flight.altitude)
    if flight.started_at is None:
        return None
    paper = as_loaded(day, flight, day.watches[flight.drone].drone.type)
    return Reservation(Footprint(paper.trajectory, day.scenario.profile.separation), flight.started_at)


def off_its_mission(day: Day, flight: FlightRecord, here: Place) -> Reservation:
    """Returning, it flies straight home. In any other mode it may come down where it is."""
    status, home = day.watches[flight.drone].status, day.depot(flight.depot).place
    away = here.distance_to(home)
    if status.mode != "return" or away < ON_THE_PAD:
        return _landing(day, flight, here, 0.0, status.height)
    speed = status.ground_speed if status.ground_speed > _UNDER_WAY else _RETURN_SPEED
    return _landing(day, flight, home, away / speed, max(status.height, flight.altitude))


def _landing(day: Day, flight: FlightRecord, pad: Place, descends: float, height: float) -> Reservation:
    profile = day.scenario.profile
    lands = max(0.0, descends + profile.descent_time(max(height, 0.0)) + _DOUBT)
    course, level = Course((pad, pad), (_RETURN_SPEED,)), day.depot(flight.depot).place.elevation + height
    leg = descent(course, level, lands, max(0.0, descends - _DOUBT))
    rest = Trajectory((leg,), flight.altitude, start=Situation(pad, height, 0.0, "air", pad, 0.0))
    return Reservation(Footprint(rest, profile.separation), day.now.time)
