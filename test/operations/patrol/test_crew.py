"""A patrol whose packs are changed by people, who may be holding a drone."""

import pytest
from patrol_support import fence
from rehearsal import Rehearsal

from dronesched_ros.operations.patrol.job import Until
from dronesched_ros.operations.requests import AddOrder, Confirm, Instruct, RefusedError, ReplacePack

DRONE = "A-right"


@pytest.fixture
def patrol():
    return Rehearsal(fence(packs=3), until=Until(), attended=True).tell(Instruct("resume")).run(seconds=10)


def swap(patrol):
    patrol.fleet[DRONE].autopilot.pack.charge = 1.0
    return patrol.run(seconds=4).tell(Confirm(DRONE))


def test_a_drone_waits_for_its_crew_who_are_told_what_to_fit_and_charge(patrol):
    for flights in range(2):
        assert len(patrol.run(seconds=700).happened("armed")) == flights
        swap(patrol)
    assert len(patrol.run(seconds=200).happened("armed")) == 2
    assert [line.split(".")[0] for line in patrol.said("Put pack")] == [
        "Put pack A-right-1 into A-right",
        "Put pack A-right-2 into A-right",
        "Put pack A-right-1 on a charger now",
    ]
    charging, flying, _ = patrol.report.packs
    assert 0.36 < charging.charge < 0.5
    assert (charging.reckoned, flying.reckoned) == (True, False)


@pytest.mark.parametrize("fault", ["unknown_charge=600", "refuse_arming=600", "outage=600", "carried"])
def test_a_swap_that_was_confirmed_before_a_fault_does_not_arm_the_drone_after_it(patrol, fault):
    frame = swap(patrol).fleet[DRONE].autopilot.airframe
    if fault == "carried":
        frame.y += 40
    else:
        patrol.befall(DRONE, fault)
    assert patrol.run(seconds=600).said(f"{DRONE} cannot take off")
    frame.y = 0.0
    assert not patrol.run(seconds=600).happened("armed")
    assert patrol.tell(Confirm(DRONE)).run(seconds=4).happened("armed")


@pytest.mark.parametrize("outage", [300, 1500])
def test_a_drone_that_landed_out_of_touch_does_not_arm_when_its_link_returns(patrol, outage):
    swap(patrol).run(seconds=60).befall(DRONE, f"outage={outage}").run(seconds=outage - 2)
    assert patrol.happened("landed")
    assert len(patrol.run(seconds=600).happened("armed")) == 1
    assert patrol.said(f"See that {DRONE} has pack A-right-1")
    assert len(patrol.tell(Confirm(DRONE)).run(seconds=4).happened("armed")) == 2


def test_after_a_restart_it_takes_a_resume_and_a_confirmation(patrol):
    swap(patrol).restart().run(seconds=60).tell(Instruct("resume"))
    assert not patrol.run(seconds=60).happened("armed")
    assert patrol.tell(Confirm(DRONE)).run(seconds=4).happened("armed")


def test_a_replaced_pack_is_gone_and_slips_are_refused(patrol):
    patrol.tell(ReplacePack("A-right-2", "new"))
    assert [pack.id for pack in patrol.report.packs] == ["A-right-1", "A-right-3", "new"]
    for request, refusal in (
        (ReplacePack("A-right-3", "new"), 'a pack "new" already'),
        (ReplacePack("A-right-1", "newer"), "on a shelf or a charger"),
        (AddOrder(None), "a patrol has no orders"),
    ):
        with pytest.raises(RefusedError, match=refusal):
            patrol.tell(request)
    with pytest.raises(RefusedError, match="not waiting to be loaded"):
        swap(patrol).run(seconds=20).tell(Confirm(DRONE))
