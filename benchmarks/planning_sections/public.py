"""Least distance on CVRPLIB and Cordeau's instances, beside PyVRP."""

import csv
from dataclasses import replace
from statistics import fmean

import numpy as np

from dronesched_ros.flight.leg_tables import TableChoice
from dronesched_ros.model.drone import Consumption, DroneType
from dronesched_ros.planning.core.budget import open_budget
from dronesched_ros.planning.core.problem import VEHICLE_CLASS, Problem, class_row
from dronesched_ros.planning.stages import SolveOptions, solve
from dronesched_ros.planning.stop import StopRule
from planning_sections.measuring import ROOT, head, row
from planning_sections.peer import Instance, solve_with_pyvrp

DATA = ROOT.parent / "shared" / "data" / "benchmarks"
_FINE = 1000  # Cordeau's distances are not rounded, and PyVRP's must be whole


def against_pyvrp():
    if not DATA.exists():
        print("Skipped: the public data is not at ../shared/data/benchmarks.")
        return
    head("set", "instances", "time each", "our mean gap", "PyVRP's", "our worst", "PyVRP's")
    for name, folder, pattern, read, seconds in (
        ("CVRPLIB A", "cvrplib", "A/*.vrp", read_cvrplib, 2),
        ("CVRPLIB X", "cvrplib", "X/*.vrp", read_cvrplib, 20),
        ("Cordeau", "cordeau", "p*", read_cordeau, 3),
    ):
        with (DATA / folder / "best_known.csv").open() as table:
            best = {line["instance"]: float(line["best_known_cost"]) for line in csv.DictReader(table)}
        best |= {path.stem: float(path.read_text().split()[-1]) for path in (DATA / folder).glob("*/*.sol")}
        ours = []
        theirs = []
        for path in sorted((DATA / folder).glob(pattern)):
            instance, rounding = read(path)
            whole = replace(instance, legs=np.rint(instance.legs * rounding).astype(int))
            ours.append(length(instance, _solve(instance, seconds)) / best[path.stem] - 1)
            theirs.append(length(instance, solve_with_pyvrp(whole, seconds)) / best[path.stem] - 1)
        gaps = (fmean(ours), fmean(theirs), max(ours), max(theirs))
        row(name, len(ours), f"{seconds} s", *(f"{gap * 100:.2f} %" for gap in gaps))


def read_cvrplib(path):
    import vrplib

    data = vrplib.read_instance(path)
    legs = np.roll(np.rint(data["edge_weight"]), -1, axis=(0, 1))  # the depot goes last
    return Instance(legs, data["demand"][1:], int(data["capacity"]), len(legs)), 1


def read_cordeau(path):
    lines = [[float(word) for word in line.split()] for line in path.read_text().splitlines() if line.strip()]
    _, vehicles, size, depots = map(int, lines[0])
    nodes = lines[1 + depots :]
    places = np.array([complex(*node[1:3]) for node in nodes])
    demand = np.array([int(node[4]) for node in nodes[:size]])
    return Instance(np.abs(places[:, None] - places), demand, int(lines[1][1]), vehicles), _FINE


def as_problem(instance):
    """A drone whose battery neither feels the payload nor runs out, so that energy is distance."""
    size = len(instance.demand)
    legs = instance.legs
    kind = DroneType("van", 1, instance.capacity, 0, Consumption(1 / (size * legs.max())))
    tables = TableChoice(time=0, empty=0, per_kg=0, empty_scale=kind.consumption.base, per_kg_scale=0.0)
    rows = [
        class_row(kind, tables, depot=depot, charge=1, limit=instance.vehicles)
        for depot in range(size, len(legs))
    ]
    weight = instance.demand.astype(float)
    return Problem(
        weight, weight, np.array(rows, VEHICLE_CLASS), lambda *leg: legs[None][leg], np.zeros(size)
    )


def length(instance, routes):
    """Of a plan from either solver, which is checked here."""
    size = len(instance.demand)
    depots = [depot for depot, _ in routes]
    assert sorted(stop for _, stops in routes for stop in stops) == list(range(size))
    assert max(instance.demand[list(stops)].sum() for _, stops in routes) <= instance.capacity
    assert np.bincount(depots).max() <= instance.vehicles
    paths = ([size + depot, *stops, size + depot] for depot, stops in routes)
    return sum(instance.legs[path[:-1], path[1:]].sum() for path in paths)


def _solve(instance, seconds):
    with open_budget(StopRule(seconds)) as budget:
        return solve(as_problem(instance), SolveOptions("energy"), budget).routes.pairs()
