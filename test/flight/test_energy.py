"""The energy model has one home: a drain term added there, and nowhere else, reaches all that uses it."""

from dataclasses import replace
from functools import cache
from itertools import combinations, permutations

import pytest
from field_support import HUB, PX4, QUAD, fly, order, random_field

from dronesched_ros.flight import energy
from dronesched_ros.flight.patrol.beat import beats_of
from dronesched_ros.model.patrol.line import Line
from dronesched_ros.model.patrol.scenario import Patrol, Site
from dronesched_ros.model.profile import IDEAL
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.planning.core.routes import Routes
from dronesched_ros.planning.routing import plan_routes
from dronesched_ros.planning.stop import StopRule
from dronesched_ros.planning.vehicle_classes import build_problem, open_classes
from dronesched_ros.view.report.deliveries import charge_along

PER_CLIMB = 1e-3  # of the battery for each metre
PER_CLIMB_KG = 1.5e-3
PER_DESCENT = 2e-4


@pytest.fixture
def add_height_terms(monkeypatch):
    """A function that makes climbs and descents cost charge by the metre, as an edit to the model would."""
    by_time = energy.drain_rates

    def drain_rates(consumption):
        empty, per_kg = by_time(consumption)
        return energy.DrainRates(
            empty._replace(per_climb=PER_CLIMB, per_descent=PER_DESCENT),
            per_kg._replace(per_climb=PER_CLIMB_KG),
        )

    return lambda: monkeypatch.setattr(energy, "drain_rates", drain_rates)


def best_by_brute_force(profile, orders):
    """The fewest flights, the least energy, and that plan's routes. It knows only `evaluate_route`."""
    cheapest = {}
    for count in range(1, int(QUAD.max_payload / orders[0].weight) + 1):
        for stops in permutations(orders, count):
            flight = fly(profile, *stops)
            if not flight.problems:
                found = (flight.energy, tuple(stop.id for stop in stops))
                cheapest[frozenset(stops)] = min(found, cheapest.get(frozenset(stops), found))

    @cache
    def plans(waiting):
        if not waiting:
            return [()]
        groups = ({waiting[0], *mates} for n in range(len(waiting)) for mates in combinations(waiting[1:], n))
        return [
            (cheapest[frozenset(group)], *rest)
            for group in groups
            if frozenset(group) in cheapest
            for rest in plans(tuple(it for it in waiting if it not in group))
        ]

    every = plans(tuple(orders))
    least, routes = min((sum(used for used, _ in plan), sorted(way for _, way in plan)) for plan in every)
    return {"flights": min(map(len, every)), "energy": least, "routes": routes}


def test_a_leg_drains_by_its_time_and_the_mass_aboard():
    flight = fly(PX4, order("a", 900, 0, weight=1.5))
    out, home = (leg.duration for leg in flight.legs)
    charges = energy.leg_charges(QUAD.consumption, flight.legs)
    assert charges == pytest.approx([out * (1 / 3000 + 1.5 / 20000), home / 3000])


def test_a_new_term_reaches_the_evaluation_and_the_reports_curve(add_height_terms):
    stop = order("hill", 900, 0, elevation=20, weight=1.5)
    before = fly(PX4, stop).energy
    ideal = fly(IDEAL, stop).energy
    add_height_terms()
    flight = fly(PX4, stop)
    added = 50 * (PER_CLIMB + 1.5 * PER_CLIMB_KG) + 30 * PER_CLIMB + 80 * PER_DESCENT
    assert flight.energy == pytest.approx(before + added)
    assert charge_along(flight)[-1][1] == pytest.approx(1 - before - added)
    assert fly(IDEAL, stop).energy == ideal


@pytest.mark.parametrize("options", [{}, {"ideal": True}, {"hills": 0}])
def test_a_new_term_reaches_the_planners_tables(add_height_terms, options):
    add_height_terms()
    profile, orders = random_field(0, orders=5, **options)
    problem = build_problem(profile, orders, open_classes([QUAD], [HUB]))
    ways = list(permutations(range(5), 3))
    planned = problem.measure(Routes.of((0, way) for way in ways)).energy
    assert planned == pytest.approx([fly(profile, *(orders[at] for at in way)).energy for way in ways])


@pytest.mark.parametrize("seed", range(3))
def test_every_solver_finds_the_optimum_under_a_new_term(add_height_terms, seed):
    profile, orders = random_field(seed, orders=6, hills=60)
    orders = [replace(it, weight=0.6) for it in orders]
    before = best_by_brute_force(profile, orders)
    add_height_terms()
    best = best_by_brute_force(profile, orders)
    assert best["routes"] != before["routes"]  # a solver that went by time alone would be wrong
    day = Scenario((QUAD,), tuple(orders), (HUB,), profile=profile)
    for objective in ("flights", "energy"):
        for method in ("exact", "search", "milp"):
            stop = StopRule(None, 3000) if method == "search" else StopRule(250)
            plan = plan_routes(day, objective=objective, method=method, stop=stop)
            assert plan.value == pytest.approx(best[objective]), (objective, method)
            assert 0 < plan.bound <= plan.value
            assert plan.status == "optimal" or method == "search"


def test_a_new_term_reaches_a_patrols_packs(add_height_terms):
    site = Site("S", 0)
    (beat,) = beats_of(Patrol(Line.straight(300), QUAD, (site,)), [site])
    duty = beat.duty
    before = duty.trips(1.0)
    add_height_terms()
    heights = beat.altitude * (PER_CLIMB + PER_DESCENT)
    assert duty.trips(1.0) < before
    assert duty.depth(1.0) == pytest.approx(duty.flight(1.0) / 3000 + heights)
    assert duty.depth(1.0) <= 1 - QUAD.reserve < duty.depth(1.0) + duty.trip / 3000
