"""The `dashboard` node: serves the live page, and passes its buttons on to the dispatcher."""

import sys
import threading
from typing import Any

from dronesched_ros.model.errors import JobError
from dronesched_ros.nodes import topics
from dronesched_ros.nodes.base import StationNode
from dronesched_ros.nodes.convert.day import from_day, from_note
from dronesched_ros.nodes.requests import Requests
from dronesched_ros.nodes.running import run
from dronesched_ros.view.dashboard.access import DEFAULT_ADDRESS, OFF, Access
from dronesched_ros.view.dashboard.asks import Ask
from dronesched_ros.view.dashboard.server import Dashboard

_ANSWER_WITHIN = 5.0  # s


class DashboardNode(StationNode):
    """Shows the topics `day` and `notes` in a browser."""

    def __init__(self) -> None:
        super().__init__("dashboard")
        address = self.setting(
            "address", DEFAULT_ADDRESS, f'HOST:PORT to serve on. Port 0: any that is free. "{OFF}": none.'
        )
        tiles = self.setting("tiles", "", "Map tiles, like https://tiles.example/{z}/{x}/{y}.png.")
        scenario = self.fleet_scenario()
        self._dashboard = None
        if address != OFF:
            self._requests = Requests(self)
            self._dashboard = Dashboard(scenario, self._submit, Access.at(address), tiles)
            self._board = self._dashboard.board
            topics.DAY.subscribe(self, self._on_day)
            topics.NOTES.subscribe(self, lambda note: self._board.note(from_note(note)))
            # Not through the logger, which would put the token on /rosout and into bags.
            print(f"Dashboard: {self._dashboard.access.url}", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._dashboard:
            self._dashboard.__exit__()

    def _on_day(self, message: Any) -> None:
        with self.ignoring_bad(topics.DAY.name):
            self._board.show(from_day(message))

    def _submit(self, ask: Ask) -> str:
        """On a thread of the web server's, so waiting here does not hold up the executor."""
        reply = self._requests.send(ask)
        answered = threading.Event()
        reply.add_done_callback(lambda _: answered.set())
        if not answered.wait(_ANSWER_WITHIN):
            raise JobError("The dispatcher did not answer. It may still do it: watch the drone.")
        return str(reply.result().error_message) if reply.result().error_code else ""


def main() -> None:
    run(DashboardNode)
