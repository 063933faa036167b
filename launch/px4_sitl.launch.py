"""The ground station and a PX4 SITL vehicle for each drone, in SIH or Gazebo."""

import atexit
import shutil
import tempfile
from pathlib import Path

from ament_index_python import get_package_share_path
from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction, Shutdown, TimerAction
from launch_ros.actions import Node

from dronesched_ros.formats.scenario_file import load_scenario
from dronesched_ros.station.launching import px4_sitl
from launch import LaunchDescription

SHARE = get_package_share_path("dronesched_ros")


def start(context):
    given, folder = context.launch_configurations, Path(tempfile.mkdtemp(prefix="dronesched-px4-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    vehicles, parameters = px4_sitl(
        load_scenario(given["scenario"]),
        Path(given["px4_dir"]),
        given["simulator"],
        int(given["vehicles"]),
        folder,
    )
    day = {"scenario": given["scenario"], "autostart": given["autostart"].lower() == "true"}
    station = Node(
        package="dronesched_ros",
        executable="ground_station",
        parameters=[given["config"], parameters | day | {"connect_timeout": 120.0}],
        output="screen",
        on_exit=Shutdown(),
    )
    return [station, *(start_px4(vehicle, given["speedup"]) for vehicle in vehicles)]


def start_px4(vehicle, speedup):
    environment = vehicle.environment | ({} if float(speedup) == 1 else {"PX4_SIM_SPEED_FACTOR": speedup})
    px4 = ExecuteProcess(
        cmd=vehicle.command, name=f"px4_{vehicle.drone}", additional_env=environment, output="log"
    )
    return TimerAction(period=vehicle.delay, actions=[px4])


def generate_launch_description():
    return LaunchDescription(
        [
            DeclareLaunchArgument("px4_dir", description="A PX4-Autopilot folder, built with make px4_sitl"),
            DeclareLaunchArgument("simulator", default_value="sih", choices=["sih", "gazebo"]),
            DeclareLaunchArgument("vehicles", default_value="0", description="The fleet's first N; 0: all"),
            DeclareLaunchArgument("scenario", default_value=str(SHARE / "examples" / "px4.yaml")),
            DeclareLaunchArgument("config", default_value=str(SHARE / "config" / "dronesched.yaml")),
            DeclareLaunchArgument("speedup", default_value="1", description="PX4_SIM_SPEED_FACTOR"),
            DeclareLaunchArgument("autostart", default_value="true", description="Begin without a goal"),
            OpaqueFunction(function=start),
        ]
    )
