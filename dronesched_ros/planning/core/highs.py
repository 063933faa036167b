"""HiGHS, silent and under a budget. Its `threads` option is left alone: it is shared by the process."""

import math
import threading
from typing import Any, NamedTuple

import highspy
import numpy as np

from dronesched_ros.numeric.arrays import Flags, Floats, Ints
from dronesched_ros.planning.core.budget import Budget

ModelStatus = highspy.HighsModelStatus

_GRACE = 0.03  # s


class SparseMatrix(NamedTuple):
    """Rows in compressed form: where each starts, and then every entry's column and value."""

    starts: Ints
    columns: Ints
    entries: Floats


def new_model(lower: Floats, upper: Floats) -> Any:
    """A model with rows between these limits, and no columns yet."""
    model = highspy.Highs()
    model.setOptionValue("output_flag", False)
    nothing = np.zeros(0, np.int64)
    add_rows(model, lower, upper, SparseMatrix(np.zeros(len(lower), np.int64), nothing, np.zeros(0)))
    return model


def add_rows(model: Any, lower: Floats, upper: Floats, matrix: SparseMatrix) -> None:
    """Add rows between these limits."""
    packed = (matrix.starts.astype(np.int32), matrix.columns.astype(np.int32), matrix.entries)
    model.addRows(len(lower), lower, upper, len(matrix.entries), *packed)


def add_columns(model: Any, cost: Floats, upper: Floats, column: Ints, row: Ints, entry: Floats) -> None:
    """Add columns from their entries, which are sorted by column."""
    starts = np.searchsorted(column, np.arange(len(cost))).astype(np.int32)
    packed = (starts, row.astype(np.int32), entry)
    model.addCols(len(cost), cost, np.zeros(len(cost)), upper, len(row), *packed)


def solve_linear(model: Any, budget: Budget) -> Any:
    """Solve the linear program within the budget, and return its status.

    It runs in slices, since a callback on every simplex step would cost more than the step.
    """
    while not budget.spent:
        model.setOptionValue("time_limit", model.getRunTime() + budget.seconds_left)
        model.setOptionValue("simplex_iteration_limit", 2000)
        model.run()
        if model.getModelStatus() != ModelStatus.kIterationLimit:
            return model.getModelStatus()
    return ModelStatus.kTimeLimit


def solve_integer(
    model: Any, budget: Budget, gap: float = 0.0, whole: Flags | None = None
) -> tuple[Floats | None, float]:
    """The best solution found, and a bound: infinite if there is none. By default every column is whole."""
    if budget.spent:
        return None, -math.inf
    count = model.getNumCol()
    whole = np.ones(count, np.bool_) if whole is None else whole
    model.changeColsIntegrality(count, np.arange(count, dtype=np.int32), whole.astype(np.uint8))
    model.setOptionValue("mip_rel_gap", gap)
    model.setOptionValue("presolve", "choose")
    model.setOptionValue("mip_heuristic_run_feasibility_jump", False)  # it outlasts a whole small solve
    model.setOptionValue("simplex_iteration_limit", highspy.kHighsIInf)
    model.setOptionValue("time_limit", budget.seconds_left)
    if budget.iterations is not None:
        model.setOptionValue("mip_max_nodes", min(100 + budget.iterations // 100, 2**31 - 1))
    values, bound = _run_watched(model, budget)
    return None if values is None else np.where(whole, np.round(values), values), bound


def _run_watched(model: Any, budget: Budget) -> tuple[Floats | None, float]:
    """Solve the integer program, and return the best solution and bound once the budget is spent.

    HiGHS can go seconds without looking at its clock, so it runs in a thread that can be left behind.
    """
    best: Floats | None = None
    reached = -math.inf
    over = threading.Event()

    def on_check(event: Any) -> None:
        nonlocal reached
        if math.isfinite(event.data_out.mip_dual_bound):
            reached = event.data_out.mip_dual_bound
        event.interrupt(over.is_set() or budget.spent)

    def on_solution(event: Any) -> None:
        nonlocal best
        best = np.array(event.data_out.mip_solution)

    model.cbMipInterrupt.subscribe(on_check)
    model.cbMipImprovingSolution.subscribe(on_solution)
    runner = threading.Thread(target=model.run, name="planning-highs")
    runner.start()
    try:
        while runner.is_alive() and not budget.spent:
            runner.join(_GRACE)
    finally:
        over.set()
    runner.join(_GRACE)
    if runner.is_alive():
        return best, reached
    model.clearCallbacks()
    status = model.getModelStatus()
    solution = model.getSolution()
    bound = model.getInfo().mip_dual_bound
    if status == ModelStatus.kInfeasible:
        return None, math.inf
    trusted = status in (
        ModelStatus.kOptimal,
        ModelStatus.kTimeLimit,
        ModelStatus.kInterrupt,
        ModelStatus.kSolutionLimit,
    )
    values = np.array(solution.col_value) if solution.value_valid else None
    return values, bound if trusted and math.isfinite(bound) else -math.inf
