"""A head start for a large linear program, which slows with the square of its size."""

import math

import numpy as np

from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.incumbent import Incumbent
from dronesched_ros.planning.core.routes import Routes
from dronesched_ros.planning.exact.column_generation import ColumnGeneration
from dronesched_ros.planning.search.regions import cut

REGION_ORDERS = 300


def regional_routes(incumbent: Incumbent, budget: Budget, seed: int) -> Routes:
    """The routes that promise most in the linear program of each region of an incumbent's plan."""
    count = math.ceil(incumbent.problem.size / REGION_ORDERS)
    found = [Routes.of()]
    for region in cut(
        incumbent.problem, incumbent.goal, incumbent.routes, count, np.random.default_rng(seed)
    ):
        columns = ColumnGeneration(Incumbent(region.problem, region.goal, region.routes), budget)
        if columns.generate(roughly=True) and not budget.spent:
            found.append(columns.master.promising.renumbered(region.orders))
    return Routes.join(*found)
