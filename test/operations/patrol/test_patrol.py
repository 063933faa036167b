from dataclasses import replace
from random import Random

import pytest
from patrol_support import WATCHER, fence
from rehearsal import Rehearsal

from dronesched_ros.model.errors import InputError, JobError
from dronesched_ros.model.patrol.line import Line
from dronesched_ros.model.patrol.scenario import Posting, Site
from dronesched_ros.model.place import LatLon, Place
from dronesched_ros.model.telemetry import DroneStatus
from dronesched_ros.operations.patrol.job import Until
from dronesched_ros.operations.requests import Abandon, Instruct, RefusedError
from dronesched_ros.planning.patrol.deployment import deploy

DRONE = "A-right"


def flown(rehearsal):
    return [(flight.pack.removeprefix(f"{DRONE}-"), flight.trips) for flight in rehearsal.report.flights]


def test_it_flies_the_planned_trips_a_pack_and_reports_the_gaps_that_truly_occur():
    rehearsal = Rehearsal(fence()).run()
    rehearsal.check_safe()
    (beat,), (planned,) = rehearsal.report.beats, rehearsal.deployment.plan.beats
    assert rehearsal.report.succeeded
    assert flown(rehearsal) == [("1", 3), ("2", 3), ("3", 3), ("4", 1)]
    for at, gap in list(zip(beat.marks, beat.longest_gaps, strict=True))[1:-1]:
        assert gap == pytest.approx(rehearsal.true_gap(DRONE, at), abs=3)
        assert gap <= planned.gap(at)
    assert max(beat.longest_gaps) == pytest.approx(planned.longest_gap, rel=0.1)


def test_a_beat_too_short_for_an_upload_gets_several_trips_at_once():
    rehearsal = Rehearsal(fence(30), until=Until(swaps=1)).run()
    rehearsal.check_safe()
    assert flown(rehearsal)[0][1] >= rehearsal.deployment.plan.beats[0].duty.trips(1.0) - 2


def test_a_recall_during_the_climb_goes_nowhere_below_the_cruise_height():
    rehearsal = Rehearsal(fence())
    aircraft = rehearsal.fleet[DRONE]
    rehearsal.run(lambda: aircraft.autopilot.airframe.z > 2).tell(Instruct("recall"))
    rehearsal.run(lambda: aircraft.aboard.replaces)
    assert aircraft.autopilot.airframe.z < 20
    assert {item.altitude for item in aircraft.aboard.waypoints[:-1] if item.position} == {40}
    rehearsal.run(lambda: rehearsal.landing_charges).check_safe()
    assert max(abs(x - 10) for _, x in rehearsal.tracks[DRONE]) < 2


def test_neighbours_that_meet_at_their_turning_point_stay_apart():
    rehearsal = Rehearsal(fence(3200, (800, 2400), 340), until=Until(duration=1)).run()
    assert rehearsal.report.succeeded
    assert 9 < rehearsal.closest < 25


def test_two_drones_share_packs_and_chargers():
    patrol = fence(1600, (800,), 340, shared=True, packs=6, chargers=4)
    rehearsal = Rehearsal(patrol, until=Until(swaps=4)).run()
    rehearsal.check_safe()
    assert rehearsal.report.succeeded
    assert not [note.text for note in rehearsal.notes if note.warning]
    assert max(pack.flights for pack in rehearsal.report.packs) == 2
    assert {event["charge"] for event in rehearsal.happened("fitted")} == {1.0}


def test_a_weak_pack_flies_fewer_trips_is_named_and_is_left_out():
    rehearsal = Rehearsal(fence(), faults=[f"{DRONE}-2:weak_pack=1.4"], until=Until(swaps=7)).run()
    rehearsal.check_safe()
    assert rehearsal.report.succeeded
    assert [flight for flight in flown(rehearsal) if flight[0] == "2"] == [("2", 2)]
    (weak,) = [pack for pack in rehearsal.report.packs if pack.retire]
    assert (weak.id, weak.health) == (f"{DRONE}-2", pytest.approx(1 / 1.4, abs=0.03))
    assert rehearsal.report.troubles == [f"retire pack {DRONE}-2"]


