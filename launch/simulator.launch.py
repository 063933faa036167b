"""The ground station and the bundled simulator, for deliveries or a patrol."""

from ament_index_python import get_package_share_path
from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction, Shutdown
from launch_ros.actions import Node
from launch_ros.substitutions import ExecutableInPackage

from dronesched_ros.formats.patrol.scenario_file import is_patrol, load_patrol
from dronesched_ros.formats.scenario_file import load_scenario
from dronesched_ros.planning.patrol.deployment import deploy
from dronesched_ros.station import prepare
from dronesched_ros.station.launching import simulated_station
from launch import LaunchDescription

SHARE = get_package_share_path("dronesched_ros")


def start(context):
    given = context.launch_configurations
    patrol = is_patrol(given["scenario"])
    scenario = deploy(load_patrol(given["scenario"])).scenario if patrol else load_scenario(given["scenario"])
    prepare.require_fleet(scenario)
    links = prepare.free_links(len(scenario.fleet))
    day = {"scenario": given["scenario"], "autostart": given["autostart"].lower() == "true"}
    return [
        drones_and_racks(given, links) if patrol else drones(given, links),
        Node(
            package="dronesched_ros",
            executable="ground_station",
            parameters=[given["config"], simulated_station(links) | day],
            output="screen",
            on_exit=Shutdown(),
        ),
    ]


def drones(given, links):
    command = [ExecutableInPackage("dronesched", "dronesched_ros"), "sim", given["scenario"]]
    command += ["--speedup", given["speedup"], "--sim-drain", given["sim_drain"]]
    command += [f"--link={link}" for link in links]
    return ExecuteProcess(cmd=command, name="simulator", output="screen", on_exit=Shutdown())


def drones_and_racks(given, links):
    pace = {"speedup": float(given["speedup"]), "sim_drain": float(given["sim_drain"])}
    return Node(
        package="dronesched_ros",
        executable="swap_simulator",
        parameters=[given["config"], {"scenario": given["scenario"], "links": links} | pace],
        output="screen",
        on_exit=Shutdown(),
    )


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
