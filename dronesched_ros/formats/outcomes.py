"""What a report is made from, beside the routes: what a planner says of its plan, and a flown day."""

from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from dronesched_ros.formats.day_file import day_to_json
from dronesched_ros.formats.files import as_text, read_bytes
from dronesched_ros.formats.json_source import parse_json
from dronesched_ros.model.errors import InputError, require
from dronesched_ros.model.plan import Objective, Status
from dronesched_ros.model.report import DayReport

_SQLITE = b"SQLite format 3\0"
Seconds = Annotated[float, Field(ge=0, le=1e8)]
Charge = Annotated[float, Field(ge=-10, le=10)]  # on paper it can fall below zero


class _Read(BaseModel):
    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True)


class Missed(_Read):
    order: str
    reason: str = ""
    detail: str = ""


class Claims(_Read):
    """Another program's plan may make none."""

    status: Status | None = None
    objective: Objective | None = None
    value: float | None = None
    bound: float | None = None
    method: str = ""
    unserved: tuple[Missed, ...] = ()


class FlownOrder(_Read):
    order: str
    x_m: float
    y_m: float


class FlownPoint(_Read):
    time_s: Seconds
    lat: float = Field(ge=-90, le=90)
    lon: float = Field(ge=-180, le=180)
    charge: Charge | None


class FlownFlight(_Read):
    number: int
    drone: str
    depot: str
    stops: tuple[str, ...]
    weights_kg: tuple[Annotated[float, Field(gt=0)], ...]
    phase: str
    altitude_m: float = Field(gt=0, le=1e4)
    start_s: Seconds
    planned_duration_s: Seconds
    duration_s: Seconds | None
    planned_start_charge: Charge
    planned_landing_charge: Charge
    landing_charge: Charge | None
    diversions: tuple[str, ...]
    track: tuple[FlownPoint, ...] = ()


class FlownDay(_Read):
    """A day's JSON, as a report reads it."""

    format: int = Field(1, ge=1, le=1)
    finished: bool
    delivered: tuple[str, ...]
    undelivered: tuple[Missed, ...]
    orders: tuple[FlownOrder, ...]
    replans: int
    replans_in_flight: int
    flights: tuple[FlownFlight, ...]


Outcome = TypeVar("Outcome", Claims, FlownDay)


def is_journal(path: Path) -> bool:
    return read_bytes(path).startswith(_SQLITE)


def flown_day(path: Path, day: DayReport) -> FlownDay:
    """From the day that the journal at `path` holds."""
    return _checked(FlownDay, path, day_to_json(day))


def read_outcome(path: Path) -> Claims | FlownDay:
    """From a plan, or the output of `fly --json`."""
    raw = read_bytes(path)
    data = parse_json(path, as_text(path, raw), numerals=True)
    if isinstance(data, dict) and "routes" in data:
        return _checked(Claims, path, data)
    require(
        isinstance(data, dict) and "delivered" in data,
        f'{path}: is neither a plan, with "routes", nor a flown day, with "delivered".',
    )
    return _checked(FlownDay, path, data)


def _checked(kind: type[Outcome], path: Path, data: Any) -> Outcome:
    try:
        return kind.model_validate(data)
    except ValidationError as error:
        places = ((".".join(map(str, at["loc"])), at["msg"]) for at in error.errors()[:10])
        raise InputError(*(f"{path}, {place}: {cause}." for place, cause in places)) from None