def test_a_drone_that_drains_fast_on_every_pack_retires_none():
    rehearsal = Rehearsal(fence(), drain=1.35, until=Until(swaps=5)).run()
    rehearsal.check_safe()
    assert {trips for _, trips in flown(rehearsal)[:-1]} == {2}
    assert not rehearsal.said("Retire")


def test_packs_that_age_are_retired_by_the_law():
    rehearsal = Rehearsal(fence(shelf_life=86_400.0, retire_at=0.99, packs=4), until=Until(swaps=5)).run()
    assert len(rehearsal.said("Retire")) >= 2
    assert rehearsal.report.succeeded  # there are no others, so they serve on


@pytest.mark.parametrize("weak", [1, 2])
def test_a_pack_too_weak_for_one_trip_turns_early_and_the_next_flies_all_of_it(weak):
    rehearsal = Rehearsal(fence(2400, revisit=620), faults=[f"{DRONE}-{weak}:weak_pack=1.7"])
    rehearsal.run(lambda: rehearsal.said("broken"))
    assert f"{DRONE} has broken a revisit limit" in rehearsal.report.troubles
    rehearsal.run().check_safe()
    assert flown(rehearsal) == [(f"{n}", int(n != weak)) for n in (1, 2, 3, 4)]
    assert not rehearsal.report.succeeded


@pytest.mark.parametrize(("delay", "earliest", "latest"), [(0.0, 0, 10), (1.0, 900, 1500)])
def test_charging_starts_as_late_as_the_delay_asks_and_is_done_in_time(delay, earliest, latest):
    rehearsal = Rehearsal(fence(charge_delay=delay), until=Until(swaps=5)).run()
    landed, charging = rehearsal.happened("landed")[0], rehearsal.happened("charging")[0]
    assert earliest <= charging["time_s"] - landed["time_s"] <= latest
    assert [event["charge"] for event in rehearsal.happened("fitted")] == [1.0] * 5


def test_with_slow_chargers_a_part_charged_pack_goes_in_rather_than_none():
    rehearsal = Rehearsal(fence(packs=3), until=Until(swaps=4))
    rack = rehearsal.racks[DRONE]
    rack._setup = replace(rack._setup, charge_rate=0.02 / 60)
    rehearsal.run().check_safe()
    assert min(event["charge"] for event in rehearsal.happened("fitted")) < 0.9
    assert rehearsal.report.succeeded


@pytest.mark.parametrize("seed", range(6))
def test_a_drone_that_loses_its_station_at_any_moment_lands_on_its_pad_with_its_reserve(seed):
    random = Random(seed)
    rehearsal = Rehearsal(fence(), drain=random.uniform(0.8, 1.5), seed=seed)
    rehearsal.run(seconds=30 + 95 * seed).run(seconds=500, unattended=True).check_safe()
    assert not rehearsal.fleet[DRONE].autopilot.armed


@pytest.mark.parametrize("killed_at", [4, 100, 140, 590])
def test_after_a_restart_it_goes_on_from_its_records(killed_at):
    rehearsal = Rehearsal(fence(), until=Until(swaps=2)).run(seconds=killed_at)
    rehearsal.run(seconds=10, unattended=True).restart()
    rehearsal.run().check_safe()
    assert rehearsal.report.succeeded
    assert flown(rehearsal) == [("1", 3), ("2", 3), ("3", 1)]


def test_a_restart_does_not_forget_that_the_pack_in_the_air_is_weak():
    rehearsal = Rehearsal(fence(), faults=[f"{DRONE}-1:weak_pack=1.36"]).run(seconds=330)
    rehearsal.restart()
    rehearsal.run(seconds=10).run(seconds=400, unattended=True).check_safe()


