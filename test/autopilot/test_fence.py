import pytest
import shapely
from field_support import ORIGIN, area, box, disc, fly, line, order, random_field

from dronesched_ros.autopilot.dialects import autopilot_for
from dronesched_ros.flight.remainder import rest_of_flight
from dronesched_ros.flight.trajectory import Situation
from dronesched_ros.model.place import LatLon, Place
from dronesched_ros.model.profile import FlightProfile
from dronesched_ros.model.zones.no_fly import NoFly


def fenced(profile, *stops, origin=ORIGIN):
    """The fence's polygons on the map, once it is shown to be valid and clear of the legs."""
    flight = fly(profile, *stops)
    mission = autopilot_for("px4").write_mission("m", flight.trajectory, profile, origin)
    fence = mission.fence
    assert autopilot_for("px4").mission_problems(mission) == []
    assert sum(len(part.corners) for part in fence) <= 64
    polygons = [area(map(origin.to_map, part.corners)) for part in fence]
    for polygon in polygons:
        gap = min(line(leg.path).distance(polygon.boundary) for leg in flight.legs)
        assert gap > profile.no_fly.clearance / 3
    return polygons


def covered(zones, polygons):
    return [zone.name for zone in zones if any(polygon.covers(area(zone.outline)) for polygon in polygons)]


def among(*zones):
    return FlightProfile(no_fly=NoFly(zones))


@pytest.mark.parametrize("seed", range(6))
def test_every_nearby_zone_is_fenced_whole(seed):
    profile, stops = random_field(seed, orders=4)
    legs = [line(leg.path) for leg in fly(profile, *stops).legs]
    near = [zone for zone in profile.no_fly.zones if shapely.distance(legs, area(zone.outline)).min() < 1000]
    assert covered(near, fenced(profile, *stops)) == [zone.name for zone in near] != []


def test_a_simple_zone_is_fenced_as_drawn_and_a_far_one_not_at_all():
    (polygon,) = fenced(among(box(400, -100, 600, 100), box(0, 2000, 100, 2100)), order("a", 1000, 0))
    assert polygon.bounds == pytest.approx((400, -100, 600, 100), abs=1)


def test_curves_share_the_points():
    zones = [disc(1000 * n, 0, 300, 200, name=f"d{n}") for n in (1, 2, 3)]
    assert covered(zones, fenced(among(*zones), order("a", 4000, 0))) == ["d1", "d2", "d3"]


def test_when_not_all_zones_fit_the_nearest_are_kept():
    zones = [box(100 * n, 50 + 20 * n, 100 * n + 20, 70 + 20 * n, name=str(n)) for n in range(25)]
    assert covered(zones, fenced(among(*zones), order("a", 2500, 0))) == [str(n) for n in range(16)]


def test_an_inclusion_fence_is_never_larger_than_drawn():
    field = box(-500, -500, 1500, 500, keep_in=True)
    (polygon,) = fenced(among(field), order("a", 1000, 0))
    assert area(field.outline).covers(polygon)


def test_a_long_edge_covers_its_zone_also_when_read_as_straight_in_degrees():
    """At 70° north, a parallel bows 20 m away from a chord of 20 km."""
    origin, zone = LatLon(70, 25), box(-10_000, -3000, 10_000, -200)
    (polygon,) = fenced(among(zone), order("a", 1000, 0), origin=origin)
    corners = [origin.to_globe(Place(x, y)) for x, y in polygon.exterior.coords]
    edge = [origin.to_globe(Place(x, y)) for x, y in area(zone.outline).segmentize(500).exterior.coords]
    assert shapely.Polygon([(at.lon, at.lat) for at in corners]).covers(
        shapely.MultiPoint([(at.lon, at.lat) for at in edge])
    )


def test_a_zone_across_the_date_line_is_flown_round_but_not_fenced():
    zones = box(400, -100, 600, 100, name="astride"), box(800, 200, 900, 300, name="beyond")
    origin = LatLon(0, 180 - 500 / 111_319.5)
    assert covered(zones, fenced(among(*zones), order("a", 1000, 0), origin=origin)) == ["beyond"]


def test_a_diversion_keeps_the_fence_unless_it_is_in_the_way():
    profile = among(box(400, -100, 600, 100))

    def fence(here, held=()):
        now = Situation(here, 30, 10, "air", Place(0, 0), 0.0)
        trajectory = rest_of_flight(profile, 10, 30, now, end=Place(0, 0))
        return autopilot_for("px4").write_mission("r", trajectory, profile, ORIGIN, held).fence

    held = fence(Place(0, 10))
    assert fence(Place(0, 900), held) == held != ()
    assert fence(Place(450, 0), held) == ()


def test_a_dji_gets_no_fence():
    profile = among(box(400, -100, 600, 100))
    trajectory = fly(profile, order("a", 1000, 0)).trajectory
    assert autopilot_for("dji").write_mission("m", trajectory, profile, ORIGIN).fence == ()
