"""What the operator may ask, from any terminal, page or service."""

from dataclasses import dataclass
from typing import Literal

from dronesched_ros.model.order import Order

Instruction = Literal["hold", "resume", "recall"]


class RefusedError(Exception):
    """A request cannot be granted, and nothing was changed. The message says why."""


def refuse_unless(holds: bool, refusal: str) -> None:
    if not holds:
        raise RefusedError(refusal)


@dataclass(frozen=True, slots=True)
class Confirm:
    """The drone has its pack and its parcels, and everyone stands clear."""

    drone: str
    flight: int | None = None  # if given, the confirmation counts for this flight only


@dataclass(frozen=True, slots=True)
class Instruct:
    """Hold, resume or recall a drone."""

    instruction: Instruction
    drone: str | None = None  # None: all


@dataclass(frozen=True, slots=True)
class Abandon:
    """Recall every drone, and end the job when they are home."""

    drone: str | None = None  # a request that names one is refused


@dataclass(frozen=True, slots=True)
class AddOrder:
    """One more order for the day."""

    order: Order


@dataclass(frozen=True, slots=True)
class CancelOrder:
    """An order that is not in the air is no longer wanted."""

    order: str


@dataclass(frozen=True, slots=True)
class ReplacePack:
    """A new, full pack takes the place of one on a crew's shelf."""

    old: str
    new: str


Request = Confirm | Instruct | Abandon | AddOrder | CancelOrder | ReplacePack
