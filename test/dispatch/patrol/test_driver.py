from contextlib import closing
from dataclasses import replace

import pytest
from patrol_rehearsal import PatrolRehearsal, fence
from rehearsal import town

from dronesched_ros.dispatch.commands import SendMission
from dronesched_ros.dispatch.driver import open_journal
from dronesched_ros.dispatch.events import Tick
from dronesched_ros.dispatch.journal import Journal
from dronesched_ros.dispatch.patrol.driver import PatrolDriver
from dronesched_ros.dispatch.patrol.patroller import Until
from dronesched_ros.model.errors import InputError
from dronesched_ros.planning.patrol.deployment import deploy


@pytest.fixture(scope="module")
def second_flight():
    return PatrolRehearsal(fence()).run(seconds=700)


def written(path, records):
    journal = Journal(path)
    journal.write(list(records), [])
    return closing(journal)


def test_the_journal_brings_back_the_mission_the_gaps_and_the_packs(tmp_path, second_flight):
    commands, before = [], second_flight.report
    with written(tmp_path / "journal", second_flight.records.values()) as journal:
        driver = PatrolDriver(
            second_flight.deployment, Until(), journal, lambda: 700.0, commands.append, False
        )
        driver.handle(Tick())
    after = driver.report()
    assert driver.resumed
    assert commands == [SendMission("A-right", second_flight.fleet["A-right"].aboard)]
    assert (after.flights, after.beats[0].swaps, after.packs[0].health) == (
        before.flights,
        1,
        before.packs[0].health,
    )
    assert max(after.beats[0].longest_gaps) > 150


def test_an_unfinished_patrol_refuses_other_beats_and_deliveries(tmp_path, second_flight):
    with written(tmp_path / "journal", second_flight.records.values()) as journal:  # noqa: SIM117
        with pytest.raises(InputError, match="holds a patrol with other beats"):
            PatrolDriver(deploy(fence(900)), Until(), journal, lambda: 0.0, print, False)
    with pytest.raises(InputError, match="holds a patrol, not a day"):
        open_journal(tmp_path / "journal", town([(100, 0)]))


def test_packs_keep_their_history_from_one_patrol_to_the_next(tmp_path, second_flight):
    over = replace(second_flight.patroller.state.record, finished=True)
    with written(tmp_path / "journal", [*second_flight.records.values(), over]) as journal:
        driver = PatrolDriver(deploy(fence(900)), Until(), journal, lambda: 0.0, print, False)
    report = driver.report()
    assert (driver.resumed, report.flights, report.beats[0].trips, report.packs[0].flights) == (
        False,
        (),
        0,
        1,
    )
