"""Listing every route whose reduced cost is within a gap."""

from typing import NamedTuple

from dronesched_ros.numeric.arrays import Flags, Ints, Records
from dronesched_ros.numeric.kernel import halted, kernel, subroutine
from dronesched_ros.planning.exact.completion import Grid
from dronesched_ros.planning.exact.network import Network, extend, landed_cost, no_worse, start


class Ledger(NamedTuple):
    marks: Ints  # a fingerprint for each order
    buckets: Ints  # the newest label with each hash of its set and last stop; 0 for none
    aboard: Ints  # for each order, the last label being extended that had visited it
    wanted: Flags  # the labels that are routes within the gap


@kernel
def list_labels(net: Network, grid: Grid, gap: float, labels: Records, ledger: Ledger, halt: Ints) -> bool:
    """Mark the wanted labels. Returns whether there was the room and time to find them all."""
    start(net, labels[0])
    count, parent = 1, -1
    while parent + 1 < count:
        parent += 1
        old = labels[parent]
        if not old.alive:
            continue
        if halted(halt) or count + len(net.weight) > len(labels):
            return False
        ancestor = parent
        while ancestor > 0:
            ledger.aboard[labels[ancestor].order], ancestor = parent, labels[ancestor].parent
        for order in net.successors[old.order]:
            if order < 0:
                break
            new = labels[count]
            if ledger.aboard[order] != parent and extend(net, grid, labels, parent, order, new, gap):
                new.visited = old.visited ^ ledger.marks[order]
                if _enter(labels, count, ledger):
                    ledger.wanted[count] = landed_cost(net, new) <= gap
                    count += 1
    return True


@subroutine
def _enter(labels: Records, index: int, ledger: Ledger) -> bool:
    """Keep a label unless the same orders have been flown to the same stop in a better order."""
    new = labels[index]
    bucket = (new.visited + new.order) % len(ledger.buckets)
    other = ledger.buckets[bucket]
    while other:
        rival = labels[other]
        if rival.alive and rival.visited == new.visited and rival.order == new.order:
            if no_worse(rival, new):
                return False
            if no_worse(new, rival):
                rival.alive = ledger.wanted[other] = False
        other = rival.next
    new.next, ledger.buckets[bucket] = ledger.buckets[bucket], index
    return True
