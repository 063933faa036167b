"""Finding routes of negative reduced cost.

A label remembers only the visits near it (the ng-route relaxation of Baldacci, Mingozzi and Roberti), and
each order keeps a limited front of labels. What that limit cuts off is counted in the bound.
"""

from typing import NamedTuple

import numpy as np

from dronesched_ros.numeric.arrays import Floats, Ints, Records
from dronesched_ros.numeric.kernel import halted, kernel, subroutine
from dronesched_ros.planning.exact.completion import Grid
from dronesched_ros.planning.exact.network import Network, extend, landed_cost, no_worse, start

NEGATIVE = -1e-7  # a reduced cost above this is rounding noise


class Memory(NamedTuple):
    near: Ints  # the orders that a label at each order can remember, itself first
    bit: Ints  # [order, other]: the bit for `other` at `order`, or 0


class Fronts(NamedTuple):
    labels: Records  # [order, slot]: copies side by side, whose `next` is the original
    sizes: Ints
    best_cost: Floats  # of the cheapest route that ends at each order
    best_label: Ints


def new_memory(times: Floats, size: int) -> Memory:
    apart = times[:-1, :-1] + times[:-1, :-1].T
    np.fill_diagonal(apart, -1)
    near = np.ascontiguousarray(np.argsort(apart, axis=1, kind="stable")[:, :size])
    bit = np.zeros(times.shape, np.int64)
    np.put_along_axis(bit[:-1], near, 1 << np.arange(near.shape[1]), axis=1)
    return Memory(near, bit)


@kernel
def price(net: Network, grid: Grid, memory: Memory, labels: Records, fronts: Fronts, halt: Ints) -> float:
    """Fill in the fronts' best routes. Returns a bound on the reduced cost of any that were cut off."""
    start(net, labels[0])
    count, parent, cut_off = 1, -1, np.inf
    while parent + 1 < count:
        parent += 1
        old = labels[parent]
        if not old.alive:
            continue
        if halted(halt) or count + len(net.weight) > len(labels):
            cut_off = min(cut_off, old.outlook)
            continue
        for order in net.successors[old.order]:
            if order < 0:
                break
            new = labels[count]
            if old.visited & memory.bit[old.order, order]:
                continue
            if not extend(net, grid, labels, parent, order, new, NEGATIVE):
                continue
            new.visited, bits, slot = 1, old.visited, 0
            while bits:
                if bits & 1:
                    new.visited |= memory.bit[order, memory.near[old.order, slot]]
                bits, slot = bits >> 1, slot + 1
            cut_off = min(cut_off, _admit(labels, count, fronts))
            cost = landed_cost(net, new)
            best = cost < fronts.best_cost[order]
            if best:
                fronts.best_cost[order], fronts.best_label[order] = cost, count
            if best or new.alive:
                count += 1
    return cut_off


@subroutine
def _admit(labels: Records, index: int, fronts: Fronts) -> float:
    """Put a label in its front, or kill it. Returns the outlook of a label lost for lack of room."""
    new = labels[index]
    front, size = fronts.labels[new.order], fronts.sizes[new.order]
    # The front is sorted by outlook, and a label can only dominate those with no better a one.
    if size == len(front) and new.outlook >= front[size - 1].outlook:
        new.alive = False
        return float(new.outlook)
    place = 0
    while place < size and front[place].outlook <= new.outlook:
        rival = front[place]
        if no_worse(rival, new) & (rival.load <= new.load) & (rival.visited & ~new.visited == 0):
            new.alive = False
            return np.inf
        place += 1
    kept = place
    for slot in range(place, size):
        rival = front[slot]
        if no_worse(new, rival) & (new.load <= rival.load) & (new.visited & ~rival.visited == 0):
            labels[rival.next].alive = False
        else:
            if kept < slot:
                front[kept] = rival
            kept += 1
    lost = np.inf
    if kept == len(front):
        kept -= 1
        lost, labels[front[kept].next].alive = front[kept].outlook, False
    for slot in range(kept, place, -1):
        front[slot] = front[slot - 1]
    new.next = index
    front[place] = new
    fronts.sizes[new.order] = kept + 1
    return lost
