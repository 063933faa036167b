"""`dronesched fly`."""

from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dronesched_ros.cli.options import Faults, JsonFlag, Links, ScenarioPath, SimSeed, print_json
from dronesched_ros.model.errors import require
from dronesched_ros.station.signals import until_interrupted

if TYPE_CHECKING:
    from dronesched_ros.dispatch.report import DayReport

_SPEEDUP = 100.0


def fly(
    scenario: ScenarioPath,
    sim: Annotated[
        bool, typer.Option("--sim", help="Start simulated drones on free loopback ports.")
    ] = False,
    speedup: Annotated[
        float | None, typer.Option(metavar="X", help=f"With --sim: up to 200; {_SPEEDUP:g} by default.")
    ] = None,
    sim_drain: Annotated[
        float | None, typer.Option(metavar="X", help="With --sim: true drain over the scenario's.")
    ] = None,
    fault: Faults = None,
    seed: SimSeed = 0,
    attach_sim: Annotated[
        bool,
        typer.Option(
            "--attach-sim", help="The links lead to running simulators: use their clock, and do not ask."
        ),
    ] = False,
    link: Links = None,
    no_replan: Annotated[
        bool, typer.Option("--no-replan", help="Fly the first plan, come what may.")
    ] = False,
    confidence: Annotated[
        float | None, typer.Option(metavar="P", help="How sure plans are to keep the reserve, like 0.95.")
    ] = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For the day's first plan.")] = 10.0,
    journal: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="Keep the day here, and go on with it after a restart."),
    ] = None,
    estimates: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Keep here what is learned of each drone.")
    ] = None,
    dashboard: Annotated[
        str | None,
        typer.Option(
            metavar="HOST:PORT|off", help="Where to serve the live page; by default a free loopback port."
        ),
    ] = None,
    tiles: Annotated[str, typer.Option(metavar="URL", help="Map tiles for it, with {z}, {x} and {y}.")] = "",
    duration: Annotated[
        str | None, typer.Option(metavar="TIME", help='For a patrol: end it after this long, like "8 h".')
    ] = None,
    swaps: Annotated[
        int | None, typer.Option(metavar="N", help="For a patrol: end it at N swaps a drone; 3 with --sim.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Plan the day and fly it through MAVSDK."""
    from dronesched_ros.autopilot.link.clock import AutopilotClock, WallClock
    from dronesched_ros.cli.flying import operate
    from dronesched_ros.cli.screens import Screens
    from dronesched_ros.dispatch.driver import open_journal
    from dronesched_ros.dispatch.settings import Settings
    from dronesched_ros.formats.patrol.scenario_file import is_patrol
    from dronesched_ros.formats.scenario_file import load_scenario
    from dronesched_ros.planning.routing import warm_up
    from dronesched_ros.sim.faults import parse_fault
    from dronesched_ros.sim.process import simulating
    from dronesched_ros.sim.settings import check_settings
    from dronesched_ros.station import prepare
    from dronesched_ros.station.session import Session

    require(
        sim or (speedup, sim_drain, fault or None) == (None,) * 3,
        "--speedup, --sim-drain and --fault need --sim.",
    )
    require(
        not (sim and (attach_sim or link)),
        "--sim starts its own drones, so it takes no --attach-sim or --link.",
    )
    speedup, sim_drain = _SPEEDUP if speedup is None else speedup, 1.0 if sim_drain is None else sim_drain
    check_settings(speedup, sim_drain)
    if is_patrol(scenario):
        from dronesched_ros.cli.patrolling import Simulation, fly_patrol

        require(
            not (attach_sim or no_replan or confidence or dashboard not in (None, "off") or tiles),
            "a patrol takes no --attach-sim, --no-replan, --confidence, --dashboard or --tiles.",
        )
        simulation = Simulation(speedup, sim_drain, fault or (), seed) if sim else None
        fly_patrol(scenario, simulation, link, duration, swaps, journal, estimates, as_json)  # it exits
    require((duration, swaps) == (None, None), "--duration and --swaps are for a patrol.")
    simulated = sim or attach_sim
    settings = Settings(not simulated, not no_replan, confidence, time_limit)
    loaded = prepare.flyable(load_scenario(scenario), simulated)
    if not sim:
        prepare.require_fleet(loaded)
        loaded = prepare.with_links(loaded, link) if link else loaded
    if attach_sim:
        loaded = prepare.with_default_links(loaded)
        prepare.require_loopback(loaded.fleet)
    warm_up()
    if sim:
        loaded = prepare.with_fleet(loaded, time_limit)
        loaded = prepare.with_links(loaded, prepare.free_links(len(loaded.fleet)))
    faults = [parse_fault(text, [drone.id for drone in loaded.fleet]) for text in fault or ()]
    # Real drones always have both files; simulated ones must not leave theirs for a real day to find.
    journal_path = journal or (None if simulated else scenario.with_suffix(".journal"))
    estimates = estimates or (None if simulated else scenario.with_suffix(".estimates.json"))

    with until_interrupted() as interrupted, ExitStack() as stack:
        book = None
        if journal_path:
            book = stack.enter_context(closing(open_journal(journal_path, loaded)))
        clock = AutopilotClock() if simulated else WallClock()
        screens = stack.enter_context(Screens(loaded, dashboard, tiles))
        session = stack.enter_context(
            closing(Session(loaded, settings, clock, screens.note, book, estimates))
        )
        if sim:
            stack.enter_context(simulating(loaded, speedup, sim_drain, faults, seed, lambda _: None))
        day = operate(session, loaded, settings, interrupted, screens)
    _conclude(day, as_json)


def _conclude(day: "DayReport", as_json: bool) -> None:
    from dronesched_ros.formats.day_file import day_to_json
    from dronesched_ros.view.day_table import print_day

    print_json(day_to_json(day)) if as_json else print_day(day)
    raise typer.Exit(0 if day.succeeded else 1)
