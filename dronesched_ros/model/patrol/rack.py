"""Swap hardware: what it reports, and what it is told. Each status is whole, so a lost one costs nothing."""

from dataclasses import dataclass
from typing import Literal, get_args

from dronesched_ros.model.errors import require, require_fraction, require_id

Whereabouts = Literal["shelf", "charger", "arm", "drone"]  # arm: on its way into a drone


@dataclass(frozen=True, slots=True)
class PackState:
    """Where one pack is, and its charge if the rack can read it."""

    id: str
    place: Whereabouts
    charge: float | None = None
    drone: str = ""

    def __post_init__(self) -> None:
        require_id(self.id)
        require(self.place in get_args(Whereabouts), f'"{self.place}" is not shelf, charger, arm or drone.')
        require(
            self.stored != bool(self.drone),
            f"{self.id} must name a drone on the arm or in one, and only then.",
        )
        if self.charge is not None:
            require_fraction("charge", self.charge)

    @property
    def stored(self) -> bool:
        return self.place in ("shelf", "charger")


@dataclass(frozen=True, slots=True)
class RackStatus:
    """Every pack of one rack."""

    rack: str
    packs: tuple[PackState, ...]


@dataclass(frozen=True, slots=True)
class FitPack:
    """Shelve a drone's pack, and put this one in."""

    rack: str
    pack: str
    drone: str


@dataclass(frozen=True, slots=True)
class ChargePack:
    """Charge a pack until it is full, and then shelve it."""

    rack: str
    pack: str


RackCommand = FitPack | ChargePack


@dataclass(frozen=True, slots=True)
class RackRefused:
    """A rack will not carry out a command."""

    command: RackCommand
    reason: str
