"""Follows a flight: which parcels have left, who has control, and how it ended."""

from dronesched_ros.autopilot.preflight import ON_THE_PAD
from dronesched_ros.dispatch.commands import SendMission
from dronesched_ros.dispatch.day import Day
from dronesched_ros.dispatch.events import Instant
from dronesched_ros.dispatch.loading import start_over
from dronesched_ros.dispatch.records import FlightRecord
from dronesched_ros.dispatch.watch import Watch
from dronesched_ros.model.place import Place
from dronesched_ros.model.telemetry import DroneStatus

_LEFT_THE_PAD = 3.0  # m above the height of a hover drop
_REFILL = 0.03  # a rise in charge that is no noise: PX4's simulated battery refills as it disarms
_OVERDUE, _OVERDUE_REAL = 300.0, 15.0  # s
_READ_BACK_WITHIN = 120.0  # s of real time
_RETURNS = 3


class Follower:
    def __init__(self, day: Day) -> None:
        self._day = day
        self._down_since: dict[int, Instant] = {}

    def step(self, flight: FlightRecord) -> None:
        day, watch = self._day, self._day.watches[flight.drone]
        status = watch.status
        if not watch.in_touch(day.now) or status.position is None:
            self._mind_silence(flight, watch)
            return
        here = day.origin.to_map(status.position)
        if status.armed and status.charge is not None:
            is_refill = not status.airborne and status.charge > (watch.last_charge or 1.0) + _REFILL
            watch.last_charge = watch.last_charge if is_refill else status.charge
        flight = self._follow_mission(flight, status)
        flight = self._follow_stops(flight, status, here)
        flight = self._settle_drops(flight, status, here)
        if status.armed or status.airborne:
            self._down_since.pop(flight.id, None)
            self._follow_control(flight, status)
        elif self._evidence_is_in(flight, status):
            self._end(flight, watch, here)

    def _follow_mission(self, flight: FlightRecord, status: DroneStatus) -> FlightRecord:
        day, pending = self._day, flight.pending
        if pending and status.mission_id == pending.mission.id:
            day.change(day.record, diversions=day.record.diversions + pending.replan)
            day.warn(f"{flight.drone} has a new mission, as {pending.why}.", replan=True)
            wish = "" if flight.wish == pending.grants else flight.wish
            # A mission that still names a stop already passed would drop there again.
            too_late = any(stop in flight.passed for stop in pending.mission.drops)
            return day.change(
                flight,
                due_at=pending.due_at,
                mission=pending.mission,
                destination=pending.destination,
                wind=pending.wind,
                pending=None,
                wish="recall" if too_late else wish,
                holding=pending.grants == "hold" or (flight.holding and not pending.grants),
                diversions=(*flight.diversions, pending.why),
            )
        if pending and status.refused_id == pending.mission.id:
            day.commands.append(SendMission(flight.drone, flight.mission))
            return day.change(flight, pending=None)
        return flight

    def _follow_stops(self, flight: FlightRecord, status: DroneStatus, here: Place) -> FlightRecord:
        seen, passed = flight.seen_at, flight.passed
        hovers = self._day.autopilot(flight.drone).hovers
        if status.armed and flight.took_off and (hovers or not status.airborne):
            near = [stop for stop in flight.stops if self._is_down_at(stop, flight, status, here)]
            seen += tuple(stop for stop in near if stop not in seen)
        ours = status.mission_id == flight.mission.id
        if ours:
            passed += tuple(
                o for o, item in flight.mission.drops.items() if item < status.item and o not in passed
            )
        if status.counts_drops and not flight.counts_drops:
            flight = self._day.change(flight, counts_drops=True)
        took_off = flight.took_off or status.airborne or (ours and status.item > 0)
        if (seen, passed, took_off) == (flight.seen_at, flight.passed, flight.took_off):
            return flight
        return self._day.change(flight, seen_at=seen, passed=passed, took_off=took_off)

    def _is_down_at(self, stop: str, flight: FlightRecord, status: DroneStatus, here: Place) -> bool:
        day, pad = self._day, self._day.orders[stop].order.place
        height = day.depot(flight.depot).place.elevation + status.height - pad.elevation
        is_low = not status.airborne or height < day.scenario.profile.hover_height + _LEFT_THE_PAD
        return is_low and pad.distance_to(here) < ON_THE_PAD

    def _settle_drops(self, flight: FlightRecord, status: DroneStatus, here: Place) -> FlightRecord:
        """A release item proves nothing alone: it takes the sensor's count, or a landing seen there."""
        day = self._day
        for stop in [stop for stop in flight.passed if day.orders[stop].state == "loaded"]:
            # PX4 tells of the release before it tells of the landing, so doubt waits until it has left.
            moved_on = not (status.armed and self._is_down_at(stop, flight, status, here))
            counted = status.dropped if status.mission_id == flight.mission.id else None
            if counted is not None and counted >= len(flight.passed):
                self._delivered(flight, stop)
            elif counted is not None and moved_on:
                self._unconfirmed(flight, stop, f"{flight.drone}'s dispenser did not count it leaving")
                flight = day.change(flight, jammed=True, wish="recall")  # the next release would drop it
            elif not flight.counts_drops and stop in flight.seen_at:
                self._delivered(flight, stop)
            elif not flight.counts_drops and moved_on:
                self._unconfirmed(flight, stop, f"{flight.drone} was not seen to land at its stop")
        return flight

    def _follow_control(self, flight: FlightRecord, status: DroneStatus) -> None:
        day = self._day
        foreign = status.refused_id == flight.mission.id
        taken_over = foreign or (flight.took_off and status.airborne and status.mode != "mission")
        if taken_over and not flight.taken_over:
            day.change(flight, taken_over=True)
            what = "another mission" if foreign else f"{status.mode} mode"
            day.warn(
                f"{flight.drone} is in {what}: a pilot or a failsafe has it, and the station stands back."
            )
        elif flight.taken_over and not foreign and status.mode == "mission" and status.airborne:
            # Leaving the mode made PX4 forget the speed, so even an unchanged route needs a new mission.
            day.change(flight, taken_over=False, wish=flight.wish or ("hold" if flight.holding else "resume"))
            day.say(f"{flight.drone} is back on its mission.")

    def _evidence_is_in(self, flight: FlightRecord, status: DroneStatus) -> bool:
        """After a restart, the drone's own mission tells how far it got, once that is read back."""
        since = self._down_since.setdefault(flight.id, self._day.now)
        if status.mission_id == flight.mission.id and (status.dropped is not None or not flight.counts_drops):
            return True
        return status.refused_id == flight.mission.id or self._day.now.is_past(since, real=_READ_BACK_WITHIN)

    def _end(self, flight: FlightRecord, watch: Watch, here: Place) -> None:
        day, status, name = self._day, watch.status, flight.drone
        ours, watch.booking, watch.forecast = status.mission_id == flight.mission.id, None, None
        if ours and not flight.took_off:
            day.warn(f"{name} is disarmed, and was not seen to take off.")
            start_over(day, flight)
            return
        day.change(
            flight, phase="landed", ended_at=status.time, landing_charge=watch.last_charge, pending=None
        )
        watch.ready_at = status.time + day.scenario.profile.turnaround
        depot = min(day.open_depots.values(), key=lambda at: at.place.distance_to(here))
        where = depot.id if depot.place.distance_to(here) < ON_THE_PAD else None
        charge = "an unknown charge" if watch.last_charge is None else f"{watch.last_charge * 100:.0f} %"
        day.say(f"{name} has landed {f'at {where}' if where else 'away from any depot'} with {charge}.")
        # A mission at its first item, after a flight, was uploaded again and has no tale to tell.
        self._settle_the_rest(
            flight, status, where, progress_known=ours and (status.item > 0 or flight.taken_over)
        )
        if where is None:
            day.take_out(name, f"it landed at {_coordinates(status)}")
        elif flight.jammed:
            day.take_out(name, "its dispenser is stuck")
        elif flight.taken_over:
            day.take_out(name, "a pilot or a failsafe ended its flight")
        if where is not None and where != flight.depot:
            day.change(day.drones[name], depot=where)
            day.plan_is_stale = f"{name} is now at {where}"

    def _settle_the_rest(
        self, flight: FlightRecord, status: DroneStatus, depot: str | None, progress_known: bool
    ) -> None:
        """A parcel flies again only if it is certain to have come back."""
        day = self._day
        surplus = status.dropped is not None and status.dropped > len(flight.passed)
        for stop in [stop for stop in flight.stops if day.orders[stop].state == "loaded"]:
            record = day.orders[stop]
            may_have_left = stop in flight.seen_at and status.dropped is None
            if stop in flight.passed or may_have_left or surplus or not progress_known:
                self._unconfirmed(flight, stop, f"it is not known whether {flight.drone} dropped it")
            elif depot is None:
                day.settle(
                    stop, "undelivered", "stranded", f"aboard {flight.drone} at {_coordinates(status)}"
                )
            elif record.returns + 1 >= _RETURNS and not day.drones[flight.drone].held:
                day.settle(stop, "undelivered", "came_back", f"it came back {_RETURNS} times")
            else:
                day.change(record, state="waiting", returns=record.returns + 1, reason="came_back", detail="")
                day.plan_is_stale = f"{stop} came back"

    def _mind_silence(self, flight: FlightRecord, watch: Watch) -> None:
        """A drone out of touch flies on and comes home, so it is given the rest of its flight and more."""
        day = self._day
        left = watch.booking.end - watch.heard.time if watch.booking else flight.planned_duration
        if not day.now.is_past(watch.heard, max(left, 0.0) + _OVERDUE, _OVERDUE_REAL):
            return
        day.change(flight, phase="lost", ended_at=day.now.time, pending=None)
        watch.booking = watch.forecast = None
        for stop in flight.stops:
            if day.orders[stop].state == "loaded":
                self._unconfirmed(flight, stop, f"{flight.drone} was lost with it")
        day.take_out(flight.drone, f"it is overdue, and was last heard at {_coordinates(watch.status)}")

    def _delivered(self, flight: FlightRecord, stop: str) -> None:
        self._day.settle(stop, "delivered")
        self._day.say(f"{flight.drone} has delivered {stop}.")

    def _unconfirmed(self, flight: FlightRecord, stop: str, why: str) -> None:
        self._day.settle(stop, "unconfirmed", "unconfirmed", why)
        self._day.warn(f"{stop} of flight {flight.id} is unconfirmed: {why}.")


def _coordinates(status: DroneStatus) -> str:
    return f"{status.position.lat:.6f}, {status.position.lon:.6f}" if status.position else "an unknown place"
