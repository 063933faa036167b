"""The rest of a flight that is under way, worked out on paper."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from dronesched_ros.model.course import BARRED, Course, plot, plot_under_way
from dronesched_ros.model.flight import Leg
from dronesched_ros.model.order import Order
from dronesched_ros.model.place import Place
from dronesched_ros.model.profile import FlightProfile

Stage = Literal["ground", "air", "landing"]

_SPEED_UP = 3.0  # m/s²
_SLOW_DESCENT = 10.0  # m


@dataclass(frozen=True, slots=True)
class Situation:
    place: Place
    height: float  # m above home
    ground_speed: float
    stage: Stage
    target: Place  # the pad that it is heading for
    payload: float  # everything aboard, whether or not it will be delivered
    wait: float = 0.0  # s that it still stays where it is
    home: float = 0.0  # the elevation of the depot that it took off from
    cruise: float | None = None  # m above home at which it flies the present leg; None: over level ground

    @property
    def above_target(self) -> float:
        return self.home + self.height - self.target.elevation


def fly_rest(
    profile: FlightProfile, speed: float, altitude: float, now: Situation, stops: Sequence[Order], end: Place
) -> tuple[Leg, ...]:
    """The legs from here through `stops` to `end`, timed from now."""
    places = [*(order.place for order in stops), end]
    legs = [_first_leg(profile, speed, altitude, now, places[0])]
    for order, place in zip(stops, places[1:], strict=True):
        payload = max(0.0, legs[-1].payload - order.weight)
        course = plot(profile, speed, order.place, place)
        legs.append(Leg.timed(profile, course, altitude, payload, legs[-1].lands))
    return tuple(_barred(leg) if leg.course.blocked else leg for leg in legs)


def _barred(leg: Leg) -> Leg:
    """So that no forecast finds the charge for it."""
    return replace(leg, descends=leg.descends + BARRED, lands=leg.lands + BARRED)


def _first_leg(profile: FlightProfile, speed: float, altitude: float, now: Situation, pad: Place) -> Leg:
    on_course = pad == now.target and not (now.wait and now.stage == "air")
    # It never sinks below its present leg: only that is known to clear the ground where it is.
    level = max(now.home + (altitude if now.cruise is None else now.cruise), pad.elevation + altitude)
    if now.stage == "landing" and on_course:
        height = min(max(now.above_target, 0.0), level - pad.elevation)
        left = profile.descent_time(max(height, _SLOW_DESCENT)) * min(1.0, height / _SLOW_DESCENT)
        return Leg(
            Course((pad, pad), (speed,)), level, profile.separation, now.payload, 0.0, 0.0, 0.0, 0.0, left
        )
    below = max(0.0, level - now.home - now.height)
    cruises = now.wait + profile.climb_time(max(below, altitude)) * min(1.0, below / altitude)
    course = plot_under_way(profile, speed, now.place, pad)
    # A moving drone is one that started from rest a run-up earlier; or, to turn, needs that far to stop.
    moving = min(now.ground_speed, course.speeds[0] if on_course else profile.air(speed).limit)
    run_up, run_up_time = moving**2 / (2 * _SPEED_UP), moving / _SPEED_UP
    descends = cruises + course.duration(profile, run_up) + (-run_up_time if on_course else run_up_time)
    lands = descends + profile.descent_time(level - pad.elevation)
    return Leg(course, level, profile.separation, now.payload, 0.0, now.wait, cruises, descends, lands)
