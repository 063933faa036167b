"""A whole station in one process, without ROS."""

import queue
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from pathlib import Path

from dronesched_ros.dispatch.commands import Command, Note, SendMission, Solve, StartMission
from dronesched_ros.dispatch.driver import Driver
from dronesched_ros.dispatch.events import Event, Planned, StartRefused, Tick
from dronesched_ros.dispatch.journal import Journal
from dronesched_ros.dispatch.report import DayReport
from dronesched_ros.dispatch.settings import Settings
from dronesched_ros.link.clock import Clock
from dronesched_ros.link.fleet import Fleet
from dronesched_ros.model.errors import InputError, JobError
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.model.telemetry import DroneStatus
from dronesched_ros.planning.routing import plan_routes
from dronesched_ros.planning.stop import StopRule
from dronesched_ros.station.learner import Learner

_TICK = 0.1  # s


class Session(AbstractContextManager["Session"]):
    """Telemetry, solves and the operator all reach the dispatcher through one queue."""

    def __init__(
        self,
        scenario: Scenario,
        settings: Settings,
        clock: Clock,
        on_note: Callable[[Note], None],
        journal: Journal | None = None,
        estimates: Path | None = None,
    ) -> None:
        self._clock, self._on_note = clock, on_note
        self._inbox: queue.SimpleQueue[Event] = queue.SimpleQueue()
        self._closing = threading.Event()
        self._solves: list[threading.Thread] = []
        self._learner = Learner(scenario.fleet, estimates)
        self.driver = Driver(scenario, settings, journal, clock.now, self._carry_out, self._learner.priors)
        self._fleet = Fleet(scenario.fleet, clock, self.post)

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        self._fleet.close()
        for solve in self._solves:
            solve.join()

    def post(self, event: Event) -> None:
        """From any thread."""
        self._inbox.put(event)

    def run(self, keep_going: Callable[[], bool] = lambda: True) -> DayReport:
        """Until the day is over, or `keep_going`, which is asked ten times a second, says no."""
        next_tick = 0.0
        while not self.driver.finished:
            with suppress(queue.Empty):
                self._handle(self._inbox.get(timeout=max(0.0, next_tick - time.monotonic())))
            if time.monotonic() >= next_tick:
                if not keep_going():
                    break
                next_tick = time.monotonic() + _TICK
                self.post(Tick())  # behind the telemetry that is waiting, so that none is taken for silence
        return self.driver.report()

    def _handle(self, event: Event) -> None:
        if isinstance(event, DroneStatus) and (belief := self._learner.hear(event)):
            self.driver.handle(belief)
        try:
            self.driver.handle(event)
        except InputError as error:  # a request of the operator's
            self._on_note(Note(self._clock.now(), f"Refused: {error}", warning=True))

    def _carry_out(self, command: Command) -> None:
        match command:
            case Note():
                self._on_note(command)
            case SendMission(drone, mission):
                self._fleet.vehicles[drone].load(mission)
            case StartMission(drone, mission_id, not_after):
                self._fleet.vehicles[drone].start(mission_id, not_after).add_done_callback(
                    lambda done: (
                        self.post(StartRefused(drone, mission_id, done.result())) if done.result() else None
                    )
                )
            case Solve():
                self._solves = [solve for solve in self._solves if solve.is_alive()]
                self._solves.append(threading.Thread(target=self._solve, args=(command,), name="solve"))
                self._solves[-1].start()

    def _solve(self, solve: Solve) -> None:
        try:
            plan = plan_routes(solve.scenario, stop=StopRule(solve.time_limit, cancel=self._closing))
            self.post(Planned(solve.request, plan))
        except (InputError, JobError) as error:
            self.post(Planned(solve.request, None, str(error)))
