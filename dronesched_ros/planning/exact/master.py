"""The linear program that shares the orders among routes."""

from dataclasses import dataclass

import numpy as np

from dronesched_ros.numeric.arrays import Floats, Ints
from dronesched_ros.planning.core import highs
from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.record import Record
from dronesched_ros.planning.core.routes import END, Routes


@dataclass(frozen=True)
class Duals:
    """Any plan costs at least `value` plus its routes' reduced costs, whether these are optimal or not."""

    orders: Floats
    launches: Floats  # with the dual of the flight count
    value: float


class Master:
    """Rows: each order, each launch's limit, the flight count, and the orders left out.

    Columns: leaving out each order, the two kinds of shortfall, and then the routes.
    """

    def __init__(self, record: Record, *, covering: bool = False) -> None:
        self._problem, self._goal = problem, goal = record.problem, record.goal
        size, launches = problem.size, len(problem.launches)
        # The solver's tolerances are absolute, so costs are brought to about 40 an order.
        self.scale = 40 * size / record.to_beat if not goal.whole and 0 < record.to_beat < np.inf else 1.0
        self.prices = goal.prices.scaled(self.scale)
        self.routes = Routes.of()
        self._count_row, left_out_row = size + launches, size + launches + 1
        limits = np.minimum(problem.launches["limit"], size)
        self._lower = np.concatenate([np.ones(size), np.zeros(launches), [goal.fewest, -size]])
        self._upper = np.concatenate([np.ones(size), limits, [min(goal.most, size), goal.unserved]])
        lower, upper = self._lower.copy(), self._upper.copy()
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
        size, rows = self._problem.size, len(self._lower)
        table = np.column_stack([routes.stops, size + routes.launch, np.full(len(routes), self._count_row)])
        cells = (np.arange(len(routes))[:, None] * rows + table)[table != END]
        cells, visits = np.unique(cells, return_counts=True)
        cost, upper = self.prices.of(self._problem, routes), np.full(len(routes), np.inf)
        highs.add_columns(self.model, cost, upper, cells // rows, cells % rows, visits.astype(float))
        self.routes = Routes.join(self.routes, routes)

    def add_cuts(self, count: int, cut: Ints, route: Ints) -> None:
        """Rows that each allow one of their routes. No route may be added after them."""
        starts = np.searchsorted(cut, np.arange(count)).astype(np.int32)
        columns = (route + len(self._slack_cost)).astype(np.int32)
        self.model.addRows(
            count, np.full(count, -np.inf), np.ones(count), len(cut), starts, columns, np.ones(len(cut))
        )

    def tidy(self, reduced_cost: float) -> None:
        """Drop the routes that the last solution prices above this, and the cuts that it leaves slack."""
        solution, slacks, rows = self.model.getSolution(), len(self._slack_cost), len(self._lower)
        dear = np.array(solution.col_dual[slacks:]) > reduced_cost
        idle = np.flatnonzero(np.array(solution.row_value[rows:]) < 1 - 1e-6)
        self.model.deleteCols(int(dear.sum()), (np.flatnonzero(dear) + slacks).astype(np.int32))
        self.model.deleteRows(len(idle), (idle + rows).astype(np.int32))
        self.routes = self.routes[~dear]

    def solve(self, budget: Budget) -> Duals | None:
        if highs.solve_linear(self.model, budget) != highs.Status.kOptimal:
            return None
        return self.duals(np.array(self.model.getSolution().row_dual))

    def duals(self, rows: Floats) -> Duals:
        column, row, entry = self._slack_entries
        slack = self._slack_cost - np.bincount(column, rows[row] * entry)
        value = rows @ np.where(rows > 0, self._lower, self._upper) + np.minimum(slack, 0) @ self._slack_upper
        size = self._problem.size
        return Duals(rows[:size], rows[size : self._count_row] + rows[self._count_row], float(value))

    def reduced_costs(self, routes: Routes, duals: Duals) -> Floats:
        prizes = np.append(duals.orders, 0.0)[routes.stops].sum(axis=1) + duals.launches[routes.launch]
        return np.asarray(self.prices.of(self._problem, routes) - prizes)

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
        usage = self.usage
        return bool(np.abs(usage - np.round(usage)).max(initial=0.0) < 1e-7)

    def chosen(self, solution: Floats) -> Routes:
        return self.routes[solution[len(self._slack_cost) :] > 0.5]
