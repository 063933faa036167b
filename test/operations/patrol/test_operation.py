"""A patrol and its journal."""

import pytest
from patrol_support import fence
from rehearsal import Rehearsal
from towns import town

from dronesched_ros.model.errors import InputError
from dronesched_ros.operations.requests import Abandon
from dronesched_ros.planning.patrol.deployment import deploy


@pytest.fixture
def second_flight():
    return Rehearsal(fence()).run(seconds=700)


def test_the_journal_brings_back_the_mission_the_gaps_and_the_packs(second_flight):
    before = second_flight.report
    after = second_flight.restart().report
    aircraft = second_flight.fleet["A-right"]
    assert second_flight.runner.resumed
    assert (aircraft.wanted, aircraft.wanted.verify_only) == (aircraft.aboard, True)
    assert (after.flights, after.beats[0].swaps) == (before.flights, 1)
    assert after.packs[0].health == before.packs[0].health < 1
    assert max(after.beats[0].longest_gaps) > 150


def test_an_unfinished_patrol_refuses_other_beats(second_flight):
    with pytest.raises(InputError, match="holds a patrol with other beats"):
        second_flight.restart(deployment=deploy(fence(900)))


def test_a_patrol_refuses_a_days_journal(tmp_path):
    Rehearsal(town([(100, 0)]), journal=tmp_path / "day").journal.close()
    with pytest.raises(InputError, match="holds a day of deliveries, not a patrol"):
        Rehearsal(fence(), journal=tmp_path / "day")


def test_packs_keep_their_history_from_one_patrol_to_the_next(second_flight):
    report = second_flight.tell(Abandon()).run().restart(deployment=deploy(fence(900))).report
    assert not second_flight.runner.resumed
    assert (report.flights, report.beats[0].trips, report.packs[0].flights) == ((), 0, 1)
