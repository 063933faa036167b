"""Subset-row cuts: of any three orders, at most one flight of a plan can serve two or more."""

import numpy as np

from dronesched_ros.numeric.arrays import Flags, Floats, Ints
from dronesched_ros.planning.core.routes import Routes

_LEAST_VIOLATION = 0.02
_USES_OF_AN_ORDER = 4  # in one round, so that the cuts spread over the plan


def violated_triples(size: int, routes: Routes, usage: Floats, most: int) -> Ints:
    """Up to `most` triples of orders whose cut the fractional `usage` breaks, the worst first."""
    partial = (usage > 1e-6) & (usage < 1 - 1e-6)
    member = _membership(size, routes[partial]).astype(float)
    weighted = member * usage[partial]
    together = weighted @ member.T
    np.fill_diagonal(together, 0)
    found = []
    for first in range(size):  # in a violated triple, some order shares flights with both others
        mates = np.flatnonzero(together[first] > 1e-6)
        all_three = (weighted[mates] * member[first]) @ member[mates].T
        pairs = together[first, mates][:, None] + together[first, mates] + together[np.ix_(mates, mates)]
        excess = np.triu(pairs - 2 * all_three - 1, 1)
        for second, third in np.argwhere(excess > _LEAST_VIOLATION):
            found.append((-round(excess[second, third], 6), *sorted((first, mates[second], mates[third]))))
    uses = np.zeros(size, np.int64)
    chosen: list[list[int]] = []
    for _, *triple in sorted(set(found)):
        if len(chosen) < most and uses[triple].max() < _USES_OF_AN_ORDER:
            uses[triple] += 1
            chosen.append(triple)
    return np.array(chosen, np.int64).reshape(-1, 3)


def crossings(size: int, triples: Ints, routes: Routes) -> tuple[Ints, Ints]:
    """The pairs of a cut and a route that counts in it, sorted by cut."""
    member = _membership(size, routes)
    first, second, third = (member[triples[:, place]] for place in range(3))
    cut, route = np.nonzero((first & second) | (third & (first | second)))
    return cut, route


def _membership(size: int, routes: Routes) -> Flags:
    """Which routes visit which orders, as [order, route]."""
    member = np.zeros((size + 1, len(routes)), np.bool_)
    member[routes.stops, np.arange(len(routes))[:, None]] = True
    return member[:size]
