"""`dronesched plan`."""

import json as json_text
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast, get_args

import typer

from dronesched_ros.cli.options import JsonFlag, ScenarioPath, print_json
from dronesched_ros.cli.solving import MethodName, Seed, stop_rule
from dronesched_ros.model.errors import InputError, require
from dronesched_ros.model.plan import Objective
from dronesched_ros.planning.dissertation.aids import Aid
from dronesched_ros.planning.stop import StopRule

if TYPE_CHECKING:
    from dronesched_ros.planning.routing import Method


def plan(
    scenario: ScenarioPath,
    objective: Annotated[
        str, typer.Option(metavar="flights|energy|loss|makespan", help="What to minimise.")
    ] = "flights",
    flights: Annotated[int | None, typer.Option(metavar="M", help="Fly exactly this many flights.")] = None,
    makespan_slack: Annotated[
        str | None,
        typer.Option(metavar="FRACTION", help="With loss: stay within this (5%) of the best makespan."),
    ] = None,
    method: MethodName = "auto",
    aids: Annotated[
        str | None,
        typer.Option(metavar="LIST", help=f"With milp: none, or some of {', '.join(get_args(Aid))}."),
    ] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Settle for the best plan by then: 30 without --iterations."),
    ] = None,
    iterations: Annotated[
        int | None, typer.Option(metavar="N", help="Limit the steps, so that a seed gives the same plan.")
    ] = None,
    seed: Seed = 0,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Also write the plan as JSON.")
    ] = None,
    json: JsonFlag = False,
) -> None:
    """Plan the flights. Ctrl-C gives the best plan so far."""
    from dronesched_ros.formats.files import write_text
    from dronesched_ros.formats.plan_file import plan_to_json
    from dronesched_ros.formats.scenario_file import load_scenario
    from dronesched_ros.planning.routing import plan_routes, warm_up
    from dronesched_ros.view.plan_table import print_plan
    from dronesched_ros.view.progress import showing_progress

    loaded = load_scenario(scenario)
    slack = None if makespan_slack is None else _slack(makespan_slack)
    names = [name for name in (aids or "").replace(",", " ").split() if name != "none"]
    if output is not None:
        require(output.parent.is_dir(), f"{output}: cannot be written: there is no such folder.")
        require(not output.is_dir(), f"{output}: cannot be written: it is a folder.")
    if time_limit is None and iterations is None:
        time_limit = StopRule().time_limit
    warm_up()
    with stop_rule(time_limit, iterations) as stop, showing_progress(objective) as on_progress:
        made = plan_routes(
            loaded,
            objective=cast(Objective, objective),
            flights=flights,
            method=cast("Method", method),
            stop=stop,
            seed=seed,
            makespan_slack=slack,
            aids=None if aids is None else cast(list[Aid], names),
            on_progress=on_progress,
        )
    if json:
        print_json(plan_to_json(made))
    else:
        print_plan(made)
    if output is not None:
        write_text(output, json_text.dumps(plan_to_json(made), indent=2, allow_nan=False) + "\n")
    if made.value is None:
        raise typer.Exit(1)


def _slack(text: str) -> float:
    from dronesched_ros.formats import units

    try:
        slack = units.parse_quantity(text, units.FRACTION)
    except InputError as error:
        raise InputError(f"--makespan-slack: {error}") from None
    require("%" in text or slack <= 1, f'--makespan-slack: {text} is {slack:.0%}. Write it like "5%".')
    return slack
