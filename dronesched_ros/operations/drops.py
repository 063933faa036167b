"""Which parcels have left a drone. Reaching a release item proves nothing alone."""

from dronesched_ros.autopilot.preflight import ON_THE_PAD
from dronesched_ros.model.order import Order
from dronesched_ros.model.place import Place
from dronesched_ros.operations.commands import Step
from dronesched_ros.operations.machine import FlightMachine
from dronesched_ros.operations.reasons import Reason, Why
from dronesched_ros.operations.states import State
from dronesched_ros.operations.vehicle import VehicleState

_LEFT_THE_PAD = 3.0  # m above the height of a hover drop


def follow_stops(step: Step, machine: FlightMachine, here: Place) -> None:
    """Settle each parcel whose release is done: by the dispenser's count, or by a landing seen there."""
    vehicle = machine.vehicle
    status = vehicle.status
    flight = machine.flight
    unsettled = [parcel for parcel in flight.parcels if parcel.id not in flight.fates]
    down_at = [it.id for it in unsettled if status.armed and _is_down_at(it, step, vehicle, here)]
    seen_at = flight.seen_at
    if flight.took_off and (vehicle.autopilot.hovers or not status.airborne):
        seen_at = _joined(seen_at, down_at)
    done = status.item if vehicle.holds_its_mission else 0
    passed = _joined(flight.passed, [stop for stop, item in flight.mission.drops.items() if item < done])
    counts_drops = flight.counts_drops or status.counts_drops
    counted = status.dropped if vehicle.holds_its_mission else None
    fates = dict(flight.fates)
    for stop in [stop for stop in passed if stop not in fates]:
        seen_to_land = not counts_drops and stop in seen_at
        if seen_to_land or (counted is not None and counted >= len(passed)):
            fates[stop] = Why.DELIVERED()
        elif stop in down_at:
            continue  # the release may be reported before the landing, so doubt waits until it leaves
        elif counted is not None:
            fates[stop] = Why.NOT_COUNTED(drone=vehicle.id)
            machine.update(step, jammed=True, instruction="recall")  # the next release would drop this one
        elif not counts_drops:
            fates[stop] = Why.NOT_SEEN_DOWN(drone=vehicle.id)
    machine.update(step, seen_at=seen_at, passed=passed, counts_drops=counts_drops, fates=fates)


def fates_on_landing(vehicle: VehicleState, depot: str | None) -> dict[str, Reason]:
    """The fate of every parcel of a flight. One is taken to be still aboard only if that is certain."""
    flight = vehicle.flight
    status = vehicle.status
    # A mission at its first item, after a flight, was set back and has no tale to tell.
    progress_known = vehicle.holds_its_mission and (status.item > 0 or flight.state is State.TAKEN_OVER)
    surplus = status.dropped is not None and status.dropped > len(flight.passed)

    def fate(stop: str) -> Reason:
        may_have_left = stop in flight.passed or (stop in flight.seen_at and status.dropped is None)
        if may_have_left or surplus or not progress_known:
            return Why.DROP_UNKNOWN(drone=vehicle.id)
        return Why.CAME_BACK() if depot else Why.STRANDED(drone=vehicle.id, position=vehicle.coordinates)

    return {stop: flight.fates.get(stop) or fate(stop) for stop in flight.stops}


def _is_down_at(parcel: Order, step: Step, vehicle: VehicleState, here: Place) -> bool:
    home = step.scenario.depots_by_id[vehicle.flight.depot].place
    height = home.elevation + vehicle.status.height - parcel.place.elevation
    is_low = not vehicle.status.airborne or height < step.scenario.profile.hover_height + _LEFT_THE_PAD
    return is_low and parcel.place.distance_to(here) < ON_THE_PAD


def _joined(known: tuple[str, ...], more: list[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*known, *more]))
