"""One pool of packs through years of swaps, event by event.

It checks the sizing, so it shares no code with it: drones fly until the gauge says stop, packs queue for
chargers, and ageing is worked out from each pack's recorded charge.
"""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from random import Random

from dronesched_ros.model.drone import DroneType
from dronesched_ros.model.patrol.batteries import Batteries

_INSTANT = 1e-3  # s


@dataclass(frozen=True, slots=True)
class FlightCycle:
    """One drone's round, in seconds: out and back, the rest of a flight, and on the pad."""

    trip: float
    overhead: float = 0.0
    swap: float = 0.0


@dataclass
class PoolRun:
    """What happened to a pool over the horizon."""

    swaps: int = 0
    waits: list[float] = field(default_factory=list)  # s, each time that a drone found no charged pack
    lives: list[float] = field(default_factory=list)  # s, of each pack that was retired
    most_charging: int = 0


@dataclass(eq=False)
class _AgeingPack:
    """A pack, with the record that its wear is worked out from."""

    trace: list[tuple[float, float]]  # time and charge, since it last landed
    bought: float = 0.0
    health: float = 1.0
    shelved: float = 0.0
    starts: float = math.inf  # when it is to go on a charger
    ready: float = math.inf  # when it is full; infinite until it is on one

    @property
    def charge(self) -> float:
        return self.trace[-1][1]


def run_pool(
    kind: DroneType,
    cycles: Sequence[FlightCycle],
    batteries: Batteries,
    packs: int,
    margin: float = 0.0,
    seed: int = 0,
) -> PoolRun:
    """Over the horizon, from new and charged packs. A drone takes only a full one."""
    return _PoolSimulation(kind, cycles, batteries, packs, margin, Random(seed)).run()


