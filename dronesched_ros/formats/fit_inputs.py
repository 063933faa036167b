"""The files given to a fit: tells each one's format, and follows lists of logs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from dronesched_ros.battery.discharge import Discharge, flown_discharges
from dronesched_ros.battery.recording import Recording
from dronesched_ros.formats.files import opened
from dronesched_ros.formats.fit_columns import read_fit_table, read_payloads
from dronesched_ros.formats.limits import MAX_DEPTH, MAX_LOG_BYTES
from dronesched_ros.formats.logs import ardupilot_bin, mavlink_tlog, px4_ulog
from dronesched_ros.formats.logs.telemetry_csv import read_telemetry
from dronesched_ros.formats.problems import Problems
from dronesched_ros.formats.tables.hover import is_hover_table, read_hover_table
from dronesched_ros.formats.tables.table import Table
from dronesched_ros.model.errors import require


@dataclass(slots=True)
class FitInputs:
    discharges: list[Discharge] = field(default_factory=list)
    without_flight: list[str] = field(default_factory=list)  # a sentence for each such file
    files: set[Path] = field(default_factory=set)


def read_fit_inputs(paths: Sequence[Path], payload: float | None = None) -> FitInputs:
    """`payload` is what was aboard in all of them, if they do not say."""
    found = FitInputs()
    problems = Problems()
    for path in paths:
        with problems.at(""):
            _read(path, payload, found, depth=0)
    problems.raise_any()
    return found


def _read(path: Path, payload: float | None, found: FitInputs, depth: int) -> None:
    reader = _binary_reader(path)
    require(path.resolve() not in found.files, f"{path}: is given twice.")
    found.files.add(path.resolve())
    logs: Sequence[tuple[float | None, Recording]]
    if reader is not None:
        logs = [(payload, reader(path))]
    else:
        table = read_fit_table(path)
        require(bool(table.rows), f"{path}: has no rows below its header.")
        require(
            payload is None or "payload" not in table.columns,
            f"{path}: has payloads of its own, so {'do not list it' if depth else 'leave out --payload'}.",
        )
        if "file" in table.columns and "payload" in table.columns:
            _read_list(path, table, found, depth + 1)
            return
        if is_hover_table(table):
            tests = read_hover_table(table)
            found.discharges += (
                tests if payload is None else [replace(test, payload=payload) for test in tests]
            )
            return
        logs = [(payload if own is None else own, log) for own, log in read_telemetry(table)]
    before = len(found.discharges)
    for number, (aboard, log) in enumerate(logs, 1):
        found.discharges += flown_discharges(
            f"{path}, part {number}" if len(logs) > 1 else str(path), aboard, log
        )
    if len(found.discharges) == before:
        seconds = sum(log.time[-1] - log.time[0] for _, log in logs if len(log.time))
        cause = (
            f"shows no flight in its {seconds:.0f} s" if seconds else "holds no battery readings over time"
        )
        found.without_flight.append(f"{path}: {cause}.")


def _read_list(path: Path, table: Table, found: FitInputs, depth: int) -> None:
    require(depth <= MAX_DEPTH, f"{path}: lists of logs are nested more than {MAX_DEPTH} deep.")
    problems = Problems()
    for row, payload in zip(table.rows, read_payloads(table, problems), strict=True):
        with problems.at(row.where):
            _read(path.parent / row.text("file").replace("\\", "/"), payload, found, depth)
    problems.raise_any()


def _binary_reader(path: Path) -> Callable[[Path], Recording] | None:
    """By the file's first bytes; a .tlog has no mark but its name."""
    with opened(path, MAX_LOG_BYTES) as file:
        require(file.seekable(), f"{path}: is a pipe. Save it as a file.")
        start = file.read(8)
    require(bool(start), f"{path}: is empty.")
    if start.startswith(px4_ulog.MAGIC):
        return px4_ulog.read_ulog
    if start.startswith(ardupilot_bin.MAGIC):
        return ardupilot_bin.read_bin
    suffix = path.suffix.lower()
    require(suffix not in (".ulg", ".bin"), f"{path}: does not begin as a PX4 or ArduPilot log does.")
    return mavlink_tlog.read_tlog if suffix == ".tlog" else None
