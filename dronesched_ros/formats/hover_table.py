"""A hover test: the charge read off at intervals, for each of a few payloads."""

from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from dronesched_ros.battery.discharge import Discharge, hover_discharge
from dronesched_ros.battery.recording import LONGEST_GAP, Series
from dronesched_ros.formats import units
from dronesched_ros.formats.fit_columns import read_charges, read_column, read_payloads
from dronesched_ros.formats.problems import Problems
from dronesched_ros.formats.table import Table
from dronesched_ros.model.errors import require, require_fraction

_MOST_READINGS = 101  # a payload; one for each percent
_OFF_THE_LINE = 0.1  # of the charge: further than any gauge bends, so a slip of the pen


def is_hover_table(table: Table) -> bool:
    """Charges that were read off by hand: few, with nothing else measured, or far apart."""
    if "charge" not in table.columns:
        return False
    readings = Counter(row.cells.get("payload") for row in table.rows)
    if set(table.columns) <= {"payload", "time", "charge"} and max(readings.values()) <= _MOST_READINGS:
        return True
    if not table.columns["time"].unit or ":" in table.rows[0].cells.get("time", ""):
        return False
    times = read_column(replace(table, rows=table.rows[:-1][:10]), "time", units.DURATION)
    return int(np.sum(np.abs(np.diff(times)) > LONGEST_GAP)) > len(times) / 2


def read_hover_table(path: Path, table: Table) -> list[Discharge]:
    require(
        bool(table.columns["time"].unit)
        or not all(row.cells.get("time", "0")[-1].isdigit() for row in table.rows),
        f'{path}: the times have no unit. Put it in the header, like "time (min)".',
    )
    time, charge = read_column(table, "time", units.DURATION, None), read_charges(table)
    problems = Problems()
    by_payload: dict[float | None, list[int]] = defaultdict(list)
    for index, (row, payload) in enumerate(zip(table.rows, read_payloads(path, table), strict=True)):
        with problems.at(row.where):
            require(bool(np.isfinite(time[index] + charge[index])), "needs both a time and a charge.")
            require(time[index] >= 0, "time is negative.")
            require_fraction("charge", charge[index])
            by_payload[payload].append(index)
    problems.raise_any()
    found = []
    for payload, indices in by_payload.items():
        for rows in _tests(indices, time, charge):
            where = table.rows[min(rows)].where
            with problems.at(f"{where} and on"):
                found.append(hover_discharge(where, payload, time[rows], charge[rows]))
                misses = np.abs(
                    charge[rows] - np.polyval(np.polyfit(time[rows], charge[rows], 1), time[rows])
                )
                if misses.max() > _OFF_THE_LINE:
                    cause = f"is {misses.max() * 100:.0f} points off the line through its test. Check it."
                    problems.add(table.rows[rows[misses.argmax()]].where, cause)
    problems.raise_any()
    return found


def _tests(rows: list[int], time: Series, charge: Series) -> list[list[int]]:
    """One test in any order of rows, or several in a row whose clocks each start again."""
    in_order = sorted(rows, key=lambda row: time[row])
    if np.all(np.diff(charge[in_order]) <= 0) and len(set(time[rows])) == len(rows):
        return [in_order]
    restarts = np.flatnonzero((np.diff(time[rows]) < 0) & (np.diff(charge[rows]) > 0)) + 1
    return [sorted(map(int, test), key=lambda row: time[row]) for test in np.split(rows, restarts)]
