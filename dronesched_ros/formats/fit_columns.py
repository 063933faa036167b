"""The columns of the tables that a fit reads: hover tables, telemetry, and lists of logs."""

import math
from pathlib import Path

import numpy as np

from dronesched_ros.battery.recording import Series
from dronesched_ros.formats import units
from dronesched_ros.formats.problems import Problems
from dronesched_ros.formats.table import Table, read_table
from dronesched_ros.model.errors import require, require_non_negative

_NAMES = {
    "file": ("file", "filename", "log", "logfile", "path"),
    "payload": ("payload", "payloadmass", "payloadweight", "load", "weight", "mass"),
    "time": ("time", "flighttime", "hovertime", "elapsed", "elapsedtime", "timestamp", "t", "datetime"),
    "charge": ("charge", "soc", "stateofcharge", "bremain", "batteryremaining", "remaining",
               "remainingcharge", "batterylevel", "remainingbatterylevel", "battery", "percentage",
               "percent"),
    "voltage": ("voltage", "bvoltage", "batteryvoltage", "voltagebattery", "volt", "volts"),
    "current": ("current", "bcurrent", "batterycurrent", "currentbattery", "curr", "amps"),
    "power": ("power", "batterypower", "watts"),
    "height": ("heightabovetakeoff", "height", "relativealt", "relativealtitude", "gpsz", "altitude", "alt"),
}  # fmt: skip
_NEEDS = (("time", "charge"), ("file", "payload"), ("time", "voltage", "current"), ("time", "power"))
_UNIT_WORDS = ("kg", "g", "grams", "lb", "lbs", "pounds", "oz", "us", "ms", "s", "sec", "seconds",
               "min", "minutes", "percent", "v", "mv", "a", "ma", "w", "m", "ft")  # fmt: skip
_UNKNOWN = ("nan", "na", "n/a", "null", "none", "-")


def read_fit_table(path: Path) -> Table:
    return read_table(path, _NAMES, _NEEDS, _UNIT_WORDS)


def read_column(table: Table, name: str, kind: units.Kind, bare_unit: str | None = "") -> Series:
    """In SI, with NaN where the cell or the whole column is missing."""
    values, problems = np.full(len(table.rows), math.nan), Problems()
    read: dict[str, float] = {}  # telemetry repeats itself
    for index, row in enumerate(table.rows):
        text = row.cells.get(name, "nan")
        if text not in read and text.lower() not in _UNKNOWN:
            with problems.at(row.where):
                read[text] = table.quantity(row, name, kind, bare_unit)
        values[index] = read.get(text, math.nan)
    problems.raise_any()
    return values


def read_charges(table: Table) -> Series:
    """From 0 to 1. Bare numbers are percentages if most of them are above 1."""
    charge = read_column(table, "charge", units.FRACTION)
    if np.sum(charge > 1) > np.sum(charge > 0) / 2:
        return read_column(table, "charge", units.FRACTION, "%")
    return charge


def read_payloads(path: Path, table: Table) -> list[float | None]:
    """In kg; all None if there is no such column. A unit is never guessed, but zero needs none."""
    if "payload" not in table.columns:
        return [None] * len(table.rows)
    cells = {row.cells.get("payload", "0") for row in table.rows} - {"0"}
    require(
        bool(table.columns["payload"].unit) or not cells or not all(cell[-1].isdigit() for cell in cells),
        f'{path}: the payloads have no unit. Put it in the header, like "payload (kg)".',
    )
    payloads: list[float | None] = []
    problems = Problems()
    for row in table.rows:
        with problems.at(row.where):
            payload = table.quantity(row, "payload", units.MASS, "" if row.text("payload") == "0" else None)
            require_non_negative("payload", payload)
            payloads.append(payload)
    problems.raise_any()
    return payloads
