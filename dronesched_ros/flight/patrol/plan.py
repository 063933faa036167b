"""The patrol planner's answer: swap stations, their beats and their pools of packs."""

import math
from dataclasses import dataclass
from typing import Literal

from dronesched_ros.flight.patrol.beat import Beat, Duty
from dronesched_ros.model.patrol.scenario import Site
from dronesched_ros.model.plan import Status

SitingMethod = Literal["path", "milp"]


@dataclass(frozen=True, slots=True)
class Pool:
    """How many packs and chargers some drones need, how long the packs last, and what they cost."""

    packs: int  # those in the drones included
    fewest: int  # with which no drone waits
    chargers: int
    margin: float  # s by which a charge starts before the last moment
    ageing: tuple[tuple[float, float], ...]  # a pack's age in s and its health, until it is retired
    cost: float  # of buying and replacing them, over the horizon

    @property
    def life(self) -> float:
        return self.ageing[-1][0]


@dataclass(frozen=True, slots=True)
class Obstacle:
    """A stretch of the line that no plan can cover, and why."""

    start: float  # m
    end: float
    cause: str
    fixes: tuple[str, ...]  # any one of them will do

    def __str__(self) -> str:
        fixes = "; or ".join(self.fixes)
        return f"From {in_km(self.start)} to {in_km(self.end)}: {self.cause}. To fix it, {fixes}."


@dataclass(frozen=True, slots=True)
class Rack:
    """A pool of packs, and the beats that draw on it."""

    id: str
    beats: tuple[Beat, ...]
    pool: Pool

    @property
    def duties(self) -> tuple[Duty, ...]:
        return tuple(beat.duty for beat in self.beats)

    @property
    def pack_ids(self) -> tuple[str, ...]:
        return tuple(f"{self.id}-{number}" for number in range(1, self.pool.packs + 1))


@dataclass(frozen=True, slots=True)
class Station:
    """An open site, and its packs."""

    site: Site
    racks: tuple[Rack, ...]

    @property
    def beats(self) -> tuple[Beat, ...]:
        return tuple(beat for rack in self.racks for beat in rack.beats)


@dataclass(frozen=True, slots=True)
class PatrolPlan:
    """The stations of a patrol, or the obstacles that leave it none."""

    status: Status
    method: SitingMethod
    solve_time: float  # s, for the siting
    stations: tuple[Station, ...] = ()
    obstacles: tuple[Obstacle, ...] = ()  # why there are no stations

    @property
    def racks(self) -> tuple[Rack, ...]:
        return tuple(rack for station in self.stations for rack in station.racks)

    @property
    def beats(self) -> tuple[Beat, ...]:
        return tuple(beat for station in self.stations for beat in station.beats)

    @property
    def site_cost(self) -> float:
        return math.fsum(station.site.cost for station in self.stations)

    @property
    def packs(self) -> int:
        return sum(rack.pool.packs for rack in self.racks)

    @property
    def battery_cost(self) -> float:
        return math.fsum(rack.pool.cost for rack in self.racks)

    @property
    def problem(self) -> str:
        """Why there is no plan; empty if there is one."""
        if self.stations:
            return ""
        return "\n".join(map(str, self.obstacles)) or "No siting was found in time."


def in_km(at: float) -> str:
    """A mark on the line, for a message."""
    return f"{at / 1000:.3f} km"
