"""The records of a day or a patrol in SQLite, written before anything is done about them."""

import fcntl
import sqlite3
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, Protocol

from pydantic import TypeAdapter, ValidationError

from dronesched_ros.dispatch.commands import Note
from dronesched_ros.dispatch.patrol.records import FlightLog, PackRecord, PatrolRecord, PostRecord
from dronesched_ros.dispatch.records import DayRecord, DroneRecord, FlightRecord, OrderRecord
from dronesched_ros.model.errors import InputError, JobError, require

FORMAT = 1
_APPLICATION_ID = 0x44534348  # "DSCH"
_KINDS: dict[str, type] = {
    "day": DayRecord,
    "order": OrderRecord,
    "drone": DroneRecord,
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


class Entry(Protocol):
    @property
    def id(self) -> object: ...


class Journal:
    def __init__(self, path: Path) -> None:
        self.path = path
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
            require(version == FORMAT, f"{self.path}: has format {version}, and this release reads {FORMAT}.")
        except sqlite3.Error as error:
            raise InputError(f"{self.path}: cannot be used as a journal: {error}.") from None

    def read(self) -> list[Any]:
        try:
            rows = self._database.execute("SELECT kind, json FROM records ORDER BY rowid").fetchall()
            return [_adapter(kind).validate_json(text) for kind, text in rows]
        except (sqlite3.Error, ValidationError, KeyError) as error:
            raise InputError(f"{self.path}: the journal is damaged: {str(error).splitlines()[0]}.") from None

    def write(self, records: Sequence[Entry], notes: Sequence[Note]) -> None:
        """All of them, or none and a JobError."""
        rows = [
            (_NAMES[type(r)], str(r.id), _adapter(_NAMES[type(r)]).dump_json(r).decode()) for r in records
        ]
        try:
            with self._database:
                self._database.executemany(_UPSERT, rows)
                self._database.executemany(
                    "INSERT INTO notes VALUES (?, ?, ?)", [(n.time, n.text, n.warning) for n in notes]
                )
        except sqlite3.Error as error:
            raise JobError(f"{self.path} cannot be written: {error}.") from None

    def close(self) -> None:
        self._database.close()
        self._lock.close()

    def _ask(self, query: str) -> Any:
        return self._database.execute(query).fetchone()[0]


@cache
def _adapter(kind: str) -> TypeAdapter[Any]:
    return TypeAdapter(_KINDS[kind])
