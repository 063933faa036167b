"""Where `dronesched fly` shows its day beside the terminal, and how the dashboard's requests get back in."""

import queue
from concurrent import futures
from contextlib import AbstractContextManager

from dronesched_ros.dispatch.commands import Note
from dronesched_ros.dispatch.driver import Driver
from dronesched_ros.dispatch.events import Request
from dronesched_ros.dispatch.report import DayReport
from dronesched_ros.model.errors import InputError, JobError, require
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.view.console import err
from dronesched_ros.view.dashboard.access import DEFAULT_ADDRESS, OFF, Access
from dronesched_ros.view.dashboard.server import Dashboard
from dronesched_ros.view.day_table import NotePrinter

_ANSWER_WITHIN = 3.0  # s


class Screens(AbstractContextManager["Screens"]):
    def __init__(self, scenario: Scenario, address: str | None, tiles: str) -> None:
        """With no `address`, the dashboard takes a free loopback port."""
        self._print, self._asked_for = NotePrinter(), address is not None
        self._requests: queue.SimpleQueue[tuple[Request, futures.Future[str]]] = queue.SimpleQueue()
        self._dashboard = None
        if address == OFF:
            require(not tiles, "--tiles needs the dashboard.")
        else:
            self._dashboard = Dashboard(scenario, self._submit, Access.at(address or DEFAULT_ADDRESS), tiles)
            err.print(f"Dashboard: {self._dashboard.access.url}", soft_wrap=True)

    def __exit__(self, *_: object) -> None:
        if self._dashboard:
            self._dashboard.__exit__()

    @property
    def attended(self) -> bool:
        """Whether someone may be expected to confirm loads in a browser."""
        return self._dashboard is not None and (self._asked_for or self._dashboard.was_opened)

    def note(self, note: Note) -> None:
        self._print(note)
        if self._dashboard:
            self._dashboard.board.note(note)

    def show(self, day: DayReport) -> None:
        if self._dashboard:
            self._dashboard.board.show(day)

    def pass_requests(self, driver: Driver) -> None:
        """On the driver's thread."""
        while not self._requests.empty():
            request, refusal = self._requests.get()
            if refusal.set_running_or_notify_cancel():
                try:
                    driver.handle(request)
                    refusal.set_result("")
                except InputError as error:
                    refusal.set_result(str(error))

    def _submit(self, request: Request) -> str:
        refusal: futures.Future[str] = futures.Future()
        self._requests.put((request, refusal))
        # A request that is withdrawn cannot launch a drone after its sender was told that nothing happened.
        if not futures.wait([refusal], _ANSWER_WITHIN).done and refusal.cancel():
            raise JobError("The dispatcher is busy, so nothing was done.")
        return refusal.result()
