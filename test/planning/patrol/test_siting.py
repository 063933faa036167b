import math
import re
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from patrol_support import MILE, SCOUT, corridor
from support import public_data

from dronesched_ros.flight.patrol.beat import beats_of
from dronesched_ros.formats.maps.line_file import read_line
from dronesched_ros.model.drone import Consumption
from dronesched_ros.model.errors import InputError
from dronesched_ros.model.patrol.line import Line
from dronesched_ros.model.patrol.scenario import Limit, Patrol, Site, spaced_sites
from dronesched_ros.model.place import Place
from dronesched_ros.model.profile import IDEAL, FlightProfile
from dronesched_ros.planning.patrol.obstacles import find_obstacles
from dronesched_ros.planning.patrol.plan import plan_patrol, site_stations
from dronesched_ros.planning.stop import StopRule


@st.composite
def patrols(draw):
    """Everything lies on a 100 m grid and limits on a 10 s one, so that exact ties are common."""
    cells = draw(st.integers(4, 24))
    mark = st.integers(0, cells).map(lambda cell: 100.0 * cell)
    marks = (0.0, *sorted(draw(st.sets(mark, max_size=2)) - {0.0, 100.0 * cells}), 100.0 * cells)
    line = Line(tuple(Place(at, 0.0) for at in marks), marks)
    places = sorted(draw(st.sets(mark, min_size=2, max_size=7)))
    sites = tuple(Site(f"C{n}", at, draw(st.sampled_from([1, 1, 0, 2.5, 4]))) for n, at in enumerate(places))
    profile = draw(st.sampled_from([IDEAL, FlightProfile(turnaround=10.0)]))
    revisit = st.integers(3, 30).map(lambda tens: 10.0 * tens + (0 if profile.ideal else 90))
    spans = st.one_of(mark.map(lambda at: (at, at)), st.tuples(mark, mark), st.just((0.0, line.length)))
    limits = tuple(Limit(*sorted(span), draw(revisit)) for span in draw(st.lists(spans, max_size=3)))
    kind = replace(SCOUT, consumption=Consumption(1 / draw(st.sampled_from([200, 300, 2700]))))
    return Patrol(line, kind, sites, limits, profile)


def works(patrol, stations):
    return all(beat.fits_a_pack and not beat.breaches(patrol.limits) for beat in beats_of(patrol, stations))


def brute_force(patrol):
    choices = (c for size in range(len(patrol.sites)) for c in combinations(patrol.sites, size + 1))
    return min((cost(chosen) for chosen in choices if works(patrol, chosen)), default=math.inf)


def cost(stations):
    return math.inf if stations is None else sum(site.cost for site in stations)


def solved(patrol, method):
    stations, proven = site_stations(patrol, method, StopRule(200))
    assert proven
    assert stations is None or works(patrol, stations)
    return cost(stations)


@settings(max_examples=150)
@given(patrols())
def test_shortest_path_agrees_with_brute_force(patrol):
    best = brute_force(patrol)
    assert solved(patrol, "path") == best
    assert bool(find_obstacles(patrol)) == (best == math.inf)


@settings(max_examples=50)
@given(patrols())
def test_milp_agrees_with_both(patrol):
    assert solved(patrol, "milp") == solved(patrol, "path") == brute_force(patrol)


@pytest.mark.parametrize("method", ["path", "milp"])
def test_the_dissertations_corridor(method):
    plan = plan_patrol(corridor(), method)
    assert plan.status == "optimal"
    assert [station.site.id for station in plan.stations] == ["C2", "C6", "C9"]
    assert [beat.duty.trip / 60 for beat in plan.beats] == pytest.approx([8, 8, 8, 6, 6, 4])


def test_gaps_equal_those_of_a_drone_stepped_along_its_beat():
    (beat,) = beats_of(Patrol(Line.straight(1000), SCOUT, (Site("A", 0),), profile=IDEAL), [Site("A", 0)])
    seconds = np.arange(1000)
    place = 1000 - abs(seconds * 10 % 2000 - 1000)
    for at in (0, 200, 500, 900, 1000):
        assert beat.gap(at) == pytest.approx(np.diff(seconds[place == at]).max())


@pytest.mark.parametrize("method", ["path", "milp"])
def test_a_round_trip_must_fit_a_worn_pack_with_its_reserve(method):
    """The printed model never asks. 45 min × 80 % × 75 % is 27 min, or 8.1 km each way."""
    kind = replace(SCOUT, reserve=0.25)
    for length, stations in ((16_200, 1), (16_400, 2)):
        patrol = Patrol(Line.straight(length), kind, spaced_sites(length, length / 4), profile=IDEAL)
        assert solved(patrol, method) == stations


