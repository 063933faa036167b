"""Forecasts each flight's landing, and changes its mission for the operator, battery, wind or traffic."""

import math
from collections.abc import Sequence

from dronesched_ros.airspace.footprint import Footprint
from dronesched_ros.airspace.reservation import Reservation
from dronesched_ros.dispatch import choice, traffic
from dronesched_ros.dispatch.day import Day
from dronesched_ros.dispatch.diverting import divert, land_now
from dronesched_ros.dispatch.outlook import Option, Outlook
from dronesched_ros.dispatch.reckoning import off_its_mission
from dronesched_ros.dispatch.records import FlightRecord
from dronesched_ros.model.order import Order

_LOOK_AHEAD = 30.0  # s of flight that may pass, there and back, before the next decision takes effect
_THINK_EVERY = 4.0  # s
_LONGEST_HOLD, _HOLD_MARGIN = 3600.0, 120.0  # s; the margin leaves room to queue for the pad
_SHORTEST_WAIT = 3.0


class Guard:
    def __init__(self, day: Day) -> None:
        self._day = day
        self._thought_at: dict[tuple[str, str], float] = {}

    def step(self, flight: FlightRecord) -> None:
        day, watch = self._day, self._day.watches[flight.drone]
        status = watch.status
        if not status.armed or status.position is None:
            return
        if flight.taken_over or flight.destination is None:
            watch.booking = off_its_mission(day, flight, day.origin.to_map(status.position))
            return
        if flight.pending or status.mission_id != flight.mission.id:
            return
        outlook = Outlook(day, flight, status.position, day.depot(flight.destination))
        watch.booking = Reservation(
            Footprint(outlook.current.trajectory, day.scenario.profile.separation), status.time
        )
        watch.forecast = outlook.current.landing
        if outlook.committed or status.mode != "mission":
            return
        decision = _Decision(day, flight, outlook)
        if flight.wish:
            decision.grant()
        elif day.settings.replan and decision.is_in_danger() and self._is_due(flight, "reserve"):
            decision.keep_the_reserve()
        elif outlook.now.stage == "air" and self._is_due(flight, "traffic"):
            decision.mind_wind_and_traffic()

    def _is_due(self, flight: FlightRecord, matter: str) -> bool:
        """At once the first time; but a search that found nothing better is not repeated at every status."""
        now, key = self._day.watches[flight.drone].status.time, (flight.drone, matter)
        if 0 <= now - self._thought_at.get(key, -math.inf) < _THINK_EVERY:
            return False
        self._thought_at[key] = now
        return True


