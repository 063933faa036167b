"""The day's state machine: events in, commands out. It has no clock, thread or socket of its own."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from dronesched_ros.battery.battery_estimate import BatteryEstimate
from dronesched_ros.battery.estimate import Estimate
from dronesched_ros.dispatch import desk, events
from dronesched_ros.dispatch.backlog import Backlog
from dronesched_ros.dispatch.commands import Command, SendMission
from dronesched_ros.dispatch.day import Day
from dronesched_ros.dispatch.follower import Follower
from dronesched_ros.dispatch.guard import Guard
from dronesched_ros.dispatch.loading import ask_to_load, load_next, unload
from dronesched_ros.dispatch.reckoning import from_the_journal
from dronesched_ros.dispatch.records import Record
from dronesched_ros.dispatch.settings import Settings
from dronesched_ros.dispatch.tower import PATIENCE, REAL_PATIENCE, Tower
from dronesched_ros.dispatch.weather import Weather
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.model.telemetry import DroneStatus

_NO_LINK = "there is no link"
_BEYOND_ANY_DRONE = ("too_heavy", "out_of_range", "no_fly", "no_plan")
_REFUSED_LINK = 3.0  # s of real time


@dataclass(frozen=True, slots=True)
class Step:
    """Write the changes to the journal first, and only then carry out the commands."""

    changes: list[Record]
    commands: list[Command]


class Dispatcher:
    def __init__(
        self,
        scenario: Scenario,
        settings: Settings,
        records: Iterable[Record],
        now: events.Instant,
        estimates: Mapping[str, Estimate] | None = None,
    ) -> None:
        """`records` are a new day's, or the journal's of a day to go on with."""
        self.day = day = Day(scenario, settings, records, estimates or {}, now)
        self._backlog = Backlog(day)
        self._tower = Tower(day, self._backlog)
        self._follower, self._guard = Follower(day), Guard(day)
        self._weather = Weather(day)
        self._looked_at: object = None
        self._awaited: list[str] = []
        for flight in list(day.active.values()):
            day.commands.append(SendMission(flight.drone, (flight.pending or flight).mission))
            if flight.on_the_ground:  # people may be near it again by now
                ask_to_load(day, day.change(flight, phase="loading"))
            else:
                day.watches[flight.drone].booking = from_the_journal(day, flight)

    @property
    def finished(self) -> bool:
        return self.day.record.finished

    def handle(self, event: events.Event, now: events.Instant) -> Step:
        day = self.day
        day.now = now
        match event:
            case DroneStatus():
                self._on_status(event.believable(day.origin))
            case BatteryEstimate():
                watch = day.watches[event.drone]
                watch.belief, watch.believed = event, now
            case events.Planned():
                self._backlog.on_planned(event)
            case events.StartRefused():
                self._tower.on_refusal(event)
            case events.JournalState(problem):
                day.journal_problem = problem
                day.warn(
                    f"Nothing more is launched: {problem}" if problem else "The journal is written again."
                )
            case events.Tick():
                self._on_tick()
            case _:
                desk.grant(day, self._backlog, event)
        if day.changes and not self.finished:
            self._move_on()
        step = Step(day.changes, day.commands)
        day.changes, day.commands = [], []
        return step

    def _on_status(self, status: DroneStatus) -> None:
        day, name = self.day, status.drone
        day.watches[name].hear(status, day.now)
        self._weather.hear(status)
        if status.connected and day.drones[name].out == _NO_LINK and not self.finished:
            day.change(day.drones[name], out="")
            day.plan_is_stale = f"{name} has a link again"
        self._step_flight(name)
        flight = day.active.get(name)
        if flight is not None and flight.phase == "flying" and status.connected:
            self._guard.step(flight)

    def _step_flight(self, drone: str) -> None:
        day = self.day
        if drone in day.active and day.active[drone].phase != "flying":
            self._tower.step(day.active[drone])
        if drone in day.active and day.active[drone].phase == "flying":
            self._follower.step(day.active[drone])

    def _on_tick(self) -> None:
        day = self.day
        if self.finished:
            return
        for name, watch in day.watches.items():
            if watch.in_touch(day.now):
                continue
            self._step_flight(name)
            if watch.status.problem and not watch.status.connected and not watch.ever_heard:
                gone = day.now.is_past(watch.heard, real=_REFUSED_LINK)
            elif watch.ever_heard:  # it is switched off while its battery is changed
                gone = day.now.is_past(watch.heard, PATIENCE, REAL_PATIENCE)
            else:
                gone = day.now.is_past(watch.heard, real=day.settings.connect_timeout)
            if gone and name not in day.active and not day.drones[name].out:
                day.take_out(name, (not watch.ever_heard and watch.status.problem) or _NO_LINK)
        self._move_on()

    def _move_on(self) -> None:
        """Give idle drones their next flights, and end the day if there are none."""
        day, backlog = self.day, self._backlog
        if day.record.abandoned:
            for flight in [flight for flight in day.active.values() if flight.on_the_ground]:
                unload(day, flight)
            if not day.active:
                self._finish()
            return
        free = [
            name for name, drone in day.drones.items() if not (drone.out or drone.held or name in day.active)
        ]
        idle = [name for name in free if day.watches[name].in_touch(day.now)]
        if backlog.settled and (idle, backlog.routes) != self._looked_at:
            backlog.review()
            # Those with flights of their own choose first.
            for name in sorted(idle, key=lambda name: all(route.drone != name for route in backlog.routes)):
                if backlog.settled:
                    load_next(day, backlog, name)
            self._looked_at = (idle, list(backlog.routes)) if backlog.settled else None
        if backlog.settled and not day.active:
            backlog.review(threshold=0.0)
            may_yet_fly = any(drone.held for drone in day.drones.values()) or free != idle
            if backlog.settled and not ((may_yet_fly and self._worth_waiting()) or self._awaits_repair()):
                self._finish()
        if not self.finished:
            backlog.step()

    def _worth_waiting(self) -> bool:
        """Whether a drone that is held or out of touch might still take an order."""
        held = any(drone.held and not drone.out for drone in self.day.drones.values())
        waiting = any(record.state == "waiting" for record in self.day.orders.values())
        return waiting and (held or bool(self._backlog.routes))

    def _awaits_repair(self) -> bool:
        """With an operator there, a drone that is out may come back, so it is they who give up."""
        day = self.day
        out = [drone.id for drone in day.drones.values() if drone.out]
        wanted = any(
            it.state == "waiting" and it.reason not in _BEYOND_ANY_DRONE for it in day.orders.values()
        )
        awaited = out if day.settings.confirm_loading and wanted else []
        if awaited and awaited != self._awaited:
            day.warn(f"The orders that are left wait for {', '.join(out)}. Type resume DRONE, or abandon.")
        self._awaited = awaited
        return bool(awaited)

    def _finish(self) -> None:
        day = self.day
        out = "; ".join(f"{drone.id}: {drone.out}" for drone in day.drones.values() if drone.out)
        for record in [record for record in day.orders.values() if record.state == "waiting"]:
            if record.reason in _BEYOND_ANY_DRONE:
                day.settle(record.id, "undelivered", record.reason, record.detail)
            elif day.record.abandoned:
                day.settle(record.id, "undelivered", "abandoned", "the operator ended the day")
            elif record.reason == "came_back" and not day.settings.replan:
                day.settle(record.id, "undelivered", "came_back", "nothing is replanned")
            else:
                day.settle(record.id, "undelivered", "no_drone", out or record.detail or "no battery is left")
        day.change(day.record, finished=True)