def test_a_waypoints_stations_are_its_neighbours():
    """As printed, the point at 2.5 km could claim A and C, and the middle of A's beat, though B is open."""
    sites = (Site("A", 1500), Site("B", 2400), Site("C", 5500))
    limits = (Limit(2500, 2500, 200), Limit(2400, 2400, 320), Limit(2300, 2300, 80))
    patrol = Patrol(Line.straight(6000), SCOUT, sites, limits, IDEAL)
    assert works(replace(patrol, limits=limits[:1]), sites[::2])
    assert works(replace(patrol, limits=limits[1:]), sites)
    assert solved(patrol, "milp") == solved(patrol, "path") == math.inf


def test_landing_swapping_and_climbing_count_against_the_gap():
    ideal = Patrol(Line.straight(12_000), SCOUT, spaced_sites(12_000, 100), (Limit(0, 12_000, 600),), IDEAL)
    plan = plan_patrol(replace(ideal, profile=FlightProfile()))
    assert (len(plan_patrol(ideal).stations), len(plan.stations)) == (2, 4)
    beat = plan.beats[0]  # at 30 m: 33.5 s down, 180 s and 10 s on the pad, 8 s to arm, 13 s up
    assert beat.gap(beat.turn) - beat.duty.trip == pytest.approx(244.5)


def test_of_equally_cheap_sitings_the_most_even_wins():
    patrol = Patrol(Line.straight(12_000), SCOUT, spaced_sites(12_000, 500), (Limit(0, 12_000, 550),), IDEAL)
    assert [station.site.at for station in plan_patrol(patrol).stations] == [2000, 6000, 10_000]


def test_an_obstacle_names_its_stretch_and_both_of_its_fixes_work():
    patrol = corridor()
    patrol = replace(patrol, limits=patrol.limits[:1], sites=(patrol.sites[1], patrol.sites[7]))
    plan = plan_patrol(patrol)
    (obstacle,) = plan.obstacles
    assert plan.status == "infeasible"
    assert (obstacle.start, obstacle.end) == pytest.approx((2 * MILE, 8 * MILE))
    assert obstacle.fixes[1] == "raise the limit of 8 min to 12 min"
    added = Site("new", 1000 * float(re.fullmatch(r"add a site at (\S+) km", obstacle.fixes[0])[1]))
    assert plan_patrol(replace(patrol, sites=(patrol.sites[0], added, patrol.sites[1]))).stations
    assert plan_patrol(replace(patrol, limits=(Limit(0, patrol.line.length, 12 * 60),))).stations


def test_every_blocked_stretch_is_named_with_the_retirement_that_would_do():
    patrol = Patrol(Line.straight(48_000), SCOUT, (Site("A", 12_000), Site("B", 36_000)), profile=IDEAL)
    obstacles = plan_patrol(patrol).obstacles
    assert [(at.start, at.end) for at in obstacles] == list(pairwise((0, 12_000, 36_000, 48_000)))
    assert {at.fixes[1] for at in obstacles} == {"retire packs at 89 %"}  # 40 of 45 min
    assert plan_patrol(replace(patrol, batteries=replace(patrol.batteries, retire_at=0.89))).stations


def test_a_limit_shorter_than_a_swap_is_beyond_any_siting():
    plan = plan_patrol(replace(corridor(), profile=FlightProfile()))
    assert "more sites would not help" in plan.problem


def test_the_milp_refuses_what_it_could_not_build():
    with pytest.raises(InputError, match="up to 1000 sites"):
        plan_patrol(Patrol(Line.straight(5000), SCOUT, spaced_sites(5000, 1)), "milp")


@pytest.mark.parametrize(("name", "kilometres"), [("P7576", 28.3), ("P1171", 81.8)])
def test_real_pipelines_with_a_site_every_100_m(name, kilometres):
    line = read_line(public_data(f"corridors/{name}.geojson"))
    patrol = Patrol(line, SCOUT, spaced_sites(line.length, 100), (Limit(0, line.length, 1200),))
    plan = plan_patrol(patrol)
    assert line.length / 1000 == pytest.approx(kilometres, abs=0.05)
    assert plan.status == "optimal"
    ends = [end for beat in plan.beats for end in beat.span]
    assert [ends[0], *ends[1:-1:2], ends[-1]] == pytest.approx([0, *ends[2::2], line.length])
    assert max(beat.gap(at) for beat in plan.beats for at in np.linspace(*beat.span, 20)) <= 1200
