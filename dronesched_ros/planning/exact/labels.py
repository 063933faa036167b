"""Labels: partial routes from the depot, which pricing and enumeration extend one stop at a time.

Labels run forwards. A parcel drains the battery, and risks loss, only on the legs up to its stop, so its
whole share of both is known once the label reaches it. That holds for any failure law.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from dronesched_ros.numeric.arrays import Floats, Ints, Records
from dronesched_ros.numeric.kernel import kernel, subroutine
from dronesched_ros.planning.core.goal import CostWeights
from dronesched_ros.planning.core.problem import Legs
from dronesched_ros.planning.exact.completion import CompletionGrid, completion_bound

LABEL = np.dtype(
    [
        ("cost", np.float64),  # reduced
        ("time", np.float64),
        ("load", np.float64),
        ("energy", np.float64),
        ("per_kg", np.float64),  # the sum of that table so far, which every later parcel pays for each kg
        ("hazard", np.float64),  # of a clock that restarts on each leg; else 0
        ("visited", np.int64),  # bits when pricing, a fingerprint when listing
        ("bound", np.float64),  # no route that starts like this has a lower reduced cost
        ("order", np.int32),
        ("parent", np.int32),
        ("next", np.int32),  # in the same hash bucket
        ("alive", np.bool_),
    ],
    align=True,
)


class PricingNetwork(NamedTuple):
    """The orders that one vehicle class reaches, and their duals. The depot is the last node."""

    vehicle: Any
    prices: CostWeights
    legs: Legs
    successors: Ints  # of each node, padded with −1
    weight: Floats
    stake: Floats
    dual: Floats  # each order's dual; the vehicle class's comes last


@subroutine
def start(net: PricingNetwork, label: Any) -> None:
    """Make `label` the empty route at the depot."""
    label.order = len(net.weight)
    label.parent = -1
    label.visited = 0
    label.alive = True
    label.cost = net.prices.flight - net.dual[-1]
    label.time = label.load = label.energy = label.per_kg = label.hazard = 0.0
    label.bound = -np.inf


@subroutine
def extend(
    net: PricingNetwork,
    grid: CompletionGrid,
    labels: Records,
    parent: int,
    order: int,
    new: Any,
    cutoff: float,
) -> bool:
    """Make `new` by flying on to `order`. False if it cannot get home, or cannot end below `cutoff`."""
    vehicle = net.vehicle
    old = labels[parent]
    load = old.load + net.weight[order]
    if load > vehicle.max_payload:
        return False
    legs = net.legs
    depot = len(net.weight)
    leg_time = legs.time[old.order, order]
    time = old.time + leg_time
    if time + legs.time[order, depot] > vehicle.max_time:
        return False
    per_kg = old.per_kg + legs.per_kg[old.order, order]
    drain = vehicle.empty_scale * legs.empty[old.order, order]
    drain += vehicle.per_kg_scale * net.weight[order] * per_kg
    energy = old.energy + drain
    if energy + vehicle.empty_scale * legs.empty[order, depot] > vehicle.usable:
        return False
    cost = old.cost + net.prices.energy * drain - net.dual[order]
    rest = completion_bound(grid, order, vehicle.max_payload - load, time, energy / vehicle.empty_scale)
    if cost + rest > cutoff:
        return False
    new.hazard = 0.0
    if net.prices.loss:
        hazard = (leg_time if vehicle.per_leg else time) / vehicle.scale
        hazard = old.hazard + (hazard if vehicle.shape == 1 else hazard**vehicle.shape)
        cost -= net.prices.loss * net.stake[order] * math.expm1(-hazard)
        if vehicle.per_leg:
            new.hazard = hazard
    new.cost = cost
    new.bound = cost + rest
    new.time = time
    new.load = load
    new.energy = energy
    new.per_kg = per_kg
    new.order = order
    new.parent = parent
    new.alive = True
    return bool(new.bound <= cutoff)


@subroutine
def route_cost(net: PricingNetwork, label: Any) -> float:
    """The reduced cost of the route that flies home from this label."""
    home = net.legs.empty[label.order, len(net.weight)]
    return float(label.cost + net.prices.energy * net.vehicle.empty_scale * home)


@subroutine
def dominates(one: Any, other: Any) -> bool:
    """Whether `one` is no worse in cost, time, charge and risk. Callers compare load and visits."""
    return bool(
        (one.cost <= other.cost)
        & (one.time <= other.time)
        & (one.energy <= other.energy)
        & (one.per_kg <= other.per_kg)
        & (one.hazard <= other.hazard)
    )


@kernel
def trace(labels: Records, ends: Ints, stops: Ints) -> None:
    """Write out the routes that end in these labels. One with too many stops is left empty."""
    for row in range(len(ends)):
        length = 0
        label = ends[row]
        while label > 0:
            length += 1
            label = labels[label].parent
        if length <= stops.shape[1]:
            label = ends[row]
            for position in range(length - 1, -1, -1):
                stops[row, position] = labels[label].order
                label = labels[label].parent
