"""An operator's terminal for a running station: starts the day, shows it, and takes typed commands."""

import argparse
import json
import queue
import sys
import time
from collections.abc import Callable
from typing import Any

import rclpy
from rclpy.action import ActionClient
from rclpy.signals import SignalHandlerOptions
from rclpy.utilities import remove_ros_args

from dronesched_ros import msg
from dronesched_ros.action import Deliver
from dronesched_ros.formats.day_file import day_to_json
from dronesched_ros.model.errors import InputError, JobError
from dronesched_ros.model.report import DayReport
from dronesched_ros.nodes import topics
from dronesched_ros.nodes.convert.day import from_day, from_note
from dronesched_ros.nodes.requests import Requests
from dronesched_ros.station import console
from dronesched_ros.station.signals import until_interrupted
from dronesched_ros.view.console import err
from dronesched_ros.view.day_table import NotePrinter, drone_table, print_day, showing_drones, still_flying
from dronesched_ros.view.tracks import Tracks

_ANSWER_WITHIN = 5.0  # s


class Terminal:
    """Asks the dispatcher for a day, and follows it."""

    def __init__(self, node: Any, show: Callable[[DayReport], None]) -> None:
        self._show = show
        printer = NotePrinter()
        self._action = ActionClient(node, Deliver, "deliver")
        self._requests = Requests(node)
        self.tracks = Tracks()
        self._lines: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._asked_at: float | None = None
        self._goal: Any = None
        self._saw_it_running = False
        self.day: DayReport | None = None
        self.error = ""
        topics.NOTES.subscribe(node, lambda note: printer(from_note(note)))
        topics.DAY.subscribe(node, self._on_day)
        console.listen(self._lines.put)

    @property
    def done(self) -> bool:
        return bool(self.error) or (self.day is not None and self.day.finished)

    def step(self) -> None:
        # A reply can be lost while two nodes are still finding each other; asking twice only gets BUSY.
        unanswered = self._goal is None and not self._saw_it_running
        if (
            unanswered
            and self._action.server_is_ready()
            and time.monotonic() > (self._asked_at or 0) + _ANSWER_WITHIN
        ):
            self._asked_at = time.monotonic()
            self._action.send_goal_async(Deliver.Goal()).add_done_callback(self._on_accepted)
        while not self._lines.empty():
            try:
                self._obey(self._lines.get())
            except (InputError, JobError) as error:
                err.print(str(error), soft_wrap=True)

    def _on_accepted(self, accepted: Any) -> None:
        self._goal = accepted.result()
        self._goal.get_result_async().add_done_callback(self._on_result)

    def _on_result(self, done: Any) -> None:
        result = done.result().result
        self._goal = None
        self._saw_it_running = True
        if result.day.finished:
            self.day = from_day(result.day)
        elif result.error_code != msg.ErrorCode.BUSY:  # then it watches the day that another terminal began
            self.error = result.error_message

    def _on_day(self, message: Any) -> None:
        if not message.finished or self.day is not None:  # the topic still holds the day before
            self.day = from_day(message)
            self.tracks.sample(self.day)
            self._show(self.day)

    def _obey(self, line: str) -> None:
        if line.lower() == "status":
            err.print(drone_table(self.day) if self.day else "The dispatcher has not answered yet.")
            return
        self._requests.send(console.parse_request(line)).add_done_callback(_print_refusal)


def _print_refusal(reply: Any) -> None:
    if reply.result().error_code:
        err.print(f"Refused: {reply.result().error_message}", soft_wrap=True)


def follow_day(
    as_json: bool,
    redraw: bool,
    station_is_up: Callable[[], bool] = lambda: True,
    ros_args: list[str] | None = None,
) -> int:
    """Returns the exit status."""
    rclpy.init(args=ros_args, signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node("terminal")
    with until_interrupted() as interrupted, showing_drones(redraw) as show:
        terminal = Terminal(node, show)
        while not (terminal.done or interrupted.is_set()) and station_is_up():
            terminal.step()
            rclpy.spin_once(node, timeout_sec=0.1)
    rclpy.shutdown()
    day = terminal.day
    if terminal.error or day is None:
        err.print(terminal.error or "The dispatcher did not answer.", soft_wrap=True)
        return 1
    if not day.finished:
        err.print(still_flying(day.drones), soft_wrap=True)
    print(json.dumps(day_to_json(terminal.tracks.added_to(day)), indent=2)) if as_json else print_day(day)
    return 0 if day.succeeded else 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", action="store_true", help="print the day's outcome as JSON")
    arguments = parser.parse_args(remove_ros_args()[1:])
    err.print(
        f"Waiting for the dispatcher. Ctrl-C closes only this terminal.\n{console.DAY_HELP}", soft_wrap=True
    )
    sys.exit(follow_day(arguments.json, redraw=False))
