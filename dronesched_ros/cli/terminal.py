"""The operator's terminal while `dronesched fly` runs, for any job."""

import threading
import time
from concurrent.futures import Future

from dronesched_ros.cli.screens import Screen
from dronesched_ros.model.errors import InputError
from dronesched_ros.operations.job import Fleet
from dronesched_ros.operations.states import State
from dronesched_ros.station import console
from dronesched_ros.station.session import Session
from dronesched_ros.view.console import err

_REDRAW = 0.25  # s


def operate(session: Session, screen: Screen, attended: bool, interrupted: threading.Event) -> None:
    """Take typed commands and keep the screen fresh, until the job is over or the operator stops it."""
    dispatcher = session.runner.dispatcher
    status_wanted = threading.Event()
    drawn = 0.0

    def on_line(line: str) -> None:
        if line.lower() == "status":
            status_wanted.set()
            return
        try:
            typed = console.parse_request(line, screen.usage)
            request = (
                typed.request(dispatcher.job.scenario) if isinstance(typed, console.TypedOrder) else typed
            )
        except InputError as error:
            err.print(str(error), soft_wrap=True)
        else:
            session.submit(request).add_done_callback(_print_refusal)

    def keep_going() -> bool:
        nonlocal drawn
        if time.monotonic() - drawn >= _REDRAW:
            drawn = time.monotonic()
            screen.refresh()
            if status_wanted.is_set():
                status_wanted.clear()
                screen.print_status()
            if (
                attended
                and not (keyboard.is_alive() or screen.attended)
                and _needs_a_person(dispatcher.fleet)
            ):
                err.print("Standard input is closed, so nobody can confirm a load.")
                return False
        return not interrupted.is_set()

    screen.greet(session.runner.resumed, attended)
    keyboard = console.listen(on_line)
    try:
        session.run(keep_going)
    finally:  # after a fault in the station too, the operator must know what is in the air
        screen.refresh()
        if not session.runner.finished:
            screen.print_still_flying()


def _print_refusal(refusal: "Future[str]") -> None:
    if refusal.result():
        err.print(f"Refused: {refusal.result()}", style="yellow", soft_wrap=True)


def _needs_a_person(fleet: Fleet) -> bool:
    states = {vehicle.active.state for vehicle in fleet.values() if vehicle.active}
    return states <= {State.PREPARING} and bool(
        states or any(vehicle.record.grounded for vehicle in fleet.values())
    )
