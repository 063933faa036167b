"""Fewest flights for thousands of orders, through the real command."""

import json
import tempfile
from pathlib import Path

import numpy as np

from dronesched_ros.flight.evaluation import evaluate_route
from dronesched_ros.formats.plan_file import read_route_sketches
from dronesched_ros.formats.scenario_file import load_scenario
from dronesched_ros.planning.check import check_plan
from dronesched_ros.planning.vehicle_classes import build_problem, open_classes
from planning_sections.measuring import DRONESCHED, head, row, run_process
from planning_sections.peer import Instance, solve_with_pyvrp

DEPOTS = (-4000 - 4000j, -4000 + 4000j, 4000 - 4000j, 4000 + 4000j)  # m
SCENARIO = """
drone_types:
  phantom4:
    speed: 10 m/s
    max_payload: 1 lb
    reserve: 15 %
    consumption: {base: 3.879 %/min, per_payload: 2.297 %/min/lb}
orders: orders.csv
"""
# The orders' greatest distance from a depot (m), their least and greatest weight and its step (lb).
DAYS = {
    "parcels of 0.1 to 0.7 lb, in tenths": (5000, 0.1, 0.7, 0.1, "flight: ideal"),
    "any weight from 0.1 to 0.7 lb": (5000, 0.1, 0.7, 0.001, "flight: ideal"),
    "tenths, with PX4's timing": (4000, 0.1, 0.7, 0.1, ""),
    "light parcels of 0.02 to 0.1 lb": (3000, 0.02, 0.1, 0.001, "flight: ideal"),
    "0.1 to 0.7 lb, out to the limit of range": (5400, 0.1, 0.7, 0.001, "flight: ideal"),
    "0.05 to 0.4 lb, out to the limit, with PX4's timing": (4700, 0.05, 0.4, 0.001, ""),
}
USUAL = next(iter(DAYS))
_COLUMNS = ("flights", "bound", "over it", "solve", "whole process", "memory")


def thousand_orders(seconds=30):
    head("1,000 orders", *_COLUMNS)
    with tempfile.TemporaryDirectory() as folder:
        for day in DAYS:
            row(day, *_plan(write_day(Path(folder), 1000, day), seconds))
        print()
        _fixed_endurance(load_scenario(write_day(Path(folder), 1000, USUAL)), seconds)


def growth(seconds=60):
    head("orders", "day", *_COLUMNS)
    with tempfile.TemporaryDirectory() as folder:
        for size, day in (
            *((size, USUAL) for size in (1000, 3000, 10_000)),
            *((10_000, day) for day in list(DAYS)[1:3]),
        ):
            row(f"{size:,}", day, *_plan(write_day(Path(folder), size, day), seconds))


def write_day(folder, size, day):
    """Orders spread evenly over a disc around each depot."""
    radius, lightest, heaviest, step, timing = DAYS[day]
    rng = np.random.default_rng(size)
    offsets = radius * np.sqrt(rng.random(size)) * np.exp(2j * np.pi * rng.random(size))
    places = rng.choice(DEPOTS, size) + offsets
    pounds = step * rng.integers(round(lightest / step), round(heaviest / step) + 1, size)
    lines = (f"c{n},{at.real:.0f},{at.imag:.0f},{pounds[n]:.3f}\n" for n, at in enumerate(places))
    (folder / "orders.csv").write_text("id,x,y,weight (lb)\n" + "".join(lines))
    depots = [{"id": f"D{n + 1}", "x": at.real, "y": at.imag} for n, at in enumerate(DEPOTS)]
    (folder / "day.yaml").write_text(f"{SCENARIO}depots: {json.dumps(depots)}\n{timing}\n")
    return folder / "day.yaml"


def _plan(path, seconds):
    output = path.with_name("plan.json")
    cost = run_process(*DRONESCHED, "plan", path, "--time-limit", seconds, "--json", "-o", output)
    plan = json.loads(output.read_text())
    verdict = check_plan(load_scenario(path), read_route_sketches(output))
    assert verdict.ok, verdict.problems
    assert not verdict.left_out
    gap = f"{(plan['value'] / plan['bound'] - 1) * 100:.1f} %"
    return (
        plan["value"],
        plan["bound"],
        gap,
        f"{plan['solve_s']:.1f} s",
        f"{cost.wall:.1f} s",
        f"{cost.memory:.0f} MB",
    )


def _fixed_endurance(scenario, seconds):
    """PyVRP knows one limit on a route's length. Its routes are then flown on paper, as it lists them."""
    head("PyVRP, given", "flights", "landing under the reserve", "either way round", "orders out of reach")
    (kind,) = scenario.drone_types
    depots = scenario.depots
    problem = build_problem(scenario.profile, scenario.orders, open_classes([kind], depots))
    for name, payload in (("the empty endurance", 0), ("the loaded endurance", kind.max_payload)):
        endurance = (kind.full_charge - kind.reserve) / kind.consumption.rate(payload)
        reached = np.flatnonzero(problem.round_trip.min(axis=0) <= endurance)
        legs = (10 * problem.part(reached).tables[0]).astype(int)
        demand = np.rint(1000 * problem.weight[reached] / kind.max_payload).astype(int)
        longest = int(10 * endurance)
        routes = solve_with_pyvrp(Instance(legs, demand, 1000, len(reached) // 2, longest, longest), seconds)
        if routes is None:
            row(name, "no plan", "", "", problem.size - len(reached))
            continue
        ways = [
            [
                bool(evaluate_route(scenario.profile, kind, depots[depot], orders[::step]).problems)
                for orders in [[scenario.orders[reached[stop]] for stop in stops]]
                for step in (1, -1)
            ]
            for depot, stops in routes
        ]
        row(name, len(routes), sum(way[0] for way in ways), sum(map(all, ways)), problem.size - len(reached))
