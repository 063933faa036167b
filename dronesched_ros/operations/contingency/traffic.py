"""Who waits for whom, when flights in the air are bound for one pad at one time.

Starts are timed so that this never happens, but a diversion or a slow drone undoes that. The drone that is
left with more charge by waiting gives way, into its reserve if need be: a collision is worse.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from dronesched_ros.airspace.footprint import Footprint
from dronesched_ros.airspace.reservation import Reservation, clear_window
from dronesched_ros.flight.trajectory import Trajectory
from dronesched_ros.operations.diversions import Option
from dronesched_ros.operations.job import Fleet
from dronesched_ros.operations.states import State
from dronesched_ros.operations.vehicle import VehicleState

_DRIFT = 8.0  # s that a flight may eat into the slack between two, before anything is done
_LAST_MOMENT = 45.0  # s before its descent
_COURTESY = 0.005  # of a battery: in a near tie, each takes it to be its own turn


def reservations(fleet: Fleet, but: str = "") -> list[Reservation]:
    """The airspace that the other drones hold."""
    return [held for other in fleet.values() if other.id != but for held in other.reservations]


class Traffic:
    """The other flights, as one drone sees them at one moment."""

    def __init__(self, vehicle: VehicleState, fleet: Fleet, separation: float, gave_way: bool) -> None:
        self._own = vehicle
        self._fleet = fleet
        self._separation = separation
        self._gave_way = gave_way

    @cached_property
    def everyone(self) -> list[Reservation]:
        return reservations(self._fleet, but=self._own.id)

    def reservation(self, trajectory: Trajectory) -> Reservation:
        """What the drone holds if it flies this from now."""
        return Reservation(Footprint(trajectory, self._separation), self._own.status.time)

    def delay(self, trajectory: Trajectory, others: Sequence[Reservation], at_least: float = 0.0) -> float:
        """How long it must wait before flying this."""
        ours = self.reservation(trajectory)
        return clear_window(ours.footprint, others, ours.start + at_least)[0] - ours.start

    def with_right_of_way(self, option: Option) -> list[Reservation]:
        """The reservations that this flight must keep clear of. The other drones will give way to it."""
        own = self._own
        ours = self.reservation(option.trajectory)
        spare = option.landing.mean - own.drone.type.reserve if option.landing else math.inf

        def goes_first(other: VehicleState, theirs: Reservation) -> bool:
            # Taking back a place that was given up would make both stop and start again.
            if self._gave_way or other.forecast is None or not _can_wait(other):
                return True
            our_cost = own.rate * _wait(ours, theirs)
            their_spare = other.forecast.mean - other.drone.type.reserve
            return not our_cost or spare - our_cost + _COURTESY > their_spare - other.rate * _wait(
                theirs, ours
            )

        others = (other for other in self._fleet.values() if other.id != own.id)
        return [held for other in others for held in other.reservations if goes_first(other, held)]

    def must_give_way(self, current: Option) -> bool:
        def meets(trajectory: Trajectory, others: Sequence[Reservation]) -> bool:
            return self.delay(trajectory, others, -_DRIFT) > _DRIFT

        rest = current.trajectory
        if not meets(rest, self.everyone):
            return False
        next_leg = replace(rest, legs=rest.legs[:1])
        too_late_for_the_other = rest.legs[0].descends < _LAST_MOMENT and meets(next_leg, self.everyone)
        return too_late_for_the_other or meets(rest, self.with_right_of_way(current))


def _wait(waiting: Reservation, going: Reservation) -> float:
    return clear_window(waiting.footprint, [going], waiting.start)[0] - waiting.start


def _can_wait(vehicle: VehicleState) -> bool:
    flight = vehicle.flight
    return (
        vehicle.in_touch
        and flight.state in (State.CLEARED, State.AIRBORNE)
        and flight.itinerary.destination is not None
    )
