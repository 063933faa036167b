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
from dronesched_ros.planning.search.solve import search

Method = Literal["auto", "exact", "search", "milp", "anneal"]

_OPENING_STEPS = 100  # for each order: the short search that gives the exact method a plan to beat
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
    if not (record.settled or budget.spent):
        close_gap(record, budget)


def _auto(record: Record, budget: Budget, seed: int) -> None:
    if record.problem.size > MAX_ORDERS:
        _search(record, budget, seed)
        return
    _open(record, budget, seed)
    if record.settled or budget.spent:
        return
    if budget.repeatable:
        close_gap(record, budget)
        if not record.settled:
            search(record, budget, seed + 1)
        return
    with ThreadPoolExecutor(1, "planning-exact") as thread, budget.share(1, lambda: record.settled) as share:
        proof = thread.submit(close_gap, record, share)
        wait([proof], min(_HEAD_START, share.seconds_left / 10))
        if not share.spent:
            search(record, share, seed + 1)
    proof.result()


def _open(record: Record, budget: Budget, seed: int) -> None:
    record.prove(quick_bound(record.problem, record.goal))
    if not record.settled:
        with budget.share(0.2) as share:
            search(record, share, seed, steps=_OPENING_STEPS * record.problem.size)
