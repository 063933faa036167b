"""Finding routes of negative reduced cost.

A label remembers only the visits near it (the ng-route relaxation of Baldacci, Mingozzi and Roberti), and
each order keeps a limited front of labels. What that limit cuts off is counted in the bound.
"""

from typing import NamedTuple

import numpy as np

from dronesched_ros.numeric.arrays import Floats, Ints, Records
from dronesched_ros.numeric.kernel import halted, kernel, subroutine
from dronesched_ros.planning.exact.completion import CompletionGrid
from dronesched_ros.planning.exact.labels import PricingNetwork, dominates, extend, route_cost, start

NEGATIVE = -1e-7  # a reduced cost above this is rounding noise


class NgSets(NamedTuple):
    """Each order's neighbourhood: the earlier stops that a label there may not return to."""

    near: Ints  # the orders that a label at each order can remember, itself first
    bit: Ints  # [order, other]: the bit for `other` at `order`, or 0


class Fronts(NamedTuple):
    """The labels at each order that no other dominates, and the best route that ends there."""

    labels: Records  # [order, slot]: copies side by side, whose `next` is the original
    sizes: Ints
    best_cost: Floats  # of the cheapest route that ends at each order
    best_label: Ints


def new_ng_sets(times: Floats, size: int) -> NgSets:
    """Neighbourhoods of the `size` nearest orders."""
    apart = times[:-1, :-1] + times[:-1, :-1].T
    np.fill_diagonal(apart, -1)
    near = np.ascontiguousarray(np.argsort(apart, axis=1, kind="stable")[:, :size])
    bit = np.zeros(times.shape, np.int64)
    np.put_along_axis(bit[:-1], near, 1 << np.arange(near.shape[1]), axis=1)
    return NgSets(near, bit)


@kernel
def price(
    net: PricingNetwork, grid: CompletionGrid, memory: NgSets, labels: Records, fronts: Fronts, halt: Ints
) -> float:
    """Fill in the fronts' best routes. Returns a bound on the reduced cost of any that were cut off."""
    start(net, labels[0])
    count = 1
    parent = -1
    cut_off = np.inf
    while parent + 1 < count:
        parent += 1
        old = labels[parent]
        if not old.alive:
            continue
        if halted(halt) or count + len(net.weight) > len(labels):
            cut_off = min(cut_off, old.bound)
            continue
        for order in net.successors[old.order]:
            if order < 0:
                break
            new = labels[count]
            if old.visited & memory.bit[old.order, order]:
                continue
            if not extend(net, grid, labels, parent, order, new, NEGATIVE):
                continue
            new.visited = 1
            bits = old.visited
            slot = 0
            while bits:
                if bits & 1:
                    new.visited |= memory.bit[order, memory.near[old.order, slot]]
                bits >>= 1
                slot += 1
            cut_off = min(cut_off, _admit(labels, count, fronts))
            cost = route_cost(net, new)
            best = cost < fronts.best_cost[order]
            if best:
                fronts.best_cost[order] = cost
                fronts.best_label[order] = count
            if best or new.alive:
                count += 1
    return cut_off


@subroutine
def _admit(labels: Records, index: int, fronts: Fronts) -> float:
    """Put a label in its front, or kill it. Returns the bound of a label lost for lack of room."""
    new = labels[index]
    front = fronts.labels[new.order]
    size = fronts.sizes[new.order]
    # The front is sorted by bound, and a label can only dominate those with no better a one.
    if size == len(front) and new.bound >= front[size - 1].bound:
        new.alive = False
        return float(new.bound)
    place = 0
    while place < size and front[place].bound <= new.bound:
        rival = front[place]
        if dominates(rival, new) & (rival.load <= new.load) & (rival.visited & ~new.visited == 0):
            new.alive = False
            return np.inf
        place += 1
    kept = place
    for slot in range(place, size):
        rival = front[slot]
        if dominates(new, rival) & (new.load <= rival.load) & (new.visited & ~rival.visited == 0):
            labels[rival.next].alive = False
        else:
            if kept < slot:
                front[kept] = rival
            kept += 1
    lost = np.inf
    if kept == len(front):
        kept -= 1
        lost = front[kept].bound
        labels[front[kept].next].alive = False
    for slot in range(kept, place, -1):
        front[slot] = front[slot - 1]
    new.next = index
    front[place] = new
    fronts.sizes[new.order] = kept + 1
    return lost
