"""The columns of the tables that a fit reads: hover tables, telemetry, and lists of logs."""

import math
import re
from pathlib import Path

import numpy as np

from dronesched_ros.formats import units
from dronesched_ros.formats.problems import Problems
from dronesched_ros.formats.tables.table import Table, read_table
from dronesched_ros.model.errors import require, require_non_negative
from dronesched_ros.numeric.arrays import Floats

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
_UNKNOWN = ("nan", "na", "n/a", "#n/a", "null", "none", "-")
_ZERO = re.compile(r"0+([.,]0*)?")


def read_fit_table(path: Path) -> Table:
    return read_table(path, _NAMES, _NEEDS)


def read_column(
    table: Table, name: str, kind: units.Kind, problems: Problems, bare_unit: str | None = ""
) -> Floats:
    """In SI, with NaN where the cell or the whole column is missing or wrong."""
    values = np.full(len(table.rows), math.nan)
    read: dict[str, float] = {}  # telemetry repeats itself
    with problems.at(""):
        table.require_unit_fits(name, kind)
        for index, row in enumerate(table.rows):
            text = row.cells.get(name, "nan")
            if text not in read and text.lower() not in _UNKNOWN:
                with problems.at(row.where):
                    read[text] = table.quantity(row, name, kind, bare_unit)
            values[index] = read.get(text, math.nan)
    return values


def read_charges(table: Table, problems: Problems) -> Floats:
    """From 0 to 1. Bare numbers are percentages if most of them are above 1."""
    charge = read_column(table, "charge", units.FRACTION, problems)
    if np.sum(charge > 1) > np.sum(charge > 0) / 2:
        return read_column(table, "charge", units.FRACTION, Problems(), "%")
    if np.any((charge > 0) & (charge < 0.01)) and not np.any(charge > 0.01):
        problems.add(
            table.where, 'the charge is never above 1 %. If it runs from 0 to 1, name it just "charge".'
        )
    return charge


def read_payloads(table: Table, problems: Problems) -> list[float | None]:
    """In kg; all None if there is no such column. A unit is never guessed, but zero needs none."""
    payloads: list[float | None] = [None] * len(table.rows)
    if "payload" not in table.columns:
        return payloads
    cells = {row.cells.get("payload", "0") for row in table.rows}
    loads = {cell for cell in cells if not _ZERO.fullmatch(cell)}
    with problems.at(""):
        table.require_unit_fits("payload", units.MASS)
        require(
            bool(table.columns["payload"].unit) or not loads or not all(cell[-1].isdigit() for cell in loads),
            f'{table.where}: the payloads have no unit. Put it in the header, like "payload (kg)".',
        )
        for index, row in enumerate(table.rows):
            with problems.at(row.where):
                bare_unit = None if row.text("payload") in loads else ""
                payloads[index] = payload = table.quantity(row, "payload", units.MASS, bare_unit)
                require_non_negative("payload", payload)
    return payloads
