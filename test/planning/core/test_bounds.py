import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from routing_support import case, either_energy_model, every_plan, problem_of, random_problem, seeds, trials
from support import public_data

from dronesched_ros.model.order import Order
from dronesched_ros.model.place import Place
from dronesched_ros.planning.core.bounds import quick_bound
from dronesched_ros.planning.core.goal import Goal


@either_energy_model
@trials(40)
@given(seed=seeds)
def test_no_quick_bound_exceeds_the_optimum(by_time, seed):
    problem = random_problem(seed, most_orders=5, by_time=by_time)
    assume(problem.size)
    plans = every_plan(problem)
    for unserved, flights in {(plan["unserved"], plan["flights"]) for plan in plans if plan["flights"]}:
        allowed = [plan for plan in plans if plan["unserved"] <= unserved and plan["flights"] == flights]
        assert quick_bound(problem, Goal("shortfall", flights, flights, unserved)) == 0
        for measure in ("flights", "energy", "loss", "makespan"):
            optimum = min(plan[measure] for plan in allowed)
            assert quick_bound(problem, Goal(measure, flights, flights, unserved)) <= optimum + 1e-9
    assert quick_bound(problem, Goal("shortfall")) <= min(plan["unserved"] for plan in plans)


def next_door(weights):
    lift = case("fleet_14").drone_types[0].max_payload
    orders = (Order(f"c{n}", Place(1, 0), weight * lift) for n, weight in enumerate(weights))
    return problem_of(replace(case("fleet_14"), orders=tuple(orders)))


@pytest.mark.parametrize(("weights", "flights"), [([0.6] * 10, 10), ([0.4] * 10, 5), ([0.7, 0.3] * 5, 5)])
def test_parcels_that_pack_badly_raise_the_bound_above_their_weight(weights, flights):
    assert math.ceil(quick_bound(next_door(weights), Goal("flights")) - 1e-6) == flights


def test_parcels_that_fill_their_flights_exactly_are_not_overcounted():
    words = iter(public_data("benchmarks/binpacking/binpack5.txt").read_text().split())
    for _ in range(int(next(words))):
        _, capacity, count, optimum = (next(words) for _ in range(4))
        weights = np.array([float(next(words)) for _ in range(int(count))]) / float(capacity)
        assert math.ceil(quick_bound(next_door(weights), Goal("flights")) - 1e-6) == int(optimum)
