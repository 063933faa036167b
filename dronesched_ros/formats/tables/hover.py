"""A hover test: the charge read off at intervals, for each of a few payloads."""

import re
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from dronesched_ros.battery.discharge import Discharge, hover_discharge
from dronesched_ros.battery.recording import LONGEST_GAP
from dronesched_ros.formats import units
from dronesched_ros.formats.fit_columns import read_charges, read_column, read_payloads
from dronesched_ros.formats.problems import Problems
from dronesched_ros.formats.tables.table import Table
from dronesched_ros.model.errors import require, require_fraction
from dronesched_ros.numeric.arrays import Floats

_BARE = re.compile(r"[-+\d.,e]+")
_MOST_READINGS = 101  # a payload; one for each percent
_OFF_THE_LINE = 0.1  # of the charge: further than any gauge bends, so a slip of the pen


def is_hover_table(table: Table) -> bool:
    """Charges that were read off by hand: few, with nothing else measured, or far apart."""
    if "charge" not in table.columns:
        return False
    readings = Counter(row.cells.get("payload") for row in table.rows)
    if set(table.columns) <= {"payload", "time", "charge"} and max(readings.values()) <= _MOST_READINGS:
        return True
    first = replace(table, rows=table.rows[:-1][:10])
    if not table.columns["time"].unit and first.has_bare_numbers("time"):
        return False
    times = read_column(first, "time", units.DURATION, Problems())
    return int(np.sum(np.abs(np.diff(times)) > LONGEST_GAP)) > len(times) / 2


def read_hover_table(table: Table) -> list[Discharge]:
    problems = Problems()
    with problems.at(table.where):
        require(
            bool(table.columns["time"].unit)
            or not all(_BARE.fullmatch(row.cells.get("time", "0")) for row in table.rows),
            'the times have no unit. Put it in the header, like "time (min)".',
        )
        time = read_column(table, "time", units.DURATION, problems, None)
    charge = read_charges(table, problems)
    payloads = read_payloads(table, problems)
    problems.raise_any()
    by_payload: dict[float | None, list[int]] = defaultdict(list)
    for index, (row, payload) in enumerate(zip(table.rows, payloads, strict=True)):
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


def _tests(rows: list[int], time: Floats, charge: Floats) -> list[list[int]]:
    """One test in any order of rows, or several in a row whose clocks each start again."""
    in_order = sorted(rows, key=lambda row: time[row])
    if np.all(np.diff(charge[in_order]) <= 0) and len(set(time[rows])) == len(rows):
        return [in_order]
    restarts = np.flatnonzero((np.diff(time[rows]) < 0) & (np.diff(charge[rows]) > 0)) + 1
    return [sorted(map(int, test), key=lambda row: time[row]) for test in np.split(rows, restarts)]
