"""The rest of a flight that is under way, worked out on paper."""

from collections.abc import Sequence
from dataclasses import replace

from dronesched_ros.flight.course import BARRED, Course, plot, plot_under_way, prescribed
from dronesched_ros.flight.heights import cruise_level
from dronesched_ros.flight.trajectory import Leg, Situation, Trajectory
from dronesched_ros.model.order import Order
from dronesched_ros.model.place import Place
from dronesched_ros.model.profile import FlightProfile

_SPEED_UP = 3.0  # m/s²
_SLOW_DESCENT = 10.0  # m
_LEAST_HEIGHT = 2.0  # m that a drone in the air is taken to be above unknown ground


def rest_of_flight(
    profile: FlightProfile,
    speed: float,
    altitude: float,
    now: Situation,
    *,
    end: Place,
    stops: Sequence[Order] = (),
    via: Sequence[Place] = (),
) -> Trajectory:
    """From here to each of `stops`, and then to `end`: by the quickest way, or over each place of `via`."""
    legs: list[Leg] = []
    for index, place in enumerate([*(order.place for order in stops), end]):
        start = legs[-1].end if legs else now.place
        if via and index == len(stops):
            course = prescribed(profile, speed, (start, *via, place))
        else:
            course = (plot if legs else plot_under_way)(profile, speed, start, place)
        if legs:
            payload = max(0.0, legs[-1].payload - stops[index - 1].weight)
            legs.append(Leg.timed(profile, course, altitude, payload, after=legs[-1].lands))
        else:
            legs.append(_first_leg(profile, speed, altitude, now, course))
    timed = tuple(_barred(leg) if leg.course.blocked else leg for leg in legs)
    return Trajectory(timed, altitude, tuple(stops), now)


def landing_here(profile: FlightProfile, speed: float, altitude: float, now: Situation) -> Trajectory:
    """Straight down. The ground there is not known, only that it is below."""
    height = now.height if now.height < 0 else max(now.height, _LEAST_HEIGHT)
    ground = replace(now.place, elevation=now.home + min(0.0, height - _LEAST_HEIGHT))
    level = now.home + height
    leg = descent(Course((ground, ground), (speed,)), level, profile.descent_time(level - ground.elevation))
    start = replace(now, stage="air", height=height, wait=0.0)
    return Trajectory((replace(leg, payload=now.payload),), altitude, start=start)


def descent(course: Course, level: float, lands: float, descends: float = 0.0) -> Leg:
    """A leg of which only the landing is left."""
    return Leg(course, level, 0.0, begins=0.0, climbs=0.0, cruises=0.0, descends=descends, lands=lands)


def _barred(leg: Leg) -> Leg:
    """So that no forecast finds the charge for it."""
    return replace(leg, descends=leg.descends + BARRED, lands=leg.lands + BARRED)


def _first_leg(profile: FlightProfile, speed: float, altitude: float, now: Situation, course: Course) -> Leg:
    pad = course.path[-1]
    on_course = now.target in (pad, course.path[1]) and not (now.wait and now.stage == "air")
    # It never sinks below its present leg: only that is known to clear the ground where it is.
    cleared = now.home + (0.0 if now.cruise is None else now.cruise - altitude)
    level = cruise_level(cleared, pad.elevation, altitude)
    if now.stage == "landing" and on_course:
        height = min(max(now.above_target, 0.0), level - pad.elevation)
        left = profile.descent_time(max(height, _SLOW_DESCENT)) * min(1.0, height / _SLOW_DESCENT)
        return replace(descent(course, level, left), payload=now.payload)
    below = max(0.0, level - now.level)
    cruises = now.wait + profile.climb_time(max(below, altitude)) * min(1.0, below / altitude)
    # A moving drone is one that started from rest a run-up earlier; or, to turn, needs that far to stop.
    moving = min(now.ground_speed, course.speeds[0] if on_course else profile.air(speed).limit)
    run_up = moving**2 / (2 * _SPEED_UP)
    run_up_time = moving / _SPEED_UP
    descends = cruises + course.duration(profile, run_up) + (-run_up_time if on_course else run_up_time)
    lands = descends + profile.descent_time(level - pad.elevation)
    return Leg(
        course,
        level,
        now.payload,
        begins=0.0,
        climbs=now.wait,
        cruises=cruises,
        descends=descends,
        lands=lands,
    )
