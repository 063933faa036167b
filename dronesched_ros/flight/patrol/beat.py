"""One drone's stretch of a patrol, worked out on paper. Every siting passes through here."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from dronesched_ros.flight import energy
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
    height: float = 0.0  # m that each flight climbs and descends

    def __post_init__(self) -> None:
        require_positive("the trip's time", self.trip)
        require_non_negative("overhead", self.overhead)
        require_non_negative("swap", self.swap)

    def trips(self, health: float) -> int:
        """How many round trips a charged pack of this health flies."""
        cruising = usable_time(self.drone_type, health, self.height) - self.overhead
        return max(0, math.floor((cruising + SLACK) / self.trip))

    def flight(self, health: float) -> float:
        """Seconds from arming to landing, on a charged pack of this health."""
        return self.overhead + self.trips(health) * self.trip

    def depth(self, health: float) -> float:
        """The depth of discharge: the part of its own capacity that a flight takes from such a pack."""
        return _charge(self.drone_type, self.flight(health), self.height) / health

    def least_health(self, trips: int) -> float:
        """The health below which a pack no longer flies this many trips."""
        kind = self.drone_type
        used = _charge(kind, self.overhead + trips * self.trip, self.height)
        return used / (kind.full_charge - kind.reserve)


def usable_time(kind: DroneType, health: float, height: float = 0.0) -> float:
    """From arming on a charged pack until the reserve is reached, for a flight `height` m up."""
    usable = (kind.full_charge - kind.reserve) * health - _charge(kind, 0.0, height)
    return min(usable / _charge(kind, 1.0, 0.0), kind.max_flight_time or math.inf)


def _charge(kind: DroneType, seconds: float, height: float) -> float:
    """The part of a new pack that a patrol's flight uses: it is one leg, with nothing aboard."""
    empty = energy.drain_rates(kind.consumption).empty
    return float(empty.charge(seconds, climb=height, descent=height))


class Timing:
    """A patrol's line as a clock: each mark is the time that it takes to cruise there from the start."""

    def __init__(self, patrol: Patrol) -> None:
        self._patrol = patrol
        profile = patrol.profile
        speed = patrol.drone_type.speed
        long_leg = 1e3 * speed * speed
        self.lag = profile.cruise_time(long_leg, speed) - long_leg / speed  # to brake and speed up again
        marks = np.array(patrol.line.marks)
        spread = np.minimum(_CORNER, np.minimum(np.diff(marks)[:-1], np.diff(marks)[1:]) / 3)
        around = np.column_stack((marks[1:-1] - spread, marks[1:-1] + spread)).ravel()
        self._marks = np.concatenate(([0.0], around, marks[-1:]))
        self._times = self._marks / speed + np.arange(len(self._marks)) // 2 * self.lag
        self.total = float(self._times[-1])

    def clock(self, at: Any) -> Any:
        """Seconds of cruise from the line's start to a mark, or to each of an array of them."""
        return np.interp(at, self._marks, self._times)

    def mark(self, clock: Any) -> Any:
        """The inverse of `clock`."""
        return np.interp(clock, self._times, self._marks)

    def altitude(self, side: Side) -> float:
        """A drone's neighbours are always of the other side, so two heights keep all of them apart."""
        return self._patrol.profile.heights[side == "right"]

    def climb(self, side: Side) -> float:
        """The metres that a flight pays to climb: none in ideal flight."""
        return 0.0 if self._patrol.profile.ideal else self.altitude(side)

    def overhead(self, side: Side) -> float:
        """Seconds of a flight outside the cruise."""
        profile = self._patrol.profile
        height = self.altitude(side)
        return profile.ground_time(at_depot=True) + profile.climb_time(height) + profile.descent_time(height)

    @property
    def swap(self) -> float:
        """Seconds on the pad between two flights."""
        return 0.0 if self._patrol.profile.ideal else self._patrol.profile.turnaround + HANDOVER

    def stop(self, side: Side) -> float:
        """For how long a swap keeps a drone from its beat."""
        return self.overhead(side) + self.swap

    def longest_trip(self, side: Side) -> float:
        """What a pack at the end of its life still flies."""
        worn = self._patrol.batteries.retire_at
        return usable_time(self._patrol.drone_type, worn, self.climb(side)) - self.overhead(side)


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
        """Its two ends, the lower mark first."""
        return min(self.station.at, self.turn), max(self.station.at, self.turn)

    @property
    def altitude(self) -> float:
        return self.timing.altitude(self.side)

    def gap(self, at: float) -> float:
        """The longest that a point goes unseen: while the drone is beyond it, or goes home to swap."""
        station, point, turn = self.timing.clock((self.station.at, at, self.turn))
        beyond = 2 * abs(turn - point)
        home = 2 * abs(point - station) + self.timing.stop(self.side)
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
        """The revisit limits that the beat breaks, each with its worst point."""
        return [
            (limit, at) for limit, at in self.worst_points(limits) if self.gap(at) > limit.revisit + 4 * SLACK
        ]

    @property
    def fits_a_pack(self) -> bool:
        return self.duty.trip <= self.timing.longest_trip(self.side) + SLACK


def beats_between(patrol: Patrol, timing: Timing, first: Site | None, second: Site | None) -> list[Beat]:
    """The beats between two neighbouring stations; None is the line's end. They turn halfway, by time."""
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
            duty = Duty(
                patrol.drone_type,
                trip=2 * (one_way + timing.lag),
                overhead=timing.overhead(side),
                swap=timing.swap,
                height=timing.climb(side),
            )
            beats.append(Beat(station, side, turn, timing, duty))
    return beats


def beats_of(patrol: Patrol, stations: Sequence[Site]) -> list[Beat]:
    """In order along the line. A station at its very end has only one."""
    timing = Timing(patrol)
    return [
        beat for pair in pairwise((None, *stations, None)) for beat in beats_between(patrol, timing, *pair)
    ]
