"""`dronesched sim`."""

import logging
from typing import Annotated, Any

import typer

from dronesched_ros.cli.options import Faults, Links, ScenarioPath, SimSeed, print_json
from dronesched_ros.station.signals import until_interrupted


def sim(
    scenario: ScenarioPath,
    speedup: Annotated[float, typer.Option(metavar="X", help="Run this much faster than real time.")] = 1.0,
    sim_drain: Annotated[float, typer.Option(metavar="X", help="True drain over the scenario's.")] = 1.0,
    fault: Faults = None,
    link: Links = None,
    seed: SimSeed = 0,
    as_json: Annotated[
        bool, typer.Option("--json", help="At the end, print all that happened as JSON.")
    ] = False,
) -> None:
    """Run simulated autopilots on the fleet's links, until Ctrl-C."""
    from dronesched_ros.formats.scenario_file import load_scenario
    from dronesched_ros.sim.faults import parse_fault
    from dronesched_ros.sim.world import World
    from dronesched_ros.station import prepare
    from dronesched_ros.view.console import clock

    loaded = load_scenario(scenario)
    prepare.require_fleet(loaded)
    loaded = prepare.with_links(loaded, link) if link else prepare.with_default_links(loaded)
    faults = [parse_fault(text, [drone.id for drone in loaded.fleet]) for text in fault or ()]
    happened: list[dict[str, Any]] = []

    def show(event: dict[str, Any]) -> None:
        happened.append(event)
        facts = [f"{key}={value}" for key, value in list(event.items())[4:]]
        what = f"{event['drone']} {event['event']} at {event['charge'] * 100:.1f} %"
        typer.echo("  ".join([clock(event["time_s"]), what, *facts]), err=as_json)

    with until_interrupted(insist=False) as interrupted:  # under `ros2 launch`, one Ctrl-C arrives twice
        world = World(loaded, speedup, sim_drain, faults, seed, show)
        for drone in loaded.fleet:
            logging.warning("%s is at %s, for a station on %s", drone.id, drone.depot.id, drone.link)
        world.run(interrupted.is_set)
    if as_json:
        print_json({"events": happened})
