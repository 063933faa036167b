"""Every method against brute force, on small random problems."""

import numpy as np
import pytest
from hypothesis import assume, given, strategies
from routing_support import (
    PATIENT,
    either_energy_model,
    patience,
    random_problem,
    seeds,
    trials,
    valid_plans,
    walk,
)

from dronesched_ros.planning.dissertation.aids import RULES, USUAL_AIDS
from dronesched_ros.planning.stages import SolveOptions, solve
from dronesched_ros.planning.stop import StopRule

OBJECTIVES = ["flights", "energy", "loss", "makespan"]
NO_PLAN = np.inf
counts = strategies.sampled_from([None, None, 1, 2, 3, 4])


def solved(problem, options, stop=PATIENT):
    """The solution and the optimum, after checking everything that holds whatever the method's luck."""
    heard = []
    with patience(stop) as budget:
        solution = solve(problem, options, budget, lambda value, bound: heard.append(bound))
    plans = valid_plans(problem, options.flights)
    if solution.value is None:
        assert solution.status == "unknown" or not plans
        return solution, min((plan[options.objective] for plan in plans), default=NO_PLAN)
    routes = solution.routes
    figures = [walk(problem, *route) for route in routes.pairs()]
    assert None not in figures
    assert len(set(routes.orders)) == len(routes.orders)
    assert (
        np.bincount(routes.vehicle_class, minlength=len(problem.classes)) <= problem.classes["limit"]
    ).all()
    assert options.flights in (None, len(routes))
    duration, energy, loss = np.reshape(figures, (-1, 3)).T
    actual = {"flights": len(routes), "energy": sum(energy), "loss": sum(loss), "makespan": max(duration)}
    assert solution.value == pytest.approx(actual[options.objective])
    if solution.status == "optimal" or (plans and problem.size - len(routes.orders) == plans[0]["unserved"]):
        assert problem.size - len(routes.orders) == plans[0]["unserved"]
        if options.objective in ("loss", "makespan"):
            plans = [plan for plan in plans if plan["flights"] == len(routes)]
        optimum = min(plan[options.objective] for plan in plans)
        assert max([solution.bound, *heard]) <= optimum * (1 + 1e-6) + 1e-12
        assert solution.status != "optimal" or solution.value == pytest.approx(optimum)
        return solution, optimum
    return solution, None


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("method", ["exact", "auto"])
@either_energy_model
@trials(12)
@given(seed=seeds, flights=counts)
def test_columns_prove_the_optimum(by_time, method, objective, seed, flights):
    problem = random_problem(seed + len(method), by_time=by_time)
    assume(problem.size)
    solution, optimum = solved(problem, SolveOptions(objective, flights, method))
    assert solution.status == ("infeasible" if optimum == NO_PLAN else "optimal")


@pytest.mark.parametrize("objective", OBJECTIVES)
@either_energy_model
@trials(8)
@given(seed=seeds, flights=counts, aids=strategies.sampled_from([(), RULES, USUAL_AIDS]))
def test_milp_proves_the_optimum(by_time, objective, seed, flights, aids):
    problem = random_problem(seed, most_orders=4, any_clock=False, by_time=by_time)
    assume(problem.size)
    solution, optimum = solved(problem, SolveOptions(objective, flights, "milp", aids=aids, break_ties=False))
    assert solution.status == ("infeasible" if optimum == NO_PLAN else "optimal")


@pytest.mark.parametrize("objective", OBJECTIVES)
@either_energy_model
@trials(8)
@given(seed=seeds, flights=counts)
def test_search_finds_the_optimum(by_time, objective, seed, flights):
    problem = random_problem(seed, by_time=by_time)
    assume(problem.size)
    solution, optimum = solved(problem, SolveOptions(objective, flights, "search"), StopRule(None, 4000))
    assert solution.value == (None if optimum == NO_PLAN else pytest.approx(optimum))


@pytest.mark.parametrize("objective", OBJECTIVES)
@either_energy_model
@trials(5)
@given(seed=seeds, flights=counts)
def test_anneal_makes_valid_plans_and_claims_no_more_than_is_true(by_time, objective, seed, flights):
    problem = random_problem(seed, most_orders=4, by_time=by_time)
    assume(problem.size)
    solution, optimum = solved(problem, SolveOptions(objective, flights, "anneal"), StopRule(None, 30))
    assert (solution.value is None) == (optimum == NO_PLAN)


@trials(15)
@given(seed=seeds)
def test_ties_in_flights_go_to_the_least_energy(seed):
    problem = random_problem(seed)
    assume(problem.size)
    solution, fewest = solved(problem, SolveOptions())
    least = min(plan["energy"] for plan in valid_plans(problem, fewest))
    assert problem.measure(solution.routes).energy.sum() == pytest.approx(least)


@trials(8)
@given(seed=seeds, slack=strategies.sampled_from([0, 0.05, 0.3]))
def test_least_loss_within_a_slack_of_the_best_makespan(seed, slack):
    problem = random_problem(seed)
    plans = valid_plans(problem, 2)
    assume(plans)
    longest = min(plan["makespan"] for plan in plans) * (1 + slack + 1e-9)
    with patience() as budget:
        solution = solve(problem, SolveOptions("loss", 2, makespan_slack=slack), budget)
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(min(plan["loss"] for plan in valid_plans(problem, 2, longest)))
    assert problem.measure(solution.routes).duration.max() <= longest
