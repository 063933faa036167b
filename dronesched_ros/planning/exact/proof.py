"""From the linear program's bound to a proven plan."""

import math

from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.incumbent import Incumbent
from dronesched_ros.planning.exact.column_generation import ColumnGeneration
from dronesched_ros.planning.exact.partition import partition

_LISTS = (1 / 16, 1 / 4, 1.0)  # parts of the gap; a short list often holds a plan that narrows the next


def prove(incumbent: Incumbent, columns: ColumnGeneration, budget: Budget) -> None:
    """Finish the linear program, and solve over the routes that it cannot rule out, unless too many."""
    dual_bound = columns.generate()
    if dual_bound is None:
        return
    master = columns.master
    whole = incumbent.goal.whole
    tried = -math.inf
    for share in _LISTS:
        if incumbent.settled or budget.spent:
            return
        # List the routes of every plan up to `aim`: a plan with any other route costs more.
        least = max(incumbent.bound, dual_bound.bound / master.scale)
        most = incumbent.to_beat - whole
        aim = most - (1 - share) * (most - least)
        aim = math.floor(aim + 1e-6) if whole else aim
        if aim <= tried:
            continue
        routes = columns.within(dual_bound, aim * master.scale - dual_bound.bound)
        tried = aim
        if routes is None:
            partition(incumbent, master.routes[master.routes.elementary], budget)
            return
        incumbent.prove(min(partition(incumbent, routes, budget), aim + whole))
