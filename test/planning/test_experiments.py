import pytest
from routing_support import case

from dronesched_ros.planning.experiments import EXPERIMENTS, Cases
from dronesched_ros.planning.stop import StopRule
from dronesched_ros.view.experiment_plots import draw

CASES = Cases(case("case_study"), case("fleet_14"), case("loss_12"))


def run(name):
    """The table's columns, after checking that it can be drawn."""
    rows = list(EXPERIMENTS[name](CASES, StopRule(0.15)))
    (axes,) = draw(name, rows).axes
    assert len(axes.patches) + sum(len(line.get_xdata()) for line in axes.lines) >= len(rows)
    return {key: [row[key] for row in rows] for key in rows[0]}


def test_reversing_never_helps_the_best_plan_and_breaks_the_reserve():
    table = run("reversed_routes")
    pairs = list(zip(table["landing_charge"], table["reversed_landing_charge"], strict=True))
    assert len(pairs) == 9
    assert all(planned >= max(backwards - 1e-12, 0.15) for planned, backwards in pairs)
    assert min(table["reversed_landing_charge"]) < 0.15


def test_a_fixed_endurance_is_either_unsafe_or_leaves_orders_out():
    table = run("fixed_endurance")
    assert table["planned_with"] == ["empty endurance", "loaded endurance", "payload-aware"]
    assert table["flights"][::2] == [5, 6]  # for D3's 14 orders, as in the dissertation
    assert table["unsafe_either_way"] == [2, 0, 0]
    assert table["orders_out_of_reach"] == [0, 2, 0]


def test_the_bounds_enclose_the_optimum():
    table = run("bounds")
    flights = dict(zip(table["bound"], table["flights"], strict=True))
    assert flights.pop("nearest depot (upper)") == 10
    assert max(flights.values()) <= 9


def test_the_rules_remove_legs_and_no_solver_passes_the_optimum():
    table = run("preprocessing")
    assert table["orders"] == [7] * 5 + [14] * 5
    assert table["legs"][5:] == [196, 196, 68, 68, 68]
    assert max(table["bound"][5:]) <= 7 <= min(table["flights"][5:])


def test_least_loss_costs_makespan():
    table = run("loss_against_makespan")
    assert min(table["loss_saved"]) > 0
    assert min(table["makespan_added"]) > -1e-9


def test_the_clocks_agree_at_shape_1_only():
    table = run("weibull_shape")
    losses = zip(table["shape"], table["flight_clock_loss_kg"], table["per_leg_clock_loss_kg"], strict=True)
    for shape, whole, restarted in losses:
        assert whole == pytest.approx(restarted) if shape == 1 else (restarted < whole) == (shape > 1)
