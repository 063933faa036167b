from dataclasses import replace

import pytest
from field_support import HUB, PX4, box, fly, order, random_field, ring

from dronesched_ros.flight.course import BARRED
from dronesched_ros.flight.remainder import rest_of_flight
from dronesched_ros.flight.trajectory import Situation
from dronesched_ros.model.place import Place
from dronesched_ros.model.profile import FlightProfile
from dronesched_ros.model.wind import Wind
from dronesched_ros.model.zones.no_fly import NoFly

CRUISING = Situation(Place(1000, 0), 30, 10, "air", HUB.place, 0.5)


def home_from(now, profile=PX4):
    (leg,) = rest_of_flight(profile, 10, 30, now, end=HUB.place).legs
    return leg


@pytest.mark.parametrize("seed", range(5))
def test_the_rest_of_a_flight_that_has_not_begun_is_the_whole_flight(seed):
    profile, stops = random_field(seed, orders=3)
    whole = fly(profile, *stops)
    now = Situation(HUB.place, 0, 0, "ground", stops[0].place, whole.payload, wait=profile.ground_time(True))
    rest = rest_of_flight(profile, 10, 30, now, stops=stops, end=HUB.place).legs
    assert [leg.lands for leg in rest] == pytest.approx([leg.lands for leg in whole.legs])
    assert [(leg.payload, leg.path) for leg in rest] == [(leg.payload, leg.path) for leg in whole.legs]


def test_time_left_falls_by_a_second_a_second():
    assert home_from(CRUISING).lands - home_from(
        replace(CRUISING, place=Place(900, 0))
    ).lands == pytest.approx(10)
    landing = [home_from(replace(CRUISING, stage="landing", height=height)).lands for height in (30, 10, 0)]
    assert landing == pytest.approx([PX4.descent_time(30), PX4.descent_time(10), 0])


def test_turning_back_takes_longer_than_flying_on():
    assert home_from(replace(CRUISING, target=Place(2000, 0))).lands > home_from(CRUISING).lands + 5


def test_a_recall_goes_round_a_zone_and_pays_for_it():
    leg = home_from(CRUISING, FlightProfile(no_fly=NoFly((box(400, -300, 600, 300),))))
    assert len(leg.path) == 4
    assert leg.lands > home_from(CRUISING).lands + 25


def test_a_recall_pays_for_a_headwind():
    against, gale = (home_from(CRUISING, FlightProfile(wind=Wind.blowing(speed, 270))) for speed in (5, 11))
    assert against.lands - home_from(CRUISING).lands == pytest.approx(100, abs=3)
    assert gale.lands > 3600


def test_a_recall_from_a_hill_does_not_sink_towards_it():
    """The drone is 10 m above a stop that is 60 m up, and its mission was climbing to 90 m."""
    leg = home_from(replace(CRUISING, height=70, ground_speed=0, cruise=90))
    assert leg.level == 90
    assert leg.cruises == pytest.approx(PX4.climb_time(30) * 2 / 3)
    assert leg.lands - leg.descends == pytest.approx(PX4.descent_time(90))


def test_a_recall_from_a_valley_climbs_to_clear_the_depot():
    depot = Place(0, 0, 400)
    now = replace(CRUISING, height=-30, home=400, cruise=-30, target=order("a", 2000, 0, 340).place)
    (leg,) = rest_of_flight(PX4, 10, 30, now, end=depot).legs
    assert (leg.level, leg.cruises) == (430, PX4.climb_time(60))


def test_a_depot_that_is_walled_in_is_beyond_any_battery():
    walled = NoFly((box(-500, -500, 500, 500, holes=(ring(-99, -99, 99, 99),)),))
    assert home_from(CRUISING, FlightProfile(no_fly=walled)).duration > BARRED
