"""What was learned of each drone, kept from one day to the next."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dronesched_ros.battery.estimate import Estimate
from dronesched_ros.formats.files import write_text
from dronesched_ros.formats.json_source import read_json
from dronesched_ros.formats.limits import MAX_MAGNITUDE
from dronesched_ros.formats.problems import Problems
from dronesched_ros.model.drone import Consumption, DroneType
from dronesched_ros.model.errors import InputError, require, require_non_negative

FORMAT = 1
_DAY = 86400.0
_FIELDS = {
    "base_variance": "base_variance_per_s2",
    "per_payload_variance": "per_payload_variance_per_s2_kg2",
    "covariance": "covariance_per_s2_kg",
    "pack_deviation": "pack_deviation",
    "max_payload": "max_payload_kg",
    "flights": "flights",
}


@dataclass(frozen=True, slots=True)
class StoredEstimate:
    type_id: str
    estimate: Estimate
    learned_at: float  # Unix time

    def __post_init__(self) -> None:
        require_non_negative("learned_at", self.learned_at)


def starting_estimate(stored: StoredEstimate | None, drone_type: DroneType, now: float) -> Estimate:
    """What was learned, less sure for its age; or the type's figures, if the drone is new or its type is."""
    if stored is None or stored.type_id != drone_type.id:
        return Estimate.prior(drone_type.consumption, drone_type.max_payload)
    return stored.estimate.aged((now - stored.learned_at) / _DAY)


def load_estimates(path: Path) -> dict[str, StoredEstimate]:
    """By drone id; empty if the file does not exist yet."""
    if not path.exists():
        return {}
    advice = "Delete it to start again from the types' figures."
    try:
        data = read_json(path)
    except InputError as error:
        raise InputError(*error.problems, advice) from None
    require(isinstance(data, dict) and "format" in data, f"{path}: is not a file of estimates.")
    require(
        data["format"] == FORMAT and data["format"] is not True,
        f"{path}: is not in format {FORMAT}, the one that this version reads.",
    )
    require(isinstance(data.get("drones"), dict), f'{path}: has no "drones". {advice}')
    problems = Problems()
    found = {}
    for drone, entry in data["drones"].items():
        with problems.at(f"{path}, drone {drone}"):
            found[drone] = _read_entry(entry)
    problems.raise_any()
    return found


def save_estimates(path: Path, estimates: Mapping[str, StoredEstimate]) -> None:
    """Replaces the whole file: pass what was loaded too, to keep drones that did not fly today."""
    drones = {
        drone: {
            "type": stored.type_id,
            "learned_at_unix_s": stored.learned_at,
            "base_per_s": stored.estimate.consumption.base,
            "per_payload_per_s_kg": stored.estimate.consumption.per_payload,
            **{key: getattr(stored.estimate, field) for field, key in _FIELDS.items()},
        }
        for drone, stored in sorted(estimates.items())
    }
    write_text(path, json.dumps({"format": FORMAT, "drones": drones}, indent=2, allow_nan=False) + "\n")


def _read_entry(entry: Any) -> StoredEstimate:
    require(isinstance(entry, dict) and isinstance(entry.get("type"), str), "has no type.")

    def number(key: str) -> float:
        require(isinstance(entry.get(key), float), f"{key} must be a number.")
        require(abs(entry[key]) < MAX_MAGNITUDE, f"{key} is too large.")
        return float(entry[key])

    consumption = Consumption(number("base_per_s"), number("per_payload_per_s_kg"))
    estimate = Estimate(consumption, **{field: number(key) for field, key in _FIELDS.items()})
    return StoredEstimate(entry["type"], estimate, number("learned_at_unix_s"))
