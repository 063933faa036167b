"""The shorter flights that a drone with parcels aboard could make."""

from collections.abc import Iterator
from itertools import permutations

from dronesched_ros.model.order import Order
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.operations.records import Itinerary
from dronesched_ros.operations.vehicle import VehicleState

_EVERY_ORDER_UP_TO = 4  # stops; beyond, only the simple changes are tried
_DEPOTS_TRIED = 3


def shortcuts(scenario: Scenario, vehicle: VehicleState, rest: Itinerary) -> Iterator[Itinerary]:
    """The ways to serve some of the stops that are left, and land at its own depot or a near one."""
    assert vehicle.status.position is not None
    here = scenario.flown_origin.to_map(vehicle.status.position)
    nearest = sorted(scenario.open_depots, key=lambda depot: depot.place.distance_to(here))[:_DEPOTS_TRIED]
    has_dispenser = scenario.profile.release == "gripper" and not vehicle.autopilot.hovers
    for stops in _sequences(rest.stops, has_dispenser):
        for destination in dict.fromkeys([rest.destination, *(depot.id for depot in nearest)]):
            yield Itinerary(destination, stops, worth=len(stops))


def _sequences(stops: tuple[Order, ...], has_dispenser: bool) -> list[tuple[Order, ...]]:
    firsts = [stops[:count] for count in range(len(stops) + 1)]
    if has_dispenser:  # it drops in the order of loading: skipping a stop would mix the parcels up
        return firsts
    if len(stops) <= _EVERY_ORDER_UP_TO:
        return [order for count in range(len(stops) + 1) for order in permutations(stops, count)]
    all_but_one = [stops[:index] + stops[index + 1 :] for index in range(len(stops))]
    return [sequence[::way] for sequence in firsts + all_but_one for way in (1, -1)]
