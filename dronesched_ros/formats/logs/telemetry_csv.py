"""Telemetry as a table: a plain CSV file, or the one that Airdata exports from a DJI log."""

import math
import re
from dataclasses import replace
from datetime import datetime, timezone

import numpy as np

from dronesched_ros.battery.recording import Recording
from dronesched_ros.formats import units
from dronesched_ros.formats.fit_columns import read_charges, read_column, read_payloads
from dronesched_ros.formats.logs.samples import recording
from dronesched_ros.formats.problems import Problems
from dronesched_ros.formats.tables.table import Table
from dronesched_ros.numeric.arrays import Floats

_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d+[ T]")
_SHORTEST_STEP = 0.0005  # s between rows, where the time has no unit
_LONGEST_STEP = 10.5
_SET_BACK = 5.0  # s: rows further out of order than this are another flight


def read_telemetry(table: Table) -> list[tuple[float | None, Recording]]:
    """Each stretch with one payload and an unbroken clock, and that payload if the table has it."""
    table = replace(table, rows=table.rows[:-1])  # a logger stops in mid-row
    problems = Problems()
    time = _times(table, problems)
    charge = read_charges(table, problems)
    voltage = _electrical(table, "voltage", units.VOLTAGE, problems)
    current = _electrical(table, "current", units.CURRENT, problems)
    power = _electrical(table, "power", units.POWER, problems)
    height = read_column(table, "height", units.LENGTH, problems)
    payloads = read_payloads(table, problems)
    problems.raise_any()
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


def _times(table: Table, problems: Problems) -> Floats:
    if any(_DATE.match(row.cells.get("time", "")) for row in table.rows[:10]):
        return _dates(table, problems)
    time = read_column(table, "time", units.DURATION, problems)
    steps = np.diff(time)
    steps = steps[steps > 0]
    is_bare = not table.columns["time"].unit and table.has_bare_numbers("time")
    if is_bare and len(steps) and not _SHORTEST_STEP <= np.median(steps) <= _LONGEST_STEP:
        problems.add(
            table.where,
            f"the time rises by {np.median(steps):g} a row, so it may not be in seconds. "
            'Put its unit in the header, like "time (ms)".',
        )
    return time


def _dates(table: Table, problems: Problems) -> Floats:
    """Year first only: 01/02 is January in one country and February in the next."""
    from pydantic import TypeAdapter, ValidationError  # Python 3.10 reads few of the ISO forms

    reader = TypeAdapter(datetime)
    times = np.full(len(table.rows), math.nan)
    for index, row in enumerate(table.rows):
        if text := row.cells.get("time"):
            try:
                moment = reader.validate_python(re.sub(r"(?<=\d)[-/.](?=\d\d\b)", "-", text[:10]) + text[10:])
                times[index] = moment.replace(tzinfo=moment.tzinfo or timezone.utc).timestamp()
            except ValidationError:
                problems.add(row.where, f'time "{text}" is neither seconds nor like "2025-06-30 14:05:09".')
    return times


def _electrical(table: Table, name: str, kind: units.Kind, problems: Problems) -> Floats:
    values = read_column(table, name, kind, problems)
    if np.sum(values < -1) > np.sum(values > 1):  # ROS counts a discharge as negative
        values = -values
    if kind is not units.POWER and np.sum(values > 1000) > len(values) / 10:
        example = f"{name} (m{kind.si_unit.upper()})"
        problems.add(table.where, f'the {name} is above 1000. Give its unit, like "{example}".')
    return values
