"""What rules a flight out, whatever its battery holds."""

from collections.abc import Sequence
from dataclasses import dataclass

from dronesched_ros.flight.zones.cache import zone_map
from dronesched_ros.model.depot import Depot
from dronesched_ros.model.drone import DroneType
from dronesched_ros.model.order import Order
from dronesched_ros.model.plan import UnservedReason
from dronesched_ros.model.profile import FlightProfile
from dronesched_ros.model.zones.no_fly import NoFly


@dataclass(frozen=True, slots=True)
class Barrier:
    """One reason why a flight cannot be flown."""

    reason: UnservedReason
    why: str  # follows "the flight"


def zone_barrier(no_fly: NoFly, start: Depot | Order, end: Depot | Order) -> Barrier:
    """Why the zones leave no way between two pads."""
    for pad in (end, start):
        if zone_map(no_fly).is_closed(pad.place.x, pad.place.y):
            return Barrier("no_fly", f"cannot use {pad.id}, which {closed_because(no_fly, pad)}")
    return Barrier("no_fly", f"finds no way round the no-fly zones between {start.id} and {end.id}")


def closed_because(no_fly: NoFly, pad: Depot | Order) -> str:
    """Which zone closes a pad, as a phrase that follows its name."""
    zone, distance = zone_map(no_fly).nearest_zone(pad.place)
    name = f'the fence "{zone.name}"' if zone.keep_in else f'the no-fly zone "{zone.name}"'
    if distance == 0:
        return f"is {'outside' if zone.keep_in else 'inside'} {name}"
    return f"is {distance:.0f} m from {name}, too near to pass it with a clearance of {no_fly.clearance:g} m"


def wind_barriers(profile: FlightProfile, kind: DroneType) -> list[Barrier]:
    """One barrier if the wind is too strong for a round trip, and else none."""
    if not profile.wind.overpowers(kind.speed):
        return []
    speeds = f"a wind of {profile.wind.speed:.3g} m/s at an airspeed of {kind.speed:.3g} m/s"
    return [Barrier("out_of_range", f"cannot get home against {speeds}")]


def ceiling_barriers(
    profile: FlightProfile, altitude: float, depot: Depot, stops: Sequence[Order]
) -> list[Barrier]:
    """A barrier for each stop that is too far above or below the depot.

    Each is judged against the depot, so that leaving out a stop never rules a flight out.
    """
    found = []
    for order in stops:
        rise = order.place.elevation - depot.place.elevation
        if abs(rise) > profile.headroom(altitude):
            low, high = (depot, order) if rise > 0 else (order, depot)
            height = f"{altitude + abs(rise):.0f} m above {low.id} to clear {high.id}"
            found.append(
                Barrier("out_of_range", f"must fly {height}, and the ceiling is {profile.ceiling:g} m")
            )
    return found
