from dataclasses import replace

import pytest
from field_support import HUB, PX4, QUAD, box, order, ring

from dronesched_ros.model.depot import Depot
from dronesched_ros.model.drone import Drone
from dronesched_ros.model.place import Place
from dronesched_ros.model.plan import RouteSketch
from dronesched_ros.model.profile import FlightProfile
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.model.wind import Wind
from dronesched_ros.model.zones.no_fly import NoFly
from dronesched_ros.planning.check import check_plan
from dronesched_ros.planning.unserved import explain
from dronesched_ros.planning.vehicle_classes import open_classes

ORDERS = (order("a", 900, 0, weight=1.5), order("b", 0, 6000, weight=1.0), order("anvil", 9, 9, weight=50))
DAY = Scenario((QUAD,), ORDERS, (HUB,), (Depot("site", Place(0, 100)),))


def check(*routes, kind="quad", depot="hub", **changes):
    return check_plan(replace(DAY, **changes), [RouteSketch(kind, depot, tuple(it.split())) for it in routes])


def among(zone):
    return FlightProfile(no_fly=NoFly((zone,)))


def test_a_good_plan_may_leave_out_only_what_cannot_be_served():
    verdict = check("a", "b")
    assert (verdict.ok, verdict.left_out) == (True, ("anvil",))
    assert [route.stops for route in verdict.routes] == [("a",), ("b",)]
    assert check("b", profile=among(box(800, -50, 1000, 50))).ok


@pytest.mark.parametrize(
    ("routes", "options", "problem"),
    [
        (["a"], {}, "b is in no route."),
        (["a", "b", "a"], {}, "a is visited 2 times."),
        (["a b"], {}, "route 1 carries 2.500 kg, and a quad lifts 2.000 kg."),
        (["a", "b", "c"], {}, 'route 3 stops at the unknown order "c".'),
        (["a", "b", ""], {}, "route 3 has no stops."),
        (["a b"], {"kind": "hexa"}, 'route 1 has the unknown drone type "hexa".'),
        (["a b"], {"depot": "moon"}, 'route 1 has the unknown depot "moon".'),
        (["a b"], {"depot": "site"}, "route 1 starts at site, which is not open."),
        (
            ["a", "b"],
            {"fleet": (Drone("d", QUAD, HUB, 1, 0),)},
            "route 1 has no quad with a battery left at hub.",
        ),
        (["a", "b"], {"profile": among(box(800, -50, 1000, 50))}, "route 1 cannot use a, which is inside"),
        (["a"], {"profile": FlightProfile(wind=Wind(12, 0))}, "route 1 cannot get home against a wind of 12"),
    ],
)
def test_each_fault_is_named(routes, options, problem):
    (found,) = check(*routes, **options).problems
    assert found.startswith(problem)


def test_the_fullest_battery_goes_to_the_hardest_flight():
    verdict = check("a", "b", fleet=(Drone("d", QUAD, HUB, 0.4, 1),))
    assert [route.start_charge for route in verdict.routes] == [0.4, 1.0]
    assert verdict.ok


@pytest.mark.parametrize(
    ("profile", "stop", "reason", "words"),
    [
        (PX4, order("a", 9, 0, weight=2.0001), "too_heavy", "2.0001 kg; the most a drone lifts is 2 kg"),
        (PX4, order("a", 20_000, 0), "out_of_range", "of the battery, and 85.0 % is usable"),
        (PX4, order("a", 900, 0), "no_drone", "no drone that can fly it has the charge"),
        (PX4, order("a", 900, 0, 200), "out_of_range", "the ceiling is 120 m"),
        (
            FlightProfile(wind=Wind(10, 0)),
            order("a", 900, 0),
            "out_of_range",
            "cannot get home against a wind",
        ),
        (
            FlightProfile(wind=Wind(8, 0)),
            order("a", 6000, 0),
            "out_of_range",
            "without the wind of 8 m/s it is in",
        ),
        (among(box(800, -50, 1000, 50)), order("a", 900, 0), "no_fly", 'it is inside the no-fly zone "box"'),
        (among(box(-50, -50, 50, 50)), order("a", 900, 0), "no_fly", "cannot use hub"),
        (
            among(box(500, -500, 1500, 500, holes=(ring(800, -99, 1000, 99),))),
            order("a", 900, 0),
            "no_fly",
            "no way",
        ),
        (among(box(400, -2e4, 500, 2e4)), order("a", 900, 0), "out_of_range", "it goes round a no-fly zone"),
    ],
)
def test_every_unserved_order_has_its_reason(profile, stop, reason, words):
    unserved = explain(profile, stop, open_classes([QUAD], [HUB]))
    assert unserved.reason == reason
    assert words in unserved.detail


def test_the_reason_comes_from_the_depot_that_comes_closest():
    depots = [Depot("walled", Place(19_000, 0)), HUB]
    unserved = explain(
        among(box(18_900, -50, 19_100, 50)), order("a", 20_000, 0), open_classes([QUAD], depots)
    )
    assert unserved.detail.startswith("the round trip from hub needs")
