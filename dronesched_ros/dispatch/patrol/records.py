"""What must outlive the station's process. These fields are the journal's format: add, never rename."""

from dataclasses import dataclass

from dronesched_ros.autopilot.mission import Mission


@dataclass(frozen=True, slots=True)
class PatrolRecord:
    id: str
    fingerprint: str  # of the deployment
    started: float | None = None  # its first launch
    ended: float | None = None  # when the drones were called home for good
    finished: bool = False


@dataclass(frozen=True, slots=True)
class Sortie:
    mission: Mission
    marks: tuple[float, ...]  # of each item, along the line
    why: str = ""  # it turns early; empty if it does not


@dataclass(frozen=True, slots=True)
class Fix:
    """Where a drone was on its beat."""

    time: float
    at: float
    mission_id: str
    item: int
    watching: bool  # over the line, at its height


@dataclass(frozen=True, slots=True)
class Sightings:
    """For each of a beat's points."""

    seen: tuple[float, ...]  # when it was last passed
    longest: tuple[float, ...]  # s
    last_fix: Fix | None


@dataclass(frozen=True, slots=True)
class PostRecord:
    id: str  # the drone's
    held: bool = False  # it lands after this trip, and stays down
    recalled: bool = False  # it turns home at once
    pack: str = ""  # fitted, or about to be
    missions: int = 0
    sortie: Sortie | None = None  # the one that it holds, or is to start with
    pending: Sortie | None = None  # sent in flight, and not yet known to be aboard
    starting: bool = False
    armed_at: float | None = None  # None: it is on the ground
    first_reading: tuple[float, float] | None = None  # of this flight: time and charge
    flights: int = 0
    swaps: int = 0
    trips: int = 0
    earlier_trips: int = 0  # those before this flight
    least_landing_charge: float | None = None
    sightings: Sightings | None = None


@dataclass(frozen=True, slots=True)
class PackRecord:
    id: str
    rack: str
    time: float  # when it last landed, or was first seen
    charge: float  # at that time
    worn_to: float = 1.0  # its health by the ageing law
    drain: float | None = None  # charge a second as measured in flight, scaled to a pack that has not aged
    flights: int = 0
    retire: bool = False


@dataclass(frozen=True, slots=True)
class FlightLog:
    id: str
    drone: str
    pack: str
    armed_at: float
    landed_at: float
    trips: int
    landing_charge: float | None


Record = PatrolRecord | PostRecord | PackRecord | FlightLog
