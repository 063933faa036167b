"""Clears loaded drones for take-off, one at a time."""

from collections import Counter
from dataclasses import replace

from dronesched_ros.airspace.footprint import CLEARANCE, Footprint
from dronesched_ros.airspace.reservation import Reservation, clear_window
from dronesched_ros.autopilot.preflight import failed_checks
from dronesched_ros.dispatch.backlog import Backlog
from dronesched_ros.dispatch.commands import StartMission
from dronesched_ros.dispatch.day import Day
from dronesched_ros.dispatch.events import Instant, StartRefused
from dronesched_ros.dispatch.loading import as_loaded, fit_to_the_wind, send_again, start_over, unload
from dronesched_ros.dispatch.records import FlightRecord
from dronesched_ros.dispatch.watch import Watch

PATIENCE = 600.0  # s that a drone may keep its flight waiting
REAL_PATIENCE, REAL_PATIENCE_WITH_UPLOADS = 15.0, 240.0
_SHORTEST_CLEARANCE, _LONGEST_CLEARANCE = 10.0, 60.0  # s
_START_UNANSWERED = 20.0  # s of real time; a link gives up on a start sooner than this
_BETWEEN_STARTS = 0.1  # s of real time
_WORTH_SAYING = 30.0  # s of waiting
_UPLOADS = 3
_LOWER_THAN_PLANNED = 0.05


