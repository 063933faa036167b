"""Each pack's health: what the ageing law makes of its real use, and how it drains beside the others."""

from collections.abc import Sequence
from statistics import median

from dronesched_ros.battery.ageing import Usage, fade
from dronesched_ros.dispatch.patrol.records import PackRecord
from dronesched_ros.dispatch.patrol.state import State

_TELLING_USE = 0.1  # charge; on less, a gauge's whole percents hide the drain
_PEERS = 3
_NOISE = 0.95  # a pack that is within this of its peers counts as sound
_LEAST_HEALTH = 0.01


class Health:
    def __init__(self, state: State) -> None:
        self._state = state
        self._usage: dict[str, Usage] = {}  # since it last landed
        self._last: dict[str, tuple[float, float]] = {}  # time and charge
        self._usual: dict[str, float] = {}  # drain, by rack
        self._compare()

    def charge(self, pack: str) -> float:
        return self._reading(pack)[1]

    def read(self, pack: str, time: float, charge: float) -> None:
        since, before = self._reading(pack)
        self._usage[pack] = self._usage.get(pack, Usage()).plus([(max(time - since, 0.0), before, charge)])
        self._last[pack] = (time, charge)

    def after_flight(self, name: str, readings: Sequence[tuple[float, float]]) -> None:
        """A landing ends a cycle. `readings` are the flight's first and last."""
        state, pack = self._state, self._state.packs[name]
        for time, charge in readings:
            self.read(name, time, charge)
        drain, (since, before), (until, after) = pack.drain, readings[0], readings[-1]
        if before - after >= _TELLING_USE and until > since:
            measured = (before - after) / (until - since) * pack.worn_to
            drain = measured if drain is None else (drain + measured) / 2
        cycle = self._usage.pop(name)
        worn_to = pack.worn_to - (fade(cycle, pack.worn_to, state.batteries) if cycle.seconds else 0.0)
        worn_to = max(worn_to, _LEAST_HEALTH)
        state.change(pack, time=until, charge=after, worn_to=worn_to, drain=drain, flights=pack.flights + 1)
        self._compare()
        for pack in list(state.packs.values()):
            if not pack.retire and (health := self.of(pack)) <= state.batteries.retire_at:
                state.change(pack, retire=True)
                state.warn(
                    f"Retire pack {pack.id}: it holds about {health * 100:.0f} % of a new one's capacity."
                )

    def of(self, pack: PackRecord) -> float:
        """Wind or a heavy camera drain all packs alike, so only what sets one apart counts against it."""
        share = self._usual[pack.rack] / pack.drain if pack.drain and pack.rack in self._usual else 1.0
        return pack.worn_to * (share if share < _NOISE else 1.0)

    def rate(self, pack: PackRecord, learned: float) -> float:
        """The charge a second that it is likely to lose, given what is `learned` of the drone."""
        return (pack.drain or self._usual.get(pack.rack) or learned) / pack.worn_to

    def _reading(self, pack: str) -> tuple[float, float]:
        record = self._state.packs[pack]
        return self._last.get(pack, (record.time, record.charge))

    def _compare(self) -> None:
        """With the packs of its own rack, which fly the same drones in the same weather; or else with all."""
        measured = [(pack.rack, pack.drain) for pack in self._state.packs.values() if pack.drain]
        for rack in self._state.deployment.plan.racks:
            own = [drain for name, drain in measured if name == rack.id]
            peers = own if len(own) >= _PEERS else [drain for _, drain in measured]
            if len(peers) >= _PEERS:
                self._usual[rack.id] = median(peers)
