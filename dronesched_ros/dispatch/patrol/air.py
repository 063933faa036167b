"""A drone on its beat.

Its mission always ends on its pad. Another trip is a new mission, sent shortly before it would land, so a
drone that loses its station flies only what was checked against its reserve.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

from dronesched_ros.dispatch.commands import SendMission
from dronesched_ros.dispatch.patrol.health import Health
from dronesched_ros.dispatch.patrol.keeper import WORTH_FLYING
from dronesched_ros.dispatch.patrol.records import Fix, Sortie
from dronesched_ros.dispatch.patrol.state import CUSHION, STALE, Sentry, State

_SURE, _ALARMED = 3.0, 1.0  # deviations under the forecast: to plan a turn, and to give one up
_RAW_DEVIATION = 0.005  # of one reading
_PROVEN_AFTER = 0.25  # charge used, after which this flight says more of the pack than its past does
_DECIDE = 90.0  # s before it is back over the pad
_UPLOAD = 10.0  # s; a waypoint passed during an upload is flown to again
_VALID_FOR = 60.0  # s
_ON_THE_LINE, _AT_HEIGHT = 30.0, 5.0  # m
_SAME = 1e-6  # m


class Air:
    def __init__(self, state: State, health: Health, sentry: Sentry) -> None:
        self._state, self._health, self._sentry = state, health, sentry
        self._beat, self._home = sentry.post.beat, sentry.post.home

    def follow(self) -> Fix | None:
        """Take in the last status."""
        state, sentry, status = self._state, self._sentry, self._sentry.status
        self._settle_pending()
        sortie, before = state.posts[sentry.name].sortie, sentry.coverage.last_fix
        if status.position is None:
            return None
        known = sortie is not None and status.mission_id == sortie.mission.id
        span, passed = (self._home, self._beat.turn), list[float]()
        mission_id, item = (before.mission_id, before.item) if before else ("", 0)
        if sortie is not None and known:
            first = item if mission_id == status.mission_id else 0
            mission_id, item = status.mission_id, max(status.item, first)
            items = zip(sortie.mission.waypoints[first:item], sortie.marks[first:item], strict=True)
            passed = [mark for waypoint, mark in items if waypoint.position]
            if status.mode == "mission" and item >= 2:
                span = (sortie.marks[item - 1], sortie.marks[item])
        at, off = state.deployment.patrol.line.locate(state.deployment.origin.to_map(status.position), *span)
        watching = (
            status.airborne and off <= _ON_THE_LINE and status.height >= self._beat.altitude - _AT_HEIGHT
        )
        fix = Fix(status.time, at, mission_id, item, watching)
        sentry.coverage.follow(fix, passed)
        if trips := passed.count(self._beat.turn):
            state.update(sentry, trips=state.posts[sentry.name].trips + trips)
        return fix if known else None

    def steer(self, fix: Fix | None) -> None:
        state, sentry = self._state, self._sentry
        record = state.posts[sentry.name]
        if self._is_taken_over() or fix is None or record.sortie is None:
            return
        turns = self._turns_ahead(record.sortie, fix)
        sentry.activity = "outbound" if len(turns) % 2 else "homebound"
        spare = self._spare(_SURE) - CUSHION / self._rate(_SURE)
        left = self._time_to_land(fix.at, turns)
        more_trips = max(min(spare, self._flight_time_left()) - left, 0.0) // self._beat.duty.trip
        sentry.needs_pack_at = fix.time + left + more_trips * self._beat.duty.trip
        if record.pending is not None or sentry.status.mode != "mission" or not sentry.status.airborne:
            return
        if fix.item >= len(record.sortie.marks) - 1:
            sentry.activity = "landing"
        elif sentry.status.height < self._beat.altitude - _AT_HEIGHT:
            sentry.activity = "climbing"  # a new mission would send it along the line this low
        elif turns and (record.recalled or (record.held and len(turns) > 1)):
            self._replace(record.sortie, fix, ())
        elif turns and (turns[-1] != self._beat.turn or self._spare(_ALARMED) < left):
            self._review_turn(record.sortie, fix, turns, spare)
        elif self._spare(0.0) < left:
            state.report_trouble(sentry, "it is on its way home, and may land under its reserve")
        elif more_trips and not record.held and self._is_the_moment(record.sortie, fix, turns):
            at_once = int(min(more_trips, math.ceil(_DECIDE / self._beat.duty.trip)))
            self._replace(record.sortie, fix, (*turns, *(self._home, self._beat.turn) * at_once))

    def _review_turn(self, sortie: Sortie, fix: Fix, turns: Sequence[float], spare: float) -> None:
        """It goes only as far as it is sure to get back from. A trip not yet begun gives way to a swap."""
        one_way = (min(spare, self._flight_time_left()) - self._time_to_land(fix.at, [fix.at])) / 2
        furthest = self._beat.beyond(fix.at, max(one_way, 0.0))
        if self._spare(_ALARMED) < self._time_to_land(fix.at, turns):
            at_once = len(turns) > 1 or one_way < WORTH_FLYING
            self._replace(sortie, fix, () if at_once else (furthest,), "its charge may not last")
        else:  # it was cut short, perhaps without need
            gain = one_way - (to_turn := self._cruise(fix.at, turns[0]))
            if furthest == self._beat.turn or (gain >= WORTH_FLYING and to_turn <= _DECIDE / 2):
                self._replace(sortie, fix, (furthest,))

    def _replace(self, sortie: Sortie, fix: Fix, turns: Sequence[float], why: str = "") -> None:
        state, sentry = self._state, self._sentry
        terms = {
            "replaces": sortie.mission.id,
            "replaces_until": fix.item,
            "not_after": state.now.time + _VALID_FOR,
        }
        state.update(sentry, pending=state.new_sortie(sentry, fix.at, turns, why, **terms))

    def _settle_pending(self) -> None:
        state, sentry, status = self._state, self._sentry, self._sentry.status
        record = state.posts[sentry.name]
        if record.pending is None or record.sortie is None:
            return
        mission = record.pending.mission
        if status.mission_id == mission.id:
            state.update(sentry, sortie=record.pending, pending=None)
            if record.pending.why:
                state.warn(f"{sentry.name} cuts its flight short: {record.pending.why}.")
        elif status.refused_id == mission.id:
            state.update(sentry, pending=None)
            state.commands.append(SendMission(sentry.name, record.sortie.mission))  # for the link to know it

    def _is_taken_over(self) -> bool:
        state, sentry, status = self._state, self._sentry, self._sentry.status
        if status.mode == "mission" or not status.airborne:
            sentry.strayed = None
            return False
        sentry.strayed = sentry.strayed or state.now
        if state.now.is_past(sentry.strayed, 3.0, 1.0) or status.mode in ("return", "land", "manual"):
            sentry.activity = "flown by a pilot or a failsafe"
            if not state.posts[sentry.name].held:
                state.update(sentry, held=True)
            state.report_trouble(
                sentry, f"a pilot or a failsafe took over ({status.mode}). It stays down until resumed"
            )
        return True

    def _is_the_moment(self, sortie: Sortie, fix: Fix, turns: Sequence[float]) -> bool:
        """Late, to know the most; and clear of the next waypoint, unless time is running out."""
        if turns and self._beat.duty.trip > _DECIDE:  # the way home leaves time enough
            return False
        to_pad, to_next = self._time_to_pad(fix.at, turns), self._cruise(fix.at, sortie.marks[fix.item])
        return to_pad <= _DECIDE and (to_next >= _UPLOAD or to_pad <= _DECIDE / 2)

    def _turns_ahead(self, sortie: Sortie, fix: Fix) -> list[float]:
        """The marks at which it has still to reverse."""
        start = max(fix.item, 1)
        steps = [(a, b) for a, b in pairwise(sortie.marks[start - 1 :]) if abs(b - a) > _SAME]
        return [b for (a, b), (_, c) in pairwise(steps) if (b - a) * (c - b) < 0]

    def _time_to_land(self, at: float, turns: Sequence[float]) -> float:
        profile, altitude = self._state.deployment.patrol.profile, self._beat.altitude
        below = altitude - self._sentry.status.height
        climb = profile.climb_time(below) if turns and below > 1 else 0.0
        return climb + self._time_to_pad(at, turns) + profile.descent_time(altitude)

    def _time_to_pad(self, at: float, turns: Sequence[float]) -> float:
        return sum(self._cruise(a, b) + self._beat.timing.lag for a, b in pairwise((at, *turns, self._home)))

    def _cruise(self, start: float, end: float) -> float:
        first, last = self._beat.timing.clock((start, end)).tolist()
        return float(abs(last - first))

    def _flight_time_left(self) -> float:
        limit, armed_at = self._state.kind.max_flight_time, self._state.posts[self._sentry.name].armed_at
        return math.inf if limit is None or armed_at is None else armed_at + limit - self._sentry.status.time

    def _spare(self, deviations: float) -> float:
        """The seconds that it can fly before its reserve; none if its charge is unknown."""
        state, belief, status = self._state, self._sentry.belief, self._sentry.status
        rate = self._rate(deviations)
        if belief.charge is not None and not state.now.is_past(self._sentry.believed, real=STALE):
            charge = belief.charge - rate * (status.time - belief.time) - deviations * belief.charge_deviation
        elif status.charge is not None:
            charge = status.charge - deviations * _RAW_DEVIATION
        else:
            return 0.0
        return (charge - state.kind.reserve) / rate

    def _rate(self, deviations: float) -> float:
        state, sentry = self._state, self._sentry
        rate, spread = sentry.belief.this_flight.drain(1.0, 0.0)
        pack, readings = state.packs.get(state.posts[sentry.name].pack), sentry.readings
        if pack is not None and (not readings or readings[0][1] - readings[-1][1] < _PROVEN_AFTER):
            rate = max(rate, self._health.rate(pack, 0.0))
        if sentry.joined_late and readings and (flown := readings[-1][0] - readings[0][0]) >= _DECIDE:
            rate = max(rate, (readings[0][1] - readings[-1][1]) / flown)  # the estimator missed this part
        return rate + deviations * spread
