import math
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest
from field_support import HUB, PX4, QUAD, fly, order, random_field

from dronesched_ros.airspace.footprint import CLEARANCE, Footprint
from dronesched_ros.airspace.reservation import Reservation, clear_window
from dronesched_ros.model.depot import Depot
from dronesched_ros.model.drone import Drone
from dronesched_ros.model.errors import JobError
from dronesched_ros.model.place import Place
from dronesched_ros.model.profile import IDEAL
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.planning.schedule import schedule


def positions(flight, start, clock):
    """Where a drone is at each time, as [axis, time]; NaN while it is not armed."""
    marks = []
    for leg in flight.legs:
        a, b, times = leg.start, leg.end, np.cumsum([0, *leg.course.stretch_times])
        marks += [(at, a.x, a.y, a.elevation) for at in (leg.begins, leg.climbs)]
        cruise = np.interp(times, [0, times[-1]], [leg.cruises, leg.descends])
        marks += [(at, place.x, place.y, leg.level) for at, place in zip(cruise, leg.path, strict=True)]
        marks.append((leg.lands, b.x, b.y, b.elevation))
    times, *axes = np.array(marks).T
    return np.array([np.interp(clock - start, times, axis, np.nan, np.nan) for axis in axes])


def near_misses(flights, starts):
    clock = np.arange(0, max(starts) + max(flight.duration for flight in flights), 0.5)
    tracks = [positions(flight, start, clock) for flight, start in zip(flights, starts, strict=True)]
    gaps = [np.abs(a - b) for a, b in combinations(tracks, 2)]
    return sum(np.any((np.hypot(x, y) < CLEARANCE - 1e-6) & (z < PX4.separation - 1e-6)) for x, y, z in gaps)


def timetable(stops, fleet=(), kind=QUAD, profile=PX4, **options):
    scenario = Scenario((kind,), tuple(stops), (HUB,), fleet=tuple(fleet), profile=profile)
    return schedule(scenario, [fly(profile, stop, kind=kind, **options) for stop in stops])


@pytest.mark.parametrize("hills", [0, 25])
@pytest.mark.parametrize("seed", range(6))
def test_scheduled_flights_never_come_close(seed, hills):
    profile, orders = random_field(seed, orders=30, hills=hills)
    depots = (HUB, Depot("mound", Place(40, 30, 0.8 * hills)))
    flights = [fly(profile, *orders[n : n + 2], depot=depots[n % 4 // 2]) for n in range(0, 30, 2)]
    scenario = Scenario((QUAD,), tuple(orders), depots, profile=profile)
    routes = schedule(scenario, flights)
    flown = [
        fly(
            profile,
            *map(scenario.parcels.get, it.stops),
            depot=scenario.depots_by_id[it.depot],
            altitude=it.altitude,
        )
        for it in routes
    ]
    assert near_misses(flown, [route.start for route in routes]) == 0
    assert near_misses(flights, [0] * len(flights)) > 0
    assert not any(flight.problems for flight in flown)
    assert [route.landing_charge for route in routes] == [flight.landing_charge for flight in flown]
    assert max(route.start + route.duration for route in routes) < sum(it.duration for it in flights) / 2


def test_drones_from_depots_of_different_elevation_take_turns_where_their_levels_meet():
    """30 m above a depot at 10 m is 40 m above one at sea level."""
    across = fly(PX4, order("a", 2000, 0), altitude=40)
    mound = Depot("mound", Place(1000, -1000, 10))
    down = fly(PX4, order("b", 1000, 1000, 10), depot=mound, altitude=30)
    booked = [Reservation(Footprint(across.trajectory, 10), 0)]
    start, _ = clear_window(Footprint(down.trajectory, 10), booked, 0)
    assert (near_misses([across, down], [0, 0]), near_misses([across, down], [0, start])) == (1, 0)
    assert start < 60
    level = fly(PX4, order("b", 1000, 1000), depot=Depot("level", Place(1000, -1000)))
    assert clear_window(Footprint(level.trajectory, 10), booked, 0) == (0, math.inf)


def test_one_drone_a_cruise_height():
    here, far = (
        fly(PX4, order("a", 500, 0)),
        fly(PX4, order("b", 9000, 0), depot=Depot("far", Place(9500, 0))),
    )
    assert (
        clear_window(Footprint(far.trajectory, 10), [Reservation(Footprint(here.trajectory, 10), 0)], 0)[0]
        > here.duration
    )


@pytest.mark.parametrize(("climber", "cruiser", "waits"), [(40, 30, True), (30, 40, False)])
def test_nobody_climbs_through_a_passing_drone(climber, cruiser, waits):
    passing = fly(PX4, order("a", 3000, 0), altitude=cruiser)
    rising = fly(PX4, order("b", 1000, 900), depot=Depot("under", Place(1000, 10)), altitude=climber)
    opens, _ = clear_window(
        Footprint(rising.trajectory, 10), [Reservation(Footprint(passing.trajectory, 10), 0)], 110
    )
    assert (opens > 110) == waits


def test_a_drone_turns_round_between_its_flights():
    routes = timetable([order(f"o{n}", 300 * n, 500) for n in range(4)], [Drone("solo", QUAD, HUB)])
    assert [b.start - a.start - a.duration for a, b in pairwise(routes)] == pytest.approx(
        [PX4.turnaround] * 3
    )


def test_a_flight_is_raised_only_if_its_battery_pays():
    stops = [order("a", 900, 0), order("b", -900, 0)]
    tight = replace(QUAD, reserve=fly(PX4, stops[0]).landing_charge - 1e-4)
    assert [route.altitude for route in timetable(stops)] == [30, 40]
    assert [route.altitude for route in timetable(stops, kind=tight)] == [30, 30]


def test_nor_is_it_raised_through_the_ceiling():
    routes = timetable([order(f"o{n}", 900, 300 * n, 75) for n in range(5)])
    assert {route.altitude for route in routes} == {30, 40}


def test_ideal_flights_all_start_at_once():
    assert {route.start for route in timetable([order("a", 900, 0), order("b", 0, 900)], profile=IDEAL)} == {
        0
    }


def test_a_part_charged_battery_flies_what_was_planned_for_it():
    fleet = [Drone("full", QUAD, HUB, 1.0, 0), Drone("half", QUAD, HUB, 0.5, 0)]
    (route,) = timetable([order("a", 900, 0)], fleet, start_charge=0.5)
    assert (route.drone, route.start_charge) == ("half", 0.5)


def test_more_flights_than_batteries_is_an_error():
    with pytest.raises(JobError, match="No drone at hub is left"):
        timetable([order("a", 900, 0), order("b", 0, 900)], [Drone("solo", QUAD, HUB, 1.0, 0)])
