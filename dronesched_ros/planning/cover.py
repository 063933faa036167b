"""Weighted set cover."""

from dataclasses import dataclass

import numpy as np

from dronesched_ros.numeric.arrays import Flags, Floats
from dronesched_ros.planning.core import highs
from dronesched_ros.planning.core.budget import Budget


@dataclass(frozen=True)
class Cover:
    """The sites chosen, their cost, and a lower bound on any cover's cost."""

    chosen: Flags
    cost: float
    bound: float


def cheapest_cover(covers: Flags, cost: Floats, budget: Budget) -> Cover:
    """The cheapest sites that cover every order, from [site, order]. Each order must have some site."""
    if covers.shape[1] == 0:
        return Cover(np.zeros(len(cost), bool), 0.0, 0.0)
    _, first = np.unique(np.packbits(covers, axis=0), axis=1, return_index=True)
    covers = covers[:, first]  # orders with the same sites are one row
    chosen = _greedy(covers, cost)
    scale = 1000 / (cost[chosen].sum() or 1.0)  # the solver's tolerances are absolute
    model = highs.new_model(np.ones(len(first)), np.full(len(first), np.inf))
    site, order = np.nonzero(covers)
    highs.add_columns(model, cost * scale, np.ones(len(cost)), site, order, np.ones(len(site)))
    solution, bound = highs.solve_integer(model, budget)
    if solution is not None and cost @ solution <= cost @ chosen:
        chosen = solution > 0.5
    for index in sorted(np.flatnonzero(chosen), key=lambda index: -cost[index]):
        chosen[index] = False  # a site that costs nothing, or that later choices made idle
        chosen[index] = not covers[chosen].any(axis=0).all()
    total = float(cost[chosen].sum())
    dearest_order = float(np.where(covers, cost[:, None], np.inf).min(axis=0).max())
    bound = max(bound / scale, dearest_order)
    return Cover(chosen, total, total if bound >= total * (1 - 1e-8) else bound)


def _greedy(covers: Flags, cost: Floats) -> Flags:
    """A first cover: always the site that costs least for each order that it adds."""
    chosen = np.zeros(len(cost), bool)
    wanting = np.ones(covers.shape[1], bool)
    gain = covers.sum(axis=1)
    while wanting.any():
        site = np.argmin(np.where(gain > 0, cost / np.maximum(gain, 1), np.inf))
        gain -= covers[:, wanting & covers[site]].sum(axis=1)
        chosen[site] = True
        wanting &= ~covers[site]
    return chosen
