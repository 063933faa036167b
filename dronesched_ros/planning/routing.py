"""Plans the flights for a scenario."""

import math
import threading
import time
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from functools import cache
from numbers import Integral
from typing import get_args

import numpy as np

from dronesched_ros.flight.evaluation import Flight, evaluate_route
from dronesched_ros.model.depot import Depot
from dronesched_ros.model.drone import Consumption, DroneType
from dronesched_ros.model.errors import JobError, require, require_non_negative
from dronesched_ros.model.order import Order
from dronesched_ros.model.place import Place
from dronesched_ros.model.plan import Objective, Plan, Unserved
from dronesched_ros.model.profile import IDEAL
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.planning.core.budget import Budget, open_budget
from dronesched_ros.planning.core.goal import Goal
from dronesched_ros.planning.core.incumbent import Incumbent
from dronesched_ros.planning.core.routes import Routes
from dronesched_ros.planning.depots import depots_for_routing
from dronesched_ros.planning.dissertation.aids import Aid
from dronesched_ros.planning.exact.column_generation import ColumnGeneration
from dronesched_ros.planning.exact.solve import MAX_ORDERS
from dronesched_ros.planning.methods import Method
from dronesched_ros.planning.schedule import schedule
from dronesched_ros.planning.search.solve import search
from dronesched_ros.planning.stages import SolveOptions, solve
from dronesched_ros.planning.stop import SolveProgress, StopRule
from dronesched_ros.planning.unserved import explain
from dronesched_ros.planning.vehicle_classes import VehicleClass, build_problem, fleet_classes, open_classes

__all__ = ["Method", "loss_curve", "plan_routes", "warm_up"]

_MAX_ORDERS = {"exact": MAX_ORDERS, "milp": 100, "anneal": 500}
_TIMETABLE_SECONDS = {True: 3e-5, False: 5e-4}  # for each order, by whether flight is ideal
_warming = threading.Lock()


def plan_routes(
    scenario: Scenario,
    *,
    objective: Objective = "flights",
    flights: int | None = None,
    method: Method = "auto",
    stop: StopRule = StopRule(),
    seed: int = 0,
    makespan_slack: float | None = None,
    aids: Collection[Aid] | None = None,
    on_progress: Callable[[SolveProgress], None] | None = None,
) -> Plan:
    """Serve as many orders as the fleet can, and among such plans minimise the objective.

    `flights` asks for exactly that many. `loss` and `makespan` need a count, and without one take the
    size of the fleet if that works, or else the fewest flights. With `makespan_slack` (0.05 for 5 %),
    `loss` is minimised among plans whose longest flight is within that of the shortest possible.
    `aids` are the dissertation's rules and bounds that `milp` uses; by default all but the Lagrangian.
    `on_progress` may be called from any thread, one call at a time.
    """
    options = SolveOptions(objective, flights, method, seed, makespan_slack, len(scenario.fleet))
    if aids is not None:
        require(method == "milp", "aids go with the method milp only.")
        options = replace(options, aids=aids)
    _check(scenario, options)
    warm_up()
    began = time.monotonic()

    def watch(value: float, bound: float) -> None:
        if on_progress is not None:
            on_progress(SolveProgress(time.monotonic() - began, value, min(bound, value)))

    parcels = list(scenario.parcels.values())
    with open_budget(stop, len(parcels) * _TIMETABLE_SECONDS[scenario.profile.ideal]) as budget:
        classes, fresh = _vehicle_classes(scenario, budget)
        problem = build_problem(scenario.profile, parcels, classes)
        reached = problem.reach.any(axis=0)
        orders, beyond = ([parcels[index] for index in np.flatnonzero(side)] for side in (reached, ~reached))
        unserved = {parcel.id: explain(scenario.profile, parcel, fresh) for parcel in beyond}
        problem = problem.part(np.flatnonzero(reached))
        solution = solve(problem, options, budget, watch)
    if solution.value is not None:
        for index in problem.left_out(solution.routes):
            name = orders[index].id
            unserved[name] = Unserved(name, "no_drone", "every battery that could fly it is used for others")
    routes = schedule(scenario, _evaluate(scenario, orders, classes, solution.routes))
    listed = tuple(unserved[name] for name in scenario.parcels if name in unserved)
    took = time.monotonic() - began
    return Plan(
        status=solution.status,
        objective=objective,
        value=solution.value,
        bound=solution.bound,
        method=method,
        solve_time=took,
        routes=routes,
        unserved=listed,
    )


