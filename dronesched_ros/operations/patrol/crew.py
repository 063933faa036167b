"""People in place of swap hardware: they are told what to do, and say when a pack is in."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from dronesched_ros.model.patrol.rack import FitPack, PackState, RackCommand, RackStatus
from dronesched_ros.operations.commands import Step
from dronesched_ros.operations.patrol.records import PackRecord
from dronesched_ros.operations.reasons import News
from dronesched_ros.operations.requests import RefusedError, refuse_unless
from dronesched_ros.planning.patrol.deployment import Deployment


class CrewedRacks:
    """No charger reports, so each charge is reckoned by the scenario's rate. The drone's gauge checks it."""

    def __init__(
        self, deployment: Deployment, known: Iterable[PackRecord], holders: Mapping[str, str]
    ) -> None:
        """`holders` gives the drone that has a pack. A rack of which nothing is `known` starts full."""
        self._rate = deployment.patrol.batteries.charge_rate
        self._full = deployment.patrol.drone_type.full_charge
        self._time: float | None = None
        self._racks: dict[str, dict[str, PackState]] = {rack.id: {} for rack in deployment.plan.racks}
        for pack in known:
            drone = holders.get(pack.id, "")
            self._racks.get(pack.rack, {})[pack.id] = PackState(
                pack.id, "drone" if drone else "shelf", pack.charge, drone
            )
        for rack in deployment.plan.racks:
            fresh = {name: PackState(name, "shelf", self._full) for name in rack.pack_ids}
            self._racks[rack.id] = self._racks[rack.id] or fresh

    def statuses(self, time: float) -> list[RackStatus]:
        gained = 0.0 if self._time is None else self._rate * max(time - self._time, 0.0)
        self._time = time
        for packs in self._racks.values():
            for pack in [pack for pack in packs.values() if pack.place == "charger"]:
                charge = min((pack.charge or 0.0) + gained, self._full)
                packs[pack.id] = replace(
                    pack, charge=charge, place="shelf" if charge == self._full else "charger"
                )
        return [RackStatus(name, tuple(packs.values())) for name, packs in self._racks.items()]

    def obey(self, step: Step, command: RackCommand, gauge: float | None = None) -> None:
        """`gauge` is what the drone reads of the pack that comes out of it."""
        packs = self._racks[command.rack]
        pack = packs[command.pack]
        if isinstance(command, FitPack) and pack.stored:
            for old in [other for other in packs.values() if other.drone == command.drone]:
                packs[old.id] = PackState(old.id, "shelf", gauge)
            packs[pack.id] = replace(pack, place="arm", drone=command.drone)
            step.say(News.FIT_PACK, pack=pack.id, drone=command.drone)
        elif pack.place == "shelf":
            packs[pack.id] = replace(pack, place="charger")
            step.say(News.CHARGE_PACK, pack=pack.id)

    def confirm(self, drone: str) -> None:
        """Any pack that was on its way into this drone is in."""
        for packs in self._racks.values():
            for pack in [pack for pack in packs.values() if (pack.place, pack.drone) == ("arm", drone)]:
                packs[pack.id] = replace(pack, place="drone")

    def replace_pack(self, old: str, new: str) -> None:
        """With a new and full one."""
        refuse_unless(
            all(new not in packs for packs in self._racks.values()), f'there is a pack "{new}" already.'
        )
        packs = next((packs for packs in self._racks.values() if old in packs and packs[old].stored), None)
        if packs is None:
            raise RefusedError(f'there is no pack "{old}" on a shelf or a charger.')
        packs[new] = PackState(new, "shelf", self._full)
        del packs[old]
