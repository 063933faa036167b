"""Whether a flight may take off now. Its job's timetable says when; this checks that the sky agrees."""

import math
from dataclasses import dataclass

from dronesched_ros.airspace.footprint import CLEARANCE, Footprint
from dronesched_ros.airspace.reservation import LAUNCH_WINDOW, Reservation, clear_window
from dronesched_ros.operations.commands import Step
from dronesched_ros.operations.contingency.traffic import reservations
from dronesched_ros.operations.job import Fleet, Job
from dronesched_ros.operations.machine import take_off_trajectory
from dronesched_ros.operations.reasons import Reason, Why
from dronesched_ros.operations.states import State
from dronesched_ros.operations.vehicle import VehicleState


@dataclass(frozen=True, slots=True)
class Clearance:
    """Leave to take off until a time, with the airspace that the flight then holds."""

    until: float
    reservation: Reservation | None


def clearance(step: Step, job: Job, vehicle: VehicleState, fleet: Fleet) -> Clearance | Reason:
    """A clearance, or what the flight has to wait for."""
    now = step.now.time
    if now < job.slot(vehicle.id):
        return Why.SLOT()
    if not job.pooled:
        return Clearance(math.inf, None)
    for other in fleet.values():
        if other.id != vehicle.id and _is_in_the_way(other, vehicle, now):
            return Why.TRAFFIC(drone=other.id)
    flight = vehicle.flight
    trajectory = take_off_trajectory(step.scenario, vehicle, flight.itinerary, flight.altitude)
    footprint = Footprint(trajectory, step.scenario.profile.separation)
    opens, closes = clear_window(footprint, reservations(fleet, but=vehicle.id), now, LAUNCH_WINDOW)
    return Why.TRAFFIC(drone="") if opens > now else Clearance(closes, Reservation(footprint, now))


def _is_in_the_way(other: VehicleState, vehicle: VehicleState, now: float) -> bool:
    """By what telemetry shows, whatever is reserved. Drones start one at a time."""
    pad = vehicle.flight.mission.waypoints[0].position
    at = other.status.position
    if other.in_touch and other.status.armed and at and pad and at.distance_to(pad) < CLEARANCE:
        return True
    if not other.is_away:  # but a pilot may fly it, or it may have been given up for lost too soon
        last = other.record.flight
        near = other.record.depot == vehicle.flight.depot or (
            last and last.altitude == vehicle.flight.altitude
        )
        return bool(other.in_touch and other.status.airborne and near)
    theirs = other.flight
    unpredictable = (
        theirs.state is State.TAKEN_OVER or other.reservation is None or other.reservation.end < now
    )
    return (
        theirs.state is State.CLEARED
        or theirs.altitude == vehicle.flight.altitude
        or (unpredictable and theirs.itinerary.destination == vehicle.flight.depot)
    )
