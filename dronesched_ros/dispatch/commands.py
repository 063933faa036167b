"""What the dispatcher wants done."""

from dataclasses import dataclass

from dronesched_ros.autopilot.mission import Mission
from dronesched_ros.model.scenario import Scenario


@dataclass(frozen=True, slots=True)
class SendMission:
    drone: str
    mission: Mission


@dataclass(frozen=True, slots=True)
class StartMission:
    drone: str
    mission_id: str
    not_after: float  # later than this, it would meet another drone


@dataclass(frozen=True, slots=True)
class Solve:
    request: int
    scenario: Scenario
    time_limit: float


@dataclass(frozen=True, slots=True)
class Note:
    """Something for the operator to read."""

    time: float
    text: str
    warning: bool = False
    replan: bool = False  # it tells of a changed plan, and why


Command = SendMission | StartMission | Solve | Note
