from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, strategies
from routing_support import patience, problem_of, scattered, seeds, trials

from dronesched_ros.planning.core.goal import Goal
from dronesched_ros.planning.core.incumbent import Incumbent
from dronesched_ros.planning.core.routes import Routes
from dronesched_ros.planning.search.chain import AnnealingChain, for_packing, new_search_data
from dronesched_ros.planning.search.regions import cut
from dronesched_ros.planning.search.solve import search
from dronesched_ros.planning.stop import StopRule

RUNNING = np.zeros(1, np.int64)
CROWD = problem_of(scattered(450, radius=4000, like="loss_12"))  # enough to be searched in regions


def first_plan(problem, goal):
    chain = AnnealingChain(
        problem, new_search_data(problem, goal), goal, Routes.of(), np.random.default_rng(0)
    )
    chain.run(0, 0.0, RUNNING)
    return chain.best


def with_batteries(problem, count):
    classes = problem.classes.copy()
    classes["limit"] = count
    return replace(problem, classes=classes)


def searched(problem, goal, steps):
    incumbent = Incumbent(problem, goal, first_plan(problem, goal))
    start = incumbent.value
    with patience(StopRule(None, steps)) as budget:
        search(incumbent, budget, 0)
    return start, incumbent


@trials(20)
@given(seed=seeds, shape=strategies.sampled_from([0.7, 1, 2.5]), per_leg=strategies.booleans())
@example(seed=1_562_171_245, shape=2.5, per_leg=True)  # two places lower the loss
def test_an_order_is_placed_where_it_adds_least_loss(seed, shape, per_leg):
    """The search rules most places out by a bound, and overlooks one in a hundred on purpose."""
    problem, goal = (
        problem_of(scattered(13, pounds=(0.05, 0.1), radius=900, like="loss_12", seed=seed)),
        Goal("loss", 3, 3),
    )
    problem.classes["shape"], problem.classes["per_leg"] = shape, per_leg
    flights = [[0, 1, 2, 3], [4, 5, 6, 7], [8, 9, 10, 11]]
    plans = [
        Routes.of(
            (0, [*stops[:place], 12, *stops[place:]] if stops is chosen else stops) for stops in flights
        )
        for chosen in flights
        for place in range(5)
    ]
    start, data, found = Routes.of((0, stops) for stops in flights), new_search_data(problem, goal), []
    for rng in np.random.default_rng(seed).spawn(3):
        chain = AnnealingChain(problem, data, goal, start, rng)
        chain.run(0, 0.0, RUNNING)
        found.append(goal.value(problem, chain.best))
    assert min(found) == pytest.approx(min(goal.value(problem, plan) for plan in plans), rel=1e-12)


def test_packing_alone_empties_light_flights():
    problem, goal = problem_of(scattered(300, radius=3000)), Goal("flights")
    start = first_plan(problem, goal)
    chain = AnnealingChain(
        problem, for_packing(new_search_data(problem, goal), start), goal, start, np.random.default_rng(0)
    )
    for progress in np.linspace(0, 1, 10):
        chain.run(4000, progress, RUNNING)
    by_weight = problem.weight.sum() / problem.classes["max_payload"][0]
    assert goal.value(problem, chain.best) <= 1.025 * by_weight < len(start)


@pytest.mark.parametrize(
    "goal", [Goal("flights"), Goal("energy"), Goal("loss", 230, 230)], ids=lambda goal: goal.measure
)
def test_regions_improve_a_plan_within_its_rules(goal):
    start, incumbent = searched(CROWD, goal, 30_000)
    assert incumbent.value < start < np.inf


def test_regions_share_out_a_limited_fleet():
    start, incumbent = searched(with_batteries(CROWD, 150), Goal("shortfall"), 30_000)
    assert 0 < incumbent.value < start
    assert len(incumbent.routes) == 150


@trials(15)
@given(seed=seeds, count=strategies.integers(2, 7), batteries=strategies.sampled_from([120, 200, 10**9]))
def test_a_cut_hands_each_order_flight_and_battery_to_one_region(seed, count, batteries):
    problem, goal = with_batteries(CROWD, batteries), Goal("shortfall", 0, 210)
    routes = first_plan(problem, goal)
    regions = cut(problem, goal, routes, count, np.random.default_rng(seed))
    assert sorted(np.concatenate([region.orders for region in regions])) == list(range(problem.size))
    joined = Routes.join(*(region.routes.renumbered(region.orders) for region in regions))
    assert sorted(joined.pairs()) == sorted(routes.pairs())
    assert sum(region.goal.most for region in regions) == 210
    if batteries < problem.size:
        assert sum(region.problem.classes["limit"][0] for region in regions) == batteries
