"""What users can ask of `plan_routes` and `loss_curve`."""

import threading
import tracemalloc
from dataclasses import replace

import pytest
from routing_support import PATIENT, assert_sound, case, scattered, village, with_drone
from support import LB

from dronesched_ros.model.depot import Depot
from dronesched_ros.model.drone import Consumption, Drone, Failure
from dronesched_ros.model.errors import InputError
from dronesched_ros.model.place import Place
from dronesched_ros.model.profile import FlightProfile
from dronesched_ros.planning.routing import loss_curve, plan_routes
from dronesched_ros.planning.stop import StopRule

PHANTOM, HOME = case("fleet_14").drone_types[0], case("fleet_14").depots[0]


def planned(scenario, stop=PATIENT, **options):
    plan = plan_routes(scenario, stop=stop, **options)
    assert_sound(scenario, plan)
    return plan


def stops(plan):
    return sorted(route.stops for route in plan.routes)


@pytest.mark.parametrize(
    ("name", "flights"),
    [("case_study", 9), ("overdrawn", 2), ("fleet_14", 7), ("fleet_50", 23), ("fleet_100", 40)],
)
def test_known_fewest_flights(name, flights):
    plan = planned(case(name))
    assert (plan.status, plan.value, plan.bound, len(plan.routes)) == ("optimal", flights, flights, flights)


@pytest.mark.parametrize(
    ("orders", "flights", "pounds"),
    [(12, 5, 0.126744), (20, 8, 0.198217), (40, 16, 0.421926), (60, 20, 0.685293), (100, 32, 1.085747)],
)
def test_known_least_loss(orders, flights, pounds):
    plan = planned(case(f"loss_{orders}"), objective="loss", flights=flights)
    assert (plan.status, len(plan.routes)) == ("optimal", flights)
    assert plan.value / LB == pytest.approx(pounds, abs=5e-7)
    assert sum(route.expected_loss for route in plan.routes) == pytest.approx(plan.value)


def test_a_route_is_flown_the_way_round_that_the_battery_allows():
    study = case("case_study")
    pair = replace(
        study, orders=(study.parcels["c12"], study.parcels["c2"]), depots=study.sites[:1], sites=()
    )
    (route,) = planned(pair).routes
    assert route.stops == ("c2", "c12")
    assert route.landing_charge == pytest.approx(0.1993, abs=5e-5)


@pytest.mark.parametrize("method", ["auto", "exact", "search", "milp", "anneal"])
def test_every_method_plans_with_px4_timing_and_lists_what_it_cannot_serve(method):
    orders = (900, 0, 0.5), (900, 300, 0.5), (0, -2000, 0.6), (0, 100, 1.5), (9000, 0, 0.1)
    plan = planned(village(*orders, profile=FlightProfile()), StopRule(None, 50), method=method)
    assert [set(route) for route in stops(plan)] == [{"c1", "c2"}, {"c3"}]
    assert [(it.order, it.reason) for it in plan.unserved] == [("c4", "too_heavy"), ("c5", "out_of_range")]


def test_each_order_gets_a_type_and_depot_that_can_fly_it():
    lifter = replace(PHANTOM, id="lifter", max_payload=3 * LB, max_flight_time=300.0)
    ranger = replace(PHANTOM, id="ranger", speed=20.0, max_payload=0.3 * LB)
    orders = (500, 0, 2.5), (0, 10_000, 0.2), (30_500, 0, 2.5)
    scenario = village(*orders, drone_types=(lifter, ranger), depots=(HOME, Depot("far", Place(30_000, 0))))
    flown = {route.stops: (route.type, route.depot) for route in planned(scenario).routes}
    assert flown == {("c1",): ("lifter", "D1"), ("c2",): ("ranger", "D1"), ("c3",): ("lifter", "far")}


def test_a_fleet_that_runs_out_of_batteries_serves_as_many_orders_as_it_can():
    orders = (1000, 0, 0.9), (0, 1000, 0.3), (0, 1100, 0.3), (0, 1200, 0.3)
    plan = planned(village(*orders, fleet=(Drone("only", PHANTOM, HOME, spare_batteries=0),)))
    assert (plan.status, [(it.order, it.reason) for it in plan.unserved]) == ("optimal", [("c1", "no_drone")])


def test_a_part_charged_drone_gets_the_short_flight():
    fleet = (Drone("low", PHANTOM, HOME, 0.4, 0), Drone("full", PHANTOM, HOME, 1.0, 0))
    plan = planned(village((4500, 0, 0.8), (800, 0, 0.8), fleet=fleet))
    assert {route.drone: route.stops for route in plan.routes} == {"full": ("c1",), "low": ("c2",)}


def test_only_an_order_that_allows_it_is_split():
    plan = planned(village((1000, 0, 2.4, {"split": True}), (0, 1000, 2.4)))
    assert stops(plan) == [("c1/1",), ("c1/2",), ("c1/3",)]
    assert [it.order for it in plan.unserved] == ["c2"]


def test_a_value_takes_the_place_of_weight_in_the_loss():
    def first(**value):
        scenario = village((2000, 500, 0.6), (2000, -500, 0.1, value), like="loss_12")
        return planned(scenario, objective="loss", flights=1).routes[0].stops[0]

    assert (first(), first(value=50.0)) == ("c1", "c2")


def test_loss_without_a_count_flies_each_drone_once_or_else_the_fewest_flights():
    scenario = case("loss_12")
    fleet = tuple(Drone(f"d{n}", scenario.drone_types[0], HOME) for n in range(6))
    assert len(planned(replace(scenario, fleet=fleet), objective="loss").routes) == 6
    assert len(planned(replace(scenario, fleet=fleet[:2]), objective="loss").routes) == 4


