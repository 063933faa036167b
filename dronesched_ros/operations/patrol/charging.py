"""One rack's battery manager: which pack goes into a drone, and when each starts charging."""

import heapq
import math
from collections.abc import Collection, Sequence

from dronesched_ros.model.patrol.rack import ChargePack, PackState, RackStatus
from dronesched_ros.model.patrol.scenario import Patrol
from dronesched_ros.operations.clock import Instant
from dronesched_ros.operations.patrol.health import PackHealth
from dronesched_ros.operations.vehicle import STALE
from dronesched_ros.planning.patrol.deployment import Post

ASK_AGAIN = 2.0  # s of real time
CUSHION = 0.01  # charge above the reserve that plans keep, since gauges read whole percent
WORTH_FLYING = 20.0  # s outwards
_CAUTION = 1.05  # on a pack's drain, until the flight shows it
_NEARLY_FULL = 0.01
_PASSED_OVER_FOR = 120.0  # s


class ChargeScheduler:
    """Owns what one rack last reported, and what its drones are expected to need. It only reads `health`."""

    def __init__(self, patrol: Patrol, posts: Sequence[Post], health: PackHealth) -> None:
        self._batteries = patrol.batteries
        self._kind = patrol.drone_type
        self._rack = posts[0].rack
        self._beats = {post.drone.id: post.beat for post in posts}
        self._health = health
        self._needed_at = dict.fromkeys(self._beats, -math.inf)
        self._learned = dict.fromkeys(self._beats, self._kind.consumption.base)
        self._heard: Instant | None = None
        self._asked: dict[str, Instant] = {}  # to charge, and not yet seen on a charger
        self._passed_over: dict[str, Instant] = {}
        self.packs: dict[str, PackState] = {}

    def in_touch(self, now: Instant) -> bool:
        return self._heard is not None and not now.is_past(self._heard, real=STALE)

    def hear(self, status: RackStatus, now: Instant) -> None:
        self._heard = now
        self.packs = {pack.id: pack for pack in status.packs}
        for pack in status.packs:
            if pack.place != "shelf":
                self._asked.pop(pack.id, None)

    def learn(self, drone: str, rate: float) -> None:
        """How fast a drone drains a pack of which nothing else is known."""
        self._learned[drone] = rate

    def expect(self, drone: str, time: float) -> None:
        """When a drone will need its next pack."""
        self._needed_at[drone] = time

    def held_by(self, drone: str, place: str) -> str:
        return next(
            (pack.id for pack in self.packs.values() if (pack.place, pack.drone) == (place, drone)), ""
        )

    def is_stored(self, pack: str) -> bool:
        return pack in self.packs and self.packs[pack].stored

    def needs(self, drone: str, pack: str) -> float:
        """The charge on which this pack may take off: enough for a trip, or else as good as full."""
        return min(self._trip_needs(drone, pack), self._kind.full_charge - 3 * _NEARLY_FULL)

    def turn(self, drone: str, pack: str) -> float | None:
        """How far it is sure to get on that charge: all the way unless it is weak, and None if nowhere."""
        beat = self._beats[drone]
        short_by = self._weakness(drone, pack) / self._rate(drone, pack) / 2
        if not short_by:
            return beat.turn
        one_way = beat.duty.trip / 2 - beat.timing.lag - short_by
        return beat.beyond(beat.station.at, one_way) if one_way >= WORTH_FLYING else None

    def choose(self, drone: str, promised: Collection[str], now: Instant) -> str:
        """The full pack that has rested longest; else the fullest that lasts a trip; else a weak one."""

        def drawbacks(pack: str) -> tuple[bool, float, float]:
            emptiness = 0.0 if self._is_full(pack) else 1 - self._charge(pack)
            return (self.was_refused(pack, now), self._weakness(drone, pack), emptiness)

        usable = (
            pack.id
            for pack in self._queue()
            if pack.id not in promised
            and self._charge(pack.id) >= self.needs(drone, pack.id)
            and self.turn(drone, pack.id) is not None
        )
        return min(usable, key=drawbacks, default="")

    def pass_over(self, pack: str, now: Instant) -> None:
        """The hardware would not handle it, so others get their turn first."""
        self._passed_over[pack] = now
        self._asked.pop(pack, None)

    def was_refused(self, pack: str, now: Instant) -> bool:
        return pack in self._passed_over and not now.is_past(self._passed_over[pack], _PASSED_OVER_FOR, STALE)

    def due_to_charge(self, now: Instant) -> list[ChargePack]:
        self._asked = {pack: at for pack, at in self._asked.items() if not now.is_past(at, real=ASK_AGAIN)}
        busy = sum(pack.place == "charger" for pack in self.packs.values()) + len(self._asked)
        due = [pack for pack, start in self._charging_times(now.time) if start <= now.time]
        due = [pack for pack in due if pack not in self._asked and not self.was_refused(pack, now)]
        if self._batteries.chargers:
            due = due[: max(0, self._batteries.chargers - busy)]
        self._asked.update(dict.fromkeys(due, now))
        return [ChargePack(self._rack.id, pack) for pack in due]

    def time_away(self, drone: str, pack: str) -> float:
        """From the start of a swap until the next one."""
        kind = self._kind
        duty = self._beats[drone].duty
        usable = (kind.full_charge - kind.reserve - CUSHION) / self._rate(drone, pack)
        trips = (min(usable, kind.max_flight_time or math.inf) - duty.overhead) // duty.trip
        return duty.swap + duty.overhead + max(trips, 1) * duty.trip

    def _charging_times(self, now: float) -> list[tuple[str, float]]:
        """Play the queue forwards to see when each pack is needed, then book chargers from the last back."""
        batteries = self._batteries
        needs = [(max(time, now), drone) for drone, time in self._needed_at.items()]
        heapq.heapify(needs)
        due = []
        for pack in self._queue():
            time, drone = needs[0]
            heapq.heapreplace(needs, (time + self.time_away(drone, pack.id), drone))
            if pack.place == "shelf" and not self._is_full(pack.id):
                due.append((pack.id, time))
        # The decision at a pass may go the other way than foreseen, which ends a flight one trip early.
        margin = self._rack.pool.margin + max(duty.trip for duty in self._rack.duties)
        free_until = [math.inf] * (batteries.chargers or len(due))
        starts = []
        for name, time in reversed(due):
            charger = free_until.index(max(free_until))
            shelved = self._health.packs[name].time
            duration = (self._kind.full_charge - self._charge(name)) / batteries.charge_rate
            last = free_until[charger] = min(time, free_until[charger]) - duration
            starts.append((name, min(shelved + batteries.charge_delay * (last - shelved), last - margin)))
        return starts[::-1]

    def _queue(self) -> list[PackState]:
        """The stored packs in the order of use. One due for retirement serves on while the pool is short."""
        ranked = sorted(
            (self._health.packs[name] for name in self.packs), key=lambda it: (it.retire, it.drain or 0.0)
        )
        serving = [
            pack for rank, pack in enumerate(ranked) if not pack.retire or rank < self._rack.pool.fewest
        ]
        serving.sort(key=lambda pack: (not self._is_full(pack.id), pack.time))
        return [self.packs[pack.id] for pack in serving if self.packs[pack.id].stored]

    def _trip_needs(self, drone: str, pack: str) -> float:
        duty = self._beats[drone].duty
        return self._kind.reserve + CUSHION + self._rate(drone, pack) * (duty.overhead + duty.trip)

    def _weakness(self, drone: str, pack: str) -> float:
        """The charge that it lacks for a whole trip, even when it is full."""
        return self._trip_needs(drone, pack) - self.needs(drone, pack)

    def _charge(self, pack: str) -> float:
        """A pack whose charge is unknown is charged, and not flown."""
        return self._health.charge(pack) or 0.0

    def _is_full(self, pack: str) -> bool:
        return self._charge(pack) >= self._kind.full_charge - _NEARLY_FULL

    def _rate(self, drone: str, pack: str) -> float:
        return _CAUTION * self._health.rate(pack, self._learned[drone])
