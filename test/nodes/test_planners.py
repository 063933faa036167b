"""The planning nodes, as real processes."""

import math
import signal
from dataclasses import replace

import pytest
from flying import eventually
from ros import ros_client
from support import CASES, LB
from towns import random_town

from dronesched_ros import action, msg, srv
from dronesched_ros.formats.scenario_file import load_scenario
from dronesched_ros.model.place import Place
from dronesched_ros.model.wind import Wind
from dronesched_ros.model.zones.no_fly import NoFly
from dronesched_ros.model.zones.zone import Zone
from dronesched_ros.nodes import topics
from dronesched_ros.nodes.convert.scenario import from_scenario, to_scenario

Code = msg.ErrorCode


def case(name):
    return to_scenario(load_scenario(CASES / f"{name}.yaml"))


@pytest.fixture(scope="module")
def ros():
    with (
        ros_client() as client,
        client.start("route_planner", scenario=CASES / "fleet_14.yaml") as routes,
        client.start("depot_planner"),
        client.start("reliable_scheduler"),
    ):
        yield client
        routes.child.send_signal(signal.SIGINT)
        assert routes.finish()[0] == 0


def test_a_scenario_survives_its_message():
    zone = Zone("z", (Place(5000, 0), Place(5900, 0), Place(5000, 900)))
    scenario = random_town(0, wind=Wind(1, 2), no_fly=NoFly((zone,), 40), release="wait", climb=2.0)
    scenario = replace(scenario, orders=(replace(scenario.orders[0], place=Place(9, 9, 20), value=3.0),))
    assert from_scenario(to_scenario(scenario)) == scenario


def test_the_case_study(ros):
    depots = ros.call(srv.PlanDepots, "plan_depots", scenario=case("case_study"))
    assert (depots.error_code, depots.status, depots.depots) == (Code.NONE, "optimal", ["D1", "D3"])
    plan = ros.call(srv.PlanRoutes, "plan_routes", scenario=case("case_study")).plan
    assert (plan.status, plan.value, plan.bound, len(plan.routes)) == ("optimal", 9, 9, 9)


def test_an_empty_scenario_stands_for_the_nodes_file(ros):
    assert ros.call(srv.PlanRoutes, "plan_routes").plan.value == 7
    assert "scenario parameter is empty" in ros.call(srv.PlanDepots, "plan_depots").error_message


def test_least_loss_and_its_curve(ros):
    ask = {"scenario": case("loss_12")}
    reply = ros.call(
        srv.PlanReliableRoutes, "plan_reliable_routes", options=msg.SolveOptions(flights=5), **ask
    )
    assert (reply.plan.status, reply.plan.value / LB) == ("optimal", pytest.approx(0.126744, abs=1e-6))
    losses = [
        plan.value
        for plan in ros.call(srv.PlanReliableRoutes, "plan_reliable_routes", curve=True, **ask).curve
    ]
    assert len(losses) > 2
    assert losses == sorted(losses, reverse=True)


def test_no_plan_has_its_own_code(ros):
    reply = ros.call(srv.PlanRoutes, "plan_routes", options=msg.SolveOptions(flights=2))
    assert (reply.error_code, reply.plan.status) == (Code.NO_PLAN, "infeasible")


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda it: setattr(it.orders[3], "weight", math.nan), "orders[3]: weight"),
        (lambda it: setattr(it.orders[0].place, "x", math.inf), "orders[0]"),
        (lambda it: setattr(it.drone_types[0], "speed", -1.0), "drone_types[0]: speed"),
        (lambda it: setattr(it, "wind_east", math.nan), "wind"),
        (lambda it: setattr(it, "drone_types", it.drone_types * 101), "the limit is 100"),
        (lambda it: setattr(it, "fleet", [msg.Drone(id="a", type="zeppelin")]), "zeppelin"),
        (lambda it: setattr(it, "no_fly", [msg.Zone(name="line")]), "fewer than 3 corners"),
    ],
)
def test_a_bad_request_is_named_and_the_node_lives_on(ros, spoil, words):
    scenario = case("fleet_14")
    spoil(scenario)
    reply = ros.call(srv.PlanRoutes, "plan_routes", scenario=scenario)
    assert (reply.error_code, words in reply.error_message) == (Code.BAD_REQUEST, True), reply.error_message


def test_a_long_solve_reports_leaves_the_service_free_and_cancels_with_its_best_plan(ros):
    feedback, large = [], to_scenario(random_town(0, orders=400, drones=0))
    goal = ros.send_goal(
        action.SolveRoutes, "solve_routes", feedback.append, scenario=large, objective="energy"
    )
    eventually(lambda: [message for message in feedback if message.feedback.value > 0])
    assert ros.call(srv.PlanRoutes, "plan_routes").plan.value == 7
    goal.cancel_goal_async()
    result = ros.result(goal)
    assert (result.error_code, result.plan.status) == (Code.CANCELLED, "feasible")
    assert sum(len(route.stops) for route in result.plan.routes) == 400


def test_each_node_publishes_diagnostics(ros):
    heard, names = ros.record(topics.DIAGNOSTICS), {"depot_planner", "route_planner", "reliable_scheduler"}
    eventually(lambda: {status.name for message in list(heard) for status in message.status} == names)
