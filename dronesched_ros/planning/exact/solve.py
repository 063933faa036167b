"""The exact method."""

from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.incumbent import Incumbent
from dronesched_ros.planning.core.routes import Routes
from dronesched_ros.planning.exact.column_generation import ColumnGeneration
from dronesched_ros.planning.exact.dive import dive
from dronesched_ros.planning.exact.proof import prove

MAX_ORDERS = 2000  # it holds a matrix of legs for each vehicle class
_DIVE_ORDERS = 120  # above this, a dive first finds a plan that is close to the linear program


def close_gap(incumbent: Incumbent, budget: Budget, hints: Routes | None = None) -> None:
    """Improve and prove an incumbent that holds a plan. `hints` are routes to start the master with."""
    columns = ColumnGeneration(incumbent, budget)
    if hints:
        columns.master.add(hints)
    if incumbent.problem.size > _DIVE_ORDERS and columns.generate(roughly=True):
        with budget.share(0.8) as share:
            dive(incumbent, columns.master, share)
    prove(incumbent, columns, budget)
