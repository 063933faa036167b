import numpy as np
import pytest
from routing_support import case, patience, problem_of, scattered

from dronesched_ros.planning.core import highs
from dronesched_ros.planning.core.goal import Goal
from dronesched_ros.planning.core.incumbent import Incumbent
from dronesched_ros.planning.core.routes import Routes
from dronesched_ros.planning.exact.column_generation import ColumnGeneration
from dronesched_ros.planning.exact.cuts import crossings, violated_triples
from dronesched_ros.planning.exact.master import Master
from dronesched_ros.planning.exact.partition import distinct
from dronesched_ros.planning.exact.solve import close_gap


def test_three_pairs_flown_half_each_are_cut_off():
    routes = Routes.of([(0, [0, 1]), (0, [1, 2]), (0, [3, 0]), (0, [2, 3, 0]), (0, [3])])
    triples = violated_triples(4, routes, np.array([0.5, 0.5, 0, 0.5, 0.5]), most=9)
    assert triples.tolist() == [[0, 1, 2]]
    assert crossings(4, triples, routes)[1].tolist() == [0, 1, 3]


def test_the_linear_relaxation_of_the_case_study_is_8_and_a_third():
    problem = problem_of(case("case_study"), ["D1", "D3"])
    incumbent = Incumbent(problem, Goal("flights"), problem.one_flight_each())
    with patience() as budget:
        assert ColumnGeneration(incumbent, budget).generate().bound == pytest.approx(25 / 3, abs=1e-4)
    assert incumbent.bound == 9


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("measure", ["flights", "energy"])
def test_pricing_cuts_and_fixing_lose_nothing_against_solving_over_all_routes(measure, seed):
    """Too large for brute force, and large enough that labels forget visits and cuts are made."""
    problem = problem_of(scattered(24, seed=seed))
    incumbent = Incumbent(problem, Goal(measure), problem.one_flight_each())
    with patience() as budget:
        columns, plain = ColumnGeneration(incumbent, budget), Master(incumbent)
        plain.add(distinct(problem, plain.prices, columns.within(columns.generate(), 1e9)))
        optimum = incumbent.goal.value(problem, plain.chosen(highs.solve_integer(plain.model, budget)[0]))
        close_gap(incumbent, budget)
    assert incumbent.proven
    assert (incumbent.value, incumbent.bound) == pytest.approx((optimum, optimum))
