"""The time to a proof, beside the dissertation's MILP and beside listing every route."""

from functools import partial
from statistics import median

import numpy as np

from dronesched_ros.formats.scenario_file import load_scenario
from dronesched_ros.planning.core import highs
from dronesched_ros.planning.core.budget import open_budget
from dronesched_ros.planning.core.goal import Goal
from dronesched_ros.planning.core.incumbent import OPTIMALITY_GAP, Incumbent
from dronesched_ros.planning.dissertation.aids import USUAL_AIDS
from dronesched_ros.planning.exact.labels import LABEL
from dronesched_ros.planning.exact.master import Duals, Master
from dronesched_ros.planning.exact.partition import distinct
from dronesched_ros.planning.exact.pricer import Pricer
from dronesched_ros.planning.routing import plan_routes
from dronesched_ros.planning.stages import SolveOptions, solve
from dronesched_ros.planning.vehicle_classes import build_problem, open_classes
from planning_sections.measuring import CASES, cpu_cap, cpu_timed, head, row

LB = 0.45359237
FLIGHTS = {"loss_12": 5, "loss_20": 8, "loss_40": 16, "loss_60": 20, "loss_100": 32}
REPEATS = 5  # of `exact`, whose median time is reported


def known_answers():
    head("case", "answer", "status", "time", "CPU time")
    for name in ("case_study", "overdrawn", "fleet_14", "fleet_50", "fleet_100", *FLIGHTS):
        options = {"objective": _objective(name), "flights": FLIGHTS.get(name)}
        plan, cpu = cpu_timed(partial(plan_routes, load_scenario(CASES / f"{name}.yaml"), **options))
        row(f"`{name}`", _figure(name, plan.value), plan.status, f"{plan.solve_time:.2f} s", f"{cpu:.2f} s")


def against_milp(cap):
    head("case", "method", "plan", "bound", "CPU time", "over `exact`")
    for name in ("loss_12", "fleet_14"):
        solution, exact = _exactly(name, cap)
        row(f"`{name}`", "`exact`", *_result(name, solution), f"{exact:.4f} s", "")
        for label, aids in (("`milp` with rules and bounds", USUAL_AIDS), ("plain `milp`", ())):
            solution, cpu = _solve(name, cap, "milp", aids)
            over = "" if solution.status == "optimal" else "over "
            row("", label, *_result(name, solution), f"{over}{cpu:.1f} s", f"{over}{cpu / exact:,.0f} ×")


def against_listing(cap, name="loss_100"):
    head("method", "plan", "bound", "CPU time", "`exact` takes")
    solution, exact = _exactly(name, cap)
    row("`exact`", *_result(name, solution), f"{exact:.2f} s", "")
    problem = _problem(name)
    incumbent = Incumbent(
        problem, Goal("loss", FLIGHTS[name], FLIGHTS[name]), solution.routes
    )  # sets the scale only
    with cpu_cap(cap) as stop, open_budget(stop) as budget:
        master = Master(incumbent)
        routes, listing = cpu_timed(lambda: _every_route(problem, master, budget))
        row(f"list the {len(routes):,} routes", "", "", f"{listing:.1f} s", f"{exact / listing:.1%}")
        relaxed, linear = cpu_timed(lambda: master.add(routes) or master.solve(budget))
        if relaxed is None:
            row("and solve the linear program", "", "", f"over {listing + linear:.1f} s", "")
            return
        cpu = listing + linear
        bound = master.objective
        row("and solve the linear program", "", _figure(name, bound / master.scale), *_share(exact, cpu))
        (value, bound), whole = cpu_timed(lambda: _close(incumbent, master, relaxed, budget))
        row(
            "and the integer program", _figure(name, value), _figure(name, bound), *_share(exact, cpu + whole)
        )


def _every_route(problem, master, budget):
    """The best way round each set of orders."""
    free = Duals(np.zeros(problem.size), np.zeros(1), 0.0)
    routes = Pricer(problem, 0, master.prices).within(free, 1e30, np.empty(20_000_000, LABEL), budget.halt)
    return distinct(problem, master.prices, routes)


def _close(incumbent, master, duals, budget):
    """The baseline is told the optimum, so that it branches only on the routes that can be part of it."""
    reduced = master.reduced_costs(master.routes, duals)
    rest = Master(incumbent)
    rest.add(master.routes[reduced <= incumbent.value * master.scale - master.objective + 1e-6])
    solution, bound = highs.solve_integer(rest.model, budget, OPTIMALITY_GAP)
    value = None if solution is None else incumbent.goal.value(incumbent.problem, rest.chosen(solution))
    return value, max(bound, master.objective) / master.scale


def _share(exact, baseline):
    return f"{baseline:.1f} s", f"{exact / baseline:.1%}"


def _exactly(name, cap):
    runs = [_solve(name, cap, "exact", ()) for _ in range(REPEATS)]
    return runs[0][0], median(cpu for _, cpu in runs)


def _solve(name, cap, method, aids):
    """Ties are left unbroken, as in the dissertation."""
    problem = _problem(name)
    options = SolveOptions(_objective(name), FLIGHTS.get(name), method, aids=aids, break_ties=False)
    with cpu_cap(cap) as stop, open_budget(stop) as budget:
        return cpu_timed(lambda: solve(problem, options, budget))


def _problem(name):
    case = load_scenario(CASES / f"{name}.yaml")
    return build_problem(case.profile, case.orders, open_classes(case.drone_types, case.depots))


def _objective(name):
    return "loss" if name in FLIGHTS else "flights"


def _result(name, solution):
    return _figure(name, solution.value), _figure(name, solution.bound)


def _figure(name, value):
    if value is None:
        return "none"
    return f"{value / LB:.6f} lb" if name in FLIGHTS else f"{value:g} flights"
