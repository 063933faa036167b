"""The experiments of sections 3.5 and 4.5, each of which gives a table."""

import math
import time
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, get_args

import numpy as np

from dronesched_ros.flight.evaluation import Flight, evaluate_route
from dronesched_ros.model.depot import Depot
from dronesched_ros.model.drone import Consumption, FailureClock
from dronesched_ros.model.errors import JobError
from dronesched_ros.model.plan import Plan, Route
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.planning.core.budget import open_budget
from dronesched_ros.planning.core.goal import Goal
from dronesched_ros.planning.core.incumbent import Incumbent
from dronesched_ros.planning.core.problem import Problem
from dronesched_ros.planning.depots import plan_depots
from dronesched_ros.planning.dissertation.aids import BOUNDS, RULES, Aid
from dronesched_ros.planning.dissertation.bounds import bin_packing_bound, clique_bound, nearest_depot_plan
from dronesched_ros.planning.dissertation.lagrangian import lagrangian_bound
from dronesched_ros.planning.dissertation.rules import usable_legs
from dronesched_ros.planning.exact.column_generation import ColumnGeneration
from dronesched_ros.planning.methods import solver_for
from dronesched_ros.planning.routing import plan_routes, warm_up
from dronesched_ros.planning.stages import SolveOptions, solve
from dronesched_ros.planning.stop import StopRule
from dronesched_ros.planning.vehicle_classes import build_problem, open_classes

ResultRow = dict[str, Any]  # in SI, with the unit in the key


@dataclass(frozen=True)
class Cases:
    """The dissertation's three scenarios. Each has one type of drone and no fleet."""

    case_study: Scenario
    fleet: Scenario
    loss: Scenario


def reversed_routes(cases: Cases, stop: StopRule) -> Iterator[ResultRow]:
    """Table 3.9: the best plan's flights, each way round."""
    scenario = cases.case_study
    for route in _plan(scenario).routes:
        backwards = _evaluate(scenario, replace(route, stops=route.stops[::-1]))
        yield {
            "flight": " ".join((route.depot, *route.stops)),
            "landing_charge": route.landing_charge,
            "reversed_landing_charge": backwards.landing_charge,
            "reserve": backwards.type.reserve,
        }


def fixed_endurance(cases: Cases, stop: StopRule) -> Iterator[ResultRow]:
    """Table 3.10: plans that assume one rate of drain, flown at the true rates, from the busiest depot."""
    scenario = cases.case_study
    kind = scenario.drone_types[0]
    depots = _depots(scenario)
    nearest = _problem(scenario).outward.argmin(axis=0)
    busiest = int(np.bincount(nearest).argmax())
    orders = tuple(scenario.orders[index] for index in np.flatnonzero(nearest == busiest))
    scenario = replace(scenario, orders=orders, depots=(depots[busiest],), sites=())
    for name, drain in (
        ("empty endurance", Consumption(kind.consumption.base)),
        ("loaded endurance", Consumption(kind.consumption.rate(kind.max_payload))),
        ("payload-aware", kind.consumption),
    ):
        plan = _plan(replace(scenario, drone_types=(replace(kind, consumption=drain),)))
        # Such a planner cannot tell a route from its reverse, so both ways are counted.
        ways = [
            [_evaluate(scenario, replace(it, stops=it.stops[::step])) for step in (1, -1)]
            for it in plan.routes
        ]
        blind = drain != kind.consumption
        yield {
            "planned_with": name,
            "flights": len(plan.routes),
            "unsafe_either_way": sum(all(way.problems for way in both) for both in ways),
            "unsafe_one_way": sum(blind and sum(bool(way.problems) for way in both) == 1 for both in ways),
            "orders_out_of_reach": len(plan.unserved),
        }


def bounds(cases: Cases, stop: StopRule) -> Iterator[ResultRow]:
    """Tables 3.6 and 3.7: each bound on the case study's flights."""
    problem = _problem(cases.case_study)
    goal = Goal("flights")

    def routes_as_columns(budget: Any) -> float:
        dual_bound = ColumnGeneration(Incumbent(problem, goal, problem.one_flight_each()), budget).generate()
        return dual_bound.bound if dual_bound else 0.0

    with open_budget(StopRule()) as budget:
        began = time.monotonic()
        upper = len(nearest_depot_plan(problem, solver_for("exact", ()), budget))
    yield {"bound": "nearest depot (upper)", "flights": upper, "time_s": time.monotonic() - began}
    for name, bound in (
        ("clique", lambda budget: clique_bound(problem, budget)),
        ("bin packing", lambda budget: bin_packing_bound(problem, budget)),
        ("Lagrangian", lambda budget: lagrangian_bound(problem, goal, upper, RULES, budget)),
        ("routes as columns", routes_as_columns),
    ):
        with open_budget(stop) as budget:
            began = time.monotonic()
            yield {"bound": name, "flights": round(bound(budget), 2), "time_s": time.monotonic() - began}


