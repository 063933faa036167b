"""Pricing and listing, for arbitrary duals, against every route there is."""

import numpy as np
import pytest
from hypothesis import assume, given, strategies
from routing_support import every_route, random_problem, seeds, trials

from dronesched_ros.planning.core.goal import Prices
from dronesched_ros.planning.exact.master import Duals
from dronesched_ros.planning.exact.network import LABEL
from dronesched_ros.planning.exact.router import Router

RUNNING, HALTED = np.zeros(1, np.int64), np.ones(1, np.int64)
any_prices = strategies.sampled_from([Prices(flight=1.0), Prices(energy=2.0), Prices(loss=1.0)])


def priced(seed, prices):
    """A router, random duals, and the reduced cost of each of its routes."""
    problem = random_problem(seed)
    assume(problem.reach[0].any())
    costs = {
        stops: prices.flight + prices.energy * energy + prices.loss * loss
        for (launch, stops), (_, energy, loss) in every_route(problem).items()
        if launch == 0
    }
    prizes = np.random.default_rng(seed).uniform(-0.1, 0.8, problem.size + 1) * np.mean(list(costs.values()))
    duals = Duals(prizes[:-1], prizes[-1:], 0.0)
    reduced = {stops: cost - prizes[list(stops)].sum() - prizes[-1] for stops, cost in costs.items()}
    return Router(problem, 0, prices), duals, reduced


@trials(60)
@given(seed=seeds, prices=any_prices)
def test_pricing_finds_the_cheapest_route(seed, prices):
    router, duals, reduced = priced(seed, prices)
    routes, floor = router.cheapest(duals, 1000, np.empty(10_000, LABEL), RUNNING)
    least = min(0, *reduced.values())
    assert floor == pytest.approx(least, abs=2e-7)
    assert min([0, *(reduced[stops] for _, stops in routes.pairs())]) == pytest.approx(least, abs=2e-7)


@pytest.mark.parametrize(
    ("width", "labels", "halt"), [(1, 10_000, RUNNING), (99, 15, RUNNING), (99, 999, HALTED)]
)
@trials(30)
@given(seed=seeds, prices=any_prices)
def test_pricing_that_is_cut_short_still_gives_a_true_bound(width, labels, halt, seed, prices):
    router, duals, reduced = priced(seed, prices)
    _, floor = router.cheapest(duals, width, np.empty(labels, LABEL), halt)
    assert floor <= min(reduced.values()) + 1e-9


@trials(60)
@given(seed=seeds, prices=any_prices)
def test_listing_has_the_best_route_over_every_set_within_the_gap(seed, prices):
    router, duals, reduced = priced(seed, prices)
    gap = np.median(list(reduced.values())) + 1e-9

    def best_by_set(ways):
        return {frozenset(stops): reduced[stops] for stops in sorted(ways, key=reduced.get, reverse=True)}

    listed = [stops for _, stops in router.within(duals, gap, np.empty(10_000, LABEL), RUNNING).pairs()]
    assert best_by_set(listed) == pytest.approx(best_by_set([way for way in reduced if reduced[way] <= gap]))
    assert router.within(duals, np.inf, np.empty(2, LABEL), RUNNING) is None or len(reduced) == 1
