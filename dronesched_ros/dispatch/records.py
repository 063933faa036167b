"""What must outlive the station's process. These fields are the journal's format: add, never rename."""

from dataclasses import dataclass
from typing import Literal

from dronesched_ros.autopilot.mission import Mission
from dronesched_ros.model.order import Order
from dronesched_ros.model.wind import CALM, Wind

OrderState = Literal["waiting", "loaded", "delivered", "unconfirmed", "undelivered"]
Phase = Literal["loading", "ready", "starting", "flying", "landed", "lost", "scrubbed"]
Wish = Literal["", "hold", "resume", "recall"]


@dataclass(frozen=True, slots=True)
class DayRecord:
    id: str
    fingerprint: str  # of the scenario
    replans: int = 0  # of flights not yet launched
    diversions: int = 0  # replans in flight
    abandoned: bool = False
    finished: bool = False
    wind: Wind | None = None  # as the fleet reported it, in place of the scenario's


@dataclass(frozen=True, slots=True)
class OrderRecord:
    order: Order
    state: OrderState = "waiting"
    reason: str = ""  # why it is not delivered; while it waits, why the plan leaves it out
    detail: str = ""
    returns: int = 0

    @property
    def id(self) -> str:
        return self.order.id


@dataclass(frozen=True, slots=True)
class DroneRecord:
    id: str
    depot: str
    fitted: float | None  # the charge of the battery that it began the day with, until that is used
    spares: int | None
    held: bool = False
    out: str = ""  # why it flies no more


@dataclass(frozen=True, slots=True)
class Diversion:
    """A mission that was sent to a drone in flight, and is not yet known to be aboard."""

    mission: Mission
    destination: str | None
    why: str
    grants: Wish
    due_at: float  # when it is to land
    replan: bool  # False: the operator or the traffic asked for it
    wind: Wind


@dataclass(frozen=True, slots=True)
class FlightRecord:
    id: int
    drone: str
    depot: str
    stops: tuple[str, ...]  # as loaded, in drop order
    altitude: float
    planned_start_charge: float
    planned_landing_charge: float
    planned_duration: float
    mission: Mission  # the one that the drone holds, or is to start with
    destination: str | None  # a depot; None when it is landing where it can
    wind: Wind = CALM  # that the mission's speeds are set for
    phase: Phase = "loading"
    revision: int = 0
    pending: Diversion | None = None
    wish: Wish = ""  # the operator's, until a mission that grants it is aboard
    holding: bool = False
    took_off: bool = False
    taken_over: bool = False
    seen_at: tuple[str, ...] = ()  # stops where it was seen on the ground
    passed: tuple[str, ...] = ()  # stops whose release item is done
    counts_drops: bool = False  # whether its dispenser was heard to have a sensor
    jammed: bool = False
    diversions: tuple[str, ...] = ()  # why it left its plan
    started_at: float | None = None
    due_at: float | None = None  # when it is to land, once it has left its plan
    ended_at: float | None = None
    landing_charge: float | None = None

    @property
    def on_the_ground(self) -> bool:
        return self.phase in ("loading", "ready")

    @property
    def over(self) -> bool:
        return self.phase in ("landed", "lost", "scrubbed")


Record = DayRecord | OrderRecord | DroneRecord | FlightRecord
