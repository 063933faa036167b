"""Why an order cannot be flown, in words."""

from collections.abc import Sequence
from dataclasses import replace

from dronesched_ros.flight.barriers import closed_because
from dronesched_ros.flight.evaluation import Flight, evaluate_route
from dronesched_ros.flight.zones.cache import zone_map
from dronesched_ros.model.order import Order
from dronesched_ros.model.plan import Unserved
from dronesched_ros.model.profile import FlightProfile
from dronesched_ros.model.wind import CALM
from dronesched_ros.planning.core.problem import MARGIN
from dronesched_ros.planning.vehicle_classes import VehicleClass


def explain(profile: FlightProfile, order: Order, fresh: Sequence[VehicleClass]) -> Unserved:
    """Why no battery at hand can fly an order. `fresh` has each drone on a full battery."""
    no_fly = profile.no_fly
    if no_fly.zones and zone_map(no_fly).is_closed(order.place.x, order.place.y):
        return Unserved(order.id, "no_fly", f"it {closed_because(no_fly, order)}")
    able = [
        vehicle_class for vehicle_class in fresh if order.weight <= vehicle_class.type.max_payload + MARGIN
    ]
    if not able:
        most = max(vehicle_class.type.max_payload for vehicle_class in fresh)
        digits = next((n for n in range(3, 12) if f"{order.weight:.{n}g}" != f"{most:.{n}g}"), 12)
        detail = f"{order.weight:.{digits}g} kg; the most a drone lifts is {most:.{digits}g} kg"
        return Unserved(order.id, "too_heavy", detail)
    trip = easiest(
        [evaluate_route(profile, vehicle_class.type, vehicle_class.depot, [order]) for vehicle_class in able]
    )
    if trip.barriers:
        return Unserved(order.id, trip.barriers[0].reason, describe(trip))
    if trip.problems:
        return Unserved(order.id, "out_of_range", describe(trip) + _cause(profile, trip))
    needed = f"needs {trip.energy * 100:.1f} % of the battery"
    detail = f"the round trip from {trip.depot.id} {needed}, and no drone that can fly it has the charge"
    return Unserved(order.id, "no_drone", detail)


def _cause(profile: FlightProfile, trip: Flight) -> str:
    """What puts a trip out of range, where that is not its distance."""
    if (
        profile.wind.speed
        and not evaluate_route(replace(profile, wind=CALM), trip.type, trip.depot, trip.stops).problems
    ):
        return f"; without the wind of {profile.wind.speed:.3g} m/s it is in range"
    return "; it goes round a no-fly zone" if any(len(leg.path) > 2 for leg in trip.legs) else ""


def easiest(trips: Sequence[Flight]) -> Flight:
    """The trip that is least over its limits."""

    def strain(trip: Flight) -> tuple[int, float]:
        usable = trip.start_charge - trip.type.reserve
        over = max(trip.energy / usable, trip.duration / (trip.type.max_flight_time or float("inf")))
        return len(trip.barriers), over

    return min(trips, key=strain)


def describe(trip: Flight) -> str:
    """What is wrong with a round trip to one order, in words."""
    return f"the round trip from {trip.depot.id} {'; it '.join(trip.problems) or 'leaves no margin'}"
