"""`dronesched patrol`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from dronesched_ros.cli.options import JsonFlag, ScenarioPath, print_json
from dronesched_ros.cli.solving import TimeLimit, stop_rule
from dronesched_ros.model.errors import InputError, JobError

if TYPE_CHECKING:
    from dronesched_ros.flight.patrol.plan import PatrolPlan, SitingMethod
    from dronesched_ros.flight.patrol.study import Study
    from dronesched_ros.model.patrol.scenario import Patrol
    from dronesched_ros.sim.endurance import PoolRun


def patrol(
    scenario: ScenarioPath,
    method: Annotated[str, typer.Option(metavar="path|milp", help="How to site the stations.")] = "path",
    time_limit: TimeLimit = 600.0,
    study: Annotated[
        bool, typer.Option("--study", help="Find the best charge delay and retirement.")
    ] = False,
    plots: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Study, and draw the results here.")
    ] = None,
    trip: Annotated[
        list[str] | None,
        typer.Option(
            metavar="TIME", help='Study a trip such as "20 min" instead of the plan\'s. Repeatable.'
        ),
    ] = None,
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Check each pool by simulating the horizon, swap by swap.")
    ] = False,
    json: JsonFlag = False,
) -> None:
    """Site the swap stations along a patrolled line, and size their batteries."""
    from dronesched_ros.formats.patrol.plan_file import patrol_plan_to_json, study_to_json
    from dronesched_ros.formats.patrol.scenario_file import load_patrol
    from dronesched_ros.planning.patrol.plan import plan_patrol
    from dronesched_ros.view.patrol import table as patrol_table

    loaded = load_patrol(scenario)
    with stop_rule(time_limit) as stop:
        plan = plan_patrol(loaded, cast("SitingMethod", method), stop)
    result = patrol_plan_to_json(loaded, plan)
    if plan.problem:
        if json:
            print_json(result)
        raise JobError(plan.problem)
    studied = _study(loaded, plan, trip or [], plots) if study or plots or trip else None
    outcomes = _simulate(loaded, plan) if simulate else {}
    if json:
        result |= {"study": study_to_json(studied)} if studied else {}
        print_json(result | ({"simulated": _outcomes_to_json(outcomes)} if outcomes else {}))
        return
    patrol_table.print_patrol_plan(loaded, plan)
    if studied:
        patrol_table.print_study(studied)
    if outcomes:
        patrol_table.print_simulation(plan, outcomes)


def _study(loaded: "Patrol", plan: "PatrolPlan", trips: list[str], plots: Path | None) -> "Study":
    from dronesched_ros.formats import units
    from dronesched_ros.formats.files import write_bytes
    from dronesched_ros.planning.patrol.study import study_pools

    duty = plan.beats[-1].duty
    chosen = [(replace(duty, trip=units.parse_quantity(text, units.DURATION)),) for text in trips]
    studied = study_pools(chosen or [rack.duties for rack in plan.racks], loaded.batteries)
    if plots is not None:
        from dronesched_ros.view.patrol.plots import draw_study

        try:
            plots.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{plots}: cannot be made a folder: {error.strerror}.") from None
        for name, picture in draw_study(studied).items():
            write_bytes(plots / name, picture)
    return studied


def _simulate(loaded: "Patrol", plan: "PatrolPlan") -> dict[str, "PoolRun"]:
    from dronesched_ros.sim.endurance import FlightCycle, run_pool

    return {
        rack.id: run_pool(
            loaded.drone_type,
            [FlightCycle(duty.trip, duty.overhead, duty.swap) for duty in rack.duties],
            replace(loaded.batteries, chargers=rack.pool.chargers),
            rack.pool.packs,
            rack.pool.margin,
        )
        for rack in plan.racks
    }


def _outcomes_to_json(outcomes: dict[str, "PoolRun"]) -> list[dict[str, Any]]:
    from dronesched_ros.model.patrol.batteries import DAY

    return [
        {
            "pool": name,
            "swaps": run.swaps,
            "waits": len(run.waits),
            "longest_wait_s": max(run.waits, default=0.0),
            "lives_days": [life / DAY for life in run.lives],
        }
        for name, run in outcomes.items()
    ]
