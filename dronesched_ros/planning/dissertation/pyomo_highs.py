"""Solves a Pyomo model on HiGHS.

Pyomo's own interfaces redirect the whole process's standard output and cannot be cancelled.
"""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from dronesched_ros.planning.core import highs
from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.incumbent import OPTIMALITY_GAP


def solve_model(model: Any, budget: Budget) -> tuple[bool, float]:
    """Minimise. Returns whether a solution was found and loaded, and a bound."""
    variables = list(model.component_data_objects(pyo.Var))
    column = {id(variable): index for index, variable in enumerate(variables)}
    lower = []
    upper = []
    starts = []
    columns: list[int] = []
    entries: list[float] = []
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        if budget.spent:
            return False, -math.inf
        body = generate_standard_repn(constraint.body)
        lower.append(_or(constraint.lb, -math.inf) - body.constant)
        upper.append(_or(constraint.ub, math.inf) - body.constant)
        starts.append(len(columns))
        columns += [column[id(variable)] for variable in body.linear_vars]
        entries += body.linear_coefs
    objective = generate_standard_repn(next(model.component_data_objects(pyo.Objective, active=True)).expr)
    cost = np.zeros(len(variables))
    cost[[column[id(variable)] for variable in objective.linear_vars]] = objective.linear_coefs

    solver = highs.new_model(np.zeros(0), np.zeros(0))
    least = np.array([_or(variable.lb, -math.inf) for variable in variables])
    solver.addVars(len(variables), least, np.array([_or(variable.ub, math.inf) for variable in variables]))
    solver.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)
    solver.changeObjectiveOffset(float(objective.constant))
    matrix = highs.SparseMatrix(
        np.array(starts, np.int64), np.array(columns, np.int64), np.array(entries, float)
    )
    highs.add_rows(solver, np.array(lower), np.array(upper), matrix)
    whole = np.array([variable.is_integer() for variable in variables])
    values, bound = highs.solve_integer(solver, budget, OPTIMALITY_GAP, whole)
    if values is not None:
        for variable, value in zip(variables, values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
    return values is not None, bound


def _or(limit: float | None, default: float) -> float:
    return default if limit is None else float(limit)
