"""A patrol's whole station in one process, without ROS."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from pathlib import Path

from dronesched_ros.autopilot.link.clock import Clock
from dronesched_ros.autopilot.link.fleet import FleetLinks
from dronesched_ros.dispatch.commands import Note
from dronesched_ros.dispatch.events import Tick
from dronesched_ros.dispatch.journal import Journal
from dronesched_ros.dispatch.patrol.driver import PatrolDriver
from dronesched_ros.dispatch.patrol.patroller import Until
from dronesched_ros.dispatch.patrol.report import PatrolReport
from dronesched_ros.model.drone import Drone
from dronesched_ros.model.patrol.rack import RackCommand, RackRefused
from dronesched_ros.model.telemetry import DroneStatus
from dronesched_ros.planning.patrol.deployment import Deployment
from dronesched_ros.station.loop import Loop
from dronesched_ros.station.patrol.crew import Crew


class PatrolSession(Loop[PatrolReport]):
    driver: PatrolDriver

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
        super().__init__(fleet, clock, on_note, estimates)
        self.driver = PatrolDriver(
            deployment, until, journal, clock.now, self._carry_out, autostart=not crewed
        )
        self.crew = Crew(deployment, self.driver.report().packs, self._warn) if crewed else None
        self.command_rack: Callable[[RackCommand], Future[str]] | None = None
        self._fleet = FleetLinks(fleet, clock, self.post)

    def _handle(self, event: object) -> None:
        if self.crew and isinstance(event, DroneStatus):
            self.crew.hear(event)
        elif self.crew and isinstance(event, Tick):
            for status in self.crew.statuses(self._clock.now()):
                self.driver.handle(status)
        super()._handle(event)

    def _carry_out(self, command: object) -> None:
        if not isinstance(command, RackCommand):
            super()._carry_out(command)
        elif self.crew:
            self.crew.obey(command)
        elif self.command_rack:
            self._if_refused(self.command_rack(command), lambda why: RackRefused(command, why))