def test_a_gap_while_the_station_was_down_is_reported():
    rehearsal = Rehearsal(fence(), until=Until(swaps=1)).run(seconds=200)
    rehearsal.run(seconds=900, unattended=True).restart()
    rehearsal.run().check_safe()
    (beat,) = rehearsal.report.beats
    assert not beat.kept_limits
    assert beat.longest_gaps[10] == pytest.approx(rehearsal.true_gap(DRONE, beat.marks[10]), rel=0.1)


@pytest.mark.parametrize(
    "fault", ["outage=150@60", "unknown_charge=200@100", "refuse_arming=40", "reboot@585"]
)
def test_a_passing_fault_costs_neither_safety_nor_the_patrol(fault):
    rehearsal = Rehearsal(fence(revisit=400), faults=[f"{DRONE}:{fault}"], until=Until(swaps=2)).run()
    rehearsal.check_safe()
    assert rehearsal.report.succeeded


def test_a_gauge_that_does_not_reset_keeps_the_drone_down():
    rehearsal = Rehearsal(fence(), faults=[f"{DRONE}:stale_charge"]).run(seconds=1200)
    assert len(rehearsal.happened("armed")) == 1
    assert rehearsal.said("its gauge does not reset")


def test_after_a_failsafe_it_stays_down_until_it_is_resumed():
    rehearsal = Rehearsal(fence(), faults=[f"{DRONE}:failsafe@60"]).run(seconds=600)
    assert len(rehearsal.happened("armed")) == 1
    assert rehearsal.said("a pilot or a failsafe has it")
    rehearsal.tell(Instruct("resume", DRONE))
    assert len(rehearsal.run(seconds=30).happened("armed")) == 2


def test_the_operator_starts_holds_recalls_and_ends_it():
    rehearsal = Rehearsal(fence(), autostart=False, until=Until()).run(seconds=100)
    assert not rehearsal.happened("armed")
    for instruction, trips in (("hold", 1), ("recall", 0)):
        rehearsal.tell(Instruct("resume"))
        rehearsal.run(seconds=50).tell(Instruct(instruction, DRONE))
        assert flown(rehearsal.run(seconds=300))[-1] == ("1", trips)
    with pytest.raises(RefusedError, match='no drone "B"'):
        rehearsal.tell(Instruct("hold", "B"))
    rehearsal.tell(Abandon())
    assert rehearsal.run(seconds=10).report.finished
    assert len(rehearsal.happened("armed")) == 2


def test_nothing_is_launched_without_the_journal():
    rehearsal = Rehearsal(fence())
    rehearsal.journal.fill(True)
    assert not rehearsal.run(seconds=60).happened("armed")
    rehearsal.journal.fill(False)
    assert rehearsal.run(seconds=20).happened("armed")


def test_a_flight_time_limit_holds():
    rehearsal = Rehearsal(fence(kind=replace(WATCHER, max_flight_time=450.0)), until=Until(duration=900))
    assert 350 < max(event["flight_s"] for event in rehearsal.run().happened("landed")) <= 450


def test_a_line_that_crosses_itself_at_one_height_is_not_flown():
    loop = [(0, 0), (1000, 0), (1000, 500), (500, 500), (500, -1000)]
    line = Line(tuple(Place(*point) for point in loop), (0, 1000, 1500, 2000, 3500))
    patrol = replace(fence(revisit=400), line=line, sites=(Site("A", 900), Site("B", 2600)))
    with pytest.raises(JobError, match="A-left and B-left would pass 0 m apart"):
        deploy(patrol)


def test_a_drone_posted_to_a_beat_that_the_plan_lacks_is_refused():
    with pytest.raises(InputError, match="x is to fly A-left, but the plan's beats are A-right"):
        deploy(replace(fence(), fleet=(Posting("x", "A", "left"),)))


def test_a_position_off_the_map_does_not_end_the_patrol():
    rehearsal = Rehearsal(fence(), until=Until(swaps=1)).run(seconds=100)
    rehearsal.tell(DroneStatus(DRONE, rehearsal.now, True, True, True, True, "mission", LatLon(0, 0)))
    rehearsal.run().check_safe()
