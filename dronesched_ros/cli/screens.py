"""How `dronesched fly` shows each kind of job: in the terminal, and for a day also on the dashboard."""

from concurrent import futures
from contextlib import ExitStack

from dronesched_ros.cli.options import print_json
from dronesched_ros.formats.day_file import day_to_json
from dronesched_ros.formats.patrol.report_file import patrol_report_to_json
from dronesched_ros.model.errors import JobError, require
from dronesched_ros.operations.requests import Request
from dronesched_ros.station import console
from dronesched_ros.station.session import Session
from dronesched_ros.view.console import err
from dronesched_ros.view.dashboard.access import DEFAULT_ADDRESS, OFF, Access
from dronesched_ros.view.dashboard.server import Dashboard
from dronesched_ros.view.day_report import day_report
from dronesched_ros.view.day_table import NotePrinter, drone_table, print_day, showing_drones, still_flying
from dronesched_ros.view.patrol.report import patrol_report
from dronesched_ros.view.patrol.status import beat_table, pack_table, print_patrol
from dronesched_ros.view.tracks import Tracks

_ANSWER_WITHIN = 3.0  # s


class DayScreen:
    """A day of deliveries. With no `address`, the dashboard takes a free loopback port."""

    usage = console.DAY_HELP

    def __init__(self, session: Session, address: str | None, tiles: str, redraw: bool) -> None:
        self._session = session
        self._dispatcher = session.runner.dispatcher
        self._asked_for = address is not None
        self._tracks = Tracks()
        self._stack = ExitStack()
        self._dashboard = None
        session.listeners.append(NotePrinter())
        require(address != OFF or not tiles, "--tiles needs the dashboard.")
        if address != OFF:
            access = Access.at(address or DEFAULT_ADDRESS)
            self._dashboard = Dashboard(self._dispatcher.job.scenario, self._submit, access, tiles)
            self._stack.push(self._dashboard)
            session.listeners.append(self._dashboard.board.note)
            err.print(f"Dashboard: {self._dashboard.access.url}", soft_wrap=True)
        self._show = self._stack.enter_context(showing_drones(redraw))

    def close(self) -> None:
        self._stack.close()

    @property
    def attended(self) -> bool:
        """Whether someone may be expected to confirm loads in a browser."""
        return self._dashboard is not None and (self._asked_for or self._dashboard.was_opened)

    def greet(self, resumed: bool, attended: bool) -> None:
        if resumed and self._dispatcher.job.finished:
            err.print("The journal's day is over. To fly its orders again, add --new-day.")
        elif resumed:
            err.print("Going on with the journal's day.")
        if attended:
            err.print(self.usage, soft_wrap=True)

    def refresh(self) -> None:
        day = day_report(self._dispatcher)
        self._show(day)
        self._tracks.sample(day)
        if self._dashboard:
            self._dashboard.board.show(day)

    def print_status(self) -> None:
        err.print(drone_table(day_report(self._dispatcher)))

    def print_still_flying(self) -> None:
        err.print(still_flying(day_report(self._dispatcher).drones), soft_wrap=True)

    def conclude(self, as_json: bool) -> bool:
        day = self._tracks.added_to(day_report(self._dispatcher))
        print_json(day_to_json(day)) if as_json else print_day(day)
        return day.succeeded

    def _submit(self, request: Request) -> str:
        refusal = self._session.submit(request)
        # A request that is withdrawn cannot launch a drone after its sender was told that nothing happened.
        if not futures.wait([refusal], _ANSWER_WITHIN).done and refusal.cancel():
            raise JobError("The dispatcher is busy, so nothing was done.")
        return refusal.result()


class PatrolScreen:
    """A patrol, which is shown only when the operator asks."""

    usage = console.PATROL_HELP
    attended = False

    def __init__(self, session: Session) -> None:
        self._dispatcher = session.runner.dispatcher
        session.listeners.append(NotePrinter())

    def close(self) -> None:
        """It holds nothing open."""

    def greet(self, resumed: bool, attended: bool) -> None:
        if resumed:
            err.print("Going on with the journal's patrol.")
        if attended:
            err.print(f"Drones on the ground stay there until they are resumed. {self.usage}", soft_wrap=True)

    def refresh(self) -> None:
        """It has no live view."""

    def print_status(self) -> None:
        report = patrol_report(self._dispatcher)
        err.print(beat_table(report), pack_table(report))

    def print_still_flying(self) -> None:
        err.print(still_flying(patrol_report(self._dispatcher).beats), soft_wrap=True)

    def conclude(self, as_json: bool) -> bool:
        report = patrol_report(self._dispatcher)
        print_json(patrol_report_to_json(report)) if as_json else print_patrol(report)
        return report.succeeded


Screen = DayScreen | PatrolScreen
