"""Chapter 4: its heuristics, and for each correction a case that the printed form gets wrong."""

from dataclasses import replace

import numpy as np
import pytest
from routing_support import PATIENT, case, patience, problem_of, village, with_drone
from support import LB

from dronesched_ros.model.drone import Consumption, Failure
from dronesched_ros.planning.core.goal import CostWeights, Goal
from dronesched_ros.planning.core.incumbent import Incumbent
from dronesched_ros.planning.core.routes import Routes
from dronesched_ros.planning.dissertation.anneal import exchange, neighbour, reverse, shift, temperature_unit
from dronesched_ros.planning.dissertation.petals import Petals, sweep
from dronesched_ros.planning.experiments import saving
from dronesched_ros.planning.routing import loss_curve, plan_routes
from dronesched_ros.planning.stop import StopRule

LAW = Failure(200 * 60)


@pytest.mark.parametrize("method", ["milp", "exact"])
def test_least_loss_keeps_to_the_battery(method):
    def status(scenario):
        return plan_routes(scenario, objective="loss", flights=1, method=method, stop=PATIENT).status

    real = with_drone(case("overdrawn"), failure=LAW)
    assert status(real) == "infeasible"
    assert status(with_drone(real, consumption=Consumption(1e-5), max_flight_time=32 * 60.0)) == "optimal"


def in_a_row(shape, clock):
    """The least loss for two orders on one line from the depot, with one flight and with two."""
    scenario = with_drone(
        village((2000, 0, 0.5), (4000, 0, 0.5)), failure=replace(LAW, shape=shape, clock=clock)
    )
    return [plan.value for plan in loss_curve(scenario, [1, 2], stop=StopRule(500)).values()]


def test_a_stop_on_the_way_makes_a_drone_look_safer_only_if_the_clock_restarts():
    together, apart = in_a_row(2, "flight")
    assert together == pytest.approx(apart)
    together, apart = in_a_row(2, "per_leg")
    assert together == pytest.approx(0.6 * apart, rel=1e-3)  # hazards 1 and 1 + 1, against 1 and 4
    assert in_a_row(1, "per_leg") == pytest.approx(in_a_row(1, "flight"))


def test_the_count_is_an_input_because_one_flight_an_order_always_loses_least():
    free = plan_routes(case("loss_12"), objective="loss", stop=PATIENT)
    each = plan_routes(case("loss_12"), objective="loss", flights=12, stop=PATIENT)
    assert len(free.routes) == 4
    assert each.value < free.value


def test_at_equal_distance_the_heavier_order_first_saves_above_zero_but_far_below_one():
    problem = problem_of(village((3000, 0, 0.7), (0, 3000, 0.3), like="loss_12"))
    heavy_first, light_first = problem.measure(Routes.of([(0, [0, 1]), (0, [1, 0])])).loss / LB
    assert 0 < light_first - heavy_first < 0.02


def test_savings_are_a_part_of_the_baseline():
    assert saving(12.688, 9.511) == pytest.approx(0.250, abs=5e-4)  # table 4.3, which calls it 33.4 %


def test_the_sweep_sorts_by_angle_and_not_by_distance():
    problem = problem_of(village((0, 100, 0.1), (900, 0, 0.1), (-300, 1, 0.1), (0, -500, 0.1)))
    assert sweep(problem) == [3, 1, 0, 2]


def test_petals_are_the_runs_of_the_cycle_that_fit_each_flown_the_best_way():
    problem = problem_of(village((3000, 0, 0.3), (0, 3000, 0.6), (-3000, 0, 0.5), like="loss_12"))
    with patience() as budget:
        petals = Petals(problem, CostWeights(loss=1.0)).of([0, 1, 2], budget)
    assert sorted(stops for _, stops in petals.pairs()) == [(0,), (1,), (1, 0), (2,), (2, 0)]


def test_the_three_moves_give_the_dissertations_examples():
    start = [1, 2, 3, 4, 5, 6]
    assert shift(start, 0, 2, 4) == [1, 4, 5, 2, 3, 6]
    assert reverse(start, 0, 4) == [1, 4, 3, 2, 5, 6]
    assert exchange(start, 0, 4) == [5, 2, 3, 4, 1, 6]


@pytest.mark.parametrize("size", [2, 3, 7])
def test_every_move_changes_the_sequence_and_loses_no_order(size):
    rng, start = np.random.default_rng(0), list(range(size))
    for _ in range(200):
        moved = neighbour(start, rng)
        assert sorted(moved) == start != moved


def test_temperatures_are_in_hundredths_of_a_pound():
    """Read as pounds, the coldest, 0.05, would be 40 % of the whole loss, and every move would be taken."""
    problem = problem_of(case("loss_12"))
    assert temperature_unit(Incumbent(problem, Goal("loss"), Routes.of())) == pytest.approx(0.01 * LB)


def test_annealing_comes_close_to_the_least_loss():
    plan = plan_routes(
        case("loss_12"), objective="loss", flights=5, method="anneal", stop=StopRule(None, 150)
    )
    assert plan.status == "feasible"
    assert 0.126744 <= plan.value / LB < 0.126744 * 1.03
