"""The exact method."""

import math

from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.record import Record
from dronesched_ros.planning.core.routes import Routes
from dronesched_ros.planning.exact.columns import Columns
from dronesched_ros.planning.exact.dive import dive
from dronesched_ros.planning.exact.partition import partition

MAX_ORDERS = 2000  # it holds a matrix of legs for each launch
_DIVE_ORDERS = 120  # above this, a dive first finds a plan that is close to the linear program
_LISTS = (1 / 16, 1 / 4, 1.0)  # parts of the gap; a short list often holds a plan that narrows the next


def close_gap(record: Record, budget: Budget, hints: Routes | None = None) -> None:
    """Improve and prove a record that holds a plan. Gives up if there are too many routes to list."""
    columns = Columns(record, budget)
    if hints:
        columns.master.add(hints)
    if record.problem.size > _DIVE_ORDERS and columns.generate(roughly=True):
        with budget.share(0.8) as share:
            tail = dive(record, columns.master, share)
        if tail is not None and not tail.settled:  # a dive loses most at its end
            with budget.share(0.15) as share:
                _close(tail, Columns(tail, share), share)
    _close(record, columns, budget)


def _close(record: Record, columns: Columns, budget: Budget) -> None:
    certificate = columns.generate()
    if certificate is None:
        return
    master, whole, tried = columns.master, record.goal.whole, -math.inf
    for share in _LISTS:
        if record.settled or budget.spent:
            return
        # List the routes of every plan up to `aim`: a plan with any other route costs more.
        least = max(record.bound, certificate.bound / master.scale)
        most = record.to_beat - whole
        aim = most - (1 - share) * (most - least)
        aim = math.floor(aim + 1e-6) if whole else aim
        if aim <= tried:
            continue
        routes, tried = columns.within(certificate, aim * master.scale - certificate.bound), aim
        if routes is None:
            partition(record, master.routes[master.routes.elementary], budget)
            return
        record.prove(min(partition(record, routes, budget), aim + whole))
