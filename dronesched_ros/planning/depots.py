"""Which sites to open as depots."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dronesched_ros.flight.evaluation import evaluate_route
from dronesched_ros.model.depot import Depot
from dronesched_ros.model.drone import DroneType
from dronesched_ros.model.order import Order
from dronesched_ros.model.plan import Status, Unserved
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.numeric.arrays import Flags
from dronesched_ros.planning.core.budget import Budget, open_budget
from dronesched_ros.planning.core.problem import MARGIN
from dronesched_ros.planning.cover import cheapest_cover
from dronesched_ros.planning.stop import StopRule
from dronesched_ros.planning.unserved import describe, easiest, explain
from dronesched_ros.planning.vehicle_classes import build_problem, open_classes

_EXPLAINED_SITES = 8  # the nearest ones; zones, wind or hills may make another than the first the easiest


@dataclass(frozen=True, slots=True)
class Siting:
    """The depots to use, and how close to the cheapest choice they are proven to be."""

    status: Status
    cost: float  # of the sites to open; those already open cost nothing
    bound: float
    depots: tuple[str, ...]  # already open, or to be opened
    unserved: tuple[Unserved, ...] = ()


def plan_depots(scenario: Scenario, *, full_load: bool = True, stop: StopRule = StopRule()) -> Siting:
    """The cheapest sites from which a drone can fly to every order that any site reaches.

    With `full_load` it must get there with its greatest payload, so that the choice holds for any day's
    parcels; without, with the order's own weight.
    """
    with open_budget(stop) as budget:
        covers = _covers(scenario, full_load)
        orders = list(scenario.parcels.values())
        unserved = tuple(_explain(scenario, orders[index]) for index in np.flatnonzero(~covers.any(axis=0)))
        return replace(_choose(scenario, covers, budget), unserved=unserved)


def depots_for_routing(scenario: Scenario, budget: Budget) -> tuple[Depot, ...]:
    """A cover at full load, which also takes in the orders that only their own weight brings in range."""
    covers = _covers(scenario, full_load=True)
    covers = np.where(covers.any(axis=0), covers, _covers(scenario, full_load=False))
    return tuple(scenario.depots_by_id[name] for name in _choose(scenario, covers, budget).depots)


def _choose(scenario: Scenario, covers: Flags, budget: Budget) -> Siting:
    """The cheapest sites that cover what the open ones do not."""
    sites = list(scenario.depots_by_id.values())
    in_use = {depot.id for depot in scenario.depots} | {drone.depot.id for drone in scenario.fleet}
    is_open = np.array([site.id in in_use for site in sites])
    wanting = covers.any(axis=0) & ~covers[is_open].any(axis=0)
    cover = cheapest_cover(covers[:, wanting], np.array([site.cost for site in sites], float), budget)
    names = tuple(site.id for site, chosen in zip(sites, cover.chosen | is_open, strict=True) if chosen)
    return Siting("optimal" if cover.bound >= cover.cost else "feasible", cover.cost, cover.bound, names)


def _types(scenario: Scenario) -> Sequence[DroneType]:
    """The types of the fleet's drones, or all types if there is no fleet."""
    return list(dict.fromkeys(drone.type for drone in scenario.fleet)) or scenario.drone_types


def _covers(scenario: Scenario, full_load: bool) -> Flags:
    """Whether some type of drone can fly [site, order]."""
    orders = list(scenario.parcels.values())
    sites = list(scenario.depots_by_id.values())
    covers = np.zeros((len(sites), len(orders)), bool)
    for kind in _types(scenario):
        problem = build_problem(scenario.profile, orders, open_classes([kind], sites))
        if full_load:
            problem = replace(problem, weight=np.maximum(problem.weight, kind.max_payload))
        covers |= problem.reach
    return covers


def _explain(scenario: Scenario, order: Order) -> Unserved:
    """Why no site covers this order."""
    sites = sorted(scenario.depots_by_id.values(), key=lambda site: site.place.distance_to(order.place))
    classes = open_classes(_types(scenario), sites[:_EXPLAINED_SITES])
    unserved = explain(scenario.profile, order, classes)
    if unserved.reason != "no_drone":
        return unserved
    trip = easiest(
        [
            evaluate_route(scenario.profile, it.type, it.depot, [replace(order, weight=it.type.max_payload)])
            for it in classes
            if order.weight <= it.type.max_payload + MARGIN
        ]
    )
    detail = f"with a full load, {describe(trip)}; with its own weight it is in range"
    return Unserved(order.id, "out_of_range", detail)
