"""`dronesched depots`."""

from dataclasses import asdict
from typing import Annotated

import typer

from dronesched_ros.cli.options import JsonFlag, ScenarioPath, print_json
from dronesched_ros.cli.solving import TimeLimit, stop_rule


def depots(
    scenario: ScenarioPath,
    known_weights: Annotated[
        bool, typer.Option("--known-weights", help="Reach each order with its own weight, not a full load.")
    ] = False,
    time_limit: TimeLimit = 30.0,
    json: JsonFlag = False,
) -> None:
    """Choose the cheapest sites that cover the orders."""
    from dronesched_ros.formats.scenario_file import load_scenario
    from dronesched_ros.planning.depots import plan_depots
    from dronesched_ros.view.siting_table import print_siting

    loaded = load_scenario(scenario)
    with stop_rule(time_limit) as stop:
        siting = plan_depots(loaded, full_load=not known_weights, stop=stop)
    if json:
        print_json(asdict(siting))
    else:
        print_siting(loaded, siting)
