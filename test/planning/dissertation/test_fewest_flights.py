"""Chapter 3: its figures, and for each correction a case that the printed form gets wrong."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from routing_support import (
    PATIENT,
    case,
    every_plan,
    every_route,
    patience,
    problem_of,
    random_problem,
    seeds,
    trials,
    village,
)

from dronesched_ros.planning.core.goal import Goal
from dronesched_ros.planning.dissertation.aids import RULES
from dronesched_ros.planning.dissertation.arc_model import ArcModel
from dronesched_ros.planning.dissertation.bounds import bin_packing_bound, clique_bound, nearest_depot_plan
from dronesched_ros.planning.dissertation.lagrangian import lagrangian_bound, subgradient_ascent
from dronesched_ros.planning.dissertation.pyomo_highs import solve_model
from dronesched_ros.planning.dissertation.rules import incompatible, usable_legs
from dronesched_ros.planning.methods import solver_for
from dronesched_ros.planning.routing import plan_routes
from dronesched_ros.planning.stop import StopRule

STUDY = problem_of(case("case_study"), ["D1", "D3"])
C2_C12 = np.array([1, 11])  # from D1 they can be flown in this order only


def test_the_printed_milp_lets_load_travel_on_legs_that_nobody_flies():
    problem = problem_of(case("overdrawn"))
    with patience() as budget:
        printed, corrected = (ArcModel(problem, Goal("flights"), (), budget) for _ in range(2))
        printed.model.load_is_aboard.deactivate()
        bounds = [solve_model(arcs.model, budget)[1] for arcs in (printed, corrected)]
    assert bounds == pytest.approx([1, 2])
    assert problem.measure(printed.routes()).energy == pytest.approx([1.067], abs=5e-4)


def test_each_rule_removes_its_own_legs():
    problem = problem_of(village((100, 0, 0.7), (0, 100, 0.4), (5000, 0, 0.3), (-5000, 0, 0.3)))
    removed = [np.argwhere(~usable_legs(problem, 0, [rule])).tolist() for rule in RULES]
    assert removed[0] == [[0, 0], [1, 1], [2, 2], [3, 3]]
    assert removed[1] == [[0, 0], [0, 1], [1, 0]]
    assert [2, 3] in removed[2]
    assert [0, 1] not in removed[2]


def test_rule_3_removes_one_direction_and_the_clique_graph_needs_both_gone():
    pair = STUDY.part(C2_C12, np.array([0]))
    assert usable_legs(pair, 0).tolist() == [[False, True], [False, False]]
    assert not incompatible(pair).any()


def test_orders_are_incompatible_only_if_no_depot_can_fly_them():
    assert incompatible(STUDY.part(C2_C12, np.array([1]))).any()
    assert not incompatible(STUDY.part(C2_C12)).any()


def test_the_case_studys_bounds():
    with patience() as budget:
        assert (clique_bound(STUDY, budget), bin_packing_bound(STUDY, budget)) == (7, 8)


def test_the_nearest_depot_bound_is_the_sum_of_each_depots_optimum():
    with patience() as budget:
        routes = nearest_depot_plan(STUDY, solver_for("exact", ()), budget)
    assert STUDY.flights_by_class(routes).tolist() == [4, 6]
    assert Goal("flights").value(STUDY, routes) == 10


def test_bin_packing_branches_where_weight_alone_says_too_little():
    problem = problem_of(village(*[(0, 0, pounds) for pounds in (0.6, 0.6, 0.6, 0.45, 0.45)]))
    with patience() as budget:
        assert bin_packing_bound(problem, budget) == 4


@trials(12)
@given(seed=seeds)
def test_no_rule_removes_a_flyable_leg_and_no_bound_exceeds_the_optimum(seed):
    problem = random_problem(seed, most_orders=4)
    flights = [plan["flights"] for plan in every_plan(problem) if not plan["unserved"]]
    assume(problem.size and flights)
    for vehicle_class, stops in every_route(problem):
        assert usable_legs(problem, vehicle_class)[list(stops[:-1]), list(stops[1:])].all()
    with patience() as budget:
        assert max(clique_bound(problem, budget), bin_packing_bound(problem, budget)) <= min(flights)


@trials(3)
@given(seed=seeds)
def test_the_lagrangian_bound_never_exceeds_the_optimum(seed):
    problem = random_problem(seed, most_orders=3)
    flights = [plan["flights"] for plan in every_plan(problem) if not plan["unserved"]]
    assume(problem.size and flights)
    with patience() as budget:
        assert lagrangian_bound(problem, Goal("flights"), problem.size, RULES, budget) <= min(flights) + 1e-6


def test_the_lagrangian_bound_sees_what_weight_alone_does_not():
    problem = problem_of(village((5000, 0, 0.1), (-5000, 0, 0.1), (0, 5000, 0.1)))
    with patience() as budget:
        assert lagrangian_bound(problem, Goal("flights"), 3, (), budget) == pytest.approx(3)


def test_a_subproblem_that_is_cut_short_counts_with_its_bound_and_never_its_plan():
    """The printed algorithm takes each subproblem's value, which is no bound until the solve is over."""
    with patience(StopRule(0.5)) as budget:
        assert 0 <= lagrangian_bound(STUDY, Goal("flights"), 20, RULES, budget) <= 9


def peak_at(summit, slope, seen):
    """A relaxation whose bound is 5 at `summit`, and falls away on either side."""

    def relax(multipliers):
        seen.append(multipliers[0])
        return 5 - slope * abs(multipliers[0] - summit), np.array([math.copysign(slope, summit - seen[-1])])

    return relax


def test_the_step_divides_by_the_squared_norm():
    seen = []
    assert subgradient_ascent(peak_at(2, 10, seen), 1, primal_bound=5) == 5
    assert seen == [0, 2]  # the printed step would go to 20


def test_multipliers_of_equalities_may_be_negative():
    assert subgradient_ascent(peak_at(-2, 1, []), 1, primal_bound=5) == 5  # held at zero, it would stay 3


def test_the_loop_ends_at_either_limit():
    by_rounds, by_move = [], []
    subgradient_ascent(peak_at(2, 1, by_rounds), 1, primal_bound=9, rounds=3)
    subgradient_ascent(peak_at(2, 1, by_move), 1, primal_bound=9, rounds=1000, least_move=0.5)
    assert len(by_rounds) == 3
    assert len(by_move) < 20


@pytest.mark.parametrize("aids", [["lagrangian"], ["nearest_depot"], ["sweep", "clique"], ["bin_packing"]])
def test_the_milp_reaches_the_optimum_with_any_aids(aids):
    study = case("case_study")
    few = replace(study, orders=study.orders[:4], depots=study.sites[:3:2], sites=())
    milp, exact = (plan_routes(few, stop=PATIENT, **how) for how in ({"method": "milp", "aids": aids}, {}))
    assert (milp.status, milp.value) == ("optimal", exact.value)
