import math
from dataclasses import replace
from itertools import pairwise, permutations

import networkx
import pytest
import shapely
from field_support import HUB, area, box, disc, fly, line, order, random_field, ring

from dronesched_ros.flight.course import plot, plot_under_way
from dronesched_ros.flight.zones.cache import prepare_zones
from dronesched_ros.model.errors import InputError
from dronesched_ros.model.place import Place
from dronesched_ros.model.profile import IDEAL, FlightProfile
from dronesched_ros.model.wind import Wind
from dronesched_ros.model.zones.no_fly import NoFly
from dronesched_ros.model.zones.zone import Zone

WALL = NoFly((box(400, -100, 600, 300),), clearance=20)


def turns(course):
    return [(round(place.x), round(place.y)) for place in course.path[1:-1]]


def test_a_leg_takes_the_shorter_side_and_pays_for_it():
    out, _ = fly(replace(IDEAL, no_fly=WALL), order("a", 1000, 0)).legs
    assert turns(out.course) == [(380, -120), (620, -120)]
    assert out.duration == pytest.approx((2 * math.hypot(380, 120) + 240) / 10, abs=0.01)


def test_each_turn_costs_px4_some_braking():
    bent = fly(FlightProfile(no_fly=WALL), order("a", 1000, 0)).legs[0]
    straight = fly(FlightProfile(), order("a", line(bent.path).length, 0)).legs[0]
    assert bent.duration - straight.duration == pytest.approx(2 * 5.0)


def test_a_leg_that_clears_every_zone_is_straight():
    assert turns(plot(FlightProfile(no_fly=WALL), 10, Place(0, -121), Place(1000, -121))) == []
    assert turns(plot(FlightProfile(no_fly=WALL), 10, Place(0, -119), Place(1000, -119))) != []


def test_a_line_through_two_opposite_corners_is_not_clear():
    profile = FlightProfile(no_fly=NoFly((box(200, 200, 400, 400),)))
    assert len(turns(plot(profile, 10, Place(0, 0), Place(600, 600)))) == 1


def quickest_by_brute_force(profile, start, end):
    """Over every pair of vertices, with shapely to judge what is clear and the wind triangle solved anew."""
    clearance, wind = profile.no_fly.clearance, profile.wind
    zones = [area(zone.outline) for zone in profile.no_fly.zones]
    closed = shapely.union_all(shapely.buffer(zones, clearance, join_style="mitre", mitre_limit=1.5))
    core = closed.buffer(-0.01)
    points = [(start.x, start.y), (end.x, end.y), *set(map(tuple, shapely.get_coordinates(closed).tolist()))]
    pairs, graph = list(permutations(points, 2)), networkx.DiGraph()
    shapely.prepare(core)
    for (a, b), crosses in zip(pairs, shapely.intersects(core, shapely.linestrings(pairs)), strict=True):
        if not crosses:
            east, north = b[0] - a[0], b[1] - a[1]
            spare, along = 10**2 - wind.speed**2, east * wind.east + north * wind.north
            graph.add_edge(a, b, weight=(math.sqrt(along**2 + spare * (east**2 + north**2)) - along) / spare)
    return networkx.dijkstra_path_length(graph, points[0], points[1])


@pytest.mark.parametrize("seed", range(10))
def test_a_detour_keeps_its_clearance_and_none_is_quicker(seed):
    profile, orders = random_field(seed, orders=12, ideal=True)
    courses = [plot(profile, 10, a.place, b.place) for a, b in pairwise(orders)]
    for course in courses:
        gaps = [line(course.path).distance(area(zone.outline)) for zone in profile.no_fly.zones]
        assert min(gaps) >= profile.no_fly.clearance
    winding = max(courses, key=lambda course: len(course.path))
    assert len(winding.path) > 2
    best = quickest_by_brute_force(profile, winding.path[0], winding.path[-1])
    assert winding.duration(profile) == pytest.approx(best, rel=0.003)  # smoothing may add a few metres


def test_wind_can_make_the_longer_side_the_quicker():
    """The western way is 60 m shorter, but has 300 m more along an easterly, which never pays back."""
    wall = NoFly((Zone("wall", (Place(-500, 1000), Place(350, 100), Place(350, 101))),), clearance=5)
    calm, windy = (
        plot(replace(IDEAL, no_fly=wall, wind=Wind.blowing(speed, 90)), 10, HUB.place, Place(0, 2000))
        for speed in (0, 9)
    )
    assert turns(calm)[0][0] < 0 < turns(windy)[0][0]


def test_a_curve_of_many_points_is_rounded_in_a_few_turns():
    zone = disc(1000, 0, 500, 720)
    course = plot(FlightProfile(no_fly=NoFly((zone,))), 10, HUB.place, Place(2000, 0))
    assert len(turns(course)) <= 6
    assert line(course.path).distance(area(zone.outline)) >= 30
    taut = 2 * math.sqrt(1000**2 - 530**2) + 2 * 530 * math.asin(0.53)
    assert line(course.path).length == pytest.approx(taut, rel=0.01)


@pytest.mark.parametrize(
    ("zones", "problem"),
    [
        ([box(900, -50, 1100, 50)], 'cannot use a, which is inside the no-fly zone "box"'),
        ([box(1010, -50, 1100, 50)], 'cannot use a, which is 10 m from the no-fly zone "box", too near'),
        ([box(-50, -50, 50, 50)], 'cannot use hub, which is inside the no-fly zone "box"'),
        ([box(-500, -500, 500, 500, keep_in=True)], 'cannot use a, which is outside the fence "box"'),
        (
            [box(500, -500, 1500, 500, holes=(ring(900, -99, 1100, 99),))],
            "finds no way round the no-fly zones",
        ),
    ],
)
def test_what_cannot_be_reached_is_named(zones, problem):
    (found,) = fly(FlightProfile(no_fly=NoFly(tuple(zones))), order("a", 1000, 0)).problems
    assert found.startswith(problem)


def test_a_leg_stays_within_an_inclusion_fence():
    corners = [(-100, -100), (1100, -100), (1100, 1100), (900, 1100), (900, 100), (-100, 100)]
    elbow = Zone("elbow", tuple(Place(*corner) for corner in corners), keep_in=True)
    assert turns(plot(FlightProfile(no_fly=NoFly((elbow,))), 10, HUB.place, Place(1000, 1000))) == [(930, 70)]


@pytest.mark.parametrize(("y", "first_turn"), [(-118, (380, -120)), (-105, (500, -120)), (-60, (500, -120))])
def test_a_drone_within_the_clearance_is_led_out_unless_it_only_drifted(y, first_turn):
    course = plot_under_way(FlightProfile(no_fly=WALL), 10, Place(500, y), HUB.place)
    assert not course.blocked
    assert turns(course)[0] == first_turn


def test_too_many_corners_are_refused():
    zones = tuple(box(200 * x, 200 * y, 200 * x + 50, 200 * y + 50) for x in range(23) for y in range(23))
    with pytest.raises(InputError, match="2116 corners, and the limit is 2000"):
        prepare_zones(NoFly(zones))
