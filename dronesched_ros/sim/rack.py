"""Simulated swap hardware: a shelf, chargers, and an arm at each pad."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from dronesched_ros.model.patrol.rack import FitPack, PackState, RackCommand, RackStatus, Whereabouts
from dronesched_ros.model.place import Place
from dronesched_ros.sim.faults import Fault
from dronesched_ros.sim.twin import EventSink, Twin

_ARM_REACH = 5.0  # m


@dataclass(frozen=True, slots=True)
class RackSetup:
    """One rack's hardware, and the drones that it serves."""

    id: str
    packs: tuple[str, ...]  # all start full, the first of them in the drones
    pads: Mapping[str, Place]  # by drone
    chargers: int
    charge_rate: float
    full_charge: float
    swap_time: float


@dataclass
class _RackPack:
    """A pack, and where it truly is."""

    id: str
    charge: float
    weakness: float
    place: Whereabouts = "shelf"
    drone: str = ""
    arrives_in: float = 0.0  # s, while it is on the arm


class SimulatedRack:
    """Obeys the station's commands to fit and charge packs, and takes time over them."""

    def __init__(
        self, setup: RackSetup, twins: Mapping[str, Twin], faults: Sequence[Fault], on_event: EventSink
    ) -> None:
        """A fault `weak_pack` may name a pack in place of a drone."""
        self._setup = setup
        self._on_event = on_event
        self._time = 0.0
        self._drones = {name: twins[name] for name in setup.pads}
        weak = {fault.drone: fault.value for fault in faults if fault.kind == "weak_pack"}
        self._packs = {name: _RackPack(name, setup.full_charge, weak.get(name, 1.0)) for name in setup.packs}
        for pack, (name, drone) in zip(self._packs.values(), self._drones.items(), strict=False):
            pack.place = "drone"
            pack.drone = name
            pack.weakness = weak.get(pack.id, drone.pack.weakness)
            drone.crewed = False
            drone.pack.weakness = pack.weakness

    @property
    def status(self) -> RackStatus:
        """It cannot read a pack that is in a drone."""
        packs = self._packs.values()
        states = (PackState(p.id, p.place, None if p.place == "drone" else p.charge, p.drone) for p in packs)
        return RackStatus(self._setup.id, tuple(states))

    def obey(self, command: RackCommand) -> str:
        """Why it does not; empty if it does."""
        pack = self._packs.get(command.pack)
        if pack is None:
            return f'it has no pack "{command.pack}"'
        if isinstance(command, FitPack):
            return "" if pack.drone == command.drone != "" else self._fit(pack, command.drone)
        if pack.drone:
            return f"{pack.id} is with {pack.drone}"
        if pack.place == "shelf":
            if sum(other.place == "charger" for other in self._packs.values()) >= self._setup.chargers:
                return "no charger is free"
            pack.place = "charger"
            self._tell("charging", pack)
        return ""

    def advance(self, seconds: float) -> None:
        setup = self._setup
        self._time += seconds
        for pack in self._packs.values():
            if pack.place == "charger":
                pack.charge = min(pack.charge + setup.charge_rate * seconds, setup.full_charge)
                pack.place = "shelf" if pack.charge == setup.full_charge else "charger"
            elif pack.place == "arm":
                drone = self._drones[pack.drone]
                pack.arrives_in -= seconds
                if drone.armed:
                    self._tell("armed_during_swap", pack)
                if pack.arrives_in <= 0:
                    pack.place = "drone"
                    drone.pack.weakness = pack.weakness
                    if not drone.fault("stale_charge"):
                        drone.pack.charge = pack.charge
                    self._tell("fitted", pack)

    def _fit(self, pack: _RackPack, name: str) -> str:
        """Take the drone's pack to the shelf, and start to fit this one. Returns why not, or empty."""
        drone = self._drones.get(name)
        if drone is None:
            return f'it serves no drone "{name}"'
        if pack.drone:
            return f"{pack.id} is with {pack.drone}"
        pad = self._setup.pads[name]
        if drone.armed or drone.airframe.distance_to(pad.x, pad.y) > _ARM_REACH:
            return f"{name} is not disarmed on its pad"
        old = next(other for other in self._packs.values() if other.drone == name)
        if old.place == "arm":
            return f"it is still fitting {old.id}"
        old.place = "shelf"
        old.drone = ""
        old.charge = drone.pack.charge
        old.weakness = drone.pack.weakness
        pack.place = "arm"
        pack.drone = name
        pack.arrives_in = self._setup.swap_time
        return ""

    def _tell(self, event: str, pack: _RackPack) -> None:
        self._on_event(
            {
                "time_s": self._time,
                "drone": pack.drone,
                "event": event,
                "charge": pack.charge,
                "pack": pack.id,
            }
        )
