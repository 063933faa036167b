"""Whether a drone on its beat flies another trip, turns early, or comes home.

Its mission always ends on its pad. Another trip is a new mission, sent shortly before it would land, so a
drone that loses its station flies only what was checked against its reserve.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

from dronesched_ros.operations.diversions import DiversionPlanner
from dronesched_ros.operations.job import Revision
from dronesched_ros.operations.patrol.beat_log import AT_HEIGHT, BeatLog
from dronesched_ros.operations.patrol.charging import CUSHION, WORTH_FLYING
from dronesched_ros.operations.reasons import Why
from dronesched_ros.operations.vehicle import VehicleState

_SURE = 3.0  # deviations under the forecast, to plan a turn
_ALARMED = 1.0  # and to give one up
_PROVEN_AFTER = 0.25  # charge used, after which this flight says more of the pack than its past does
_DECIDE = 90.0  # s before it is back over the pad
_UPLOAD = 10.0  # s; a waypoint passed during an upload is flown to again
_SAME = 1e-6  # m


class Steering:
    """One drone's choice at one moment. `pack_rate` is how fast its pack drained before."""

    def __init__(
        self, log: BeatLog, vehicle: VehicleState, planner: DiversionPlanner, pack_rate: float
    ) -> None:
        self._log = log
        self._beat = log.post.beat
        self._vehicle = vehicle
        self._planner = planner
        self._least_rate = _least_rate(log, pack_rate)
        self._turns = _turns_in([*planner.current.itinerary.marks, log.post.home])
        self._left = planner.current.trajectory.duration
        self._to_spend = min(self._spare(_SURE) - CUSHION / self._rate(_SURE), vehicle.flight_time_left)
        self._more_trips = max(self._to_spend - self._left, 0.0) // self._beat.duty.trip

    @property
    def lands_at(self) -> float:
        """When it is likely to be down for a swap, after all the trips that its pack allows."""
        return self._vehicle.status.time + self._left + self._more_trips * self._beat.duty.trip

    def revision(self, goes_on: bool) -> Revision | None:
        """Unless it `goes_on`, it lands after the trip that it has begun."""
        turns = self._turns
        if self._planner.now.stage != "air" or self._vehicle.status.height < self._beat.altitude - AT_HEIGHT:
            return None
        if len(turns) > 1 and not goes_on:
            return Revision(self._log.by_way_of(()))
        if turns and (turns[-1] != self._beat.turn or self._spare(_ALARMED) < self._left):
            return self._review_turn()
        if self._more_trips and goes_on and self._is_the_moment():
            at_once = int(min(self._more_trips, math.ceil(_DECIDE / self._beat.duty.trip)))
            return Revision(self._log.by_way_of((*turns, *(self._log.post.home, self._beat.turn) * at_once)))
        return None

    def _review_turn(self) -> Revision | None:
        """It goes only as far as it is sure to get back from. A trip not yet begun gives way to a swap."""
        log = self._log
        home = self._planner.option(log.by_way_of(()))
        one_way = (self._to_spend - home.trajectory.duration) / 2
        furthest = self._beat.beyond(log.at, max(one_way, 0.0))
        if self._spare(_ALARMED) < self._left:
            at_once = len(self._turns) > 1 or one_way < WORTH_FLYING
            return Revision(log.by_way_of(() if at_once else (furthest,)), Why.TURNING_EARLY())
        to_turn = (self._left - home.trajectory.duration) / 2  # it was cut short, perhaps without need
        if furthest == self._beat.turn or (one_way - to_turn >= WORTH_FLYING and to_turn <= _DECIDE / 2):
            return Revision(log.by_way_of((furthest,)))
        return None

    def _is_the_moment(self) -> bool:
        """Late, to know the most; and clear of the next waypoint, unless time is running out."""
        if self._turns and self._beat.duty.trip > _DECIDE:  # the way home leaves time enough
            return False
        (leg,) = self._planner.current.trajectory.legs
        return leg.descends <= (_DECIDE if leg.course.stretch_times[0] >= _UPLOAD else _DECIDE / 2)

    def _spare(self, deviations: float) -> float:
        """The seconds that it can fly before its reserve; none if its charge is unknown."""
        charge = self._vehicle.charge
        reserve = self._vehicle.drone.type.reserve
        return 0.0 if charge is None else (charge.low(deviations) - reserve) / self._rate(deviations)

    def _rate(self, deviations: float) -> float:
        rate, spread = self._vehicle.battery.this_flight.drain(1.0, 0.0)
        return max(rate, self._least_rate) + deviations * spread


def _turns_in(marks: Sequence[float]) -> list[float]:
    """The marks at which a way along the line reverses."""
    steps = [(a, b) for a, b in pairwise(marks) if abs(b - a) > _SAME]
    return [b for (a, b), (_, c) in pairwise(steps) if (b - a) * (c - b) < 0]


def _least_rate(log: BeatLog, pack_rate: float) -> float:
    """What the estimator may not know: the pack's past, and a part of this flight that it missed."""
    if not log.readings:
        return pack_rate
    used = log.readings[0][1] - log.readings[-1][1]
    flown = log.readings[-1][0] - log.readings[0][0]
    missed = used / flown if log.joined_late and flown >= _DECIDE else 0.0
    return max(pack_rate if used < _PROVEN_AFTER else 0.0, missed)