class Tower:
    def __init__(self, day: Day, backlog: Backlog) -> None:
        self._day, self._backlog = day, backlog
        self._refused_uploads: Counter[int] = Counter()
        self._troubled_since: dict[int, Instant] = {}  # by flight
        self._cleared: dict[int, tuple[Instant, float]] = {}  # when, and until when
        self._said: dict[int, str] = {}
        self._refusals: dict[int, str] = {}

    def step(self, flight: FlightRecord) -> None:
        """Move on a flight that is not yet known to fly."""
        day, watch = self._day, self._day.watches[flight.drone]
        status, ours = watch.status, watch.status.mission_id == flight.mission.id
        in_touch = watch.in_touch(day.now)
        # Whoever started it, a drone that is on its way with this mission is flying this flight.
        on_its_way = ours and (status.item > 0 or (status.airborne and status.mode == "mission"))
        if in_touch and (on_its_way or (flight.phase == "starting" and status.armed)):
            self._launched(flight, watch)
        elif flight.phase == "starting":
            self._await_start(flight, watch)
        elif status.refused_id == flight.mission.id and not status.armed:
            self._refused_uploads[flight.id] += 1
            if self._refused_uploads[flight.id] < _UPLOADS:
                send_again(day, flight)
            else:
                self._give_up(flight, status.problem)
        elif flight.wind != day.scenario.profile.wind:
            fit_to_the_wind(day, self._backlog, flight)
        elif flight.phase == "ready":
            self._try_to_start(flight, watch)
        elif day.settings.confirm_loading:
            watch.waiting_for = "the operator to confirm its load"
        elif day.now.time >= watch.ready_at:
            self._try_to_start(day.change(flight, phase="ready"), watch)
        else:
            watch.waiting_for = "a fresh battery"

    def on_refusal(self, refusal: StartRefused) -> None:
        day, flight = self._day, self._day.active.get(refusal.drone)
        if flight is not None and flight.phase == "starting" and flight.mission.id == refusal.mission_id:
            flight = day.change(flight, phase="ready", started_at=None, wish="")
            day.watches[flight.drone].booking = None
            self._refusals[flight.id] = refusal.reason
            if day.settings.confirm_loading:
                self._withdraw(flight, refusal.reason)

    def _withdraw(self, flight: FlightRecord, why: str) -> None:
        """Someone will go to the drone now, so it must not take off once they have put things right."""
        self._day.change(flight, phase="loading")
        self._refusals.pop(flight.id, None)
        self._day.warn(f"{flight.drone} cannot take off: {why}. Confirm its load again when it is ready.")

    def _needs_a_person(self, flight: FlightRecord, watch: Watch) -> str:
        day = self._day
        if day.drones[flight.drone].held or day.journal_problem:
            return "the journal is not written" if day.journal_problem else "it is held"
        if not watch.in_touch(day.now):
            return "there is no link"
        # An upload takes only time, so the checks are run as if it were done.
        uploaded = replace(watch.status, mission_id=flight.mission.id, item=0)
        return "; ".join(failed_checks(uploaded, flight.mission).values())

    def _try_to_start(self, flight: FlightRecord, watch: Watch) -> None:
        day = self._day
        if day.settings.confirm_loading and (why := self._needs_a_person(flight, watch)):
            self._withdraw(flight, why)
            return
        if day.drones[flight.drone].held or day.journal_problem:
            watch.waiting_for = (
                "the journal to be written" if day.journal_problem else "the operator to resume"
            )
            self._troubled_since.pop(flight.id, None)
            return
        in_touch = watch.in_touch(day.now)
        problems = failed_checks(watch.status, flight.mission).values() if in_touch else ["there is no link"]
        trouble = "; ".join(problems) or self._refusals.get(flight.id, "")
        if self._is_hopeless(flight, trouble, uploading=watch.status.mission_id != flight.mission.id):
            self._give_up(flight, trouble)
            return
        cleared = self._cleared.get(flight.id)
        if problems:
            watch.waiting_for = f"its checks: {trouble}"
        elif not cleared or day.now.is_past(cleared[0], real=_BETWEEN_STARTS):
            watch.waiting_for = self._traffic(flight) or self._clear(flight, watch)
            if watch.waiting_for:  # not this drone's fault
                self._refusals.pop(flight.id, None)

    def _is_hopeless(self, flight: FlightRecord, trouble: str, uploading: bool) -> bool:
        day = self._day
        if not trouble:
            self._troubled_since.pop(flight.id, None)
            return False
        since = self._troubled_since.setdefault(flight.id, day.now)
        kind = "".join(filter(str.isalpha, trouble))  # a reading that wavers is no news
        if day.now.is_past(since, _WORTH_SAYING, real=3.0) and self._said.get(flight.id) != kind:
            self._said[flight.id] = kind
            day.warn(f"{flight.drone} cannot take off: {trouble}.")
        slow = uploading and day.watches[flight.drone].in_touch(day.now)
        return day.now.is_past(since, PATIENCE, REAL_PATIENCE_WITH_UPLOADS if slow else REAL_PATIENCE)

    def _give_up(self, flight: FlightRecord, why: str) -> None:
        self._day.take_out(flight.drone, why)
        unload(self._day, flight)

    def _traffic(self, flight: FlightRecord) -> str:
        """What telemetry shows to be in the way, whatever the timetable says."""
        day = self._day
        for other in day.active.values():
            if other.phase == "starting":
                return f"{other.drone} to take off"
            if other.phase == "flying":
                booking = day.watches[other.drone].booking
                unpredictable = other.taken_over or booking is None or booking.end < day.now.time
                if other.altitude == flight.altitude or (unpredictable and other.destination == flight.depot):
                    return f"{other.drone} to land"
        pad = flight.mission.waypoints[0].position
        for name, watch in day.watches.items():
            at = watch.status.position
            if (
                watch.status.armed
                and watch.in_touch(day.now)
                and at
                and pad
                and at.distance_to(pad) < CLEARANCE
            ):
                return f"{name} to leave the pad"
        return ""

    def _clear(self, flight: FlightRecord, watch: Watch) -> str:
        day, now = self._day, self._day.now.time
        track = Footprint(
            as_loaded(day, flight, watch.drone.type).trajectory, day.scenario.profile.separation
        )
        opens, closes = clear_window(track, day.bookings(but=flight.drone), now)
        if opens > now or closes - now < _SHORTEST_CLEARANCE:
            return "a gap in the traffic"
        not_after = min(closes, now + _LONGEST_CLEARANCE)
        self._cleared[flight.id] = (day.now, not_after)
        day.change(flight, phase="starting", started_at=now)
        day.commands.append(StartMission(flight.drone, flight.mission.id, not_after))
        watch.booking, watch.last_charge = Reservation(track, now), watch.status.charge
        return ""

    def _await_start(self, flight: FlightRecord, watch: Watch) -> None:
        """The start may have been lost, or its answer; only the drone can say."""
        day = self._day
        cleared, not_after = self._cleared.setdefault(flight.id, (day.now, day.now.time + _LONGEST_CLEARANCE))
        if not day.now.is_past(cleared, not_after - cleared.time, _START_UNANSWERED):
            return
        if watch.in_touch(day.now) and watch.status.mission_id == flight.mission.id:
            start_over(day, flight)
        else:
            day.change(flight, phase="flying")

    def _launched(self, flight: FlightRecord, watch: Watch) -> None:
        day, charge = self._day, watch.last_charge
        seen_to_start = flight.id in self._cleared or flight.started_at is None
        day.change(
            flight, phase="flying", started_at=watch.status.time if seen_to_start else flight.started_at
        )
        watch.waiting_for = ""
        self._refusals.pop(flight.id, None)
        stops = ", ".join(flight.stops)
        day.say(f"{flight.drone} starts flight {flight.id} to {stops}, at {flight.altitude:g} m.")
        if (
            flight.phase == "starting"
            and charge is not None
            and charge < flight.planned_start_charge - _LOWER_THAN_PLANNED
        ):
            day.warn(f"{flight.drone} starts on {charge * 100:.0f} %: enough, but under the plan.")
