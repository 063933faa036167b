"""HiGHS, silent and under a budget. Its `threads` option is left alone: it is shared by the process."""

import math
from typing import Any

import highspy
import numpy as np

from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.kernel import Floats, Ints

Status = highspy.HighsModelStatus


def new_model(lower: Floats, upper: Floats) -> Any:
    """A model with rows between these limits, and no columns yet."""
    model = highspy.Highs()
    model.setOptionValue("output_flag", False)
    nothing = np.zeros(0, np.int32)
    model.addRows(len(lower), lower, upper, 0, np.zeros(len(lower), np.int32), nothing, np.zeros(0))
    return model


def add_columns(model: Any, cost: Floats, upper: Floats, column: Ints, row: Ints, entry: Floats) -> None:
    """Add columns from their entries, which are sorted by column."""
    starts = np.searchsorted(column, np.arange(len(cost))).astype(np.int32)
    model.addCols(len(cost), cost, np.zeros(len(cost)), upper, len(row), starts, row.astype(np.int32), entry)


def solve_linear(model: Any, budget: Budget) -> Any:
    """Solve in slices, since a callback on every simplex step would cost more than the step."""
    while not budget.spent:
        model.setOptionValue("time_limit", model.getRunTime() + budget.seconds_left)
        model.setOptionValue("simplex_iteration_limit", 2000)
        model.run()
        if model.getModelStatus() != Status.kIterationLimit:
            return model.getModelStatus()
    return Status.kTimeLimit


def solve_integer(model: Any, budget: Budget, gap: float = 0.0) -> tuple[Floats | None, float]:
    """The best solution found with every column whole, and a bound: infinite if there is no solution."""
    if budget.spent:
        return None, -math.inf
    count = model.getNumCol()
    model.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8))
    model.setOptionValue("mip_rel_gap", gap)
    model.setOptionValue("time_limit", budget.seconds_left)
    if budget.iterations is not None:
        model.setOptionValue("mip_max_nodes", min(100 + budget.iterations // 100, 2**31 - 1))
    model.cbMipInterrupt.subscribe(lambda event: event.interrupt(budget.spent))
    model.run()
    model.cbMipInterrupt.clear()
    if model.getModelStatus() == Status.kInfeasible:
        return None, math.inf
    solution, bound = model.getSolution(), model.getInfo().mip_dual_bound
    ended = (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit)
    trusted = model.getModelStatus() in ended and math.isfinite(bound)
    return np.round(solution.col_value) if solution.value_valid else None, bound if trusted else -math.inf
