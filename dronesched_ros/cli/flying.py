"""The operator's terminal while `dronesched fly` runs."""

import threading
import time

from dronesched_ros.cli.screens import Screens
from dronesched_ros.dispatch.report import DayReport
from dronesched_ros.dispatch.settings import Settings
from dronesched_ros.dispatch.tracks import Tracks
from dronesched_ros.model.errors import InputError
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.station import console
from dronesched_ros.station.session import Session
from dronesched_ros.view.console import err
from dronesched_ros.view.day_table import drone_table, showing_drones, still_flying

_REDRAW = 0.25  # s


def operate(
    session: Session,
    scenario: Scenario,
    settings: Settings,
    interrupted: threading.Event,
    screens: Screens,
) -> DayReport:
    status_wanted, tracks = threading.Event(), Tracks()

    def on_line(line: str) -> None:
        try:
            if line.lower() == "status":
                status_wanted.set()
            else:
                typed = console.parse_request(line)
                session.post(typed.request(scenario) if isinstance(typed, console.TypedOrder) else typed)
        except InputError as error:
            err.print(str(error), soft_wrap=True)

    if session.driver.resumed:
        err.print(
            "The journal's day is over. To fly its orders again, move the journal away."
            if session.driver.finished
            else "Going on with the journal's day."
        )
    if settings.confirm_loading:
        err.print(console.HELP, soft_wrap=True)
    keyboard, drawn = console.listen(on_line), 0.0
    with showing_drones(redraw=not settings.confirm_loading) as show:

        def keep_going() -> bool:
            nonlocal drawn
            screens.pass_requests(session.driver)
            if time.monotonic() - drawn >= _REDRAW:
                drawn, day = time.monotonic(), session.driver.report()
                show(day)
                screens.show(day)
                tracks.sample(day)
                if status_wanted.is_set():
                    status_wanted.clear()
                    err.print(drone_table(day))
                if not (keyboard.is_alive() or screens.attended) and _needs_the_operator(day, settings):
                    err.print("Standard input is closed, so nobody can confirm a load.")
                    return False
            return not interrupted.is_set()

        day = session.run(keep_going)
    screens.show(day)
    if not day.finished:
        err.print(still_flying(day), soft_wrap=True)
    return tracks.added_to(day)


def _needs_the_operator(day: DayReport, settings: Settings) -> bool:
    phases = {flight.phase for flight in day.flights}
    stuck = "loading" in phases or not all(drone.in_service for drone in day.drones)
    return settings.confirm_loading and stuck and not phases & {"ready", "starting", "flying"}
