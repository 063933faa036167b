"""`dronesched curve`."""

from typing import TYPE_CHECKING, Annotated, cast

import typer

from dronesched_ros.cli.options import JsonFlag, ScenarioPath, print_json
from dronesched_ros.cli.solving import MethodName, Seed, TimeLimit, stop_rule

if TYPE_CHECKING:
    from dronesched_ros.planning.routing import Method


def curve(
    scenario: ScenarioPath,
    flights: Annotated[
        list[int] | None, typer.Option(metavar="M", help="A point to plan; repeat it. By default, up to 10.")
    ] = None,
    method: MethodName = "auto",
    time_limit: TimeLimit = 30.0,
    seed: Seed = 0,
    json: JsonFlag = False,
) -> None:
    """Show the least expected loss against the number of flights."""
    from dronesched_ros.formats.plan_file import plan_to_json
    from dronesched_ros.formats.scenario_file import load_scenario
    from dronesched_ros.planning.routing import loss_curve, warm_up
    from dronesched_ros.view.curve_table import print_curve

    loaded = load_scenario(scenario)
    warm_up()
    with stop_rule(time_limit) as stop:
        plans = loss_curve(loaded, flights or None, method=cast("Method", method), stop=stop, seed=seed)
    if json:
        print_json({"points": [{"flights": count, **plan_to_json(plan)} for count, plan in plans.items()]})
    else:
        print_curve(plans)
    if all(plan.value is None for plan in plans.values()):
        raise typer.Exit(1)
