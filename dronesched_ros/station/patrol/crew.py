"""People in place of swap hardware: they are told what to do, and say when a pack is in."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from dronesched_ros.dispatch.patrol.report import PackReport
from dronesched_ros.model.errors import InputError, require
from dronesched_ros.model.patrol.rack import FitPack, PackState, RackCommand, RackStatus
from dronesched_ros.model.telemetry import DroneStatus
from dronesched_ros.planning.patrol.deployment import Deployment


class Crew:
    """No charger reports, so each charge is reckoned by the scenario's rate. The drone's gauge checks it."""

    def __init__(
        self, deployment: Deployment, known: Sequence[PackReport], tell: Callable[[str], None]
    ) -> None:
        """A rack of which nothing is `known` starts with its packs full and on the shelf."""
        self._tell = tell
        self._time: float | None = None
        self._rate, self._full = (
            deployment.patrol.batteries.charge_rate,
            deployment.patrol.drone_type.full_charge,
        )
        self._gauges: dict[str, float] = {}
        self._racks: dict[str, dict[str, PackState]] = {}
        for rack in deployment.plan.racks:
            packs = [
                PackState(pack.id, "drone" if pack.drone else "shelf", pack.charge, pack.drone)
                for pack in known
                if pack.rack == rack.id
            ]
            self._racks[rack.id] = {
                pack.id: pack
                for pack in packs or (PackState(name, "shelf", self._full) for name in rack.pack_ids)
            }

    def statuses(self, time: float) -> list[RackStatus]:
        gained, self._time = self._rate * (0.0 if self._time is None else max(time - self._time, 0.0)), time
        for packs in self._racks.values():
            for pack in [pack for pack in packs.values() if pack.place == "charger"]:
                charge = min((pack.charge or 0.0) + gained, self._full)
                packs[pack.id] = replace(
                    pack, charge=charge, place="shelf" if charge == self._full else "charger"
                )
        return [RackStatus(name, tuple(packs.values())) for name, packs in self._racks.items()]

    def hear(self, status: DroneStatus) -> None:
        if status.connected and status.charge is not None:
            self._gauges[status.drone] = status.charge

    def obey(self, command: RackCommand) -> None:
        packs = self._racks[command.rack]
        pack = packs[command.pack]
        if isinstance(command, FitPack) and pack.stored:
            for old in [other for other in packs.values() if other.drone == command.drone]:
                packs[old.id] = PackState(old.id, "shelf", self._gauges.get(command.drone, 0.0))
            packs[pack.id] = replace(pack, place="arm", drone=command.drone)
            self._tell(
                f"Put pack {pack.id} into {command.drone}. Stand clear, then type: swapped {command.drone}"
            )
        elif pack.place == "shelf":
            packs[pack.id] = replace(pack, place="charger")
            self._tell(f"Put pack {pack.id} on a charger now.")

    def confirm_swap(self, drone: str) -> None:
        for packs in self._racks.values():
            for pack in packs.values():
                if (pack.place, pack.drone) == ("arm", drone):
                    packs[pack.id] = replace(pack, place="drone")
                    return
        raise InputError(f'no pack is on its way into "{drone}".')

    def replace_pack(self, old: str, new: str) -> None:
        """With a new and full one."""
        require(all(new not in packs for packs in self._racks.values()), f'there is a pack "{new}" already.')
        packs = next((packs for packs in self._racks.values() if old in packs and packs[old].stored), None)
        if packs is None:
            raise InputError(f'there is no pack "{old}" on a shelf or a charger.')
        packs[new] = PackState(new, "shelf", self._full)
        del packs[old]
