"""The restricted master problem: a set-partitioning linear program over the routes found so far."""

from dataclasses import dataclass

import numpy as np

from dronesched_ros.numeric.arrays import Floats, Ints
from dronesched_ros.planning.core import highs
from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.incumbent import Incumbent
from dronesched_ros.planning.core.routes import END, Routes


@dataclass(frozen=True)
class Duals:
    """Dual values of the master's rows.

    Any plan costs at least `value` plus its routes' reduced costs, whether these duals are optimal or not.
    """

    orders: Floats
    classes: Floats  # with the dual of the flight count
    value: float


class Master:
    """The linear program in HiGHS. With `covering`, an order may be served more than once.

    Rows: each order, each vehicle class's limit, the flight count, and the orders left out. Columns: leaving
    out each order, the two kinds of shortfall, and then the routes.
    """

    def __init__(self, incumbent: Incumbent, *, covering: bool = False) -> None:
        self._problem = problem = incumbent.problem
        self._goal = goal = incumbent.goal
        size = problem.size
        classes = len(problem.classes)
        # The solver's tolerances are absolute, so costs are brought to about 40 an order.
        self.scale = (
            40 * size / incumbent.to_beat if not goal.whole and 0 < incumbent.to_beat < np.inf else 1.0
        )
        self.prices = goal.prices.scaled(self.scale)
        self.routes = Routes.of()
        self._count_row = size + classes
        left_out_row = size + classes + 1
        limits = np.minimum(problem.classes["limit"], size)
        self._lower = np.concatenate([np.ones(size), np.zeros(classes), [goal.fewest, -size]])
        self._upper = np.concatenate([np.ones(size), limits, [min(goal.most, size), goal.unserved]])
        lower = self._lower.copy()
        upper = self._upper.copy()
        lower[size : self._count_row] = lower[left_out_row] = -np.inf
        upper[size : self._count_row][~problem.limited] = np.inf
        if covering:
            upper[:size] = np.inf
        if goal.most >= size:
            upper[self._count_row] = np.inf
        self.model = highs.new_model(lower, upper)
        self.model.setOptionValue("presolve", "off")

        lacking = float(goal.measure == "shortfall")
        self._slack_cost = np.concatenate([np.zeros(size), [1.0, 1.0]])
        skippable = np.full(size, float(lacking or goal.unserved > 0))
        self._slack_upper = np.concatenate([skippable, [lacking * size, lacking * goal.fewest]])
        column = np.concatenate([np.repeat(np.arange(size), 2), [size, size + 1]])
        row = np.column_stack([np.arange(size), np.full(size, left_out_row)]).ravel()
        row = np.concatenate([row, [left_out_row, self._count_row]])
        entry = np.concatenate([np.ones(2 * size), [-1.0, 1.0]])
        self._slack_entries = (column, row, entry)
        highs.add_columns(self.model, self._slack_cost, self._slack_upper, *self._slack_entries)

    def add(self, routes: Routes) -> None:
        """Add a column for each route."""
        size = self._problem.size
        rows = len(self._lower)
        table = np.column_stack(
            [routes.stops, size + routes.vehicle_class, np.full(len(routes), self._count_row)]
        )
        cells = (np.arange(len(routes))[:, None] * rows + table)[table != END]
        cells, visits = np.unique(cells, return_counts=True)
        cost = self.prices.of(self._problem, routes)
        upper = np.full(len(routes), np.inf)
        highs.add_columns(self.model, cost, upper, cells // rows, cells % rows, visits.astype(float))
        self.routes = Routes.join(self.routes, routes)

    def add_cuts(self, count: int, cut: Ints, route: Ints) -> None:
        """Rows that each allow one of their routes. No route may be added after them."""
        starts = np.searchsorted(cut, np.arange(count))
        matrix = highs.SparseMatrix(starts, route + len(self._slack_cost), np.ones(len(cut)))
        highs.add_rows(self.model, np.full(count, -np.inf), np.ones(count), matrix)

    def prune(self, reduced_cost: float) -> None:
        """Drop the routes that the last solution prices above this, and the cuts that it leaves slack."""
        solution = self.model.getSolution()
        slacks = len(self._slack_cost)
        rows = len(self._lower)
        dear = np.array(solution.col_dual[slacks:]) > reduced_cost
        idle = np.flatnonzero(np.array(solution.row_value[rows:]) < 1 - 1e-6)
        self.model.deleteCols(int(dear.sum()), (np.flatnonzero(dear) + slacks).astype(np.int32))
        self.model.deleteRows(len(idle), (idle + rows).astype(np.int32))
        self.routes = self.routes[~dear]

    def solve(self, budget: Budget) -> Duals | None:
        """The optimal duals; None if the budget ran out or there is no solution."""
        if highs.solve_linear(self.model, budget) != highs.ModelStatus.kOptimal:
            return None
        return self.duals(np.array(self.model.getSolution().row_dual))

    def duals(self, rows: Floats) -> Duals:
        """From any multipliers of the rows, with the Lagrangian bound that they give."""
        column, row, entry = self._slack_entries
        slack = self._slack_cost - np.bincount(column, rows[row] * entry)
        value = rows @ np.where(rows > 0, self._lower, self._upper) + np.minimum(slack, 0) @ self._slack_upper
        size = self._problem.size
        return Duals(rows[:size], rows[size : self._count_row] + rows[self._count_row], float(value))

    def reduced_costs(self, routes: Routes, duals: Duals) -> Floats:
        """Each route's cost, less the duals of its orders and its vehicle class."""
        collected = (
            np.append(duals.orders, 0.0)[routes.stops].sum(axis=1) + duals.classes[routes.vehicle_class]
        )
        return np.asarray(self.prices.of(self._problem, routes) - collected)

    @property
    def objective(self) -> float:
        return float(self.model.getObjectiveValue())

    @property
    def usage(self) -> Floats:
        """How much of each route the last solution flies."""
        return np.array(self.model.getSolution().col_value[len(self._slack_cost) :])

    @property
    def promising(self) -> Routes:
        """A few routes for each order: those that the last solution prices lowest."""
        reduced = np.array(self.model.getSolution().col_dual[len(self._slack_cost) :])
        return self.routes[np.argsort(reduced - self.usage, kind="stable")[: 4 * self._problem.size]]

    @property
    def is_whole(self) -> bool:
        """Whether the last solution is integral, and so a plan."""
        usage = self.usage
        return bool(np.abs(usage - np.round(usage)).max(initial=0.0) < 1e-7)

    def chosen(self, solution: Floats) -> Routes:
        """The routes of an integer solution."""
        return self.routes[solution[len(self._slack_cost) :] > 0.5]
