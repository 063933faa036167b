"""PyVRP on as many cores as our search uses: one process and seed each, of which the best counts."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache
from multiprocessing import get_context

import numpy as np

from dronesched_ros.planning.search.solve import WORKERS


@dataclass(frozen=True)
class Instance:
    """In whole numbers. The orders come first in `legs`, then the depots."""

    legs: np.ndarray
    demand: np.ndarray
    capacity: int
    vehicles: int  # at each depot
    longest: int = 2**62
    fixed_cost: int = 0


def solve_with_pyvrp(instance, seconds):
    """Pairs of a depot's number and its stops; None if no valid plan was found."""
    runs = _workers().map(_solve, [instance] * WORKERS, [seconds] * WORKERS, range(WORKERS))
    return min(runs, key=lambda run: run[0])[1]


@cache
def _workers():
    return ProcessPoolExecutor(WORKERS, get_context("spawn"))


def _solve(instance, seconds, seed):
    import pyvrp
    from pyvrp.stop import MaxRuntime

    size = len(instance.demand)
    legs = instance.legs
    depots = range(len(legs) - size)
    terms = {"fixed_cost": instance.fixed_cost, "max_distance": instance.longest}
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in legs],
        [pyvrp.Client(order, [int(demand)]) for order, demand in enumerate(instance.demand)],
        [pyvrp.Depot(size + depot) for depot in depots],
        [
            pyvrp.VehicleType(instance.vehicles, [instance.capacity], depot, depot, **terms)
            for depot in depots
        ],
        [legs],
        [np.zeros_like(legs)],
    )
    result = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False)
    routes = [
        (it.start_depot(), [stop.idx for stop in it if stop.is_client()]) for it in result.best.routes()
    ]
    return result.cost(), routes if result.is_feasible() else None
