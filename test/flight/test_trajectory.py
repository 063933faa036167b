from itertools import pairwise

import pytest
from field_support import HUB, fly, order, random_field

from dronesched_ros.flight.trajectory import round_trip
from dronesched_ros.model.place import Place
from dronesched_ros.model.profile import FlightProfile


def test_its_points_climb_cruise_and_land_with_the_mass_aboard():
    trajectory = fly(FlightProfile(), order("hill", 400, 0, 20, weight=0.7)).trajectory
    out = [(0, 0), (0, 0), (0, 50), (400, 50), (400, 20)]
    home = [(400, 20), (400, 50), (0, 50), (0, 0)]
    assert [(point.place.x, point.level) for point in trajectory.points] == out + home
    assert [point.payload for point in trajectory.points] == [0.7] * 5 + [0] * 4
    assert trajectory.kg_seconds == pytest.approx(0.7 * trajectory.points[4].time)


@pytest.mark.parametrize("seed", range(4))
def test_its_points_follow_its_path_in_order_of_time(seed):
    profile, stops = random_field(seed, orders=3)
    trajectory = fly(profile, *stops).trajectory
    points = trajectory.points
    assert all(earlier.time <= later.time for earlier, later in pairwise(points))
    assert (points[0].time, points[-1].time) == (0, trajectory.duration)
    assert {point.place for point in points} == set(trajectory.path)


def test_a_prescribed_track_is_flown_as_given_and_pays_for_every_corner():
    profile = FlightProfile()
    zigzag = [Place(100 * n, 100 * (n % 2)) for n in range(1, 40)]
    (leg,) = round_trip(profile, 10, 30, HUB.place, via=zigzag).legs
    assert leg.path == (HUB.place, *zigzag, HUB.place)
    assert leg.descends - leg.cruises == pytest.approx(sum(leg.course.stretch_times) + 40 * 7)