def preprocessing(cases: Cases, stop: StopRule) -> Iterator[ResultRow]:
    """Table 3.14: the MILP with and without its aids, beside the exact method, at two sizes."""
    whole = _problem(cases.fleet)
    parts = (whole.part(np.arange(whole.size // 2)), whole)
    trials: dict[str, Collection[Aid]] = {
        "plain": (),
        "bounds": BOUNDS,
        "rules": RULES,
        "both": RULES + BOUNDS,
    }
    warm_up()
    for problem, (name, aids) in product(parts, (*trials.items(), ("exact", RULES))):
        options = SolveOptions(method="exact" if name == "exact" else "milp", aids=aids, break_ties=False)
        with open_budget(stop) as budget:
            began = time.monotonic()
            solution = solve(problem, options, budget)
        yield {
            "orders": problem.size,
            "solver": name if name == "exact" else f"milp, {name}",
            "legs": int(usable_legs(problem, 0, aids).sum()),
            "flights": solution.value,
            "bound": solution.bound,
            "time_s": time.monotonic() - began,
        }


def loss_against_makespan(cases: Cases, stop: StopRule) -> Iterator[ResultRow]:
    """Table 4.4: the plans of least loss and of least makespan, for the first few orders."""
    for orders in range(len(cases.loss.orders) - 3, len(cases.loss.orders) + 1):
        scenario = replace(cases.loss, orders=cases.loss.orders[:orders])
        fewest = len(_plan(scenario).routes)
        for flights in (fewest, fewest + 1):
            safest, fastest = (_plan(scenario, objective=it, flights=flights) for it in ("loss", "makespan"))
            yield {
                "orders": orders,
                "flights": flights,
                "least_loss_kg": _loss(safest),
                "fastest_plan_loss_kg": _loss(fastest),
                "loss_saved": saving(_loss(fastest), _loss(safest)),
                "makespan_added": _makespan(safest) / _makespan(fastest) - 1,
            }


def weibull_shape(cases: Cases, stop: StopRule) -> Iterator[ResultRow]:
    """Figure 4.8: the least loss by the failure law's shape, on either clock."""
    kind = cases.loss.drone_types[0]
    assert kind.failure is not None
    fewest = len(_plan(cases.loss).routes)
    for flights in range(fewest, fewest + 3):
        for shape in (0.8, 1.0, 1.25, 1.5, 2.0, 2.5):
            row: ResultRow = {"flights": flights, "shape": shape}
            for clock in get_args(FailureClock):
                failing = replace(kind, failure=replace(kind.failure, shape=shape, clock=clock))
                plan = _plan(replace(cases.loss, drone_types=(failing,)), objective="loss", flights=flights)
                row[f"{clock}_clock_loss_kg"] = plan.value
            yield row


EXPERIMENTS = {
    run.__name__: run
    for run in (reversed_routes, fixed_endurance, bounds, preprocessing, loss_against_makespan, weibull_shape)
}


def saving(baseline: float, value: float) -> float:
    """As a part of the baseline; (4.34) divides by the smaller value, which overstates it."""
    return 1 - value / baseline


def _plan(scenario: Scenario, **options: Any) -> Plan:
    """A proven plan; an experiment's figures mean nothing otherwise."""
    plan = plan_routes(scenario, method="exact", stop=StopRule(600), **options)
    if plan.status != "optimal":
        raise JobError(f"An experiment needs a proven plan, and got one that is {plan.status}.")
    return plan


def _depots(scenario: Scenario) -> list[Depot]:
    return [scenario.depots_by_id[name] for name in plan_depots(scenario).depots]


def _problem(scenario: Scenario) -> Problem:
    classes = open_classes(scenario.drone_types, _depots(scenario))
    return build_problem(scenario.profile, scenario.orders, classes)


def _evaluate(scenario: Scenario, route: Route) -> Flight:
    """A route's flight, at the scenario's own consumption."""
    kind = scenario.types_by_id[route.type]
    depot = scenario.depots_by_id[route.depot]
    return evaluate_route(scenario.profile, kind, depot, [scenario.parcels[stop] for stop in route.stops])


def _loss(plan: Plan) -> float:
    return math.fsum(route.expected_loss or 0.0 for route in plan.routes)


def _makespan(plan: Plan) -> float:
    return max(route.duration for route in plan.routes)
