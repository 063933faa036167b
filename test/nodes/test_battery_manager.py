"""A patrol through the nodes: real rclpy, real MAVSDK, and the simulator as the swap hardware."""

import pytest
from flying import eventually
from ros import SIMULATED, ros_client

from dronesched_ros import msg, srv
from dronesched_ros.nodes import topics
from dronesched_ros.nodes.topics import PATROL
from dronesched_ros.station.prepare import free_links

Code = msg.ErrorCode
SCOUT = {"id": "scout", "speed": 13.4112, "reserve": 0.0, "base_rate": 1 / 2700}


def test_stations_and_pools_on_request():
    kind, ideal = msg.DroneType(**SCOUT), msg.FlightProfile(ideal=True)
    with ros_client() as ros, ros.start("battery_manager"):

        def plan(**fields):
            patrol = msg.Patrol(drone_type=kind, flight=ideal, **fields)
            return ros.call(srv.PlanStations, "plan_stations", patrol=patrol)

        path = [msg.Place(latitude=47.0, longitude=8.0), msg.Place(latitude=47.1, longitude=8.0)]  # 11.1 km
        planned = plan(path=path, site_spacing=100.0, revisit=480.0)
        assert (planned.error_code, planned.status, len(planned.stations)) == (Code.NONE, "optimal", 2)
        assert (planned.packs, [pool.packs for pool in planned.pools]) == (28, [7] * 4)
        assert max(beat.longest_gap for beat in planned.beats) <= 480
        blocked = plan(length=9000.0, sites=[msg.SwapSite(id="a", at=1000.0)], revisit=480.0)
        assert (blocked.error_code, blocked.error_message[:25]) == (Code.NO_PLAN, "From 1.000 km to 9.000 km")
        assert plan(length=float("nan"), site_spacing=100.0).error_code == Code.BAD_REQUEST
        assert ros.call(srv.PlanStations, "plan_stations").error_code == Code.BAD_REQUEST

        sized = [
            ros.call(srv.SizeBatteries, "size_batteries", drone_type=kind, trips=[t])
            for t in (480.0, 2400.0, -1.0)
        ]
        assert [reply.error_code for reply in sized] == [Code.NONE, Code.NO_PLAN, Code.BAD_REQUEST]
        assert (sized[0].pool.packs, sized[0].pool.life / 86_400) == (7, pytest.approx(348.2, abs=0.05))


def test_it_waits_for_resume_swaps_through_the_rack_and_raises_a_breach(tmp_path):
    path = tmp_path / "patrol.yaml"
    path.write_text(
        "drone_types: {scout: {speed: 10 m/s, endurance: 9 min, reserve: 15 %}}\n"
        "flight: {turnaround: 20 s}\n"
        "patrol: {length: 700 m, revisit: 10 min, sites: [{id: A, at: 0}]}\n"
        "batteries: {charge_rate: 15 %/min, packs: 3}\n"
    )
    links = free_links(1)
    with (
        ros_client() as ros,
        ros.start("swap_simulator", scenario=path, links=links, speedup=60),
        ros.start("ground_station", scenario=path, links=links, **SIMULATED),
    ):
        patrol, diagnostics = ros.record(PATROL), ros.record(topics.DIAGNOSTICS)

        def breach_is_raised():
            return any("broken a revisit limit" in report.status[0].message for report in list(diagnostics))

        eventually(lambda: patrol and patrol[-1].beats[0].activity == "on its pad")
        assert len(ros.call(srv.PlanStations, "plan_stations").beats) == 1
        assert ros.call(srv.InstructDrones, "resume").error_code == Code.NONE
        eventually(lambda: patrol[-1].beats[0].swaps == 1)
        refused = ros.call(srv.CommandRack, "A_right/command_rack", pack="A-right-3", drone="A-right")
        assert (refused.error_code, refused.error_message) == (
            Code.FAILED,
            "A-right is not disarmed on its pad",
        )
        beat = patrol[-1].beats[0]
        assert (beat.pack, beat.breach, breach_is_raised()) == ("A-right-2", False, False)
        assert 100 < max(beat.longest_gap) <= min(beat.limit) == 600

        nobody = ros.call(srv.InstructDrones, "abandon", drone="nobody")
        assert (nobody.error_code, nobody.error_message[:26]) == (
            Code.BAD_REQUEST,
            'there is no drone "nobody"',
        )
        assert ros.call(srv.InstructDrones, "recall").error_code == Code.NONE
        eventually(breach_is_raised)
        assert ros.call(srv.InstructDrones, "abandon").error_code == Code.NONE
        eventually(lambda: patrol[-1].finished)
        assert max(patrol[-1].beats[0].longest_gap) > 600
