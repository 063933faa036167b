import math
from dataclasses import replace

import pytest
from field_support import HUB, PX4, QUAD, fly, order
from support import CASES, LB

from dronesched_ros.formats.scenario_file import load_scenario
from dronesched_ros.model.depot import Depot
from dronesched_ros.model.drone import Failure
from dronesched_ros.model.place import Place
from dronesched_ros.model.profile import IDEAL, FlightProfile
from dronesched_ros.model.wind import Wind

WESTERLY = Wind.blowing(4, 270)


def test_default_profile_matches_a_flight_of_real_px4():
    """Legs of 400, 400 and 566 m with 5 s at each stop took 320 s, of which cruise alone is 137 s."""
    stops = order("a", 400, 0), order("b", 400, 400)
    assert fly(FlightProfile(service=5), *stops).duration == pytest.approx(320, rel=0.03)
    assert fly(IDEAL, *stops).duration == pytest.approx(136.6, abs=0.1)


def test_a_route_and_its_reverse_land_as_in_the_dissertation():
    case = load_scenario(CASES / "case_study.yaml")
    stops, given = [case.parcels["c2"], case.parcels["c12"]], {"kind": case.drone_types[0]}
    forward, back = (fly(IDEAL, *way, depot=case.depots_by_id["D1"], **given) for way in (stops, stops[::-1]))
    assert (forward.landing_charge, back.landing_charge) == pytest.approx((0.1993, 0.1423), abs=1e-4)
    assert not forward.problems
    assert back.problems == ["needs 85.8 % of the battery, and 85.0 % is usable"]


def test_a_load_equal_to_the_limit_flies_and_a_gram_more_does_not():
    kind = replace(QUAD, max_payload=LB)
    first = order("a", 9, 0, weight=0.7 * LB)
    assert not fly(PX4, first, order("b", 0, 9, weight=0.3 * LB), kind=kind).problems
    assert "carries" in fly(PX4, first, order("b", 0, 9, weight=0.3 * LB + 0.001), kind=kind).problems[0]


def test_flight_time_limit():
    assert not fly(IDEAL, order("a", 3000, 0), kind=replace(QUAD, max_flight_time=600)).problems
    assert (
        "may fly 10.0 min"
        in fly(IDEAL, order("a", 3001, 0), kind=replace(QUAD, max_flight_time=600)).problems[0]
    )


@pytest.mark.parametrize(("clock", "second_hazard"), [("flight", 0.04), ("per_leg", 0.02)])
def test_expected_loss(clock, second_hazard):
    """Two legs of 100 s, under a law of scale 1000 s and shape 2."""
    kind = replace(QUAD, failure=Failure(1000, 2, clock))
    loss = fly(IDEAL, order("a", 1000, 0), order("b", 2000, 0), kind=kind).expected_loss
    assert loss == pytest.approx(0.5 * (2 - math.exp(-0.01) - math.exp(-second_hazard)))


def test_legs_follow_the_wind_triangle():
    windy = replace(IDEAL, wind=WESTERLY)
    assert [leg.duration for leg in fly(windy, order("east", 840, 0)).legs] == pytest.approx([60, 140])
    across = 840 / math.sqrt(10**2 - 4**2)
    assert [leg.duration for leg in fly(windy, order("north", 0, 840)).legs] == pytest.approx([across] * 2)


@pytest.mark.parametrize("bearing", range(0, 360, 37))
def test_airspeed_is_the_drones_speed_on_every_course(bearing):
    east, north = math.sin(math.radians(bearing)), math.cos(math.radians(bearing))
    wind = Wind.blowing(7, 200)
    (speed,) = fly(replace(IDEAL, wind=wind), order("a", 500 * east, 500 * north)).legs[0].course.speeds
    assert math.hypot(speed * east - wind.east, speed * north - wind.north) == pytest.approx(10)


@pytest.mark.parametrize(("airspeed", "limit", "downwind"), [(10, 12, 12), (10, 20, 14), (15, 12, 15)])
def test_a_tailwind_helps_only_up_to_the_ground_speed_limit(airspeed, limit, downwind):
    profile = FlightProfile(wind=WESTERLY, max_ground_speed=limit)
    out, home = fly(profile, order("a", 900, 0), kind=replace(QUAD, speed=airspeed)).legs
    assert (*out.course.speeds, *home.course.speeds) == pytest.approx((downwind, airspeed - 4))


@pytest.mark.parametrize("speed", [10, 25])
@pytest.mark.parametrize("place", [(50, 0), (0, 50), (-50, 0)])
def test_a_wind_as_fast_as_the_drone_is_refused_by_name(speed, place):
    problems = fly(FlightProfile(wind=Wind.blowing(speed, 270)), order("a", *place)).problems
    assert problems == [f"cannot get home against a wind of {speed} m/s at an airspeed of 10 m/s"]


@pytest.mark.parametrize("rise", [48, -48])
def test_climb_and_descent_pay_for_the_difference_in_ground(rise):
    profile, depot = FlightProfile(climb=2, descent=1), Depot("hub", Place(0, 0, 400))
    flat, hilly = (fly(profile, order("a", 500, 0, 400 + z), depot=depot) for z in (0, rise))
    extra = [hill.duration - level.duration for hill, level in zip(hilly.legs, flat.legs, strict=True)]
    assert extra == pytest.approx([24, 48] if rise > 0 else [48, 24])
    assert [leg.level for leg in hilly.legs] == [430 + max(rise, 0)] * 2


def test_the_ceiling_limits_how_far_above_or_below_its_depot_a_stop_may_be():
    assert not fly(PX4, order("a", 500, 0, 90)).problems
    assert fly(PX4, order("a", 500, 0, 90), altitude=40).problems
    assert fly(PX4, order("a", 500, 0, 91)).problems == [
        "must fly 121 m above hub to clear a, and the ceiling is 120 m"
    ]
    assert "121 m above a to clear hub" in fly(PX4, order("a", 500, 0, -91)).problems[0]


def test_a_stop_at_the_depot_takes_time_but_no_distance():
    flight = fly(FlightProfile(wind=WESTERLY), order("a", HUB.place.x, HUB.place.y))
    assert flight.duration == pytest.approx(fly(PX4, order("a", 0, 0)).duration)
    assert 100 < flight.duration < 130


def test_px4_timing_keeps_the_wind():
    assert replace(IDEAL, wind=WESTERLY).with_px4_timing() == FlightProfile(wind=WESTERLY)
