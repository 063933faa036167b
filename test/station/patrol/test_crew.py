import pytest
from patrol_rehearsal import PatrolRehearsal, fence

from dronesched_ros.dispatch.patrol.patroller import Until
from dronesched_ros.model.errors import InputError
from dronesched_ros.planning.patrol.deployment import deploy
from dronesched_ros.station.patrol.crew import Crew

DRONE = "A-right"


class CrewedRack:
    """Stands where the rehearsal expects hardware."""

    def __init__(self, rehearsal):
        self.told, self._rehearsal = [], rehearsal
        self.crew = Crew(rehearsal.deployment, (), self.told.append)
        self.obey = self.crew.obey

    def advance(self, _):
        self.crew.hear(self._rehearsal.fleet[DRONE].status(self._rehearsal.now))
        (self.status,) = self.crew.statuses(self._rehearsal.now)


def test_a_drone_waits_for_its_crew_who_are_told_what_to_fit_and_charge():
    rehearsal = PatrolRehearsal(fence(packs=3), until=Until())
    rack = rehearsal.racks[DRONE] = CrewedRack(rehearsal)
    for flights in range(2):
        rehearsal.run(seconds=700)
        assert len(rehearsal.happened("armed")) == flights
        rehearsal.fleet[DRONE].autopilot.pack.charge = 1.0
        rack.crew.confirm_swap(DRONE)
    assert len(rehearsal.run(seconds=200).happened("armed")) == 2
    assert [line.split(".")[0] for line in rack.told] == [
        "Put pack A-right-1 into A-right",
        "Put pack A-right-2 into A-right",
        "Put pack A-right-1 on a charger now",
    ]
    assert 0.36 < rack.status.packs[0].charge < 0.5


def test_a_replaced_pack_is_gone_and_slips_are_refused():
    crew = Crew(deploy(fence(packs=3)), (), print)
    crew.replace_pack("A-right-2", "new")
    assert [pack.id for pack in crew.statuses(0.0)[0].packs] == ["A-right-1", "A-right-3", "new"]
    with pytest.raises(InputError, match='a pack "new" already'):
        crew.replace_pack("A-right-1", "new")
    with pytest.raises(InputError, match="no pack is on its way"):
        crew.confirm_swap(DRONE)
