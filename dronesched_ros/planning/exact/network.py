"""The orders that one launch reaches, as a network along which labels grow into routes.

Labels run forwards. A parcel drains the battery, and risks loss, for as long as it is aboard, so its whole
share of both is known once its arrival time is. That holds for any failure law.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from dronesched_ros.numeric.arrays import Floats, Ints, Records
from dronesched_ros.numeric.kernel import kernel, subroutine
from dronesched_ros.planning.core.goal import Prices
from dronesched_ros.planning.exact.completion import Grid, least_rest

LABEL = np.dtype(
    [
        ("cost", np.float64),  # reduced
        ("time", np.float64),
        ("load", np.float64),
        ("energy", np.float64),
        ("hazard", np.float64),  # of a clock that restarts on each leg; else 0
        ("visited", np.int64),  # bits when pricing, a fingerprint when listing
        ("outlook", np.float64),  # no route that starts like this has a lower reduced cost
        ("order", np.int32),
        ("parent", np.int32),
        ("next", np.int32),  # in the same hash bucket
        ("alive", np.bool_),
    ],
    align=True,
)


class Network(NamedTuple):
    """The depot is the last node."""

    launch: Any
    prices: Prices
    times: Floats
    successors: Ints  # of each node, padded with −1
    weight: Floats
    stake: Floats
    prize: Floats  # each order's dual; the launch's comes last


@subroutine
def start(net: Network, label: Any) -> None:
    label.order, label.parent, label.visited, label.alive = len(net.weight), -1, 0, True
    label.cost = net.prices.flight - net.prize[-1]
    label.time = label.load = label.energy = label.hazard = 0.0
    label.outlook = -np.inf


@subroutine
def extend(
    net: Network, grid: Grid, labels: Records, parent: int, order: int, new: Any, cutoff: float
) -> bool:
    """Make `new` by flying on to `order`. False if it cannot get home, or cannot end below `cutoff`."""
    launch, old = net.launch, labels[parent]
    load = old.load + net.weight[order]
    if load > launch.max_payload:
        return False
    leg, home = net.times[old.order, order], net.times[order, len(net.weight)]
    time = old.time + leg
    drain = launch.base * leg + launch.per_payload * net.weight[order] * time
    if time + home > launch.max_time or old.energy + drain + launch.base * home > launch.usable:
        return False
    cost = old.cost + net.prices.energy * drain - net.prize[order]
    rest = least_rest(grid, order, launch.max_payload - load, time, (old.energy + drain) / launch.base)
    if cost + rest > cutoff:
        return False
    new.hazard = 0.0
    if net.prices.loss:
        hazard = (leg if launch.per_leg else time) / launch.scale
        hazard = old.hazard + (hazard if launch.shape == 1 else hazard**launch.shape)
        cost -= net.prices.loss * net.stake[order] * math.expm1(-hazard)
        if launch.per_leg:
            new.hazard = hazard
    new.cost, new.outlook, new.time, new.load, new.energy = cost, cost + rest, time, load, old.energy + drain
    new.order, new.parent, new.alive = order, parent, True
    return bool(new.outlook <= cutoff)


@subroutine
def landed_cost(net: Network, label: Any) -> float:
    return float(label.cost + net.prices.energy * net.launch.base * net.times[label.order, len(net.weight)])


@subroutine
def no_worse(one: Any, other: Any) -> bool:
    return bool(
        (one.cost <= other.cost)
        & (one.time <= other.time)
        & (one.energy <= other.energy)
        & (one.hazard <= other.hazard)
    )


@kernel
def trace(labels: Records, ends: Ints, stops: Ints) -> None:
    """Write out the routes that end in these labels. One with too many stops is left empty."""
    for row in range(len(ends)):
        length, label = 0, ends[row]
        while label > 0:
            length, label = length + 1, labels[label].parent
        if length <= stops.shape[1]:
            label = ends[row]
            for position in range(length - 1, -1, -1):
                stops[row, position], label = labels[label].order, labels[label].parent
