"""The ground station and the bundled simulator."""

from ament_index_python import get_package_share_path
from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction, Shutdown
from launch_ros.actions import Node
from launch_ros.substitutions import ExecutableInPackage

from dronesched_ros.formats.scenario_file import load_scenario
from dronesched_ros.station import prepare
from dronesched_ros.station.launching import simulated_station
from launch import LaunchDescription

SHARE = get_package_share_path("dronesched_ros")


def start(context):
    given = context.launch_configurations
    scenario = load_scenario(given["scenario"])
    prepare.require_fleet(scenario)
    links = prepare.free_links(len(scenario.fleet))
    day = {"scenario": given["scenario"], "autostart": given["autostart"].lower() == "true"}
    simulator = [ExecutableInPackage("dronesched", "dronesched_ros"), "sim", given["scenario"]]
    simulator += ["--speedup", given["speedup"], "--sim-drain", given["sim_drain"]]
    simulator += [f"--link={link}" for link in links]
    return [
        ExecuteProcess(cmd=simulator, name="simulator", output="screen", on_exit=Shutdown()),
        Node(
            package="dronesched_ros",
            executable="ground_station",
            parameters=[given["config"], simulated_station(links) | day],
            output="screen",
            on_exit=Shutdown(),
        ),
    ]


def generate_launch_description():
    return LaunchDescription(
        [
            DeclareLaunchArgument("scenario", default_value=str(SHARE / "examples" / "delivery.yaml")),
            DeclareLaunchArgument("config", default_value=str(SHARE / "config" / "dronesched.yaml")),
            DeclareLaunchArgument("speedup", default_value="20", description="Times real time, up to 200"),
            DeclareLaunchArgument(
                "sim_drain", default_value="1", description="True drain over the scenario's"
            ),
            DeclareLaunchArgument("autostart", default_value="true", description="Begin without a goal"),
            OpaqueFunction(function=start),
        ]
    )