def loss_curve(
    scenario: Scenario,
    flights: Iterable[int] | None = None,
    *,
    method: Method = "auto",
    stop: StopRule = StopRule(),
    seed: int = 0,
) -> dict[int, Plan]:
    """The plan of least loss for each number of flights; the time limit is for the whole curve.

    By default the curve has up to 10 points, from the fewest flights to one flight for each order.
    """
    _check(scenario, SolveOptions("loss", None, method, seed))
    warm_up()
    deadline = time.monotonic() + (stop.time_limit or math.inf)

    def plan(objective: Objective, count: int | None, still_to_plan: int) -> Plan:
        seconds = None if stop.time_limit is None else max(1e-3, deadline - time.monotonic()) / still_to_plan
        rule = replace(stop, time_limit=seconds)
        return plan_routes(scenario, objective=objective, flights=count, method=method, stop=rule, seed=seed)

    if flights is None:
        routes = plan("flights", None, 5).routes
        batteries = sum(it.limit for it in fleet_classes(scenario.fleet)) if scenario.fleet else math.inf
        most = min(sum(len(route.stops) for route in routes), batteries)
        flights = np.linspace(len(routes), most, 10 if routes else 0).round().astype(int).tolist()
    counts = sorted(set(flights))
    return {count: plan("loss", count, len(counts) - index) for index, count in enumerate(counts)}


def warm_up() -> None:
    """Compile every kernel, or load it from the cache. No time limit runs meanwhile."""
    with _warming:
        _run_every_kernel()


@cache
def _run_every_kernel() -> None:
    """Solve a tiny problem by every method that has compiled code."""
    classes = open_classes([DroneType("any", 10, 1, 0.2, Consumption(1e-3))], [Depot("any", Place(0, 0))])
    problem = build_problem(IDEAL, [Order(f"{x}", Place(x, 100), 0.4) for x in range(3)], classes)
    incumbent = Incumbent(problem, Goal("energy"), Routes.of())
    with open_budget(StopRule(None, 1)) as budget:
        search(incumbent, budget, 0, steps=1, workers=1)
        columns = ColumnGeneration(incumbent, budget)
        if dual_bound := columns.generate():
            columns.within(dual_bound, 0.0)


def _check(scenario: Scenario, options: SolveOptions) -> None:
    """Raise InputError for options that are wrong, or that the method or the scenario cannot meet."""
    for name, given, known in (
        ("objective", options.objective, Objective),
        ("method", options.method, Method),
        *(("aid", aid, Aid) for aid in options.aids),
    ):
        require(given in get_args(known), f'there is no {name} "{given}". Use {", ".join(get_args(known))}.')
    flights = options.flights
    seed = options.seed
    whole = flights is None or (isinstance(flights, Integral) and flights > 0)
    require(whole, f"flights must be a whole number above zero, not {flights}.")
    require(
        isinstance(seed, Integral) and seed >= 0, f"seed must be a whole number from zero up, not {seed}."
    )
    if options.makespan_slack is not None:
        require(options.objective == "loss", "a makespan slack goes with the objective loss only.")
        require_non_negative("the makespan slack", options.makespan_slack)
    most = _MAX_ORDERS.get(options.method, math.inf)
    too_many = (
        f"the method {options.method} takes up to {most} orders, not {len(scenario.parcels)}. Use auto."
    )
    require(len(scenario.parcels) <= most, too_many)
    if options.objective == "loss":
        for kind in [drone.type for drone in scenario.fleet] or scenario.drone_types:
            law = kind.failure
            require(
                law is not None,
                f"drone type {kind.id} has no failure law, which the objective loss needs. "
                "Give it one, like failure: {scale: 200 min, shape: 1}.",
            )
            require(
                options.method != "milp" or law is None or law.shape == 1 or law.clock == "per_leg",
                f"drone type {kind.id}: the method milp cannot run a failure clock over the whole flight "
                "unless its shape is 1. Use another method, or clock: per_leg.",
            )


def _vehicle_classes(scenario: Scenario, budget: Budget) -> tuple[list[VehicleClass], list[VehicleClass]]:
    """The classes to plan with, and those that there would be with every site open and battery full."""
    if scenario.fleet:
        bases = dict.fromkeys((drone.type, drone.depot) for drone in scenario.fleet)
        return fleet_classes(scenario.fleet), [
            VehicleClass(kind, depot, kind.full_charge) for kind, depot in bases
        ]
    with budget.share(0.25) as share:
        depots = scenario.depots or depots_for_routing(scenario, share)
    types = scenario.drone_types
    return open_classes(types, depots), open_classes(types, scenario.depots or scenario.sites)


def _evaluate(
    scenario: Scenario, orders: Sequence[Order], classes: Sequence[VehicleClass], routes: Routes
) -> list[Flight]:
    """Pass the solver's routes through `evaluate_route`, which has the last word on what is flyable."""
    flights = []
    for index, stops in sorted(routes.pairs()):
        vehicle_class = classes[index]
        parcels = [orders[stop] for stop in stops]
        flight = evaluate_route(
            scenario.profile,
            vehicle_class.type,
            vehicle_class.depot,
            parcels,
            start_charge=vehicle_class.charge,
        )
        if flight.problems:
            raise JobError(f"The planner made a flight to {parcels[0].id} that {flight.problems[0]}.")
        flights.append(flight)
    return flights
