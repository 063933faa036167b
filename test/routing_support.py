"""What the routing tests share: small random problems, and their answers by brute force."""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest
from hypothesis import Phase, settings, strategies
from support import CASES, LB

from dronesched_ros.flight.evaluation import evaluate_route
from dronesched_ros.flight.leg_tables import TableChoice
from dronesched_ros.formats.scenario_file import load_scenario
from dronesched_ros.model.drone import Consumption, DroneType, Failure
from dronesched_ros.model.order import Order
from dronesched_ros.model.place import Place
from dronesched_ros.planning.core.budget import open_budget
from dronesched_ros.planning.core.problem import UNLIMITED, VEHICLE_CLASS, Problem, class_row
from dronesched_ros.planning.stop import StopRule
from dronesched_ros.planning.vehicle_classes import build_problem, open_classes

PATIENT = StopRule(250)  # for solves that end with a proof, however busy the machine is
seeds = strategies.integers(0, 2**32 - 1)
either_energy_model = pytest.mark.parametrize("by_time", [True, False], ids=["by time", "any energy model"])


def trials(count):
    """A seed has no simpler form, so failures are not shrunk."""
    return settings(max_examples=count, phases=[Phase.generate])


@cache
def case(name):
    return load_scenario(CASES / f"{name}.yaml")


def problem_of(scenario, depots=None):
    depots = [scenario.depots_by_id[name] for name in depots] if depots else scenario.depots
    classes = open_classes(scenario.drone_types, depots)
    return build_problem(scenario.profile, list(scenario.parcels.values()), classes)


def patience(stop=PATIENT):
    return open_budget(stop)


def scattered(count, *, pounds=(0.1, 0.7), radius=5000, like="fleet_14", seed=0):
    """A case with other orders, spread evenly over a disc."""
    rng = np.random.default_rng(seed)
    places = radius * np.sqrt(rng.random(count)) * np.exp(2j * np.pi * rng.random(count))
    weights = (rng.uniform(*pounds, count) * LB).tolist()
    orders = (Order(f"c{n}", Place(at.real, at.imag), weights[n]) for n, at in enumerate(places.tolist()))
    return replace(case(like), orders=tuple(orders))


def village(*orders, like="fleet_14", **changes):
    """A case with the orders (x, y, pounds), named c1, c2 and so on; a fourth item holds other fields."""
    made = (
        Order(f"c{n}", Place(x, y), pounds * LB, **(more[0] if more else {}))
        for n, (x, y, pounds, *more) in enumerate(orders, 1)
    )
    return replace(case(like), orders=tuple(made), **changes)


def with_drone(scenario, **changes):
    return replace(scenario, drone_types=(replace(scenario.drone_types[0], **changes),))


def assert_sound(scenario, plan):
    """Each parcel is flown or listed once, and each flight is flyable on paper by the drone that has it."""
    named = [stop for route in plan.routes for stop in route.stops] + [it.order for it in plan.unserved]
    assert sorted(named) == sorted(scenario.parcels)
    drones = {drone.id: drone for drone in scenario.fleet}
    for route in plan.routes:
        kind = drones[route.drone].type if drones else scenario.types_by_id[route.type]
        stops, depot = [scenario.parcels[stop] for stop in route.stops], scenario.depots_by_id[route.depot]
        settings = {"altitude": route.altitude, "start_charge": route.start_charge}
        assert evaluate_route(scenario.profile, kind, depot, stops, **settings).problems == []
    assert plan.bound <= plan.value


def random_tables(rng, count, size, depots):
    """One-way legs on which no extra stop saves anything, with a cost at each stop."""
    tables = rng.uniform(20, 400, (count, size + depots, size + depots))
    if rng.random() < 0.2:
        tables[:, 0, 1] = tables[:, 1, 0] = 0  # two orders at one address
    for via in range(size + depots):
        tables[:, via, via] = 0
        tables = np.minimum(tables, tables[:, :, via, None] + tables[:, None, via, :])
    tables[:, :size] += rng.choice([0, 30])
    return tables


