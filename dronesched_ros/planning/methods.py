"""The routing methods, each of which improves a record within a budget."""

from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from typing import Literal

from dronesched_ros.planning.core.bounds import quick_bound
from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.record import Record, Solver
from dronesched_ros.planning.dissertation.aids import Aid
from dronesched_ros.planning.exact.solve import MAX_ORDERS, close_gap
from dronesched_ros.planning.regional import REGION_ORDERS, regional_routes
from dronesched_ros.planning.search.solve import LANES, search

Method = Literal["auto", "exact", "search", "milp", "anneal"]

_OPENING_STEPS = 100  # for each order: the short search that gives the exact method a plan to beat
_SHORT_FLIGHT = 6  # stops, on average
_FEW_ORDERS = 40  # so few that columns cope with flights of any length
_HOPELESS_ORDERS = 150  # so many that, on long flights, columns would not even raise the bound
_HEAD_START = 1.0  # s that the exact method has to itself; most small problems end there


def solver_for(method: Method, aids: Collection[Aid]) -> Solver:
    if method == "milp":
        from dronesched_ros.planning.dissertation.milp import solve_milp

        return partial(solve_milp, aids=aids)
    if method == "anneal":
        from dronesched_ros.planning.dissertation.anneal import anneal

        return anneal
    return {"auto": _auto, "exact": _exact, "search": _search}[method]


def _search(record: Record, budget: Budget, seed: int) -> None:
    record.prove(quick_bound(record.problem, record.goal))
    search(record, budget, seed)


def _exact(record: Record, budget: Budget, seed: int) -> None:
    _open(record, budget, seed)
    _prove(record, budget, seed)


def _auto(record: Record, budget: Budget, seed: int) -> None:
    """Columns do best on short flights and search on long ones, so a first plan decides who gets the time."""
    size = record.problem.size
    if size > MAX_ORDERS:
        _search(record, budget, seed)
        return
    _open(record, budget, seed)
    if record.settled or budget.spent:
        return
    short = size <= _FEW_ORDERS or record.routes.lengths.sum() <= _SHORT_FLIGHT * len(record.routes)
    if not short and size > _HOPELESS_ORDERS:
        search(record, budget, seed + 1)
    elif budget.repeatable:
        _prove(record, budget, seed)
        search(record, budget, seed + 1)
    else:
        _race(record, budget, seed, short)


def _race(record: Record, budget: Budget, seed: int, short: bool) -> None:
    """Columns and search side by side, each gaining from what the other finds."""

    def prove(whole: Budget) -> None:
        with whole.share(1 if short else 0.3) as share:
            _prove(record, share, seed)

    with ThreadPoolExecutor(1, "planning-exact") as thread, budget.share(1, lambda: record.settled) as share:
        proof = thread.submit(prove, share)
        if short:
            wait([proof], min(_HEAD_START, share.seconds_left / 10))
            with share.share(1, proof.done) as meanwhile:
                if not meanwhile.spent:
                    search(record, meanwhile, seed + 1, lanes=LANES - 1)
        if not share.spent:
            search(record, share, seed + 2)
    proof.result()


def _open(record: Record, budget: Budget, seed: int) -> None:
    record.prove(quick_bound(record.problem, record.goal))
    with budget.share(0.2) as share:
        search(record, share, seed, steps=_OPENING_STEPS * record.problem.size)


def _prove(record: Record, budget: Budget, seed: int) -> None:
    hints = None
    if record.problem.size > 2 * REGION_ORDERS and not (record.settled or budget.spent):
        with budget.share(0.5) as share:
            hints = regional_routes(record, share, seed)
    if not (record.settled or budget.spent):
        close_gap(record, budget, hints)
