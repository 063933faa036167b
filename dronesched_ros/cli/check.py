"""`dronesched check`."""

import typer

from dronesched_ros.cli.options import JsonFlag, PlanPath, ScenarioPath, print_json


def check(
    scenario: ScenarioPath,
    plan: PlanPath,
    as_json: JsonFlag = False,
) -> None:
    """Fly a plan on paper, and list what is wrong with it."""
    from dronesched_ros.formats.plan_file import read_route_sketches, route_to_json
    from dronesched_ros.formats.scenario_file import load_scenario
    from dronesched_ros.planning.check import check_plan
    from dronesched_ros.view.console import out
    from dronesched_ros.view.plan_table import route_table

    verdict = check_plan(load_scenario(scenario), read_route_sketches(plan))
    if as_json:
        routes = [route_to_json(route) for route in verdict.routes]
        print_json(
            {"ok": verdict.ok, "routes": routes, "problems": verdict.problems, "left_out": verdict.left_out}
        )
    else:
        out.print(route_table(verdict.routes))
        if verdict.ok and verdict.left_out:
            out.print(f"Left out, as no drone can serve them: {', '.join(verdict.left_out)}.")
        out.print("\n".join(verdict.problems) or "Every flight lands with its reserve.")
    raise typer.Exit(0 if verdict.ok else 1)
