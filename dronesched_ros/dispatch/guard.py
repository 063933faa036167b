"""Forecasts each flight's landing, and sends a new mission when the battery or the operator calls for one."""

import math
from dataclasses import replace

from dronesched_ros.dispatch import choice
from dronesched_ros.dispatch.commands import SendMission
from dronesched_ros.dispatch.day import Day
from dronesched_ros.dispatch.outlook import Option, Outlook
from dronesched_ros.dispatch.records import Diversion, FlightRecord
from dronesched_ros.mission.waypoints import Mission, Waypoint
from dronesched_ros.planning.airspace import Booking, Track, clear_window

_LOOK_AHEAD = 30.0  # s of flight that may pass, there and back, before the next decision takes effect
_THINK_EVERY = 4.0  # s
_VALID_FOR = 45.0  # s
_LONGEST_HOLD, _HOLD_MARGIN = 3600.0, 120.0  # s; the margin leaves room to queue for the pad
_SHORTEST_WAIT = 3.0


class Guard:
    def __init__(self, day: Day) -> None:
        self._day = day
        self._thought_at: dict[int, float] = {}
        self._giving_way: set[str] = set()

    def step(self, flight: FlightRecord) -> None:
        day, watch = self._day, self._day.watches[flight.drone]
        status = watch.status
        if flight.pending or not status.armed or status.mission_id != flight.mission.id:
            return
        if flight.taken_over or status.position is None or flight.destination is None:
            return
        outlook = Outlook(day, flight, status.position, day.depot(flight.destination))
        watch.booking = Booking(Track(flight.altitude, outlook.current.legs, flight.took_off), status.time)
        watch.forecast = outlook.current.landing
        if outlook.committed or status.mode != "mission":
            return
        if flight.wish:
            self._grant(flight, outlook)
        elif flight.drone in self._giving_way and outlook.now.stage == "air":
            self._give_way(flight, outlook)
        elif day.settings.replan:
            self._keep_the_reserve(flight, outlook)

    def _keep_the_reserve(self, flight: FlightRecord, outlook: Outlook) -> None:
        day, watch, current = self._day, self._day.watches[flight.drone], outlook.current
        reserve, now = watch.drone.type.reserve, watch.status.time
        if current.landing is None or not choice.threatens(current.landing, reserve):
            return
        if 0 <= now - self._thought_at.get(flight.id, -math.inf) < _THINK_EVERY:
            return
        self._thought_at[flight.id] = now
        home = outlook.straight_home().landing
        if home is None or not choice.must_change(
            current.landing, home, reserve, self._cost_of_waiting(flight, outlook)
        ):
            return
        best = self._best(flight, outlook, everything=False)
        why = f"it would land with {current.landing.mean * 100:.0f} %"
        if best.landing is None or (outlook.now.stage != "air" and best.legs[0].end == outlook.now.target):
            return  # whatever follows this stop can wait until it is in the air again
        if choice.cannot_arrive(best.landing, reserve):
            mission_id = day.mission_id(flight.id, flight.revision + 1)
            if outlook.now.stage == "air":
                waypoints = day.builder.landing(mission_id, watch.drone.type.speed, outlook.now)
                self._send(flight, outlook, waypoints, None, f"{why}, and can reach no depot: it lands now")
        elif choice.improves_on(best.landing, current.landing):
            self._divert(flight, outlook, best, f"{why}: {_describe(best, outlook)}")

    def _cost_of_waiting(self, flight: FlightRecord, outlook: Outlook) -> float:
        legs, seconds = outlook.current.legs, _LOOK_AHEAD
        if len(legs) > 1 and legs[0].descends < _LOOK_AHEAD:  # a landing, once begun, is finished
            seconds += legs[1].cruises - legs[0].descends
        return seconds * self._rate(flight, outlook)

    def _rate(self, flight: FlightRecord, outlook: Outlook) -> float:
        return self._day.watches[flight.drone].belief.this_flight.consumption.rate(outlook.now.payload)

    def _best(self, flight: FlightRecord, outlook: Outlook, everything: bool) -> Option:
        stops = outlook.aboard if everything else outlook.current.stops
        options = [
            option
            for option in outlook.options(stops)
            if not option.stops or self._time_left(flight, option) >= 0
        ]
        return choice.best_of(options, flight.depot, self._day.watches[flight.drone].drone.type.reserve)

    def _time_left(self, flight: FlightRecord, option: Option) -> float:
        watch = self._day.watches[flight.drone]
        limit, flown = watch.drone.type.max_flight_time, watch.status.time - (flight.started_at or 0.0)
        return math.inf if limit is None else limit - flown - option.legs[-1].lands

    def _grant(self, flight: FlightRecord, outlook: Outlook) -> None:
        """A hold is a mission too, so a drone that loses its station still comes home in time."""
        if flight.wish == "resume":
            option = self._best(flight, outlook, everything=flight.holding)
            self._divert(flight, outlook, option, f"it is resumed: {_describe(option, outlook)}", asked=True)
        elif flight.wish == "hold":
            home = outlook.straight_home()
            wait = max(0.0, self._affordable_wait(flight, outlook, home) - _HOLD_MARGIN)
            why = f"it is held: it waits up to {wait / 60:.1f} min, then flies home"
            self._divert(flight, outlook, home, why, asked=True, wait=wait)
        elif outlook.current.stops or outlook.current.wait:
            self._divert(flight, outlook, outlook.straight_home(), "it is recalled", asked=True)
        else:
            self._day.change(flight, wish="", holding=False)

    def _give_way(self, flight: FlightRecord, outlook: Outlook) -> None:
        self._giving_way.discard(flight.drone)
        option = outlook.option(outlook.current.stops, outlook.current.depot)
        delay = self._delay(flight, option, outlook.current.wait)
        if outlook.current.wait + _SHORTEST_WAIT < delay <= self._affordable_wait(flight, outlook, option):
            self._divert(
                flight, outlook, option, "it must wait for a drone that cannot", asked=True, wait=delay
            )

    def _affordable_wait(self, flight: FlightRecord, outlook: Outlook, option: Option) -> float:
        reserve = self._day.watches[flight.drone].drone.type.reserve
        spare = option.landing.low(3.0) - reserve if option.landing else 0.0
        # A fifth is kept back for the error in the rate, and for stopping and starting again.
        return min(0.8 * spare / self._rate(flight, outlook), self._time_left(flight, option), _LONGEST_HOLD)

    def _delay(self, flight: FlightRecord, option: Option, at_least: float) -> float:
        now, others = self._day.watches[flight.drone].status.time, self._day.bookings(but=flight.drone)
        return (
            clear_window(Track(flight.altitude, option.legs, under_way=True), others, now + at_least)[0] - now
        )

    def _divert(
        self,
        flight: FlightRecord,
        outlook: Outlook,
        option: Option,
        why: str,
        asked: bool = False,
        wait: float = 0.0,
    ) -> None:
        """It queues for its pads if its battery can afford to; if not, the others are asked to."""
        day, watch = self._day, self._day.watches[flight.drone]
        delay = self._delay(flight, option, wait)
        if delay <= max(wait, self._affordable_wait(flight, outlook, option)):
            wait = delay
        else:
            self._giving_way.update(name for name in day.active if name != flight.drone)
        option = outlook.option(option.stops, option.depot, max(wait, _SHORTEST_WAIT) if wait else 0.0)
        watch.booking = Booking(Track(flight.altitude, option.legs, under_way=True), watch.status.time)
        watch.forecast = option.landing
        waypoints = day.builder.diversion(
            day.mission_id(flight.id, flight.revision + 1),
            watch.drone.type.speed,
            flight.altitude,
            replace(outlook.now, wait=option.wait),
            option.stops,
            option.depot.place,
        )
        self._send(flight, outlook, waypoints, option.depot.id, why, asked)

    def _send(
        self,
        flight: FlightRecord,
        outlook: Outlook,
        waypoints: tuple[Waypoint, ...],
        depot: str | None,
        why: str,
        asked: bool = False,
    ) -> None:
        day, revision = self._day, flight.revision + 1
        mission = Mission(
            day.mission_id(flight.id, revision),
            waypoints,
            replaces=flight.mission.id,
            replaces_until=outlook.last_safe_item,
            not_after=day.now.time + _VALID_FOR,
        )
        day.change(flight, revision=revision, pending=Diversion(mission, depot, why, flight.wish, not asked))
        day.commands.append(SendMission(flight.drone, mission))


def _describe(option: Option, outlook: Outlook) -> str:
    kept = f"it delivers {', '.join(order.id for order in option.stops)} and " if option.stops else "it "
    skipped = [order.id for order in outlook.aboard if order not in option.stops]
    return f"{kept}flies to {option.depot.id}" + (f" with {', '.join(skipped)} aboard" if skipped else "")
