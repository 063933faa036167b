"""The rest of a flight that is under way, worked out on paper."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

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
    height: float
    ground_speed: float
    stage: Stage
    target: Place  # the pad that it is heading for
    payload: float  # everything aboard, whether or not it will be delivered
    wait: float = 0.0  # s that it still stays where it is


def fly_rest(
    profile: FlightProfile, speed: float, altitude: float, now: Situation, stops: Sequence[Order], end: Place
) -> tuple[Leg, ...]:
    """The legs from here through `stops` to `end`, timed from now."""
    places = [*(order.place for order in stops), end]
    legs = [_first_leg(profile, speed, altitude, now, places[0])]
    for order, place in zip(stops, places[1:], strict=True):
        payload = max(0.0, legs[-1].payload - order.weight)
        legs.append(Leg.timed(profile, speed, altitude, order.place, place, payload, legs[-1].lands))
    return tuple(legs)


def _first_leg(profile: FlightProfile, speed: float, altitude: float, now: Situation, pad: Place) -> Leg:
    on_course = pad == now.target and not (now.wait and now.stage == "air")
    height = min(max(now.height, 0.0), altitude)
    if now.stage == "landing" and on_course:
        left = profile.descent_time(max(height, _SLOW_DESCENT)) * min(1.0, height / _SLOW_DESCENT)
        return Leg(pad, pad, now.payload, 0.0, 0.0, 0.0, 0.0, left)
    cruises = now.wait + profile.climb_time(altitude) * (1 - height / altitude)
    # A moving drone is one that started from rest a run-up earlier; or, to turn, needs that far to stop.
    moving = min(now.ground_speed, speed)
    run_up, run_up_time = moving**2 / (2 * _SPEED_UP), moving / _SPEED_UP
    cruise = profile.cruise_time(now.place.distance_to(pad) + run_up, speed)
    descends = cruises + cruise + (-run_up_time if on_course else run_up_time)
    return Leg(
        now.place,
        pad,
        now.payload,
        0.0,
        now.wait,
        cruises,
        descends,
        descends + profile.descent_time(altitude),
    )
