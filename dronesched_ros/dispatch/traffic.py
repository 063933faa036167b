"""Who waits for whom, when flights in the air are bound for one pad at one time.

Starts are timed so that this never happens, but a diversion or a slow drone undoes that. The drone that is
left with more charge by waiting gives way, into its reserve if need be: a collision is worse.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from dronesched_ros.airspace.footprint import Footprint
from dronesched_ros.airspace.reservation import Reservation, clear_window
from dronesched_ros.dispatch.day import Day
from dronesched_ros.dispatch.outlook import Option
from dronesched_ros.dispatch.records import FlightRecord
from dronesched_ros.dispatch.watch import Watch
from dronesched_ros.flight.trajectory import Trajectory

_DRIFT = 8.0  # s that a flight may eat into the slack between two, before anything is done
_LAST_MOMENT = 45.0  # s before its descent
_COURTESY = 0.005  # of a battery: in a near tie, each takes it to be its own turn


def delay(
    day: Day, flight: FlightRecord, rest: Trajectory, others: Sequence[Reservation], at_least: float = 0.0
) -> float:
    """How long it must wait before flying `legs`."""
    now = day.watches[flight.drone].status.time
    return clear_window(Footprint(rest, day.scenario.profile.separation), others, now + at_least)[0] - now


def with_right_of_way(day: Day, flight: FlightRecord, option: Option) -> list[Reservation]:
    """The bookings that this flight must keep clear of. The other drones will give way to it."""
    own = day.watches[flight.drone]
    ours = Reservation(Footprint(option.trajectory, day.scenario.profile.separation), own.status.time)
    spare = option.landing.mean - own.drone.type.reserve if option.landing else math.inf

    def goes_first(other: Watch, theirs: Reservation) -> bool:
        # Taking back a place that was given up would make both stop and start again.
        if own.gave_way == flight.id or other.forecast is None or not _can_wait(day, other):
            return True
        our_cost = own.rate * _wait(ours, theirs)
        their_spare = other.forecast.mean - other.drone.type.reserve
        return not our_cost or spare - our_cost + _COURTESY > their_spare - other.rate * _wait(theirs, ours)

    watches = day.watches.values()
    return [it.booking for it in watches if it is not own and it.booking and goes_first(it, it.booking)]


def must_give_way(day: Day, flight: FlightRecord, current: Option) -> bool:
    def meets(rest: Trajectory, others: Sequence[Reservation]) -> bool:
        return delay(day, flight, rest, others, -_DRIFT) > _DRIFT

    rest, everyone = current.trajectory, day.bookings(but=flight.drone)
    if not meets(rest, everyone):
        return False
    too_late_for_the_other = rest.legs[0].descends < _LAST_MOMENT and meets(
        replace(rest, legs=rest.legs[:1]), everyone
    )
    return too_late_for_the_other or meets(rest, with_right_of_way(day, flight, current))


def _wait(waiting: Reservation, going: Reservation) -> float:
    return clear_window(waiting.footprint, [going], waiting.start)[0] - waiting.start


def _can_wait(day: Day, watch: Watch) -> bool:
    flight = day.active.get(watch.drone.id)
    controlled = flight is not None and not flight.taken_over and flight.destination is not None
    return controlled and watch.in_touch(day.now)
