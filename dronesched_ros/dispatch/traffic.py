"""Who waits for whom, when flights in the air are bound for one pad at one time.

Starts are timed so that this never happens, but a diversion or a slow drone undoes that. The drone with
more charge to spare gives way, into its reserve if need be: a collision is worse than a low battery.
"""

from collections.abc import Sequence

from dronesched_ros.dispatch.day import Day
from dronesched_ros.dispatch.records import FlightRecord
from dronesched_ros.model.flight import Leg
from dronesched_ros.planning.airspace import Booking, Track, clear_window

_DRIFT = 8.0  # s that a flight may eat into the slack between two, before anything is done
_LAST_MOMENT = 40.0  # s before its descent


def delay(
    day: Day, flight: FlightRecord, legs: Sequence[Leg], others: Sequence[Booking], at_least: float = 0.0
) -> float:
    """How long it must wait before flying `legs`."""
    now = day.watches[flight.drone].status.time
    return clear_window(Track(flight.altitude, legs, under_way=True), others, now + at_least)[0] - now


def with_right_of_way(day: Day, flight: FlightRecord) -> list[Booking]:
    """Those that cannot be asked to wait for this flight, or can afford it less."""
    own = day.watches[flight.drone]
    rank = (own.spare_charge, flight.drone)
    return [
        watch.booking
        for name, watch in day.watches.items()
        if watch.booking
        and watch is not own
        and not (_can_wait(day, name) and (watch.spare_charge, name) > rank)
    ]


def must_give_way(day: Day, flight: FlightRecord, legs: Sequence[Leg]) -> bool:
    def meets(legs: Sequence[Leg], others: Sequence[Booking]) -> bool:
        return delay(day, flight, legs, others, -_DRIFT) > _DRIFT

    if legs[0].descends < _LAST_MOMENT and meets(legs[:1], day.bookings(but=flight.drone)):
        return True  # the other has not made room in time
    return meets(legs, with_right_of_way(day, flight))


def _can_wait(day: Day, drone: str) -> bool:
    flight, watch = day.active.get(drone), day.watches[drone]
    controlled = flight is not None and not flight.taken_over and flight.destination is not None
    return controlled and watch.in_touch(day.now) and watch.booking is not None and watch.forecast is not None
