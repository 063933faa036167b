"""What holds for a flight whatever its job."""

import ast
import re

import pytest
from patrol_support import fence
from rehearsal import Rehearsal
from support import ROOT
from towns import town

from dronesched_ros.model.errors import InputError
from dronesched_ros.operations.events import Tick
from dronesched_ros.operations.patrol.job import Until
from dronesched_ros.operations.reasons import News, Why
from dronesched_ros.operations.requests import Abandon, Instruct, RefusedError
from dronesched_ros.operations.states import TRANSITIONS, State
from dronesched_ros.view.words import NEWS, REASONS

SOURCES = sorted((ROOT / "dronesched_ros" / "operations").rglob("*.py"))


@pytest.fixture(params=["deliveries", "patrol"])
def flying(request):
    """One drone, a minute into its first flight. A second keeps a day of deliveries open."""
    if request.param == "patrol":
        return Rehearsal(fence(), until=Until()).run(seconds=60), "A-right"
    day = Rehearsal(town([(900, 0), (0, 900)], drones=2, weight=1.5)).tell(Instruct("hold", "d2"))
    return day.run(seconds=60), "d1"


def test_the_docs_draw_the_table_of_transitions():
    page = (ROOT / "docs" / "architecture.md").read_text()
    drawn = set(re.findall(r"^ +(\w+) --> (\w+): (.+)$", page, re.MULTILINE))
    table = {
        (old.value, new.value, trigger.name.lower().replace("_", " "))
        for (old, trigger), new in TRANSITIONS.items()
    }
    assert drawn == table


def test_every_reason_and_all_news_are_used_and_have_words_for_their_facts():
    templates = {f"Why.{code.name}": REASONS[code] for code in Why} | {
        f"News.{it.name}": NEWS[it] for it in News
    }
    text = "".join(path.read_text() for path in SOURCES if path.name != "reasons.py")
    assert [name for name in templates if not re.search(rf"{name}\b", text)] == []
    checked = 0
    for call in (
        node
        for path in SOURCES
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Call)
    ):
        name = ast.unparse(call.args[0] if ast.unparse(call.func) == "step.say" else call.func)
        facts = {keyword.arg for keyword in call.keywords}
        if name in templates and None not in facts:
            assert set(re.findall(r"\{(\w+)", templates[name])) <= facts, name
            checked += 1
    assert checked > 60


@pytest.mark.parametrize("seen", [True, False])
def test_a_drone_that_a_failsafe_brought_down_flies_again_only_when_it_is_named(flying, seen):
    day, drone = flying
    day.befall(drone, "failsafe").run(seconds=400, unattended=not seen)
    assert day.happened("landed")[0]["at_depot"]
    day.restart().run(seconds=10)
    if not day.deployment:
        day.tell(Instruct("hold", "d2"))
    assert day.said(f"{drone} is out of service")

    def armings():
        return sum(event["drone"] == drone for event in day.happened("armed"))

    day.tell(Instruct("resume")).run(seconds=100)
    assert armings() == 1
    day.tell(Instruct("resume", drone)).run(lambda: armings() == 2, seconds=600)


def test_abandon_is_for_all_drones_or_none(flying):
    day, drone = flying
    for name, refusal in (("nobody", 'there is no drone "nobody"'), (drone, "abandon is for all drones")):
        with pytest.raises(RefusedError, match=refusal):
            day.tell(Abandon(name))
    assert not day.job.ending
    assert day.tell(Abandon()).run(seconds=300).finished


def test_a_pilots_hop_before_the_start_is_a_flight_that_was_taken_over():
    day = Rehearsal(town([(900, 0)]), attended=True).run(seconds=10)
    twin = day.fleet["d1"].autopilot
    assert twin.arm()
    assert twin.set_mode("mission")
    day.run(seconds=12, unattended=True).befall("d1", "failsafe").run(seconds=2)
    assert day.vehicles["d1"].flight.state is State.TAKEN_OVER
    assert day.run(seconds=200).said("d1 is out of service: a pilot or a failsafe ended its flight")


def test_a_drone_that_is_started_and_never_takes_off_is_not_started_for_ever(monkeypatch):
    """PX4 1.16 acknowledges the start of a mission that it will not fly, and disarms."""
    day = Rehearsal(town([(900, 0)]))
    twin = day.fleet["d1"].autopilot
    monkeypatch.setattr(twin, "set_mode", lambda _: True)
    day.run().check_accounts()
    assert len(day.happened("disarmed")) == 3
    assert day.said("it was started, and did not take off")


def test_a_drone_that_was_moved_off_its_pad_waits_for_a_person_though_hardware_vouches_for_it():
    patrol = Rehearsal(fence(), faults=["A-right:refuse_arming=20"]).run(seconds=10)
    frame = patrol.fleet["A-right"].autopilot.airframe
    frame.y += 40
    assert patrol.run(seconds=20).said("out of service: it is 40 m from its depot")
    frame.y -= 40
    assert not patrol.run(seconds=300).happened("armed")


def test_an_input_error_from_inside_is_a_fault_of_the_station_and_no_refusal(flying, monkeypatch):
    day, _ = flying

    def bug(*_):
        raise InputError("a bug")

    monkeypatch.setattr(day.job, "advance", bug)
    for message in (Tick(), Instruct("hold")):
        with pytest.raises(AssertionError, match="a fault of its own: a bug"):
            day.tell(message)


def test_a_patrol_drone_that_someone_disarms_on_its_pad_is_not_armed_again_by_the_hardware():
    patrol = Rehearsal(fence())
    patrol.run(lambda: patrol.vehicles["A-right"].status.armed)
    assert patrol.fleet["A-right"].autopilot.disarm()
    assert len(patrol.run(seconds=300).happened("armed")) == 1
    assert len(patrol.tell(Instruct("resume", "A-right")).run(seconds=10).happened("armed")) == 2


def test_a_patrol_drone_whose_fault_lasts_waits_for_a_person():
    patrol = Rehearsal(fence(), faults=["A-right:refuse_arming=700"]).run(seconds=1500)
    assert patrol.said("A-right cannot take off: the autopilot did not arm")
    assert patrol.said("A-right is out of service")
    assert not patrol.happened("armed")


def test_a_diversion_that_keeps_being_refused_is_reported(flying, monkeypatch):
    day, drone = flying
    monkeypatch.setattr(day.fleet[drone], "_may_upload", lambda *_: False)
    day.tell(Instruct("recall", drone)).run(seconds=30)
    assert len(day.said(f"{drone} does not take a new mission")) == 1
    assert 3 < day.vehicles[drone].flight.revision < 12


def test_a_rack_may_go_on_reporting_after_its_patrol_has_ended():
    patrol = Rehearsal(fence(), faults=["A-right:unknown_charge=60@560"], until=Until(duration=600)).run()
    assert patrol.finished
    assert patrol.vehicles["A-right"].active is None
    assert patrol.tell(patrol.racks["A-right"].status).finished
