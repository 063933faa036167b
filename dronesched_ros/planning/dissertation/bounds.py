"""Bounds on the fewest flights (3.4.2, 3.4.3.2 and 3.4.3.3)."""

import math

import networkx
import numpy as np
import pyomo.environ as pyo

from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.goal import Goal
from dronesched_ros.planning.core.incumbent import Incumbent, Solver
from dronesched_ros.planning.core.problem import Problem
from dronesched_ros.planning.core.routes import Routes
from dronesched_ros.planning.dissertation.pyomo_highs import solve_model
from dronesched_ros.planning.dissertation.rules import incompatible


def nearest_depot_plan(problem: Problem, solver: Solver, budget: Budget, seed: int = 0) -> Routes:
    """Algorithm 1: each order goes to the nearest depot that reaches it, and each depot is solved alone."""
    depot_of = problem.classes["depot"][np.where(problem.reach, problem.outward, np.inf).argmin(axis=0)]
    depots = np.unique(depot_of)
    plans = []
    for index, depot in enumerate(depots):
        orders = np.flatnonzero(depot_of == depot)
        classes = np.flatnonzero(problem.classes["depot"] == depot)
        part = problem.part(orders, classes)
        incumbent = Incumbent(part, Goal("flights"), part.one_flight_each())
        with budget.share(1 / (len(depots) - index)) as share:
            solver(incumbent, share, seed)
        plans.append(
            Routes(incumbent.routes.renumbered(orders).stops, classes[incumbent.routes.vehicle_class])
        )
    return Routes.join(*plans)


def clique_bound(problem: Problem, budget: Budget) -> int:
    """The most orders of which no two can share a flight, by Bron and Kerbosch's algorithm."""
    largest = 0
    with budget.share(0.1) as share:
        for clique in networkx.find_cliques(networkx.from_numpy_array(incompatible(problem))):
            largest = max(largest, len(clique))
            if share.spent:
                break
    return largest


def bin_packing_bound(problem: Problem, budget: Budget) -> int:
    """The fewest flights that lift the orders, were every drone the strongest and range no limit."""
    capacity = float(problem.classes["max_payload"].max())
    weight = sorted(problem.weight.tolist())[::-1]
    loads: list[float] = []  # first fit, for a number of drones that is enough
    for parcel in weight:
        drone = next((k for k, load in enumerate(loads) if load + parcel <= capacity), len(loads))
        loads[drone : drone + 1] = [sum(loads[drone : drone + 1]) + parcel]
    least = math.ceil(sum(weight) / capacity - 1e-9)
    if least == len(loads):
        return least
    m = pyo.ConcreteModel()
    orders = range(len(weight))
    drones = range(len(loads))
    m.carries = pyo.Var(orders, drones, domain=pyo.Binary)
    m.used = pyo.Var(drones, domain=pyo.Binary)
    m.cost = pyo.Objective(expr=sum(m.used.values()))  # (3.28)
    m.carried_once = pyo.Constraint(orders, rule=lambda m, i: sum(m.carries[i, :]) == 1)  # (3.29)
    m.payload = pyo.Constraint(  # (3.30)
        drones, rule=lambda m, k: sum(weight[i] * m.carries[i, k] for i in orders) <= capacity * m.used[k]
    )
    return math.ceil(max(least, solve_model(m, budget)[1]) - 1e-6)
