"""One rack's battery manager: which pack goes into a drone, and when each starts charging."""

import heapq
import math

from dronesched_ros.dispatch.events import Instant
from dronesched_ros.dispatch.patrol.health import Health
from dronesched_ros.dispatch.patrol.records import PackRecord
from dronesched_ros.dispatch.patrol.state import CUSHION, STALE, Sentry, State
from dronesched_ros.flight.patrol.plan import Rack
from dronesched_ros.model.patrol.rack import ChargePack, PackState, RackStatus

ASK_AGAIN = 2.0  # s of real time
WORTH_FLYING = 20.0  # s outwards
_CAUTION = 1.05  # on a pack's drain, until the flight shows it
_NEARLY_FULL = 0.01
_PASSED_OVER_FOR = 120.0  # s


class Keeper:
    def __init__(self, state: State, health: Health, rack: Rack) -> None:
        self._state, self._health, self._rack = state, health, rack
        self._sentries = [sentry for sentry in state.sentries.values() if sentry.post.rack is rack]
        self._heard: Instant | None = None
        self._asked: dict[str, Instant] = {}  # to charge, and not yet seen on a charger
        self._passed_over: dict[str, Instant] = {}
        self.packs: dict[str, PackState] = {}

    @property
    def in_touch(self) -> bool:
        return self._heard is not None and not self._state.now.is_past(self._heard, real=STALE)

    def hear(self, status: RackStatus) -> None:
        state = self._state
        self._heard, self.packs = state.now, {pack.id: pack for pack in status.packs}
        for pack in status.packs:
            if pack.id not in state.packs:
                state.add(PackRecord(pack.id, status.rack, state.now.time, pack.charge or 0.0))
            elif state.packs[pack.id].rack != status.rack:
                state.change(state.packs[pack.id], rack=status.rack)
            if pack.place != "drone" and pack.charge is not None:
                self._health.read(pack.id, state.now.time, pack.charge)
            if pack.place != "shelf":
                self._asked.pop(pack.id, None)

    def held_by(self, sentry: Sentry, place: str) -> str:
        return next((p.id for p in self.packs.values() if (p.place, p.drone) == (place, sentry.name)), "")

    def needs(self, sentry: Sentry, pack: str) -> float:
        """The charge on which this pack may take off: enough for a trip, or else as good as full."""
        return min(self._trip_needs(sentry, pack), self._state.kind.full_charge - 3 * _NEARLY_FULL)

    def turn(self, sentry: Sentry, pack: str) -> float | None:
        """How far it is sure to get on that charge: all the way unless it is weak, and None if nowhere."""
        beat = sentry.post.beat
        short_by = (self._trip_needs(sentry, pack) - self.needs(sentry, pack)) / self._rate(sentry, pack) / 2
        if not short_by:
            return beat.turn
        one_way = beat.duty.trip / 2 - beat.timing.lag - short_by
        return beat.beyond(beat.station.at, one_way) if one_way >= WORTH_FLYING else None

    def choose(self, sentry: Sentry) -> str:
        """The full pack that has rested longest; else the fullest that lasts a trip; else a weak one."""
        promised = {self._state.posts[other.name].pack for other in self._sentries if other is not sentry}

        def drawbacks(pack: str) -> tuple[bool, float, float]:
            weakness = self._trip_needs(sentry, pack) - self.needs(sentry, pack)
            return (
                self._was_refused(pack),
                weakness,
                0.0 if self._is_full(pack) else 1 - self._health.charge(pack),
            )

        usable = (
            pack.id
            for pack in self._queue()
            if pack.id not in promised
            and self._health.charge(pack.id) >= self.needs(sentry, pack.id)
            and self.turn(sentry, pack.id) is not None
        )
        return min(usable, key=drawbacks, default="")

    def pass_over(self, pack: str) -> None:
        """The hardware would not handle it, so others get their turn first."""
        self._passed_over[pack] = self._state.now
        self._asked.pop(pack, None)

    def charge_what_is_due(self) -> None:
        state = self._state
        self._asked = {p: at for p, at in self._asked.items() if not state.now.is_past(at, real=ASK_AGAIN)}
        busy = sum(pack.place == "charger" for pack in self.packs.values()) + len(self._asked)
        for pack, start in self._charging_times():
            due = start <= state.now.time and pack not in self._asked and not self._was_refused(pack)
            if due and busy < (state.batteries.chargers or math.inf):
                self._asked[pack], busy = state.now, busy + 1
                state.commands.append(ChargePack(self._rack.id, pack))

    def _charging_times(self) -> list[tuple[str, float]]:
        """Play the queue forwards to see when each pack is needed, then book chargers from the last back."""
        state, batteries = self._state, self._state.batteries
        needs = [(max(sentry.needs_pack_at, state.now.time), n) for n, sentry in enumerate(self._sentries)]
        heapq.heapify(needs)
        due = []
        for pack in self._queue():
            time, number = needs[0]
            heapq.heapreplace(needs, (time + self.time_away(self._sentries[number], pack.id), number))
            if pack.place == "shelf" and not self._is_full(pack.id):
                due.append((pack.id, time))
        # The decision at a pass may go the other way than foreseen, which ends a flight one trip early.
        margin = self._rack.pool.margin + max(duty.trip for duty in self._rack.duties)
        free_until, starts = [math.inf] * (batteries.chargers or len(due)), []
        for name, time in reversed(due):
            charger, shelved = free_until.index(max(free_until)), state.packs[name].time
            duration = (state.kind.full_charge - self._health.charge(name)) / batteries.charge_rate
            last = free_until[charger] = min(time, free_until[charger]) - duration
            starts.append((name, min(shelved + batteries.charge_delay * (last - shelved), last - margin)))
        return starts[::-1]

    def time_away(self, sentry: Sentry, pack: str) -> float:
        """From the start of a swap until the next one."""
        kind, duty = self._state.kind, sentry.post.beat.duty
        usable = (kind.full_charge - kind.reserve - CUSHION) / self._rate(sentry, pack)
        trips = (min(usable, kind.max_flight_time or math.inf) - duty.overhead) // duty.trip
        return duty.swap + duty.overhead + max(trips, 1) * duty.trip

    def _queue(self) -> list[PackState]:
        """The stored packs in the order of use. One due for retirement serves on while the pool is short."""
        ranked = sorted(
            (self._state.packs[name] for name in self.packs), key=lambda p: (p.retire, p.drain or 0.0)
        )
        serving = [
            pack for rank, pack in enumerate(ranked) if not pack.retire or rank < self._rack.pool.fewest
        ]
        serving.sort(key=lambda pack: (not self._is_full(pack.id), pack.time))
        return [self.packs[pack.id] for pack in serving if self.packs[pack.id].stored]

    def _was_refused(self, pack: str) -> bool:
        at = self._passed_over.get(pack)
        return at is not None and not self._state.now.is_past(at, _PASSED_OVER_FOR, STALE)

    def _trip_needs(self, sentry: Sentry, pack: str) -> float:
        duty = sentry.post.beat.duty
        return self._state.kind.reserve + CUSHION + self._rate(sentry, pack) * (duty.overhead + duty.trip)

    def _is_full(self, pack: str) -> bool:
        return self._health.charge(pack) >= self._state.kind.full_charge - _NEARLY_FULL

    def _rate(self, sentry: Sentry, pack: str) -> float:
        return _CAUTION * self._health.rate(
            self._state.packs[pack], sentry.belief.next_flight.consumption.base
        )
