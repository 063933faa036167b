"""Telemetry as a table: a plain CSV file, or the one that Airdata exports from a DJI log."""

import math
from datetime import datetime, timezone
from pathlib import Path

import numpy as np

from dronesched_ros.battery.recording import Recording, Series
from dronesched_ros.formats import units
from dronesched_ros.formats.fit_columns import read_charges, read_column, read_payloads
from dronesched_ros.formats.logs.samples import recording
from dronesched_ros.formats.table import Table
from dronesched_ros.model.errors import InputError, require

_LONGEST_STEP = 10.5  # s between rows, where the time has no unit
_SET_BACK = 5.0  # s: rows further out of order than this are another flight


def read_telemetry(path: Path, table: Table) -> list[tuple[float | None, Recording]]:
    """Each stretch with one payload and an unbroken clock, and that payload if the table has it."""
    table = Table(table.columns, table.rows[:-1], table.decimal_comma)  # a logger stops in mid-row
    time = _times(path, table)
    charge = read_charges(table)
    voltage = _electrical(path, table, "voltage", units.VOLTAGE)
    current = _electrical(path, table, "current", units.CURRENT)
    power = _electrical(path, table, "power", units.POWER)
    height = read_column(table, "height", units.LENGTH)
    payloads = read_payloads(path, table)
    breaks = [
        row
        for row in range(1, len(time))
        if payloads[row] != payloads[row - 1] or time[row] < time[row - 1] - _SET_BACK
    ]
    return [
        (
            payloads[rows[0]],
            recording(
                time[rows],
                charge=charge[rows],
                voltage=voltage[rows],
                current=current[rows],
                power=power[rows],
                height=(time[rows], height[rows]),
            ),
        )
        for rows in np.split(np.arange(len(time)), breaks)
        if len(rows)
    ]


def _times(path: Path, table: Table) -> Series:
    if table.rows and ":" in table.rows[0].cells.get("time", ""):
        return np.array([_date(row.where, row.cells.get("time")) for row in table.rows])
    time = read_column(table, "time", units.DURATION)
    steps = np.diff(time)
    steps = steps[steps > 0]
    if len(steps) and not table.columns["time"].unit and table.rows[0].cells.get("time", "0")[-1].isdigit():
        require(
            float(np.median(steps)) <= _LONGEST_STEP,
            f"{path}: the time rises by {np.median(steps):g} a row, so it may not be in seconds. "
            'Put its unit in the header, like "time (ms)".',
        )
    return time


def _date(where: str, text: str | None) -> float:
    if text is None:
        return math.nan
    try:
        moment = datetime.fromisoformat(text.replace("Z", "+00:00"))
    except ValueError:
        raise InputError(
            f'{where}: time "{text}" is neither seconds nor like "2025-06-30 14:05:09".'
        ) from None
    return moment.replace(tzinfo=moment.tzinfo or timezone.utc).timestamp()


def _electrical(path: Path, table: Table, name: str, kind: units.Kind) -> Series:
    values = read_column(table, name, kind)
    if np.sum(values < -1) > np.sum(values > 1):  # ROS counts a discharge as negative
        values = -values
    if kind is not units.POWER:
        require(
            int(np.sum(values > 1000)) <= len(values) / 10,
            f'{path}: the {name} is above 1000. Give its unit, like "{name} (m{kind.si_unit.upper()})".',
        )
    return values
