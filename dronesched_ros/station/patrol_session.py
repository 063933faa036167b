"""A patrol's whole station in one process, without ROS."""

import queue
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import AbstractContextManager, suppress
from pathlib import Path

from dronesched_ros.dispatch.commands import Note, SendMission, StartMission
from dronesched_ros.dispatch.events import StartRefused, Tick
from dronesched_ros.dispatch.journal import Journal
from dronesched_ros.dispatch.patrol.driver import PatrolDriver
from dronesched_ros.dispatch.patrol.patroller import Event, Until
from dronesched_ros.dispatch.patrol.report import PatrolReport
from dronesched_ros.dispatch.patrol.state import Command
from dronesched_ros.link.clock import Clock
from dronesched_ros.link.fleet import Fleet
from dronesched_ros.model.drone import Drone
from dronesched_ros.model.errors import InputError
from dronesched_ros.model.rack import RackCommand, RackRefused
from dronesched_ros.model.telemetry import DroneStatus
from dronesched_ros.planning.patrol.deployment import Deployment
from dronesched_ros.station.crew import Crew
from dronesched_ros.station.learner import Learner

_TICK = 0.1  # s


class PatrolSession(AbstractContextManager["PatrolSession"]):
    """Telemetry, racks and the operator all reach the state machine through one queue."""

    def __init__(
        self,
        deployment: Deployment,
        fleet: Sequence[Drone],
        until: Until,
        clock: Clock,
        on_note: Callable[[Note], None],
        journal: Journal | None,
        estimates: Path | None,
        crewed: bool,
    ) -> None:
        """Unless it is `crewed`, set `command_rack` and post the racks' statuses."""
        self._clock, self._on_note = clock, on_note
        self._inbox: queue.SimpleQueue[Event | Callable[[], None]] = queue.SimpleQueue()
        self._learner = Learner(fleet, estimates)
        self.driver = PatrolDriver(
            deployment, until, journal, clock.now, self._carry_out, autostart=not crewed
        )
        self.crew = Crew(deployment, self.driver.report().packs, self._tell_crew) if crewed else None
        self.command_rack: Callable[[RackCommand], Future[str]] | None = None
        self._fleet = Fleet(fleet, clock, self.post)

    def __exit__(self, *_: object) -> None:
        self._fleet.close()

    def post(self, event: Event | Callable[[], None]) -> None:
        """From any thread. A function is called on the session's."""
        self._inbox.put(event)

    def run(self, keep_going: Callable[[], bool]) -> PatrolReport:
        """Until the patrol is over, or `keep_going`, which is asked ten times a second, says no."""
        next_tick = 0.0
        while not self.driver.finished:
            try:
                with suppress(queue.Empty):
                    self._handle(self._inbox.get(timeout=max(0.0, next_tick - time.monotonic())))
            except InputError as error:  # a request of the operator's
                self._on_note(Note(self._clock.now(), f"Refused: {error}", warning=True))
            if time.monotonic() >= next_tick:
                if not keep_going():
                    break
                next_tick = time.monotonic() + _TICK
                self.post(Tick())  # behind the telemetry that is waiting, so that none is taken for silence
        return self.driver.report()

    def _handle(self, event: Event | Callable[[], None]) -> None:
        if callable(event):
            event()
            return
        if isinstance(event, DroneStatus):
            if self.crew:
                self.crew.hear(event)
            if belief := self._learner.hear(event):
                self.driver.handle(belief)
        elif isinstance(event, Tick) and self.crew:
            for status in self.crew.statuses(self._clock.now()):
                self.driver.handle(status)
        self.driver.handle(event)

    def _carry_out(self, command: Command) -> None:
        match command:
            case Note():
                self._on_note(command)
            case SendMission(drone, mission):
                self._fleet.vehicles[drone].load(mission)
            case StartMission(drone, mission_id, not_after):
                started = self._fleet.vehicles[drone].start(mission_id, not_after)
                self._if_refused(started, lambda why: StartRefused(drone, mission_id, why))
            case _ if self.crew:
                self.crew.obey(command)
            case _ if self.command_rack:
                self._if_refused(self.command_rack(command), lambda why: RackRefused(command, why))

    def _if_refused(self, answer: "Future[str]", event: Callable[[str], Event]) -> None:
        answer.add_done_callback(lambda done: self.post(event(done.result())) if done.result() else None)

    def _tell_crew(self, text: str) -> None:
        self._on_note(Note(self._clock.now(), text, warning=True))
