"""What the launch files start, worked out here so that it can be tested without `launch`."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from dronesched_ros.model.errors import require
from dronesched_ros.model.place import Place
from dronesched_ros.model.scenario import SIMULATION_ORIGIN, Scenario
from dronesched_ros.station.prepare import require_fleet

_FIRST_PORT = 14540
_OWN_PORTS = 10  # PX4's instances above the tenth share its port
_GROUND_AMSL = 488.0
_APART = 2.0  # m between vehicles on one pad, since Gazebo's can collide
_GAZEBO_START = 15.0  # s for the first vehicle to start the world that the others join
_MODELS = {
    "sih": {"PX4_SYS_AUTOSTART": "10040", "PX4_SIM_MODEL": "sihsim_quadx", "PX4_SIMULATOR": "sihsim"},
    "gazebo": {"PX4_SYS_AUTOSTART": "4001", "PX4_SIM_MODEL": "gz_x500"},
}


@dataclass(frozen=True, slots=True)
class Px4Process:
    """One PX4 SITL instance to start, `delay` seconds into the launch."""

    drone: str
    command: list[str]
    environment: dict[str, str]
    delay: float = 0.0


def simulated_station(links: list[str]) -> dict[str, Any]:
    """The parameters of `ground_station` for simulated drones."""
    return {"use_sim_time": True, "publish_clock": True, "confirm_loading": False, "links": links}


def px4_sitl(
    scenario: Scenario, px4_dir: Path, simulator: str, vehicles: int, folder: Path
) -> tuple[list[Px4Process], dict[str, Any]]:
    """A PX4 for each of the fleet's first `vehicles` (0: all), and the station's parameters for them."""
    require_fleet(scenario)
    require(simulator in _MODELS, f'there is no simulator "{simulator}". Use {" or ".join(_MODELS)}.')
    size = len(scenario.fleet)
    require(0 <= vehicles <= size, f"vehicles must be from 1 to {size}, the size of the fleet.")
    build = px4_dir.expanduser().resolve() / "build" / "px4_sitl_default"
    require((build / "bin" / "px4").is_file(), f'{build}/bin/px4 is not there. Run "make px4_sitl" in PX4.')
    scenario = replace(scenario, fleet=scenario.fleet[: vehicles or size])
    numbers = range(len(scenario.fleet))
    links = [f"udpin://127.0.0.1:{_FIRST_PORT + min(number, _OWN_PORTS - 1)}" for number in numbers]
    fleet = {"drones": [drone.id for drone in scenario.fleet], "system_ids": [n + 1 for n in numbers]}
    processes = [_process(scenario, n, build, simulator, folder) for n in numbers]
    return processes, simulated_station(links) | fleet


def _process(scenario: Scenario, number: int, build: Path, simulator: str, folder: Path) -> Px4Process:
    """Also makes the instance's working folder, with its parameters."""
    drone = scenario.fleet[number]
    origin = scenario.origin or SIMULATION_ORIGIN
    own = folder / str(number)
    own.mkdir()
    kind = drone.type
    pad = drone.depot.place
    parameters = {
        "PD_GRIPPER_EN": 1,
        "MPC_XY_VEL_MAX": max(scenario.profile.max_ground_speed, kind.speed),
        # PX4's simulated battery drains by time alone: here, as fast as the drone does when empty.
        "SIM_BAT_DRAIN": round(1 / kind.consumption.base),
        "SIM_BAT_MIN_PCT": 0,
    }
    # PX4's start-up script reads the first file of this name on the PATH.
    (own / "px4-rc.params").write_text("".join(f"param set {k} {v}\n" for k, v in parameters.items()))
    environment = _MODELS[simulator] | {"PATH": f"{own}{os.pathsep}{os.environ.get('PATH', '')}"}
    if simulator == "gazebo":
        (own / "gz_env.sh").symlink_to(build / "rootfs" / "gz_env.sh")
        place = _parking_place(pad, sum(other.depot == drone.depot for other in scenario.fleet[:number]))
        environment["PX4_GZ_MODEL_POSE"] = f"{place.x:.1f},{place.y:.1f}"
        home = origin
    else:
        home = origin.to_globe(pad)
    environment |= {"PX4_HOME_LAT": f"{home.lat:.7f}", "PX4_HOME_LON": f"{home.lon:.7f}"}
    environment["PX4_HOME_ALT"] = f"{_GROUND_AMSL:.1f}"
    command = [str(build / "bin" / "px4"), "-d", "-i", str(number), "-w", str(own), str(build / "etc")]
    return Px4Process(drone.id, command, environment, _GAZEBO_START * (simulator == "gazebo" and number > 0))


def _parking_place(pad: Place, number: int) -> Place:
    """Rows of five beside the pad, which stays free for landings."""
    row, column = divmod(number, 5)
    return Place(pad.x + _APART * (column - 2), pad.y + _APART * (row + 2))
