import os
from dataclasses import replace

import pytest
from towns import town

from dronesched_ros.model.errors import InputError
from dronesched_ros.station.launching import px4_sitl


@pytest.fixture
def px4_dir(tmp_path):
    binary = tmp_path / "PX4" / "build" / "px4_sitl_default" / "bin" / "px4"
    binary.parent.mkdir(parents=True)
    binary.touch()
    return tmp_path / "PX4"


def test_vehicles_above_the_tenth_share_a_port_and_differ_by_system_id(px4_dir, tmp_path):
    vehicles, parameters = px4_sitl(town([], drones=13), px4_dir, "sih", 12, tmp_path)
    assert [link[-5:] for link in parameters["links"][8:]] == ["14548", "14549", "14549", "14549"]
    assert (parameters["system_ids"], parameters["drones"][-1]) == (list(range(1, 13)), "d12")
    assert vehicles[11].command[1:4] == ["-d", "-i", "11"]


def test_each_px4_starts_at_its_depot_with_its_gripper_on(px4_dir, tmp_path):
    scenario = town([], drones=2)
    annex = replace(scenario.depots[0], id="annex", place=replace(scenario.depots[0].place, y=1112.0))
    scenario = replace(scenario, fleet=(scenario.fleet[0], replace(scenario.fleet[1], depot=annex)))
    near, far = (vehicle.environment for vehicle in px4_sitl(scenario, px4_dir, "sih", 0, tmp_path)[0])
    assert float(far["PX4_HOME_LAT"]) - float(near["PX4_HOME_LAT"]) == pytest.approx(0.01, abs=1e-5)
    folder = tmp_path / far["PATH"].split(os.pathsep)[0]
    assert "param set PD_GRIPPER_EN 1\n" in (folder / "px4-rc.params").read_text()


def test_gazebo_vehicles_stand_apart_and_join_the_first_ones_world(px4_dir, tmp_path):
    vehicles, _ = px4_sitl(town([], drones=3), px4_dir, "gazebo", 0, tmp_path)
    assert len({vehicle.environment["PX4_GZ_MODEL_POSE"] for vehicle in vehicles}) == 3
    assert [vehicle.delay > 0 for vehicle in vehicles] == [False, True, True]


def test_what_is_missing_is_named(px4_dir, tmp_path):
    with pytest.raises(InputError, match="make px4_sitl"):
        px4_sitl(town([]), tmp_path, "sih", 0, tmp_path)
    with pytest.raises(InputError, match="from 1 to 1"):
        px4_sitl(town([]), px4_dir, "sih", 2, tmp_path)


def test_px4_may_fly_as_fast_as_a_tailwind_is_planned_to_take_it(px4_dir, tmp_path):
    px4_sitl(town([], max_ground_speed=15.0), px4_dir, "sih", 0, tmp_path)
    assert "param set MPC_XY_VEL_MAX 15.0\n" in (tmp_path / "0" / "px4-rc.params").read_text()