def random_problem(seed, most_orders=6, any_clock=True, by_time=True):
    """Mixed and limited vehicle classes at several depots.

    Unless they drain `by_time`, a leg's time, empty charge and charge for each kg are drawn independently.
    """
    rng = np.random.default_rng(seed)
    size = int(rng.integers(3, most_orders + 1))
    depots = int(rng.integers(1, 3))
    tables = random_tables(rng, 2 if by_time else 6, size, depots)
    rows = []
    limited = rng.random() < 0.5
    for _ in range(rng.integers(1, 4)):
        shape = rng.choice([0.7, 1, 2.5])
        clock = rng.choice(["flight", "per_leg"]) if any_clock or shape == 1 else "per_leg"
        drain = Consumption(rng.uniform(0.6e-3, 1.2e-3), rng.choice([0, 0.5e-3, 1.5e-3]))
        longest = rng.choice([None, rng.uniform(500, 900)])
        law = Failure(rng.uniform(2000, 9000), shape, clock)
        kind = DroneType("any", 10, rng.choice([0.7, 1.0, 2.0]), 0.15, drain, longest, law)
        limit = rng.choice([1, 1, 2, UNLIMITED]) if limited else UNLIMITED
        time = rng.integers(2)
        empty, per_kg = (time, time) if by_time else (time + 2, time + 4)
        choice = TableChoice(time, empty, per_kg, drain.base, drain.per_payload)
        depot = size + rng.integers(depots)
        rows.append(class_row(kind, choice, depot=depot, charge=rng.choice([0.7, 1]), limit=limit))
    weight = rng.integers(1, 8, size) / 10 if rng.random() < 0.7 else rng.uniform(0.005, 0.5, size)
    stake = weight if rng.random() < 0.5 else rng.integers(0, 100, size).astype(float)
    problem = Problem(
        weight, stake, np.array(rows, VEHICLE_CLASS), lambda *leg: tables[leg], rng.random(size)
    )
    return problem.part(np.flatnonzero(problem.reach.any(axis=0)))


def walk(problem, index, stops):
    """(duration, energy, loss) leg by leg, with the mass aboard; None if it cannot be flown."""
    vehicle = dict(zip(VEHICLE_CLASS.names, problem.classes[index].item(), strict=True))
    times = problem.tables[vehicle["time_table"]]
    empty = problem.tables[vehicle["empty_table"]]
    per_kg = problem.tables[vehicle["per_kg_table"]]
    duration = energy = loss = 0.0
    alive = 1.0
    for number, leg in enumerate(pairwise([vehicle["depot"], *stops, vehicle["depot"]])):
        aboard = sum(problem.weight[at] for at in stops[number:])
        if aboard > vehicle["max_payload"]:
            return None
        duration += times[leg]
        energy += vehicle["empty_scale"] * empty[leg] + vehicle["per_kg_scale"] * per_kg[leg] * aboard
        if vehicle["per_leg"]:
            alive *= math.exp(-((times[leg] / vehicle["scale"]) ** vehicle["shape"]))
        else:
            alive = math.exp(-((duration / vehicle["scale"]) ** vehicle["shape"]))
        loss += (1 - alive) * sum(problem.stake[at] for at in stops[number : number + 1])
    flyable = duration <= vehicle["max_time"] and energy <= vehicle["usable"]
    return (duration, energy, loss) if flyable else None


def every_route(problem):
    """{(vehicle class, stops): (duration, energy, loss)}"""
    ways = (way for count in range(problem.size) for way in permutations(range(problem.size), count + 1))
    trials = (
        ((index, way), walk(problem, index, way)) for way in ways for index in range(len(problem.classes))
    )
    return {route: figures for route, figures in trials if figures}


def every_plan(problem, longest=math.inf):
    """Each way to share out some of the orders, with the least of each measure that it allows."""
    least = {}
    for (index, stops), figures in every_route(problem).items():
        if figures[0] <= longest:
            key = (index, frozenset(stops))
            least[key] = tuple(map(min, figures, least.get(key, figures)))

    def share(waiting, limits):
        if not waiting:
            yield 0, 0, 0.0, 0.0, 0.0
            return
        first, others = waiting[0], waiting[1:]
        yield from ((unserved + 1, *rest) for unserved, *rest in share(others, limits))
        for mates in (group for count in range(len(waiting)) for group in combinations(others, count)):
            for index, limit in enumerate(limits):
                if limit and (own := least.get((index, frozenset((first, *mates))))):
                    left = [at for at in others if at not in mates]
                    fewer = [*limits[:index], limit - 1, *limits[index + 1 :]]
                    for unserved, flights, makespan, energy, loss in share(left, fewer):
                        yield unserved, flights + 1, max(makespan, own[0]), energy + own[1], loss + own[2]

    names = ("unserved", "flights", "makespan", "energy", "loss")
    plans = share(list(range(problem.size)), problem.classes["limit"].tolist())
    return [dict(zip(names, plan, strict=True)) for plan in plans]


def valid_plans(problem, flights=None, longest=math.inf):
    """Those that serve as many orders as any plan does."""
    plans = every_plan(problem)
    unserved = min(plan["unserved"] for plan in plans)
    plans = plans if longest == math.inf else every_plan(problem, longest)
    return [plan for plan in plans if plan["unserved"] == unserved and flights in (None, plan["flights"])]
