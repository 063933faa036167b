"""The flights that are planned and not yet loaded, and when to plan them again."""

from dataclasses import replace

from dronesched_ros.dispatch.commands import Solve
from dronesched_ros.dispatch.day import Day
from dronesched_ros.dispatch.events import Instant, Planned
from dronesched_ros.dispatch.records import DroneRecord
from dronesched_ros.flight.evaluation import Flight, evaluate_route
from dronesched_ros.model.drone import Drone, DroneType
from dronesched_ros.model.plan import Route

_ESTIMATE_MOVED = 0.04  # part of the rate; a smaller change is not worth new flights
_ANSWER_LATE = 10.0  # s of real time past the limit: the planner may have been restarted
_FAILURES = 3


class Backlog:
    def __init__(self, day: Day) -> None:
        self._day = day
        self._request = self._failures = 0
        self._asked: tuple[Instant, Solve] | None = None
        self._why = ""
        self._planned_with: dict[str, DroneType] | None = None  # None until the first plan is asked for
        self._has_plan = False
        self.routes: list[Route] = []

    @property
    def settled(self) -> bool:
        day = self._day
        return self._has_plan and self._asked is None and not (day.plan_is_stale and day.settings.replan)

    def step(self) -> None:
        day = self._day
        if self._asked and day.now.is_past(self._asked[0], real=self._asked[1].time_limit + _ANSWER_LATE):
            self._ask()
        elif not self.settled and self._asked is None:
            self._why, day.plan_is_stale = day.plan_is_stale, ""
            self._ask()

    def on_planned(self, answer: Planned) -> None:
        day, plan = self._day, answer.plan
        if self._asked is None or answer.request != self._request:
            return
        asked, self._asked = self._asked[1].scenario, None
        if plan is None and self._failures + 1 < _FAILURES:
            self._failures += 1
            day.warn(f"Planning failed: {answer.error}")
            self._ask()
            return
        before = {route.stops for route in self.routes}
        self.routes, self._failures = list(plan.routes if plan else ()), 0
        left_out = {order.order: (str(order.reason), order.detail) for order in plan.unserved} if plan else {}
        routed = {stop for route in self.routes for stop in route.stops}
        for order in asked.orders:
            if day.orders[order.id].state == "waiting":
                why = ("", "") if order.id in routed else left_out.get(order.id, ("no_plan", answer.error))
                day.settle(order.id, "waiting", *why)
        if not self._has_plan:
            proof = ", proven the fewest" if plan and plan.status == "optimal" else ""
            day.say(
                f"Planned {len(self.routes)} flights for {len(routed)} of {len(asked.orders)} parcels{proof}."
            )
        elif before != {route.stops for route in self.routes}:
            day.change(day.record, replans=day.record.replans + 1)
            day.say(f"Replanned, as {self._why}: {len(self.routes)} flights are left to load.", replan=True)
        self._has_plan = True

    def review(self, threshold: float = _ESTIMATE_MOVED) -> None:
        """Mark the plan stale if what has been learned since would change it."""
        day = self._day
        if not day.settings.replan or not any(record.state == "waiting" for record in day.orders.values()):
            return
        for name, then in (self._planned_with or {}).items():
            now = self.planning_type(name)
            if now == then or name in day.active:
                continue
            loads = (0.0, now.max_payload)
            moved = max(abs(now.consumption.rate(kg) / then.consumption.rate(kg) - 1) for kg in loads)
            own = [
                self.flight_for(name, route, route.altitude) for route in self.routes if route.drone == name
            ]
            if moved > threshold or any(flight is None for flight in own):
                day.plan_is_stale = f"more is known of {name}'s consumption"

    def planning_type(self, drone: str) -> DroneType:
        watch, settings = self._day.watches[drone], self._day.settings
        if not settings.replan and self._planned_with and drone in self._planned_with:
            return self._planned_with[drone]
        return watch.cautious_type(settings.confidence)

    def flight_for(self, drone: str, route: Route, altitude: float) -> Flight | None:
        """What is still wanted of `route`, if this drone can fly it on a battery that it has."""
        day, record, kind = self._day, self._day.drones[drone], self.planning_type(drone)
        stops = day.stops(stop for stop in route.stops if day.orders[stop].state == "waiting")
        for charge in _batteries(record, kind) if stops else ():
            depot = day.depot(record.depot)
            flight = evaluate_route(
                day.scenario.profile, kind, depot, stops, altitude=altitude, start_charge=charge
            )
            if not flight.problems:
                return flight
        return None

    def routes_for(self, drone: str) -> list[Route]:
        """Its own; then, so that no drone stands idle, those of its like, if it has batteries to spare."""
        record, kind = self._day.drones[drone], self._day.watches[drone].drone.type
        alike = [route for route in self.routes if (route.type, route.depot) == (kind.id, record.depot)]
        others = [route for route in reversed(alike) if route.drone != drone] if record.spares is None else []
        return [route for route in alike if route.drone == drone] + others

    def _ask(self) -> None:
        day = self._day
        fleet = [drone for record in day.drones.values() if (drone := self._as_planned(record))]
        orders = tuple(record.order for record in day.orders.values() if record.state == "waiting")
        self._planned_with, self._asked = {drone.id: drone.type for drone in fleet}, None
        if not fleet or not orders:
            self.routes, self._has_plan = [], True
            return
        depots = tuple(day.open_depots.values())
        scenario = replace(day.scenario, orders=orders, fleet=tuple(fleet), depots=depots, sites=())
        self._request += 1
        limit = day.settings.replan_time_limit if self._has_plan else day.settings.time_limit
        self._asked = (day.now, Solve(self._request, scenario, limit))
        day.commands.append(self._asked[1])

    def _as_planned(self, record: DroneRecord) -> Drone | None:
        kind = self.planning_type(record.id)
        batteries = _batteries(record, kind)
        if record.out or (record.held and self._day.settings.replan) or not batteries:
            return None
        spares = record.spares - (record.fitted is None) if record.spares is not None else None
        return Drone(record.id, kind, self._day.depot(record.depot), batteries[0], spares)


def _batteries(record: DroneRecord, kind: DroneType) -> list[float]:
    """The charges that its next flight could start on, the fitted one first."""
    return ([] if record.fitted is None else [record.fitted]) + (
        [] if record.spares == 0 else [kind.full_charge]
    )
