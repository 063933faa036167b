"""The journal as a file, and what a restart makes of it."""

import sqlite3
from contextlib import closing

import pytest
from patrol_support import fence
from rehearsal import Rehearsal
from towns import town

from dronesched_ros.model.errors import InputError
from dronesched_ros.operations.clock import ClockMark
from dronesched_ros.operations.journal.file import FORMAT, Journal
from dronesched_ros.operations.records import VehicleRecord, of_kind
from dronesched_ros.operations.requests import Instruct

TOWN = town([(900, 0), (900, 700)])
TWO_FLIGHTS = town([(500, 0), (0, 500)], weight=1.5)


def test_the_records_read_back_as_they_were_written():
    day = Rehearsal(TOWN, faults=["d1:weak_pack=4", "all:wind=3"]).run(seconds=200)
    day.tell(Instruct("recall")).run(seconds=2)
    records = day.journal.read(TOWN)
    assert day.vehicles["d1"].flight.diversions
    assert of_kind(records, VehicleRecord) == [day.vehicles["d1"].record]
    assert all(record in records for record in (day.job.record, *day.job.ledger.records.values()))


def test_what_is_not_this_days_journal_is_refused_and_left_as_it_is(tmp_path):
    paths = {name: tmp_path / name for name in ("orders.csv", "newer", "damaged", "other", "patrol", "busy")}
    paths["orders.csv"].write_text("id,lat,lon,weight\n" * 100)
    for name, what in (("newer", TOWN), ("damaged", TOWN), ("other", town([(1, 1)])), ("patrol", fence())):
        Rehearsal(what, journal=paths[name]).journal.close()
    for name, statement in (
        ("newer", f"PRAGMA user_version = {FORMAT + 1}"),
        ("damaged", "UPDATE records SET json = 7"),
    ):
        with closing(sqlite3.connect(paths[name])) as database, database:
            database.execute(statement)
    causes = [
        "cannot be used as a journal",
        "has format 3",
        "is damaged",
        "other orders",
        "holds a patrol",
        "another station",
    ]
    with closing(Journal(paths["busy"])):
        for path, cause in zip(paths.values(), causes, strict=True):
            before = path.read_bytes()
            with pytest.raises(InputError, match=f"{path.name}: .*{cause}"):
                Rehearsal(TOWN, journal=path)
            assert path.read_bytes() == before


@pytest.mark.parametrize("keep_links", [False, True])
@pytest.mark.parametrize("diverted", [False, True])
def test_a_parcel_that_left_while_the_disk_was_full_does_not_leave_again(keep_links, diverted):
    day = Rehearsal(TWO_FLIGHTS, faults=["d1:pilot=10@40"] * diverted)
    day.run(lambda: day.happened("armed")).journal.fill(True)
    day.run(seconds=900)
    assert (len(day.drops), len(day.happened("landed")), bool(day.said("has a new mission"))) == (
        1,
        1,
        diverted,
    )
    (first,) = day.drops
    day.journal.fill(False)
    day.restart(keep_links=keep_links).run().check_accounts()
    assert day.fates[first] == ("unconfirmed" if diverted else "delivered")


def test_a_mission_waits_for_the_journal_and_then_goes_up():
    day = Rehearsal(TWO_FLIGHTS)
    day.run(lambda: day.happened("armed")).journal.fill(True)
    flown = day.run(seconds=900).fleet["d1"].aboard
    assert (day.vehicles["d1"].flight.id, flown.id[-3:]) == (2, "1.0")
    day.journal.fill(False)
    assert day.run().report.succeeded


@pytest.mark.parametrize("clock_step", [-3600, 3600])
@pytest.mark.parametrize("reboot", [False, True])
def test_a_clock_that_steps_across_a_restart_gives_the_true_time_or_none(clock_step, reboot):
    day = Rehearsal(TOWN).run(seconds=100).run(seconds=10, unattended=True)
    day.restart(clock_step=clock_step, reboot=reboot).run().check_accounts()
    (flight,) = day.report.flights
    true_time = day.happened("landed")[0]["flight_s"]
    assert flight.duration == (None if reboot else pytest.approx(true_time, abs=4))
    assert flight.start <= day.clock
    assert day.report.succeeded


@pytest.mark.parametrize("clock_step", [-3600, 3600])
def test_a_clock_that_steps_across_a_restart_leaves_no_gap_in_a_patrol(clock_step):
    patrol = Rehearsal(fence()).run(seconds=300).restart(clock_step=clock_step).run()
    patrol.check_safe()
    assert patrol.report.succeeded
    assert patrol.report.flights[0].duration == pytest.approx(patrol.happened("landed")[0]["flight_s"], abs=4)


def test_a_clock_that_is_set_in_flight_leaves_that_flight_untimed():
    day = Rehearsal(TWO_FLIGHTS).run(seconds=60)
    day.clock_offset += 600
    first, second = day.run().report.flights
    assert (first.duration, second.duration) == (None, pytest.approx(second.planned_duration, rel=0.04))


def test_this_computers_uptime_shows_how_its_clock_was_set():
    earlier = ClockMark.at(1000.0)
    assert ClockMark.at(4600.0).step_since(earlier) == pytest.approx(3600, abs=5)


def test_a_landing_that_nobody_saw_has_no_time_and_no_charge():
    day = Rehearsal(TOWN).run(seconds=100).run(seconds=2000, unattended=True).restart().run()
    (flight,) = day.report.flights
    assert (flight.phase, flight.duration, flight.landing_charge) == ("landed", None, None)
    assert day.said("with an unknown charge")
    assert day.report.succeeded


def test_a_clock_that_is_set_back_does_not_hold_up_the_next_flight():
    day = Rehearsal(TWO_FLIGHTS)
    day.run(lambda: day.landing_charges).run(seconds=10)
    day.clock_offset -= 3600
    assert len(day.run(seconds=200).happened("armed")) == 2
