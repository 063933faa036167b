"""What the dispatcher is told."""

from dataclasses import dataclass
from typing import Literal

from dronesched_ros.battery.battery_estimate import BatteryEstimate
from dronesched_ros.model.order import Order
from dronesched_ros.model.plan import Plan
from dronesched_ros.model.telemetry import DroneStatus


@dataclass(frozen=True, slots=True)
class Instant:
    """Drones live on the station's clock, which may run fast; radios and solvers live in real time."""

    time: float
    real: float

    def is_past(self, since: "Instant", time: float = 0.0, real: float = 0.0) -> bool:
        return self.real - since.real >= real and (not time or self.time - since.time >= time)


@dataclass(frozen=True, slots=True)
class Tick:
    """Only time has passed."""


@dataclass(frozen=True, slots=True)
class Planned:
    request: int
    plan: Plan | None
    error: str = ""


@dataclass(frozen=True, slots=True)
class StartRefused:
    drone: str
    mission_id: str
    reason: str


@dataclass(frozen=True, slots=True)
class JournalState:
    problem: str  # empty: it is being written again


@dataclass(frozen=True, slots=True)
class ConfirmLoading:
    drone: str
    flight: int | None = None  # if given, the confirmation counts for this flight only


@dataclass(frozen=True, slots=True)
class AddOrder:
    order: Order


@dataclass(frozen=True, slots=True)
class CancelOrder:
    order: str


Instruction = Literal["hold", "resume", "recall"]


@dataclass(frozen=True, slots=True)
class Instruct:
    instruction: Instruction
    drone: str | None = None  # None: all


@dataclass(frozen=True, slots=True)
class Abandon:
    """Recall every drone, and end the day when they are home."""


Request = ConfirmLoading | AddOrder | CancelOrder | Instruct | Abandon  # the operator's; may be refused
Event = Tick | DroneStatus | BatteryEstimate | Planned | StartRefused | JournalState | Request
