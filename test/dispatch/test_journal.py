import shutil
import sqlite3
from contextlib import closing

import pytest
from rehearsal import Rehearsal, town
from support import ROOT

from dronesched_ros.dispatch.day import new_day
from dronesched_ros.dispatch.driver import open_journal
from dronesched_ros.dispatch.journal import Journal
from dronesched_ros.dispatch.records import FlightRecord
from dronesched_ros.model.errors import InputError

TOWN = town([(900, 0), (900, 700)])


def stored(path, records):
    with closing(Journal(path)) as journal:
        journal.write(records, [])
    return path


def test_every_record_reads_back_as_it_was_written(tmp_path):
    records = Rehearsal(TOWN, faults=["d1:weak_pack=4", "all:wind=3"]).run(seconds=400).records
    with closing(Journal(stored(tmp_path / "day.journal", records))) as journal:
        assert journal.read() == records


def test_a_journal_of_format_1_opens_whole_and_fits_its_scenario(tmp_path):
    path = shutil.copy(ROOT / "test" / "dispatch" / "format_1.journal", tmp_path)
    with closing(open_journal(tmp_path / path, TOWN)) as journal:
        records = journal.read()
    (flight,) = (record for record in records if isinstance(record, FlightRecord))
    assert (len(records), flight.phase, len(flight.passed), flight.pending.why) == (
        5,
        "flying",
        1,
        "it is recalled",
    )
    assert len(flight.mission.waypoints) == 16


def test_a_finished_day_is_put_aside_only_for_other_orders(tmp_path):
    path = stored(tmp_path / "a.journal", Rehearsal(TOWN).run().records)
    with closing(open_journal(path, TOWN)) as journal:
        assert journal.read()[0].finished
    with closing(open_journal(path, town([(5, 500)]))) as journal:
        assert journal.read() == []
    with closing(Journal(tmp_path / "a.day.journal")) as journal:
        assert journal.read()[0].finished


def test_what_is_not_this_days_journal_is_refused_and_left_as_it_is(tmp_path):
    text, newer = tmp_path / "orders.csv", stored(tmp_path / "newer.journal", [])
    text.write_text("id,lat,lon,weight\n" * 100)
    with closing(sqlite3.connect(newer)) as database:
        database.execute("PRAGMA user_version = 2")
    other = stored(tmp_path / "other.journal", new_day(town([(1, 1)]), "other"))
    with closing(Journal(tmp_path / "busy.journal")) as busy:
        for path, words in (
            (text, "cannot be used as a journal"),
            (newer, "has format 2"),
            (other, "other orders"),
            (busy.path, "another station"),
        ):
            before = path.read_bytes()
            with pytest.raises(InputError, match=words):
                open_journal(path, TOWN)
            assert path.read_bytes() == before
