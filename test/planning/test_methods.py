"""Every method against brute force, on small random problems."""

import numpy as np
import pytest
from hypothesis import assume, given, strategies
from routing_support import PATIENT, patience, random_problem, seeds, trials, valid_plans, walk

from dronesched_ros.planning.dissertation.aids import RULES, USUAL_AIDS
from dronesched_ros.planning.stages import Request, solve
from dronesched_ros.planning.stop import StopRule

OBJECTIVES = ["flights", "energy", "loss", "makespan"]
NO_PLAN = np.inf
counts = strategies.sampled_from([None, None, 1, 2, 3, 4])


def solved(problem, request, stop=PATIENT):
    """The outcome and the optimum, after checking everything that holds whatever the method's luck."""
    heard = []
    with patience(stop) as budget:
        outcome = solve(problem, request, budget, lambda value, bound: heard.append(bound))
    plans = valid_plans(problem, request.flights)
    if outcome.value is None:
        assert outcome.status == "unknown" or not plans
        return outcome, min((plan[request.objective] for plan in plans), default=NO_PLAN)
    routes = outcome.routes
    figures = [walk(problem, *route) for route in routes.pairs()]
    assert None not in figures
    assert len(set(routes.orders)) == len(routes.orders)
    assert (np.bincount(routes.launch, minlength=len(problem.launches)) <= problem.launches["limit"]).all()
    assert request.flights in (None, len(routes))
    duration, energy, loss = np.reshape(figures, (-1, 3)).T
    actual = {"flights": len(routes), "energy": sum(energy), "loss": sum(loss), "makespan": max(duration)}
    assert outcome.value == pytest.approx(actual[request.objective])
    if outcome.status == "optimal" or (plans and problem.size - len(routes.orders) == plans[0]["unserved"]):
        assert problem.size - len(routes.orders) == plans[0]["unserved"]
        if request.objective in ("loss", "makespan"):
            plans = [plan for plan in plans if plan["flights"] == len(routes)]
        optimum = min(plan[request.objective] for plan in plans)
        assert max([outcome.bound, *heard]) <= optimum * (1 + 1e-6) + 1e-12
        assert outcome.status != "optimal" or outcome.value == pytest.approx(optimum)
        return outcome, optimum
    return outcome, None


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("method", ["exact", "auto"])
@trials(12)
@given(seed=seeds, flights=counts)
def test_columns_prove_the_optimum(method, objective, seed, flights):
    problem = random_problem(seed + len(method))
    assume(problem.size)
    outcome, optimum = solved(problem, Request(objective, flights, method))
    assert outcome.status == ("infeasible" if optimum == NO_PLAN else "optimal")


@pytest.mark.parametrize("objective", OBJECTIVES)
@trials(8)
@given(seed=seeds, flights=counts, aids=strategies.sampled_from([(), RULES, USUAL_AIDS]))
def test_milp_proves_the_optimum(objective, seed, flights, aids):
    problem = random_problem(seed, most_orders=4, any_clock=False)
    assume(problem.size)
    outcome, optimum = solved(problem, Request(objective, flights, "milp", aids=aids, break_ties=False))
    assert outcome.status == ("infeasible" if optimum == NO_PLAN else "optimal")


@pytest.mark.parametrize("objective", OBJECTIVES)
@trials(8)
@given(seed=seeds, flights=counts)
def test_search_finds_the_optimum(objective, seed, flights):
    problem = random_problem(seed)
    assume(problem.size)
    outcome, optimum = solved(problem, Request(objective, flights, "search"), StopRule(None, 4000))
    assert outcome.value == (None if optimum == NO_PLAN else pytest.approx(optimum))


@pytest.mark.parametrize("objective", OBJECTIVES)
@trials(5)
@given(seed=seeds, flights=counts)
def test_anneal_makes_valid_plans_and_claims_no_more_than_is_true(objective, seed, flights):
    problem = random_problem(seed, most_orders=4)
    assume(problem.size)
    outcome, optimum = solved(problem, Request(objective, flights, "anneal"), StopRule(None, 30))
    assert (outcome.value is None) == (optimum == NO_PLAN)


@trials(15)
@given(seed=seeds)
def test_ties_in_flights_go_to_the_least_energy(seed):
    problem = random_problem(seed)
    assume(problem.size)
    outcome, fewest = solved(problem, Request())
    least = min(plan["energy"] for plan in valid_plans(problem, fewest))
    assert problem.measure(outcome.routes).energy.sum() == pytest.approx(least)


@trials(8)
@given(seed=seeds, slack=strategies.sampled_from([0, 0.05, 0.3]))
def test_least_loss_within_a_slack_of_the_best_makespan(seed, slack):
    problem = random_problem(seed)
    plans = valid_plans(problem, 2)
    assume(plans)
    longest = min(plan["makespan"] for plan in plans) * (1 + slack + 1e-9)
    with patience() as budget:
        outcome = solve(problem, Request("loss", 2, makespan_slack=slack), budget)
    assert outcome.status == "optimal"
    assert outcome.value == pytest.approx(min(plan["loss"] for plan in valid_plans(problem, 2, longest)))
    assert problem.measure(outcome.routes).duration.max() <= longest
