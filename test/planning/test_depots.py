import csv
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from routing_support import PATIENT, case, patience, seeds, trials, village
from support import public_data

from dronesched_ros.model.depot import Depot
from dronesched_ros.model.place import Place
from dronesched_ros.planning.cover import cheapest_cover
from dronesched_ros.planning.depots import plan_depots
from dronesched_ros.planning.routing import plan_routes
from dronesched_ros.planning.stop import StopRule

RANGE = 8.4535 * 60 * 10  # m, with a full load


def test_the_case_study_opens_d1_and_d3():
    siting = plan_depots(case("case_study"), stop=PATIENT)
    assert (siting.status, siting.depots, siting.cost, siting.unserved) == ("optimal", ("D1", "D3"), 2, ())


def test_an_open_depot_costs_nothing_and_its_orders_need_no_site():
    sites = (
        Depot("west", Place(-100, 0), 1),
        Depot("cheap", Place(9000, 0), 2),
        Depot("dear", Place(8000, 0), 3),
    )
    siting = plan_depots(village((0, 100, 0.5), (8000, 100, 0.5), sites=sites), stop=PATIENT)
    assert (siting.depots, siting.cost) == (("D1", "cheap"), 2)


def test_the_range_is_that_of_a_full_load_unless_the_weights_are_known():
    scenario = village((RANGE - 1, 0, 0.1), (RANGE + 1, 0, 0.1), (0, 9000, 0.1), (0, 0, 1.1))
    full, known = (plan_depots(scenario, full_load=it, stop=PATIENT).unserved for it in (True, False))
    assert [(it.order, it.reason) for it in known] == [("c3", "out_of_range"), ("c4", "too_heavy")]
    assert [it.order for it in full] == ["c2", "c3", "c4"]
    assert full[0].detail.startswith("with a full load, the round trip from D1 needs 85.0 %")
    assert full[0].detail.endswith("with its own weight it is in range")


def test_a_plan_opens_a_site_for_an_order_that_only_its_own_weight_brings_in_range():
    sites = (Depot("near", Place(0, 0)), Depot("far", Place(20_000, 0)), Depot("idle", Place(0, 50_000)))
    scenario = replace(village((100, 0, 0.5), (20_000 + RANGE + 100, 0, 0.1)), depots=(), sites=sites)
    assert {route.depot for route in plan_routes(scenario, stop=PATIENT).routes} == {"near", "far"}


def random_cover(seed):
    rng = np.random.default_rng(seed)
    covers = rng.random((8, 12)) < 0.3
    covers = covers[:, covers.any(axis=0)]
    cost = rng.integers(0, 6, 8) * rng.choice([1e-4, 1, 1e5])
    choices = np.array(list(product([False, True], repeat=8)))
    return covers, cost, (choices[(choices @ covers).all(axis=1)] @ cost).min()


@trials(40)
@given(seed=seeds)
def test_a_cover_equals_brute_force_and_has_no_idle_site(seed):
    covers, cost, optimum = random_cover(seed)
    with patience() as budget:
        cover = cheapest_cover(covers, cost, budget)
    assert (cover.cost, cover.bound) == pytest.approx((optimum, optimum))
    times_covered = covers[cover.chosen].sum(axis=0)
    assert times_covered.all()
    assert (covers[cover.chosen] & (times_covered == 1)).any(axis=1).all()


@trials(20)
@given(seed=seeds)
def test_a_cover_made_in_no_time_is_valid_and_its_bound_true(seed):
    covers, cost, optimum = random_cover(seed)
    with patience(StopRule(1e-9)) as budget:
        cover = cheapest_cover(covers, cost, budget)
    assert covers[cover.chosen].any(axis=0).all()
    assert cover.bound <= optimum * (1 + 1e-9)


@pytest.mark.parametrize("name", ["scp41", "scp42", "scp43", "scp51"])
def test_the_or_library_covers_reach_their_optima(name):
    folder = public_data("benchmarks/setcover")
    optima = dict(csv.reader((folder / "optima.csv").read_text().splitlines()))
    numbers = map(int, (folder / f"{name}.txt").read_text().split())
    rows, columns = next(numbers), next(numbers)
    cost, covers = np.array([next(numbers) for _ in range(columns)], float), np.zeros((columns, rows), bool)
    for row in range(rows):
        covers[[next(numbers) - 1 for _ in range(next(numbers))], row] = True
    with patience() as budget:
        cover = cheapest_cover(covers, cost, budget)
    assert cover.cost == cover.bound == int(optima[name])
