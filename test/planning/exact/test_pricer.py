"""Pricing and listing, for arbitrary duals, against every route there is."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import assume, given, strategies
from routing_support import either_energy_model, every_route, random_problem, seeds, trials

from dronesched_ros.flight.leg_tables import TableChoice
from dronesched_ros.model.drone import Consumption, DroneType
from dronesched_ros.planning.core.goal import CostWeights
from dronesched_ros.planning.core.problem import VEHICLE_CLASS, Problem, class_row
from dronesched_ros.planning.exact.labels import LABEL
from dronesched_ros.planning.exact.master import Duals
from dronesched_ros.planning.exact.pricer import Pricer

RUNNING, HALTED = np.zeros(1, np.int64), np.ones(1, np.int64)
any_prices = strategies.sampled_from(
    [CostWeights(flight=1.0), CostWeights(energy=2.0), CostWeights(loss=1.0)]
)


def priced(by_time, seed, prices):
    """A pricer, random duals, and the reduced cost of each of its routes."""
    problem = random_problem(seed, by_time=by_time)
    assume(problem.reach[0].any())
    costs = {
        stops: prices.flight + prices.energy * energy + prices.loss * loss
        for (vehicle_class, stops), (_, energy, loss) in every_route(problem).items()
        if vehicle_class == 0
    }
    collected = np.random.default_rng(seed).uniform(-0.1, 0.8, problem.size + 1) * np.mean(
        list(costs.values())
    )
    duals = Duals(collected[:-1], collected[-1:], 0.0)
    reduced = {stops: cost - collected[list(stops)].sum() - collected[-1] for stops, cost in costs.items()}
    return Pricer(problem, 0, prices), duals, reduced


@either_energy_model
@trials(60)
@given(seed=seeds, prices=any_prices)
def test_pricing_finds_the_cheapest_route(by_time, seed, prices):
    pricer, duals, reduced = priced(by_time, seed, prices)
    routes, floor = pricer.cheapest(duals, 1000, np.empty(10_000, LABEL), RUNNING)
    least = min(0, *reduced.values())
    assert floor == pytest.approx(least, abs=2e-7)
    assert min([0, *(reduced[stops] for _, stops in routes.pairs())]) == pytest.approx(least, abs=2e-7)


@pytest.mark.parametrize(
    ("width", "labels", "halt"), [(1, 10_000, RUNNING), (99, 15, RUNNING), (99, 999, HALTED)]
)
@either_energy_model
@trials(30)
@given(seed=seeds, prices=any_prices)
def test_pricing_that_is_cut_short_still_gives_a_true_bound(width, labels, halt, by_time, seed, prices):
    pricer, duals, reduced = priced(by_time, seed, prices)
    _, floor = pricer.cheapest(duals, width, np.empty(labels, LABEL), halt)
    assert floor <= min(reduced.values()) + 1e-9


@either_energy_model
@trials(60)
@given(seed=seeds, prices=any_prices)
def test_listing_has_the_best_route_over_every_set_within_the_gap(by_time, seed, prices):
    pricer, duals, reduced = priced(by_time, seed, prices)
    gap = np.median(list(reduced.values())) + 1e-9

    def best_by_set(ways):
        return {frozenset(stops): reduced[stops] for stops in sorted(ways, key=reduced.get, reverse=True)}

    listed = [stops for _, stops in pricer.within(duals, gap, np.empty(10_000, LABEL), RUNNING).pairs()]
    assert best_by_set(listed) == pytest.approx(best_by_set([way for way in reduced if reduced[way] <= gap]))
    assert pricer.within(duals, np.inf, np.empty(2, LABEL), RUNNING) is None or len(reduced) == 1


def test_a_dearer_start_is_kept_if_it_carries_a_later_parcel_for_less():
    """Orders 0, 1, 2 are the quicker and cheaper way to order 2, but 1, 0, 2 spares the heavy order 3."""
    depot = 4
    tables = np.full((2, 5, 5), 200.0)
    tables[:, range(5), range(5)] = 100
    empty, per_kg = tables
    for leg in pairwise([depot, 1, 0, 2, 3, depot]):
        empty[leg] = 101
        per_kg[leg] = 100
    for leg in pairwise([depot, 0, 1, 2]):
        empty[leg] = 100
    kind = DroneType("any", 10, 1.0, 0.0, Consumption(1e-3))
    choice = TableChoice(time=0, empty=0, per_kg=1, empty_scale=1e-3, per_kg_scale=1e-4)
    classes = np.array([class_row(kind, choice, depot=depot, charge=1.0, limit=1)], VEHICLE_CLASS)
    weight = np.array([0.01, 0.01, 0.01, 0.9])
    problem = Problem(weight, weight, classes, lambda *leg: tables[leg], np.zeros(4))
    energies = {stops: figures[1] for (_, stops), figures in every_route(problem).items()}
    assert energies[0, 1, 2] < energies[1, 0, 2]
    best = min((stops for stops in energies if len(stops) == 4), key=energies.get)
    assert best == (1, 0, 2, 3)

    pricer = Pricer(problem, 0, CostWeights(energy=1.0))
    duals = Duals(np.ones(4), np.zeros(1), 0.0)
    _, floor = pricer.cheapest(duals, 1000, np.empty(10_000, LABEL), RUNNING)
    assert floor == pytest.approx(energies[best] - 4)
    assert (0, best) in pricer.within(duals, 0.0, np.empty(10_000, LABEL), RUNNING).pairs()
