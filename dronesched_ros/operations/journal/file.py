"""The journal's SQLite file: the latest form of each record, and every note."""

import fcntl
import sqlite3
from collections.abc import Sequence
from contextlib import closing
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from dronesched_ros.model.errors import InputError, JobError, require
from dronesched_ros.model.patrol.report import FlightLog
from dronesched_ros.model.report import Note
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.operations.clock import ClockMark
from dronesched_ros.operations.delivery.records import DayRecord, OrderRecord, StockRecord
from dronesched_ros.operations.journal import format_1
from dronesched_ros.operations.patrol.records import PackRecord, PatrolRecord, PostRecord
from dronesched_ros.operations.records import FlightRecord, VehicleRecord

FORMAT = 2
_APPLICATION_ID = 0x44534348  # "DSCH"
_KINDS: dict[str, type] = {
    "clock": ClockMark,
    "vehicle": VehicleRecord,
    "day": DayRecord,
    "order": OrderRecord,
    "stock": StockRecord,
    "flight": FlightRecord,
    "patrol": PatrolRecord,
    "post": PostRecord,
    "pack": PackRecord,
    "patrol flight": FlightLog,
}
_NAMES = {kind: name for name, kind in _KINDS.items()}
_SCHEMA = f"""
    BEGIN;
    PRAGMA application_id = {_APPLICATION_ID};
    PRAGMA user_version = {FORMAT};
    CREATE TABLE records (kind TEXT, id TEXT, json TEXT NOT NULL, PRIMARY KEY (kind, id));
    CREATE TABLE notes (time REAL, text TEXT, warning INTEGER);
    COMMIT;
"""
_UPSERT = "INSERT INTO records VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET json = excluded.json"


class Journal:
    """An open journal, which no other station can open meanwhile. Reading one never changes it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._put_aside = False
        try:
            self._lock = path.open("ab")
        except OSError as error:
            raise InputError(f"{path}: the journal cannot be opened: {error.strerror}.") from None
        self._database = sqlite3.connect(path, check_same_thread=False)
        try:
            self._prepare()
        except BaseException:
            self.close()
            raise

    def _prepare(self) -> None:
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            raise InputError(f"{self.path}: another station is using this journal.") from None
        try:
            if self._ask("SELECT count(*) FROM sqlite_master") == 0:
                self._database.executescript(_SCHEMA)
            require(self._ask("PRAGMA application_id") == _APPLICATION_ID, f"{self.path}: is not a journal.")
            version = self._ask("PRAGMA user_version")
        except sqlite3.Error as error:
            raise InputError(f"{self.path}: cannot be used as a journal: {error}.") from None
        require(
            1 <= version <= FORMAT,
            f"{self.path}: has format {version}, and this release reads up to {FORMAT}.",
        )

    def read(self, scenario: Scenario, shift: float = 0.0) -> list[Any]:
        """Its records in today's form, with their times moved by `shift` seconds."""
        try:
            rows = self._database.execute("SELECT kind, json FROM records ORDER BY rowid").fetchall()
            if self._ask("PRAGMA user_version") == 1:
                notes = self._database.execute("SELECT time, text FROM notes ORDER BY rowid").fetchall()
                rows = format_1.upgrade(rows, notes, scenario)
            return [_adapter(kind).validate_json(text, context=shift) for kind, text in rows]
        except (sqlite3.Error, ValueError, LookupError, TypeError) as error:
            raise InputError(f"{self.path}: the journal is damaged: {str(error).splitlines()[0]}.") from None

    def recall(self, scenario: Scenario, now: ClockMark | None) -> tuple[list[Any], bool]:
        """Its records on the clock as it now runs, and whether it is known how that was set meanwhile."""
        records = self.read(scenario)
        then = next((record for record in records if isinstance(record, ClockMark)), None)
        step = now.step_since(then) if now and then else None
        if now and then:  # whatever else is unknown, nothing on record lies in the future
            records = self.read(scenario, min(0.0, now.time - then.time) if step is None else step)
        return [
            record for record in records if not isinstance(record, ClockMark)
        ], now is None or step is not None

    def write(self, records: Sequence[Any], notes: Sequence[Note], whole: bool = False) -> None:
        """All of them, or none and a JobError. If they are the `whole`, they replace what is there."""
        kinds = [_NAMES[type(record)] for record in records]
        rows = [
            (kind, str(it.id), _adapter(kind).dump_json(it).decode())
            for kind, it in zip(kinds, records, strict=True)
        ]
        try:
            with self._database as database:
                if whole:
                    database.execute("DELETE FROM records")
                    database.execute(f"PRAGMA user_version = {FORMAT}")
                if whole and self._put_aside:
                    database.execute("DELETE FROM notes")
                database.executemany(_UPSERT, rows)
                database.executemany(
                    "INSERT INTO notes VALUES (?, ?, ?)", [(it.time, it.text, it.warning) for it in notes]
                )
        except sqlite3.Error as error:
            raise JobError(f"{self.path} cannot be written: {error}.") from None

    def put_aside(self, job_id: str) -> None:
        """Keep a copy under the id of the job that it holds, before another job takes the file."""
        aside = self.path.with_name(f"{self.path.stem}.{job_id}{self.path.suffix}")
        try:
            with closing(sqlite3.connect(aside)) as copy:
                self._database.backup(copy)
        except sqlite3.Error as error:
            raise JobError(f"{aside} cannot be written: {error}.") from None
        self._put_aside = True

    def close(self) -> None:
        self._database.close()
        self._lock.close()

    def _ask(self, query: str) -> Any:
        return self._database.execute(query).fetchone()[0]


@cache
def _adapter(kind: str) -> TypeAdapter[Any]:
    return TypeAdapter(_KINDS[kind])
