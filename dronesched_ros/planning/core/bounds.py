"""Bounds that take time and memory in proportion to the orders, so that every plan has one."""

from collections.abc import Iterator

import numpy as np

from dronesched_ros.numeric.arrays import Floats
from dronesched_ros.planning.core.goal import Goal
from dronesched_ros.planning.core.problem import Problem

_DENSE_ORDERS = 1200


def quick_bound(problem: Problem, goal: Goal) -> float:
    served = problem.size - goal.unserved

    def least(figures: Floats) -> Floats:
        """From [launch, order], the smallest figure of each order, in rising order."""
        return np.sort(np.where(problem.reach, figures, np.inf).min(axis=0))

    if goal.measure == "loss":
        return float(least(problem.stake * -np.expm1(-_least_hazard(problem)))[:served].sum())
    durations = list(_time_shares(problem))
    carrying = problem.column("per_payload") * problem.weight * problem.outward
    energies = [problem.column("base") * duration + carrying for duration in durations]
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
    most = min(goal.most, problem.launches["limit"].sum())
    fit = min(int(np.searchsorted(np.cumsum(share), most + 1e-6)) for share in shares)
    flights = np.minimum(problem.launches["limit"], problem.reach.sum(axis=1)).sum()
    return max(0, served - fit) + max(0, goal.fewest - min(fit, int(flights)))


def least_hazard(time: Floats, scale: Floats, shape: Floats, legs: Floats) -> Floats:
    """A clock that restarts on each of `legs` legs gathers least hazard on equal legs, or on just one."""
    return np.asarray((time / scale) ** shape * legs ** np.minimum(0.0, 1 - shape))


def _least_hazard(problem: Problem) -> Floats:
    legs = np.where(problem.column("per_leg"), float(problem.most_stops), 1.0)
    return least_hazard(problem.outward, problem.column("scale"), problem.column("shape"), legs)


def _time_shares(problem: Problem) -> Iterator[Floats]:
    """Ways to charge time to orders, as [launch, order], that never add up to more than their flight."""
    orders = np.arange(problem.size)[None, :]
    if 1 < problem.size <= _DENSE_ORDERS:
        between = problem.times[:, : problem.size, : problem.size]
        others = ~np.eye(problem.size, dtype=bool)
        hop = between.min(axis=1, where=others, initial=np.inf)[problem.launches["timing"]]
    else:
        hop = problem.leg_times(problem.column("timing"), orders, orders)
    yield np.minimum(hop, problem.outward)
    yield problem.round_trip * problem.weight / problem.column("max_payload")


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
