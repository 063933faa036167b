"""The routing methods, each of which improves an incumbent within a budget."""

from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from typing import Literal

from dronesched_ros.planning.core.bounds import quick_bound
from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.incumbent import Incumbent, Solver
from dronesched_ros.planning.dissertation.aids import Aid
from dronesched_ros.planning.exact.solve import MAX_ORDERS, close_gap
from dronesched_ros.planning.regional import REGION_ORDERS, regional_routes
from dronesched_ros.planning.search.solve import WORKERS, search

Method = Literal["auto", "exact", "search", "milp", "anneal"]

_INITIAL_STEPS = 100  # for each order: the short search that gives the exact method a plan to beat
_SHORT_FLIGHT = 6  # stops, on average
_FEW_ORDERS = 40  # so few that columns cope with flights of any length
_MANY_ORDERS = 150  # so many that, on long flights, columns would not even raise the bound
_HEAD_START = 1.0  # s that the exact method has to itself; most small problems end there


def solver_for(method: Method, aids: Collection[Aid]) -> Solver:
    """The function that runs a method. Pyomo is slow to import, so the baselines load only if asked for."""
    if method == "milp":
        from dronesched_ros.planning.dissertation.milp import solve_milp

        return partial(solve_milp, aids=aids)
    if method == "anneal":
        from dronesched_ros.planning.dissertation.anneal import anneal

        return anneal
    return {"auto": _auto, "exact": _exact, "search": _search}[method]


def _search(incumbent: Incumbent, budget: Budget, seed: int) -> None:
    incumbent.prove(quick_bound(incumbent.problem, incumbent.goal))
    search(incumbent, budget, seed)


def _exact(incumbent: Incumbent, budget: Budget, seed: int) -> None:
    _initial_search(incumbent, budget, seed)
    _prove(incumbent, budget, seed)


def _auto(incumbent: Incumbent, budget: Budget, seed: int) -> None:
    """Column generation suits short flights and search long ones, so a first plan decides between them."""
    size = incumbent.problem.size
    if size > MAX_ORDERS:
        _search(incumbent, budget, seed)
        return
    _initial_search(incumbent, budget, seed)
    if incumbent.settled or budget.spent:
        return
    short = size <= _FEW_ORDERS or incumbent.routes.lengths.sum() <= _SHORT_FLIGHT * len(incumbent.routes)
    if not short and size > _MANY_ORDERS:
        search(incumbent, budget, seed + 1)
    elif budget.repeatable:
        _prove(incumbent, budget, seed)
        search(incumbent, budget, seed + 1)
    else:
        _run_both(incumbent, budget, seed, short)


def _run_both(incumbent: Incumbent, budget: Budget, seed: int, short: bool) -> None:
    """Run the exact method and the search side by side, each gaining from what the other finds."""

    def prove(whole: Budget) -> None:
        with whole.share(1 if short else 0.3) as share:
            _prove(incumbent, share, seed)

    with (
        ThreadPoolExecutor(1, "planning-exact") as thread,
        budget.share(1, lambda: incumbent.settled) as share,
    ):
        proof = thread.submit(prove, share)
        if short:
            wait([proof], min(_HEAD_START, share.seconds_left / 10))
            with share.share(1, proof.done) as meanwhile:
                if not meanwhile.spent:
                    search(incumbent, meanwhile, seed + 1, workers=WORKERS - 1)
        if not share.spent:
            search(incumbent, share, seed + 2)
    proof.result()


def _initial_search(incumbent: Incumbent, budget: Budget, seed: int) -> None:
    """A quick bound and a short search, which give the exact method a plan to beat."""
    incumbent.prove(quick_bound(incumbent.problem, incumbent.goal))
    with budget.share(0.2) as share:
        search(incumbent, share, seed, steps=_INITIAL_STEPS * incumbent.problem.size)


def _prove(incumbent: Incumbent, budget: Budget, seed: int) -> None:
    """The exact method, started from regional routes if the problem is large."""
    hints = None
    if incumbent.problem.size > 2 * REGION_ORDERS and not (incumbent.settled or budget.spent):
        with budget.share(0.5) as share:
            hints = regional_routes(incumbent, share, seed)
    if not (incumbent.settled or budget.spent):
        close_gap(incumbent, budget, hints)
