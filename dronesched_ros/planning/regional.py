"""A head start for a large linear program, which slows with the square of its size."""

import math

import numpy as np

from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.record import Record
from dronesched_ros.planning.core.routes import Routes
from dronesched_ros.planning.exact.columns import Columns
from dronesched_ros.planning.search.regions import cut

REGION_ORDERS = 300


def regional_routes(record: Record, budget: Budget, seed: int) -> Routes:
    """The routes that promise most in the linear program of each region of a record's plan."""
    count, found = math.ceil(record.problem.size / REGION_ORDERS), [Routes.of()]
    for region in cut(record.problem, record.goal, record.routes, count, np.random.default_rng(seed)):
        columns = Columns(Record(region.problem, region.goal, region.routes), budget)
        if columns.generate(roughly=True) and not budget.spent:
            found.append(columns.master.promising.renumbered(region.orders))
    return Routes.join(*found)
