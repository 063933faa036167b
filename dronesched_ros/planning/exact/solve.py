"""The exact method."""

from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.record import Record
from dronesched_ros.planning.core.routes import Routes
from dronesched_ros.planning.exact.columns import Columns
from dronesched_ros.planning.exact.dive import dive
from dronesched_ros.planning.exact.proof import prove

MAX_ORDERS = 2000  # it holds a matrix of legs for each launch
_DIVE_ORDERS = 120  # above this, a dive first finds a plan that is close to the linear program


def close_gap(record: Record, budget: Budget, hints: Routes | None = None) -> None:
    """Improve and prove a record that holds a plan. `hints` are routes to start the linear program with."""
    columns = Columns(record, budget)
    if hints:
        columns.master.add(hints)
    if record.problem.size > _DIVE_ORDERS and columns.generate(roughly=True):
        with budget.share(0.8) as share:
            dive(record, columns.master, share)
    prove(record, columns, budget)
