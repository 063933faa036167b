"""Route enumeration: listing every route whose reduced cost is within a gap."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dronesched_ros.numeric.arrays import Flags, Ints, Records
from dronesched_ros.numeric.kernel import halted, kernel, subroutine
from dronesched_ros.planning.exact.completion import CompletionGrid
from dronesched_ros.planning.exact.labels import PricingNetwork, dominates, extend, route_cost, start


class LabelTable(NamedTuple):
    """A hash table of labels by their set of orders and last stop, in which to find those dominated."""

    marks: Ints  # a fingerprint for each order
    buckets: NDArray[np.int32]  # the newest label with each hash of its set and last stop; 0 for none
    aboard: Ints  # for each order, the last label being extended that had visited it
    wanted: Flags  # the labels that are routes within the gap


@kernel
def enumerate_labels(
    net: PricingNetwork, grid: CompletionGrid, gap: float, labels: Records, table: LabelTable, halt: Ints
) -> bool:
    """Mark the wanted labels. Returns whether there was the room and time to find them all."""
    start(net, labels[0])
    count = 1
    parent = -1
    while parent + 1 < count:
        parent += 1
        old = labels[parent]
        if not old.alive:
            continue
        if halted(halt) or count + len(net.weight) > len(labels):
            return False
        ancestor = parent
        while ancestor > 0:
            table.aboard[labels[ancestor].order] = parent
            ancestor = labels[ancestor].parent
        for order in net.successors[old.order]:
            if order < 0:
                break
            new = labels[count]
            if table.aboard[order] != parent and extend(net, grid, labels, parent, order, new, gap):
                new.visited = old.visited ^ table.marks[order]
                if _enter(labels, count, table):
                    table.wanted[count] = route_cost(net, new) <= gap
                    count += 1
    return True


@subroutine
def _enter(labels: Records, index: int, table: LabelTable) -> bool:
    """Keep a label unless the same orders have been flown to the same stop in a better order."""
    new = labels[index]
    bucket = (new.visited + new.order) % len(table.buckets)
    other = table.buckets[bucket]
    while other:
        rival = labels[other]
        if rival.alive and rival.visited == new.visited and rival.order == new.order:
            if dominates(rival, new):
                return False
            if dominates(new, rival):
                rival.alive = table.wanted[other] = False
        other = rival.next
    new.next = table.buckets[bucket]
    table.buckets[bucket] = index
    return True
