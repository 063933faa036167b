"""What a day's station and a patrol's have in common, in one process and without ROS."""

import queue
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from pathlib import Path
from typing import Any, Generic, Protocol, TypeVar

from dronesched_ros.autopilot.link.clock import Clock
from dronesched_ros.autopilot.link.fleet import FleetLinks
from dronesched_ros.dispatch.commands import Note, SendMission, StartMission
from dronesched_ros.dispatch.events import StartRefused, Tick
from dronesched_ros.model.drone import Drone
from dronesched_ros.model.errors import InputError
from dronesched_ros.model.telemetry import DroneStatus
from dronesched_ros.station.learner import Learner

_TICK = 0.1  # s

Report_co = TypeVar("Report_co", covariant=True)


class Machine(Protocol[Report_co]):
    @property
    def finished(self) -> bool: ...

    def handle(self, event: Any) -> None: ...

    def report(self) -> Report_co: ...


class Loop(Generic[Report_co]):
    """Telemetry, answers and the operator all reach the state machine through one queue."""

    driver: Machine[Report_co]
    _fleet: FleetLinks

    def __init__(
        self, fleet: Sequence[Drone], clock: Clock, on_note: Callable[[Note], None], estimates: Path | None
    ) -> None:
        self._clock, self._on_note = clock, on_note
        self._inbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._learner = Learner(fleet, estimates)

    def close(self) -> None:
        self._fleet.close()

    def post(self, event: object) -> None:
        """From any thread. A function is called on the loop's."""
        self._inbox.put(event)

    def run(self, keep_going: Callable[[], bool]) -> Report_co:
        """Until it is over, or `keep_going`, which is asked ten times a second, says no."""
        next_tick = 0.0
        while not self.driver.finished:
            try:
                event = self._inbox.get(timeout=max(0.0, next_tick - time.monotonic()))
                event() if callable(event) else self._handle(event)
            except queue.Empty:
                pass
            except InputError as error:  # a request of the operator's
                self._warn(f"Refused: {error}")
            if time.monotonic() >= next_tick:
                if not keep_going():
                    break
                next_tick = time.monotonic() + _TICK
                self.post(Tick())  # behind the telemetry that is waiting, so that none is taken for silence
        return self.driver.report()

    def _handle(self, event: object) -> None:
        if isinstance(event, DroneStatus) and (belief := self._learner.hear(event)):
            self.driver.handle(belief)
        self.driver.handle(event)

    def _carry_out(self, command: object) -> None:
        match command:
            case Note():
                self._on_note(command)
            case SendMission(drone, mission):
                self._fleet.vehicles[drone].load(mission)
            case StartMission(drone, mission_id, not_after):
                started = self._fleet.vehicles[drone].start(mission_id, not_after)
                self._if_refused(started, lambda why: StartRefused(drone, mission_id, why))

    def _if_refused(self, answer: "Future[str]", event: Callable[[str], object]) -> None:
        answer.add_done_callback(lambda done: self.post(event(done.result())) if done.result() else None)

    def _warn(self, text: str) -> None:
        self._on_note(Note(self._clock.now(), text, warning=True))
