"""The least makespan, by asking any method for a valid plan under ever shorter limits on a flight."""

from dataclasses import replace

from dronesched_ros.planning.core.bounds import quick_bound
from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.incumbent import OPTIMALITY_GAP, Incumbent, Solver

_CLOSE = 0.002  # once the bisection is this narrow, ask for any improvement at all


def minimise_makespan(solver: Solver, incumbent: Incumbent, budget: Budget, seed: int) -> None:
    """Bisect on the longest flight allowed. A limit that `solver` proves infeasible raises the bound."""
    incumbent.prove(quick_bound(incumbent.problem, incumbent.goal))
    goal = replace(incumbent.goal, measure="shortfall")
    failed = incumbent.bound  # the longest limit under which no plan was found, proven or not
    while not (incumbent.settled or budget.spent):
        last = incumbent.value - failed < _CLOSE * incumbent.value
        limit = incumbent.value * (1 - OPTIMALITY_GAP / 2) if last else (incumbent.value + failed) / 2
        probe = Incumbent(incumbent.problem.within(limit), goal, incumbent.routes, cutoff=1)
        with budget.share(1.0 if last else 0.12) as share:
            solver(probe, share, seed)
        if probe.value == 0:
            incumbent.offer(probe.routes)
            failed = failed if failed < incumbent.value else incumbent.bound
            continue
        failed = limit
        if probe.bound > 0:
            incumbent.prove(limit)
        elif last:
            return
