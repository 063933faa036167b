"""`dronesched fly`."""

from pathlib import Path
from typing import Annotated

import typer

from dronesched_ros.cli.options import Faults, JsonFlag, Links, ScenarioPath, SimSeed
from dronesched_ros.model.errors import require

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
    new_day: Annotated[
        bool, typer.Option("--new-day", help="Put the journal's day aside, so that its orders may fly again.")
    ] = False,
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
    """Plan a day of deliveries or a patrol, and fly it through MAVSDK."""
    from dronesched_ros.cli import flying
    from dronesched_ros.formats.patrol.scenario_file import is_patrol
    from dronesched_ros.operations.settings import Settings
    from dronesched_ros.sim.settings import check_settings

    require(
        sim or (speedup, sim_drain, fault or None) == (None,) * 3,
        "--speedup, --sim-drain and --fault need --sim.",
    )
    require(
        not (sim and (attach_sim or link)),
        "--sim starts its own drones, so it takes no --attach-sim or --link.",
    )
    simulation = flying.Simulation(
        _SPEEDUP if speedup is None else speedup, 1.0 if sim_drain is None else sim_drain, fault or (), seed
    )
    check_settings(simulation.speedup, simulation.drain)
    simulated = sim or attach_sim
    settings = Settings(
        attended=not simulated,
        replan=not no_replan,
        confidence=confidence,
        time_limit=time_limit,
        new_vehicles=sim,
    )
    vehicles = flying.Vehicles(link or (), simulation if sim else None, attach_sim)
    if is_patrol(scenario):
        require(
            not (attach_sim or no_replan or confidence or dashboard not in (None, "off") or tiles or new_day),
            "a patrol takes no --attach-sim, --no-replan, --confidence, --dashboard, --tiles or --new-day.",
        )
        setup = flying.patrol_setup(scenario, settings, vehicles, duration, swaps)
    else:
        require((duration, swaps) == (None, None), "--duration and --swaps are for a patrol.")
        setup = flying.day_setup(scenario, settings, vehicles, new_day, dashboard, tiles)
    # Real drones always have both files; simulated ones must not leave theirs for a real day to find.
    journal = journal or (None if simulated else scenario.with_suffix(".journal"))
    estimates = estimates or (None if simulated else scenario.with_suffix(".estimates.json"))
    succeeded = flying.fly_it(setup, vehicles, journal, estimates, as_json)
    raise typer.Exit(0 if succeeded else 1)
