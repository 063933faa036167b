from types import SimpleNamespace

from pymavlink.dialects.v20 import common as mavlink
from towns import town

from dronesched_ros.sim.px4 import transfer
from dronesched_ros.sim.px4.twin import Px4Twin


def test_an_abandoned_upload_is_given_up_though_the_station_keeps_asking_for_a_read_back(monkeypatch):
    scenario, sent, clock = town([]), [], SimpleNamespace(now=0.0)
    monkeypatch.setattr(transfer, "time", SimpleNamespace(monotonic=lambda: clock.now))
    mav = mavlink.MAVLink(SimpleNamespace(write=sent.append))
    vehicle = transfer.MissionProtocol(
        Px4Twin(scenario, scenario.fleet[0], 1, [], 0, print), mav, scenario.origin
    )

    def answers_a_read_back_at(now):
        clock.now = now
        vehicle.poll()
        sent.clear()
        vehicle.handle(mav.mission_request_list_encode(1, 1, 0))
        return bool(sent)

    vehicle.handle(mav.mission_count_encode(1, 1, 10, 0))
    assert [answers_a_read_back_at(now) for now in (2, 4, 6)] == [False, False, True]