class _PoolSimulation:
    """The state of one run. Drones are known by their index in `cycles`."""

    def __init__(
        self,
        kind: DroneType,
        cycles: Sequence[FlightCycle],
        batteries: Batteries,
        packs: int,
        margin: float,
        random: Random,
    ) -> None:
        self._kind = kind
        self._cycles = cycles
        self._batteries = batteries
        self._margin = margin
        self._random = random
        self._shelf = [
            _AgeingPack([(0.0, kind.full_charge)], ready=0.0) for _ in range(packs)
        ]  # oldest first
        self._fitted: dict[int, _AgeingPack] = {}
        self._lands = [math.inf] * len(cycles)
        self._expected = [0.0] * len(cycles)  # when the station thinks that each drone needs its next pack
        self._waiting = dict.fromkeys(range(len(cycles)), 0.0)
        self._result = PoolRun()

    def run(self) -> PoolRun:
        now = 0.0
        while now < self._batteries.horizon:
            landed = [drone for drone, lands in enumerate(self._lands) if lands <= now]
            for drone in landed:
                self._land(drone, now)
            if self._waiting:
                self._hand_out(now)
                self._schedule(now)
            self._start_chargers(now)
            times = (
                *self._lands,
                *(pack.starts for pack in self._shelf),
                *(pack.ready for pack in self._shelf),
            )
            now = min(time for time in times if time > now)
        return self._result

    def _land(self, drone: int, now: float) -> None:
        pack = self._fitted.pop(drone)
        pack.health -= self._wear(pack)
        pack.trace = pack.trace[-1:]
        pack.shelved = now
        pack.ready = math.inf
        if pack.health <= self._batteries.retire_at:
            self._result.lives.append(now - pack.bought)
            pack.bought = now  # its successor is as empty, which is the harder case
            pack.health = 1.0
        self._shelf.append(pack)
        self._lands[drone] = math.inf
        self._waiting[drone] = now

    def _hand_out(self, now: float) -> None:
        for drone, since in list(self._waiting.items()):
            pack = next((pack for pack in self._shelf if pack.ready <= now + _INSTANT), None)
            if pack is None:
                return
            del self._waiting[drone]
            self._shelf.remove(pack)
            self._result.swaps += 1
            if now > since:
                self._result.waits.append(now - since)
            cycle = self._cycles[drone]
            flight, left = self._fly(cycle, pack)
            self._expected[drone] = now + cycle.swap + flight
            away = (cycle.swap + flight) * self._noise(self._batteries.flight_spread)
            self._fitted[drone] = pack
            self._lands[drone] = now + away
            pack.trace += [(now + min(cycle.swap, away), pack.charge), (now + away, left)]

    def _fly(self, cycle: FlightCycle, pack: _AgeingPack) -> tuple[float, float]:
        """The time from arming to landing, and the charge that is left."""
        drain = self._kind.consumption.base / pack.health
        longest = (self._kind.max_flight_time or math.inf) + 1e-6
        seconds = cycle.overhead + cycle.trip
        while (longer := seconds + cycle.trip) <= longest:
            if self._kind.full_charge - drain * longer < self._kind.reserve - 1e-9:
                break
            seconds = longer
        return seconds, self._kind.full_charge - drain * seconds

    def _schedule(self, now: float) -> None:
        """Play the queue forwards to see when each pack is needed, then book chargers from the last back."""
        needs = [(max(time, now), drone) for drone, time in enumerate(self._expected)]
        heapq.heapify(needs)
        due = []
        for pack in self._shelf:
            time, drone = needs[0]
            cycle = self._cycles[drone]
            heapq.heapreplace(needs, (time + cycle.swap + self._fly(cycle, pack)[0], drone))
            if pack.ready == math.inf:
                due.append((pack, time))
        free_until = [math.inf] * (self._batteries.chargers or len(due))
        for pack, time in reversed(due):
            charger = free_until.index(max(free_until))
            duration = (self._kind.full_charge - pack.charge) / self._batteries.charge_rate
            last = free_until[charger] = min(time, free_until[charger]) - duration
            pack.starts = min(
                pack.shelved + self._batteries.charge_delay * (last - pack.shelved), last - self._margin
            )

    def _start_chargers(self, now: float) -> None:
        busy = sum(now + _INSTANT / 2 < pack.ready < math.inf for pack in self._shelf)
        for pack in self._shelf:
            if pack.starts <= now and busy < (self._batteries.chargers or math.inf):
                duration = (self._kind.full_charge - pack.charge) / self._batteries.charge_rate
                pack.starts = math.inf
                pack.ready = now + duration * self._noise(self._batteries.charge_spread)
                pack.trace += [(now, pack.charge), (pack.ready, self._kind.full_charge)]
                busy += 1
        self._result.most_charging = max(self._result.most_charging, busy)

    def _noise(self, spread: float) -> float:
        return max(0.02, self._random.gauss(1.0, spread)) if spread else 1.0

    def _wear(self, pack: _AgeingPack) -> float:
        """Millner (2010), with the moments by Simpson's rule."""
        batteries = self._batteries
        cell = self._batteries.cell
        samples = [
            (weight * (t1 - t0), charge)
            for (t0, c0), (t1, c1) in pairwise(pack.trace)
            for weight, charge in ((1 / 6, c0), (4 / 6, (c0 + c1) / 2), (1 / 6, c1))
        ]
        seconds = pack.trace[-1][0] - pack.trace[0][0]
        mean = sum(weight * charge for weight, charge in samples) / seconds
        swing = math.sqrt(12 * sum(weight * (charge - mean) ** 2 for weight, charge in samples) / seconds)
        actual = batteries.temperature
        reference = cell.reference_temperature
        wear = cell.cycle_fade * math.exp((swing - 1) * reference / (cell.swing_scale * actual))
        wear += seconds / (5 * batteries.shelf_life)
        wear *= pack.health * math.exp(cell.charge_stress * (mean - 0.5) / 0.25)
        return wear * math.exp(cell.heat_stress * (actual - reference) * reference / actual)
