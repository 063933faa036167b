"""`dronesched fly` for a patrol."""

import shlex
import threading
from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import typer

from dronesched_ros.autopilot.link.clock import AutopilotClock, WallClock
from dronesched_ros.cli.options import print_json
from dronesched_ros.dispatch.events import Abandon, Instruct
from dronesched_ros.dispatch.journal import Journal
from dronesched_ros.dispatch.patrol.patroller import Until
from dronesched_ros.dispatch.patrol.report import PatrolReport
from dronesched_ros.formats import units
from dronesched_ros.formats.patrol.report_file import patrol_report_to_json
from dronesched_ros.formats.patrol.scenario_file import load_patrol
from dronesched_ros.model.errors import InputError, require
from dronesched_ros.planning.patrol.deployment import deploy, require_real
from dronesched_ros.sim.process import simulating
from dronesched_ros.station import console, prepare
from dronesched_ros.station.patrol.session import PatrolSession
from dronesched_ros.station.patrol.simulation import parse_faults, rack_setups
from dronesched_ros.station.signals import until_interrupted
from dronesched_ros.view.console import err
from dronesched_ros.view.day_table import NotePrinter
from dronesched_ros.view.patrol.status import beat_table, pack_table, print_patrol

_SIMULATED_SWAPS = 3
_HELP = (
    "Type: resume [DRONE] | hold [DRONE] | recall [DRONE] | swapped DRONE | "
    "replace PACK NEW_PACK | status | abandon"
)


@dataclass(frozen=True, slots=True)
class Simulation:
    speedup: float
    drain: float
    faults: Sequence[str]
    seed: int


def fly_patrol(
    path: Path,
    simulation: Simulation | None,
    links: Sequence[str] | None,
    duration: str | None,
    swaps: int | None,
    journal: Path | None,
    estimates: Path | None,
    as_json: bool,
) -> None:
    until = Until(None if duration is None else units.parse_quantity(duration, units.DURATION), swaps)
    deployment = deploy(load_patrol(path))
    scenario = deployment.scenario
    if simulation:
        until = Until(swaps=_SIMULATED_SWAPS) if until == Until() else until
        links, faults = prepare.free_links(len(scenario.fleet)), parse_faults(deployment, simulation.faults)
    else:
        require_real(deployment)
        journal, estimates = (
            journal or path.with_suffix(".journal"),
            estimates or path.with_suffix(".estimates.json"),
        )
    scenario = prepare.with_links(scenario, links) if links else scenario
    for drone in scenario.fleet:
        require(
            bool(drone.link), f"{drone.id} has no link. List it under fleet, with its station, side and link."
        )

    with until_interrupted() as interrupted, ExitStack() as stack:
        book = stack.enter_context(closing(Journal(journal))) if journal else None
        clock = AutopilotClock() if simulation else WallClock()
        session = PatrolSession(
            deployment, scenario.fleet, until, clock, NotePrinter(), book, estimates, not simulation
        )
        stack.callback(session.close)
        if simulation:
            world = (scenario, simulation.speedup, simulation.drain, faults, simulation.seed)
            session.command_rack = stack.enter_context(
                simulating(*world, lambda _: None, rack_setups(deployment), session.post)
            )
        report = _operate(session, interrupted)
    print_json(patrol_report_to_json(report)) if as_json else print_patrol(report)
    raise typer.Exit(0 if report.succeeded else 1)


def _operate(session: PatrolSession, interrupted: threading.Event) -> PatrolReport:
    if session.driver.resumed:
        err.print("Going on with the journal's patrol.")
    if session.crew:
        for beat in session.driver.report().beats:
            if session.driver.resumed and not beat.in_the_air:  # people may be near it by now
                session.post(Instruct("hold", beat.drone))
        err.print(f"Drones on the ground stay there until they are resumed. {_HELP}", soft_wrap=True)
    console.listen(lambda line: session.post(partial(_obey, session, line)))
    report = session.run(lambda: not interrupted.is_set())
    if not report.finished:
        flying = ", ".join(beat.drone for beat in report.beats if beat.in_the_air) or "none"
        err.print(f"In the air, each on a mission that ends on its pad: {flying}.", soft_wrap=True)
    return report


def _obey(session: PatrolSession, line: str) -> None:
    try:
        words = shlex.split(line)
    except ValueError:
        words = []
    match [*(word.lower() for word in words[:1]), *words[1:]]:
        case ["status"]:
            report = session.driver.report()
            err.print(beat_table(report), pack_table(report))
        case ["swapped", drone] if session.crew:
            session.crew.confirm_swap(drone)
        case ["replace", old, new] if session.crew:
            session.crew.replace_pack(old, new)
        case ["abandon"]:
            session.driver.handle(Abandon())
        case [("hold" | "resume" | "recall") as instruction, *drones] if len(drones) <= 1:
            session.driver.handle(Instruct(instruction, drones[0] if drones else None))
        case _:
            raise InputError(f'"{line}" is not a command. {_HELP}')