@pytest.mark.parametrize("flights", [6, 15])
def test_a_count_that_cannot_be_flown_is_proven_infeasible(flights):
    plan = plan_routes(case("fleet_14"), flights=flights, stop=PATIENT)
    assert (plan.status, plan.value, plan.routes) == ("infeasible", None, ())


def test_a_makespan_slack_trades_loss_for_time():
    scenario = case("loss_12")
    fastest = planned(scenario, objective="makespan", flights=5)
    safest, both = (planned(scenario, objective="loss", flights=5, makespan_slack=it) for it in (None, 0.02))
    longest = [max(route.duration for route in plan.routes) for plan in (fastest, both, safest)]
    assert fastest.value == pytest.approx(longest[0])
    assert longest[1] <= 1.02 * fastest.value < longest[2]
    assert safest.value < both.value <= sum(route.expected_loss for route in fastest.routes)


def test_the_loss_curve_falls_from_the_fewest_flights_to_one_for_each_order():
    curve = loss_curve(case("loss_12"), stop=StopRule(2500))
    losses = [plan.value for plan in curve.values()]
    assert list(curve) == list(range(4, 13))
    assert losses == sorted(losses, reverse=True)
    assert curve[5].value / LB == pytest.approx(0.126744, abs=5e-7)
    assert loss_curve(case("loss_12"), [3], stop=PATIENT)[3].status == "infeasible"


def test_no_orders_need_no_flights():
    plan = planned(village())
    assert (plan.status, plan.value, plan.routes) == ("optimal", 0, ())


@pytest.mark.parametrize(
    ("method", "orders", "steps"), [("auto", 45, 3000), ("search", 450, 20_000), ("anneal", 15, 10)]
)
def test_a_seed_and_an_iteration_limit_give_the_same_plan(method, orders, steps):
    scenario, stop = scattered(orders), StopRule(None, steps)
    first, again = (planned(scenario, stop, objective="energy", method=method, seed=7) for _ in range(2))
    assert first.routes == again.routes


def test_another_seed_searches_elsewhere():
    plans = [planned(scattered(100), StopRule(None, 200), method="search", seed=seed) for seed in (1, 2)]
    assert stops(plans[0]) != stops(plans[1])


@pytest.mark.parametrize(
    ("method", "orders"), [("auto", 300), ("exact", 300), ("search", 300), ("anneal", 30)]
)
def test_cancelling_gives_the_best_plan_so_far_and_progress_only_improves(method, orders):
    cancel, heard = threading.Event(), []

    def listen(progress):
        heard.append(progress)
        if progress.value < heard[0].value:
            cancel.set()

    scenario = scattered(orders)
    plan = planned(
        scenario, StopRule(None, cancel=cancel), objective="energy", method=method, on_progress=listen
    )
    values, bounds = [it.value for it in heard], [it.bound for it in heard]
    assert (values, bounds) == (sorted(values, reverse=True), sorted(bounds))
    assert (plan.status, plan.value) == ("feasible", pytest.approx(values[-1]))
    assert 0 < plan.bound < plan.value < values[0]


@pytest.mark.parametrize("method", ["auto", "exact", "search", "milp", "anneal"])
def test_with_no_time_at_all_there_is_still_a_plan_and_a_bound(method):
    plan = planned(case("fleet_50"), StopRule(1e-6), method=method)
    assert 19 <= plan.bound <= 23 <= plan.value


def test_many_light_parcels_get_a_good_plan_and_an_honest_bound():
    scenario = scattered(200, pounds=(0.02, 0.1), radius=2000)
    plan = planned(scenario, StopRule(None, 20_000))
    assert plan.bound == -(-sum(order.weight for order in scenario.orders) // LB)
    assert plan.value <= plan.bound + 1 <= 200 / 10


def test_thousands_of_orders_are_planned_without_a_matrix_of_legs():
    scenario = scattered(3000, radius=4000)
    plan_routes(village())  # so that loading the kernels is not counted
    tracemalloc.start()
    plan = plan_routes(scenario, stop=StopRule(None, 20_000))
    _, most = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert_sound(scenario, plan)
    assert most < 8 * 3000**2 * 0.6
    assert plan.value <= 1.05 * plan.bound


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"objective": "cost"}, 'there is no objective "cost". Use flights, energy, loss, makespan.'),
        ({"method": "best"}, 'there is no method "best"'),
        ({"flights": 0}, "flights must be a whole number above zero, not 0."),
        ({"flights": 2.5}, "not 2.5"),
        ({"seed": -1}, "seed must be a whole number"),
        ({"objective": "loss"}, "drone type phantom4 has no failure law"),
        ({"makespan_slack": 0.1}, "goes with the objective loss only"),
        ({"aids": ["clique"]}, "aids go with the method milp only"),
        ({"method": "milp", "aids": ["rule4"]}, 'there is no aid "rule4"'),
    ],
)
def test_a_bad_request_is_refused_by_name(request_, message):
    with pytest.raises(InputError, match=message):
        plan_routes(case("fleet_14"), **request_)


def test_the_milp_refuses_what_its_model_cannot_hold():
    with pytest.raises(InputError, match=r"takes up to 100 orders, not 101\. Use auto"):
        plan_routes(scattered(101), method="milp")
    ageing = with_drone(case("loss_12"), failure=Failure(12_000, 2), consumption=Consumption(1e-4))
    with pytest.raises(InputError, match="clock: per_leg"):
        plan_routes(ageing, objective="loss", method="milp")


@pytest.mark.parametrize("limits", [(0,), (float("nan"),), (None, 0), (None,)])
def test_a_stop_rule_must_be_able_to_stop(limits):
    with pytest.raises(InputError):
        StopRule(*limits)
