"""A station goes on from each journal that the release left unfinished."""

import shutil
import sqlite3
from contextlib import closing

from rehearsal import Rehearsal
from released.stored import RELEASE, copy_release
from support import ROOT
from towns import town

from dronesched_ros.api import load_patrol, load_scenario
from dronesched_ros.operations.journal.file import FORMAT, Journal
from dronesched_ros.operations.patrol.job import Until
from dronesched_ros.operations.records import VehicleRecord, of_kind
from dronesched_ros.operations.requests import Confirm, Instruct
from dronesched_ros.operations.states import IN_THE_AIR, State

SCENARIO = load_scenario(RELEASE / "scenario.yaml")
PATROL = load_patrol(RELEASE / "patrol.yaml")
SERVABLE = {"001", "002", "003", "004", "005", "006"}


def going_on(tmp_path, name, what, **options):
    """The simulated drones first fly the journal's missions to where it has them, with no station."""
    day = Rehearsal(what, journal=copy_release(tmp_path) / f"{name}.journal", **options)
    for drone, vehicle in day.vehicles.items():
        if vehicle.active and vehicle.flight.state in IN_THE_AIR:
            aircraft = day.fleet[drone]
            aircraft.take_off_with(vehicle.flight.mission, vehicle.flight.parcels, vehicle.flight.passed)
    day.truth.clear()
    return day


def test_drones_in_the_air_are_followed_and_nothing_flies_twice(tmp_path):
    day = going_on(tmp_path, "cut", SCENARIO).run()
    assert day.fates == dict.fromkeys(SERVABLE, "delivered") | {"007": "too_heavy"}
    assert day.drops == dict.fromkeys(SERVABLE - {"005"}, 1)
    assert (len(day.report.flights), len(day.happened("armed"))) == (3, 1)
    with closing(sqlite3.connect(day.journal.path)) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (FORMAT,)
        assert database.execute(
            "SELECT count(*) FROM notes WHERE text LIKE '%delivered 005%'"
        ).fetchone() == (1,)


def test_a_confirmation_from_before_the_upgrade_has_lapsed(tmp_path):
    day = going_on(tmp_path, "loading", SCENARIO, attended=True).run(seconds=300)
    assert not day.happened("armed")
    assert day.tell(Confirm("bravo", 2)).run(seconds=600).drops == {"003": 1, "004": 1}


def test_a_start_of_which_the_drone_shows_nothing_leaves_its_parcels_unconfirmed(tmp_path):
    day = going_on(tmp_path, "starting", SCENARIO).run()
    day.check_accounts()
    assert {order for order, fate in day.fates.items() if fate == "unconfirmed"} == {"005", "006"}
    assert set(day.drops) == SERVABLE - {"005", "006"}


def test_a_hold_and_a_recall_that_was_pending_are_carried_out(tmp_path):
    day = going_on(tmp_path, "holding", SCENARIO).run(seconds=10)
    assert (day.vehicles["alpha"].flight.holding, day.said("bravo has a new mission")) == (
        True,
        ["bravo has a new mission, as it is recalled."],
    )
    day.run(seconds=300).tell(Instruct("resume")).run()
    assert day.drops == dict.fromkeys(["001", "002", "004", "006"], 1)


def test_drones_that_were_out_of_service_stay_out_until_they_are_named(tmp_path):
    day = going_on(tmp_path, "out", SCENARIO, attended=True).tell(Instruct("resume")).run(seconds=60)
    assert [drone.in_service for drone in day.report.drones] == [False, False]
    assert day.report.drones[0].activity == "out: a pilot or a failsafe ended its flight"
    assert "bravo was lost with it" in {order.detail for order in day.report.orders}
    assert day.tell(Instruct("resume", "alpha")).run(seconds=10).vehicles["alpha"].flight.id == 3


def test_a_patrol_in_the_air_goes_on_with_its_counts(tmp_path):
    patrol = going_on(tmp_path, "patrol_cut", PATROL, until=Until(swaps=2))
    assert [(beat.pack, beat.trips, beat.swaps) for beat in patrol.report.beats] == [
        ("A-left-2", 2, 1),
        ("A-right-2", 2, 1),
    ]
    patrol.run().check_safe()
    assert [flight.trips for flight in patrol.report.flights if flight.drone == "west"] == [2, 2, 1]
    assert patrol.report.succeeded


def test_a_patrol_drone_that_a_failsafe_grounded_needs_its_name(tmp_path):
    patrol = going_on(tmp_path, "patrol_failsafe", PATROL, until=Until())
    assert patrol.vehicles["east"].flight.pending.mission.id == "p-A-right-4"
    patrol.tell(Instruct("resume")).run(seconds=600)
    assert {event["drone"] for event in patrol.happened("armed")} == {"east"}
    assert patrol.tell(Instruct("resume", "west")).run(seconds=60).vehicles["west"].is_away


def test_a_journal_with_fewer_fields_opens_whole_and_reading_leaves_it_as_it_is(tmp_path):
    path = shutil.copy(ROOT / "test" / "formats" / "stored" / "journal_1.journal", tmp_path / "old.journal")
    before = path.read_bytes()
    with closing(Journal(path)) as journal:
        (vehicle,) = of_kind(journal.read(town([(900, 0), (900, 700)])), VehicleRecord)
    flight = vehicle.flight
    assert (flight.state, len(flight.passed), len(flight.mission.waypoints)) == (State.AIRBORNE, 1, 16)
    assert flight.pending.reason.facts == {"text": "it is recalled"}
    assert path.read_bytes() == before
