"""`dronesched report`."""

from pathlib import Path
from typing import Annotated

import typer

from dronesched_ros.cli.options import JsonFlag, ScenarioPath, print_json
from dronesched_ros.model.errors import InputError, require


def report(
    scenario: ScenarioPath,
    plan: Annotated[
        Path | None,
        typer.Argument(
            metavar="[PLAN]", help="A plan, the output of fly --json, or a journal. A patrol has none."
        ),
    ] = None,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help="The page.")] = Path(
        "report.html"
    ),
    tiles: Annotated[
        str,
        typer.Option(
            metavar="URL", help="Map tiles to show where there is a network, with {z}, {x} and {y}."
        ),
    ] = "",
    as_json: JsonFlag = False,
) -> None:
    """Write one HTML page about a plan, a flown day or a patrol. It opens with no network."""
    from dronesched_ros.formats.files import write_text
    from dronesched_ros.formats.patrol.scenario_file import is_patrol
    from dronesched_ros.view.console import err, out

    for source in filter(None, (scenario, plan)):
        require(output.resolve() != source.resolve(), f"{output}: is an input. Choose another name with -o.")
    if is_patrol(scenario):
        if plan is not None:
            err.print(f"A patrol is planned again from its scenario, so {plan} is not read.", soft_wrap=True)
        kind = "patrol"
        page = _patrol(scenario, tiles)
    elif plan is None:
        raise InputError(f"a PLAN is missing. Make one with: dronesched plan {scenario} -o plan.json")
    else:
        kind, page = _deliveries(scenario, plan, tiles)
    write_text(output, page)
    if as_json:
        print_json({"kind": kind, "file": str(output)})
    else:
        out.print(f"Wrote the {kind} report to {output}.", soft_wrap=True)


def _patrol(scenario: Path, tiles: str) -> str:
    from dronesched_ros.formats.patrol.scenario_file import load_patrol
    from dronesched_ros.planning.patrol.plan import plan_patrol
    from dronesched_ros.view.report.patrol import patrol_page

    patrol = load_patrol(scenario)
    return patrol_page(_title(scenario), patrol, plan_patrol(patrol), tiles)


def _deliveries(scenario: Path, plan: Path, tiles: str) -> tuple[str, str]:
    from dronesched_ros.formats.outcomes import FlownDay, flown_day, is_journal, read_outcome
    from dronesched_ros.formats.plan_file import read_route_sketches
    from dronesched_ros.formats.scenario_file import load_scenario
    from dronesched_ros.planning.check import require_flyable
    from dronesched_ros.station.stored_day import stored_day
    from dronesched_ros.view.report.flown import flown_page
    from dronesched_ros.view.report.planned import plan_page

    loaded = load_scenario(scenario)
    outcome = flown_day(plan, stored_day(loaded, plan)) if is_journal(plan) else read_outcome(plan)
    if isinstance(outcome, FlownDay):
        return "day", flown_page(_title(scenario), loaded, outcome, tiles)
    checked = require_flyable(loaded, read_route_sketches(plan), str(plan))
    return "plan", plan_page(_title(scenario), checked, outcome, tiles)


def _title(scenario: Path) -> str:
    return scenario.name.encode(errors="replace").decode()  # a file name need not be valid text
