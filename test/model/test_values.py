import math
from dataclasses import replace

import pytest
from field_support import HUB, QUAD, order

from dronesched_ros.model.drone import Consumption, Drone
from dronesched_ros.model.errors import InputError
from dronesched_ros.model.order import Order
from dronesched_ros.model.place import LatLon, Place, on_ground
from dronesched_ros.model.plan import Plan
from dronesched_ros.model.profile import FlightProfile
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.model.wind import Wind
from dronesched_ros.model.zones.no_fly import NoFly
from dronesched_ros.model.zones.zone import Zone


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Place(3e6, 0), "3000 km from the origin"),
        (lambda: Place(math.nan, 0), "from the origin"),
        (lambda: Place(0, 0, math.nan), "elevation"),
        (lambda: LatLon(91, 0), "lat must be"),
        (lambda: Order(" ", HUB.place, 1), "id is empty"),
        (lambda: Order("a\x1b", HUB.place, 1), "cannot be printed"),
        (lambda: Order("a", HUB.place, 0), "weight must be above zero"),
        (lambda: Consumption(math.inf), "base"),
        (lambda: replace(QUAD, reserve=15), "like .15 %"),
        (lambda: replace(QUAD, reserve=0.9, full_charge=0.8), "no charge to fly on"),
        (lambda: Drone("d", QUAD, HUB, system_id=255), "system_id"),
        (lambda: FlightProfile(altitude=130), "above the ceiling"),
        (lambda: FlightProfile(hover_height=31), "hover_height"),
        (lambda: Wind(math.nan, 0), "wind must be"),
        (lambda: Wind.blowing(-1, 0), "speed must be zero or more"),
        (lambda: Wind.blowing(1, 400), "0 to 360"),
        (lambda: Zone("z", (Place(0, 0), Place(1, 1), Place(0, 0))), "fewer than 3 corners"),
        (lambda: NoFly(clearance=0), "clearance"),
        (lambda: Scenario((QUAD,)), "no depot"),
        (lambda: Scenario((QUAD,), (order("a", 0, 0), order("a", 1, 1)), (HUB,)), 'order has the id "a"'),
    ],
)
def test_bad_values_are_refused_as_they_are_made(make, words):
    with pytest.raises(InputError, match=words):
        make()


@pytest.mark.parametrize(
    "origin", [LatLon(47, 8), LatLon(-16.8, 179.999), LatLon(89.999, 30), LatLon(-90, 0)]
)
def test_the_map_keeps_distances_at_the_poles_and_the_date_line(origin):
    a, b = Place(-3000, 4000), Place(5000, -2000)
    there, yonder = origin.to_globe(a), origin.to_globe(b)
    assert there.distance_to(yonder) == pytest.approx(10_000, abs=0.01)
    assert origin.to_map(there).distance_to(a) < 1e-6


def test_a_degree_across_the_date_line_is_111_km_to_the_east():
    place = LatLon(0, 179.5).to_map(LatLon(0, -179.5))
    assert (place.x, place.y) == pytest.approx((111_319.5, 0), abs=0.1)


def test_a_wind_is_named_for_where_it_comes_from():
    wind = Wind.blowing(4, 270)
    assert (wind.east, wind.north, wind.speed, wind.from_degrees) == pytest.approx((4, 0, 4, 270))


def test_unknown_ground_is_level_with_the_nearest_depot():
    depots = [Place(0, 0, 400), Place(1000, 0, 450)]
    assert [on_ground(Place(900, 0), given, depots).elevation for given in (None, 0.0)] == [450, 0]


def test_an_order_splits_into_the_fewest_equal_parts_only_if_it_may():
    heavy = Order("a", HUB.place, 5.0, value=30, split=True)
    parts = Scenario((QUAD,), (heavy,), (HUB,)).parcels
    assert list(parts) == ["a/1", "a/2", "a/3"]
    assert (parts["a/2"].weight, parts["a/2"].stake, parts["a/2"].part_of) == (5 / 3, 10, "a")
    assert len(replace(heavy, split=False).parts(2.0)) == 1


def test_heights_run_from_the_altitude_to_the_ceiling():
    assert FlightProfile(altitude=40, ceiling=75, separation=15).heights == (40, 55, 70)


@pytest.mark.parametrize(("value", "bound", "gap"), [(10, 9, 0.1), (0, 0, 0), (10, None, None)])
def test_gap(value, bound, gap):
    assert Plan("feasible", "flights", value, bound, "auto", 0).gap == pytest.approx(gap)
