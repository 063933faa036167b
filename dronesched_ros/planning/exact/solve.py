"""The exact method."""

from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.record import Record
from dronesched_ros.planning.exact.columns import Columns
from dronesched_ros.planning.exact.partition import partition

MAX_ORDERS = 2000  # it holds a matrix of legs for each launch


def close_gap(record: Record, budget: Budget) -> None:
    """Improve and prove a record that holds a plan. Gives up if there are too many routes to list."""
    columns = Columns(record, budget)
    certificate = columns.generate()
    if certificate is None:
        return
    master, whole = columns.master, record.goal.whole
    share = 1.0 if whole else 1 / 16
    while not (record.settled or budget.spent):
        to_beat = record.to_beat
        gap = share * ((to_beat - whole) * master.scale - certificate.bound)
        routes = columns.within(certificate, gap)
        if routes is None:
            partition(record, master.routes[master.routes.elementary], budget)
            return
        bound = partition(record, routes, budget)
        # A plan with any route that is not in the list costs more than this.
        beyond = to_beat if share == 1 else (certificate.bound + gap) / master.scale
        record.prove(min(bound, beyond))
        if share == 1:
            return
        share = min(1.0, share * 4)