class _Decision:
    """About one flight, at one moment."""

    def __init__(self, day: Day, flight: FlightRecord, outlook: Outlook) -> None:
        self._day, self._flight, self._outlook = day, flight, outlook
        self._watch = watch = day.watches[flight.drone]
        self._reserve = watch.drone.type.reserve

    def is_in_danger(self) -> bool:
        landing = self._outlook.current.landing
        if landing is None or not choice.threatens(landing, self._reserve):
            return False
        home = self._outlook.straight_home().landing
        return home is not None and choice.must_change(landing, home, self._reserve, self._cost_of_waiting())

    def keep_the_reserve(self) -> None:
        outlook, landing = self._outlook, self._outlook.current.landing
        best = self._best(outlook.current.stops)
        if landing is None or best.landing is None:
            return
        if outlook.now.stage != "air" and best.legs[0].end == outlook.now.target:
            return  # whatever follows this stop can wait until it is in the air again
        why = f"it would land with {round(landing.mean * 100)} ± {2 * landing.deviation * 100:.0f} %"
        if choice.cannot_arrive(best.landing, self._reserve) and outlook.now.stage == "air":
            land_now(self._day, self._flight, outlook, f"{why}, and can reach no depot: it lands now")
        elif choice.improves_on(best.landing, landing):
            self._divert(best, f"{why}: {_describe(best, outlook)}", replan=True)

    def mind_wind_and_traffic(self) -> None:
        day, flight, current = self._day, self._flight, self._outlook.current
        if flight.wind != day.scenario.profile.wind and not flight.holding:  # its speeds are for the old one
            best = self._best(current.stops)
            self._divert(best, f"the wind has changed: {_describe(best, self._outlook)}", replan=True)
        elif traffic.must_give_way(day, flight, current):
            option = self._queued(current, day.bookings(but=flight.drone), current.wait)
            arrives = option.landing is None or not choice.meets_failsafe(option.landing, self._reserve)
            if arrives and option.wait > current.wait + _SHORTEST_WAIT:
                self._watch.gave_way = flight.id
                self._divert(option, f"it gives way to another drone, for {option.wait:.0f} s")

    def grant(self) -> None:
        """A hold is a mission too, so a drone that loses its station still comes home in time."""
        flight, outlook = self._flight, self._outlook
        item = self._watch.status.item
        drops_to_come = any(drop >= item for drop in flight.mission.drops.values())
        if outlook.now.stage == "landing" and not drops_to_come and not flight.holding:
            self._day.change(flight, wish="")  # it is nearly down at its depot
        elif flight.wish == "resume":
            best = self._best(outlook.aboard if flight.holding else outlook.current.stops)
            self._divert(best, f"it is resumed: {_describe(best, outlook)}")
        elif flight.wish == "hold":
            home = outlook.straight_home()
            wait = max(0.0, self._affordable_wait(home) - _HOLD_MARGIN)
            why = f"it is held: it waits up to {wait / 60:.1f} min, then flies home"
            self._divert(self._queued(home, at_least=wait), why)
        elif drops_to_come or flight.holding:
            self._divert(self._queued(outlook.straight_home()), "it is recalled")
        else:
            self._day.change(flight, wish="")

    def _best(self, stops: Sequence[Order]) -> Option:
        """It queues for its pads behind everyone if it can afford to, and else only where it is its turn."""
        day, flight = self._day, self._flight
        options = [o for o in self._outlook.options(stops) if not o.stops or self._time_left(o) >= 0]
        for others in (day.bookings(but=flight.drone), None):
            best = choice.best_of((self._queued(o, others) for o in options), flight.depot, self._reserve)
            if choice.is_safe(best.landing, self._reserve):
                break
        return best

    def _queued(
        self, option: Option, others: Sequence[Reservation] | None = None, at_least: float = 0.0
    ) -> Option:
        """By default, behind those that have the right of way."""
        day, flight = self._day, self._flight
        direct = self._outlook.option(option.stops, option.depot) if option.wait else option
        others = traffic.with_right_of_way(day, flight, direct) if others is None else others
        wait = traffic.delay(day, flight, direct.trajectory, others, at_least)
        return self._outlook.option(option.stops, option.depot, max(wait, _SHORTEST_WAIT)) if wait else direct

    def _cost_of_waiting(self) -> float:
        legs, seconds = self._outlook.current.legs, _LOOK_AHEAD
        if len(legs) > 1 and legs[0].descends < _LOOK_AHEAD:  # a landing, once begun, is finished
            seconds += legs[1].cruises - legs[0].descends
        return seconds * self._watch.rate

    def _time_left(self, option: Option) -> float:
        limit, flown = (
            self._watch.drone.type.max_flight_time,
            self._watch.status.time - (self._flight.started_at or 0),
        )
        return math.inf if limit is None else limit - flown - option.legs[-1].lands

    def _affordable_wait(self, option: Option) -> float:
        spare = option.landing.low(3.0) - self._reserve if option.landing else 0.0
        # A fifth is kept back for the error in the rate, and for stopping and starting again.
        return min(0.8 * spare / self._watch.rate, self._time_left(option), _LONGEST_HOLD)

    def _divert(self, option: Option, why: str, replan: bool = False) -> None:
        divert(self._day, self._flight, self._outlook, option, why, replan)


def _describe(option: Option, outlook: Outlook) -> str:
    kept = f"it delivers {', '.join(order.id for order in option.stops)} and " if option.stops else "it "
    skipped = [order.id for order in outlook.aboard if order not in option.stops]
    return f"{kept}flies to {option.depot.id}" + (f" with {', '.join(skipped)} aboard" if skipped else "")
