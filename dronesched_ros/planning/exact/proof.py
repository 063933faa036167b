"""From the linear program's bound to a proven plan."""

import math

from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.record import Record
from dronesched_ros.planning.exact.columns import Columns
from dronesched_ros.planning.exact.partition import partition

_LISTS = (1 / 16, 1 / 4, 1.0)  # parts of the gap; a short list often holds a plan that narrows the next


def prove(record: Record, columns: Columns, budget: Budget) -> None:
    """Finish the linear program, and solve over the routes that it cannot rule out, unless too many."""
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
