"""Lower bounds that take time and memory in proportion to the orders, so that every plan has one."""

from collections.abc import Iterator

import numpy as np

from dronesched_ros.numeric.arrays import Floats
from dronesched_ros.planning.core.goal import Goal
from dronesched_ros.planning.core.problem import Problem

_DENSE_ORDERS = 1200


def quick_bound(problem: Problem, goal: Goal) -> float:
    """A lower bound on the goal's measure, from the least share of a flight that each order needs."""
    served = problem.size - goal.unserved

    def least(figures: Floats) -> Floats:
        """From [class, order], the smallest figure of each order, in rising order."""
        return np.sort(np.where(problem.reach, figures, np.inf).min(axis=0))

    if goal.measure == "loss":
        return float(least(problem.stake * -np.expm1(-_least_hazard(problem)))[:served].sum())
    durations = _shares(problem, "time_table")
    carrying = problem.carrying_charge
    energies = [problem.column("empty_scale") * empty + carrying for empty in _shares(problem, "empty_table")]
    if goal.measure == "energy":
        return max(float(least(energy)[:served].sum()) for energy in energies)
    if goal.measure == "makespan":
        mean = max(least(duration)[:served].sum() for duration in durations) / goal.most
        return float(max(mean, least(problem.round_trip)[:served].max(initial=0.0)))
    shares = [
        *map(least, _payload_shares(problem)),
        *(least(energy / problem.column("usable")) for energy in energies),
        *(least(duration / problem.column("max_time")) for duration in durations),
    ]
    if goal.measure == "flights":
        return max(float(share[:served].sum()) for share in shares)
    most = min(goal.most, problem.classes["limit"].sum())
    fit = min(int(np.searchsorted(np.cumsum(share), most + 1e-6)) for share in shares)
    flights = np.minimum(problem.classes["limit"], problem.reach.sum(axis=1)).sum()
    return max(0, served - fit) + max(0, goal.fewest - min(fit, int(flights)))


def least_hazard(time: Floats, scale: Floats, shape: Floats, legs: Floats) -> Floats:
    """The least cumulative hazard of a Weibull law over `time` seconds of flight.

    A clock that restarts on each of `legs` legs gathers least hazard on equal legs, or on just one.
    """
    return np.asarray((time / scale) ** shape * legs ** np.minimum(0.0, 1 - shape))


def _least_hazard(problem: Problem) -> Floats:
    """On arriving at each order by any route, as [class, order]."""
    legs = np.where(problem.column("per_leg"), float(problem.most_stops), 1.0)
    return least_hazard(problem.outward, problem.column("scale"), problem.column("shape"), legs)


def _shares(problem: Problem, table_field: str) -> tuple[Floats, Floats]:
    """Two ways to split a route's sum of a table among its orders, as [class, order], that never exceed it.

    An order pays for the cheapest leg into it, or for its round trip by its part of the payload.
    """
    if 1 < problem.size <= _DENSE_ORDERS:
        between = problem.tables[:, : problem.size, : problem.size]
        others = ~np.eye(problem.size, dtype=bool)
        hop = between.min(axis=1, where=others, initial=np.inf)[problem.classes[table_field]]
    else:
        orders = np.arange(problem.size)[None, :]
        hop = problem.lookup(problem.column(table_field), orders, orders)
    outward, round_trip = problem.direct(table_field)
    return np.minimum(hop, outward), round_trip * problem.weight / problem.column("max_payload")


def _payload_shares(problem: Problem) -> Iterator[Floats]:
    """Roundings of each order's part of the payload that never add up to more than 1 on a flight.

    These are Fekete and Schepers' dual feasible functions.
    """
    part = problem.weight / problem.column("max_payload") * (1 - 1e-12)
    yield part
    for steps in range(1, 6):
        yield np.floor(part * (steps + 1)) / steps
    small = np.unique(part[part <= 0.5])
    for threshold in small[:: len(small) // 16 + 1]:
        yield np.where(part > 1 - threshold, 1.0, np.where(part < threshold, 0.0, part))
