"""Each pack's health: what the ageing law makes of its real use, and how it drains beside the others."""

from collections.abc import Iterable, Sequence
from statistics import median

from dronesched_ros.battery.ageing import Usage, fade
from dronesched_ros.model.patrol.batteries import Batteries
from dronesched_ros.model.patrol.rack import RackStatus
from dronesched_ros.operations.commands import Step
from dronesched_ros.operations.patrol.records import PackRecord
from dronesched_ros.operations.reasons import News

_TELLING_USE = 0.1  # charge; on less, a gauge's whole percents hide the drain
_PEERS = 3
_NOISE = 0.95  # a pack that is within this of its peers counts as sound
_LEAST_HEALTH = 0.01


class PackHealth:
    """Owns the packs' records."""

    def __init__(self, batteries: Batteries, records: Iterable[PackRecord]) -> None:
        self._batteries = batteries
        self.packs = {record.id: record for record in records}
        self._usage: dict[str, Usage] = {}  # since it last landed
        self._last = {pack.id: (pack.time, pack.charge) for pack in self.packs.values()}
        self._usual: dict[str, float] = {}  # drain, by rack
        self._compare()

    def charge(self, pack: str) -> float | None:
        """As it was last reported; None if it never was."""
        return self._last[pack][1]

    def hear(self, step: Step, status: RackStatus) -> None:
        for pack in status.packs:
            if pack.id not in self.packs:
                self.packs[pack.id] = step.write(PackRecord(pack.id, status.rack, step.now.time, pack.charge))
                self._last[pack.id] = (step.now.time, pack.charge)
                self._compare()
            self.packs[pack.id] = step.change(self.packs[pack.id], rack=status.rack)
            if pack.place != "drone" and pack.charge is not None:
                self._read(pack.id, step.now.time, pack.charge)

    def after_flight(
        self, step: Step, name: str, readings: Sequence[tuple[float, float]], timed: bool
    ) -> None:
        """A landing ends a cycle. `readings` are its first and last; if `timed`, they give a drain."""
        pack = self.packs[name]
        for time, charge in readings:
            self._read(name, time, charge)
        since, before = readings[0]
        until, after = readings[-1]
        drain = pack.drain
        if timed and before - after >= _TELLING_USE and until > since:
            measured = (before - after) / (until - since) * pack.worn_to
            drain = measured if drain is None else (drain + measured) / 2
        cycle = self._usage.pop(name, Usage())
        worn_to = max(
            pack.worn_to - (fade(cycle, pack.worn_to, self._batteries) if cycle.seconds else 0), _LEAST_HEALTH
        )
        self.packs[name] = step.change(
            pack, time=until, charge=after, worn_to=worn_to, drain=drain, flights=pack.flights + 1
        )
        self._compare()
        for pack in self.packs.values():
            if not pack.retire and self.of(pack.id) <= self._batteries.retire_at:
                self.packs[pack.id] = step.change(pack, retire=True)
                step.say(News.RETIRE_PACK, pack=pack.id, health=self.of(pack.id))

    def of(self, name: str) -> float:
        """Wind or a heavy camera drain all packs alike, so only what sets one apart counts against it."""
        pack = self.packs[name]
        share = self._usual[pack.rack] / pack.drain if pack.drain and pack.rack in self._usual else 1.0
        return pack.worn_to * (share if share < _NOISE else 1.0)

    def rate(self, name: str, learned: float) -> float:
        """The charge a second that a pack is likely to lose, given what is `learned` of the drone."""
        pack = self.packs[name]
        return (pack.drain or self._usual.get(pack.rack) or learned) / pack.worn_to

    def _read(self, pack: str, time: float, charge: float) -> None:
        since, before = self._last[pack]
        if before is not None:
            self._usage[pack] = self._usage.get(pack, Usage()).plus(
                [(max(time - since, 0.0), before, charge)]
            )
        self._last[pack] = (time, charge)

    def _compare(self) -> None:
        """With the packs of its own rack, which fly the same drones in the same weather; or else with all."""
        measured = [(pack.rack, pack.drain) for pack in self.packs.values() if pack.drain]
        for rack in {pack.rack for pack in self.packs.values()}:
            own = [drain for name, drain in measured if name == rack]
            peers = own if len(own) >= _PEERS else [drain for _, drain in measured]
            if len(peers) >= _PEERS:
                self._usual[rack] = median(peers)
