"""What a patrol keeps in the journal, beside its drones' records. These fields are its format."""

from dataclasses import dataclass

from dronesched_ros.model.timestamp import Timestamp
from dronesched_ros.operations.records import JobRecord


@dataclass(frozen=True)
class PatrolRecord(JobRecord):
    """The patrol as a whole."""

    flights: int = 0  # that have been given a number
    started: Timestamp | None = None  # its first launch
    ended: Timestamp | None = None  # when the drones were called home for good


@dataclass(frozen=True, slots=True)
class BeatFix:
    """Where a drone was on its beat."""

    time: Timestamp
    at: float  # m along the line
    mission_id: str
    item: int
    watching: bool  # over the line, at its height


@dataclass(frozen=True, slots=True)
class Sightings:
    """For each of a beat's points."""

    seen: tuple[Timestamp, ...]  # when it was last passed
    longest: tuple[float, ...]  # s
    last_fix: BeatFix | None


@dataclass(frozen=True, slots=True)
class PostRecord:
    """One drone's work on its beat."""

    id: str  # the drone's
    pack: str = ""  # fitted, or about to be
    swapped: bool = False  # since its last flight
    first_reading: tuple[Timestamp, float] | None = None  # of this flight: time and charge
    flights: int = 0
    swaps: int = 0
    trips: int = 0
    earlier_trips: int = 0  # those before this flight
    least_landing_charge: float | None = None
    sightings: Sightings | None = None


@dataclass(frozen=True, slots=True)
class PackRecord:
    """One pack's history."""

    id: str
    rack: str
    time: Timestamp  # when it last landed, or was first seen
    charge: float | None  # at that time
    worn_to: float = 1.0  # its health by the ageing law
    drain: float | None = None  # charge a second as measured in flight, scaled to a pack that has not aged
    flights: int = 0
    retire: bool = False
