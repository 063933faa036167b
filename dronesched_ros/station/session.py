"""A day's whole station in one process, without ROS."""

import threading
from collections.abc import Callable
from pathlib import Path

from dronesched_ros.autopilot.link.clock import Clock
from dronesched_ros.autopilot.link.fleet import FleetLinks
from dronesched_ros.dispatch.commands import Note, Solve
from dronesched_ros.dispatch.driver import Driver
from dronesched_ros.dispatch.events import Planned
from dronesched_ros.dispatch.journal import Journal
from dronesched_ros.dispatch.report import DayReport
from dronesched_ros.dispatch.settings import Settings
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.planning.routing import plan_routes
from dronesched_ros.planning.stop import StopRule
from dronesched_ros.station.loop import Loop


class Session(Loop[DayReport]):
    driver: Driver

    def __init__(
        self,
        scenario: Scenario,
        settings: Settings,
        clock: Clock,
        on_note: Callable[[Note], None],
        journal: Journal | None = None,
        estimates: Path | None = None,
    ) -> None:
        super().__init__(scenario.fleet, clock, on_note, estimates)
        self._closing = threading.Event()
        self._solves: list[threading.Thread] = []
        self.driver = Driver(scenario, settings, journal, clock.now, self._carry_out, self._learner.priors)
        self._fleet = FleetLinks(scenario.fleet, clock, self.post)

    def close(self) -> None:
        self._closing.set()
        super().close()
        for solve in self._solves:
            solve.join()

    def _carry_out(self, command: object) -> None:
        if isinstance(command, Solve):
            self._solves = [solve for solve in self._solves if solve.is_alive()]
            self._solves.append(threading.Thread(target=self._solve, args=(command,), name="solve"))
            self._solves[-1].start()
        else:
            super()._carry_out(command)

    def _solve(self, solve: Solve) -> None:
        try:
            plan = plan_routes(solve.scenario, stop=StopRule(solve.time_limit, cancel=self._closing))
            self.post(Planned(solve.request, plan))
        except Exception as error:  # unanswered, the day would wait for ever
            self.post(Planned(solve.request, None, str(error) or repr(error)))
