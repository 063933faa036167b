"""One drone's stretch of a patrol, worked out on paper. Every siting passes through here."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from dronesched_ros.model.drone import DroneType
from dronesched_ros.model.errors import require_non_negative, require_positive
from dronesched_ros.model.patrol.scenario import Limit, Patrol, Side, Site

SLACK = 1e-6  # s; a gap often equals its limit exactly, which converting units blurs
HANDOVER = 10.0  # s at a swap: to disarm, to hear of it, and to check the drone before it arms again
_CORNER = 5.0  # m on each side of a corner, over which its delay is spread


@dataclass(frozen=True, slots=True)
class Duty:
    """What a beat asks of a pack. Times are seconds."""

    drone_type: DroneType
    trip: float  # out and back at cruise height
    overhead: float = 0.0  # once a flight: arming, the climb and the landing
    swap: float = 0.0  # on the pad, disarmed

    def __post_init__(self) -> None:
        require_positive("the trip's time", self.trip)
        require_non_negative("overhead", self.overhead)
        require_non_negative("swap", self.swap)

    def trips(self, health: float) -> int:
        """How many a charged pack flies."""
        return max(0, math.floor((usable_time(self.drone_type, health) - self.overhead + SLACK) / self.trip))

    def flight(self, health: float) -> float:
        return self.overhead + self.trips(health) * self.trip

    def depth(self, health: float) -> float:
        """The charge that this flight uses."""
        return self.flight(health) * self.drone_type.consumption.base / health

    def least_health(self, trips: int) -> float:
        kind = self.drone_type
        return (self.overhead + trips * self.trip) * kind.consumption.base / (kind.full_charge - kind.reserve)


def usable_time(kind: DroneType, health: float) -> float:
    """From arming on a charged pack until the reserve is reached."""
    return min(
        (kind.full_charge - kind.reserve) * health / kind.consumption.base, kind.max_flight_time or math.inf
    )


class Timing:
    """A patrol's line as a clock: each mark is the time that it takes to cruise there from the start."""

    def __init__(self, patrol: Patrol) -> None:
        self._patrol, profile, speed = patrol, patrol.profile, patrol.drone_type.speed
        long_leg = 1e3 * speed * speed
        self.lag = profile.cruise_time(long_leg, speed) - long_leg / speed  # to brake and speed up again
        marks = np.array(patrol.line.marks)
        spread = np.minimum(_CORNER, np.minimum(np.diff(marks)[:-1], np.diff(marks)[1:]) / 3)
        around = np.column_stack((marks[1:-1] - spread, marks[1:-1] + spread)).ravel()
        self._marks = np.concatenate(([0.0], around, marks[-1:]))
        self._times = self._marks / speed + np.arange(len(self._marks)) // 2 * self.lag
        self.total = float(self._times[-1])

    def clock(self, at: Any) -> Any:
        return np.interp(at, self._marks, self._times)

    def mark(self, clock: Any) -> Any:
        return np.interp(clock, self._times, self._marks)

    def altitude(self, side: Side) -> float:
        """A drone's neighbours are always of the other side, so two heights keep all of them apart."""
        return self._patrol.profile.heights[side == "right"]

    def overhead(self, side: Side) -> float:
        profile, height = self._patrol.profile, self.altitude(side)
        return profile.ground_time(at_depot=True) + profile.climb_time(height) + profile.descent_time(height)

    @property
    def swap(self) -> float:
        return 0.0 if self._patrol.profile.ideal else self._patrol.profile.turnaround + HANDOVER

    def stop(self, side: Side) -> float:
        """For how long a swap keeps a drone from its beat."""
        return self.overhead(side) + self.swap

    def longest_trip(self, side: Side) -> float:
        """What a pack at the end of its life still flies."""
        return usable_time(self._patrol.drone_type, self._patrol.batteries.retire_at) - self.overhead(side)


@dataclass(frozen=True, slots=True)
class Beat:
    """From a station to the turning point, and back."""

    station: Site
    side: Side
    turn: float  # m along the line
    timing: Timing
    duty: Duty

    @property
    def id(self) -> str:
        return f"{self.station.id}-{self.side}"

    @property
    def span(self) -> tuple[float, float]:
        return min(self.station.at, self.turn), max(self.station.at, self.turn)

    @property
    def altitude(self) -> float:
        return self.timing.altitude(self.side)

    def gap(self, at: float) -> float:
        """The longest that a point goes unseen: while the drone is beyond it, or goes home to swap."""
        station, point, turn = self.timing.clock((self.station.at, at, self.turn))
        beyond, home = 2 * abs(turn - point), 2 * abs(point - station) + self.timing.stop(self.side)
        return float(max(beyond, home)) + 2 * self.timing.lag

    @property
    def longest_gap(self) -> float:
        return max(map(self.gap, self.span))

    def beyond(self, at: float, seconds: float) -> float:
        """The mark that it reaches by cruising outwards for this long, or its turning point."""
        mark = float(
            self.timing.mark(self.timing.clock(at) + (seconds if self.side == "right" else -seconds))
        )
        return min(mark, self.turn) if self.side == "right" else max(mark, self.turn)

    def worst_points(self, limits: Sequence[Limit]) -> Iterator[tuple[Limit, float]]:
        """Each limit that the beat touches, and the point at which it is hardest to meet."""
        low, high = self.span
        blur = SLACK * self.duty.drone_type.speed
        for limit in limits:
            if limit.start <= high + blur and limit.end >= low - blur:
                yield limit, max(max(limit.start, low), min(limit.end, high), key=self.gap)

    def breaches(self, limits: Sequence[Limit]) -> list[tuple[Limit, float]]:
        return [
            (limit, at) for limit, at in self.worst_points(limits) if self.gap(at) > limit.revisit + 4 * SLACK
        ]

    @property
    def fits_a_pack(self) -> bool:
        return self.duty.trip <= self.timing.longest_trip(self.side) + SLACK


def beats_between(patrol: Patrol, timing: Timing, first: Site | None, second: Site | None) -> list[Beat]:
    """Those of the stretch between two neighbours; None is the line's end. They turn halfway, by time."""
    if first is None or second is None:
        turn = 0.0 if first is None else patrol.line.length
    else:
        turn = float(timing.mark(timing.clock((first.at, second.at)).mean()))
    beats = []
    ends: tuple[tuple[Site | None, Side], ...] = ((first, "right"), (second, "left"))
    for station, side in ends:
        if (
            station is not None
            and (one_way := float(abs(timing.clock(turn) - timing.clock(station.at)))) > SLACK
        ):
            duty = Duty(patrol.drone_type, 2 * (one_way + timing.lag), timing.overhead(side), timing.swap)
            beats.append(Beat(station, side, turn, timing, duty))
    return beats


def beats_of(patrol: Patrol, stations: Sequence[Site]) -> list[Beat]:
    """In order along the line. A station at its very end has only one."""
    timing = Timing(patrol)
    return [
        beat for pair in pairwise((None, *stations, None)) for beat in beats_between(patrol, timing, *pair)
    ]
