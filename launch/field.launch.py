"""The ground station for real drones, on the serial or UDP links of the scenario's fleet.

Nothing takes off until the operator confirms its load: `ros2 run dronesched_ros deliver`.
"""

from pathlib import Path

from ament_index_python import get_package_share_path
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node

from launch import LaunchDescription

SHARE = get_package_share_path("dronesched_ros")


def start(context):
    given = context.launch_configurations
    estimates = given["estimates"] or str(Path(given["scenario"]).with_suffix(".estimates.json"))
    files = {"scenario": given["scenario"], "journal": given["journal"], "estimates": estimates}
    station = Node(
        package="dronesched_ros",
        executable="ground_station",
        parameters=[given["config"], files | {"confirm_loading": True}],
        output="screen",
    )
    return [station]


def generate_launch_description():
    return LaunchDescription(
        [
            DeclareLaunchArgument("scenario", description="Each drone of its fleet has a link"),
            DeclareLaunchArgument("config", default_value=str(SHARE / "config" / "dronesched.yaml")),
            DeclareLaunchArgument("journal", default_value="", description="Empty: beside the scenario"),
            DeclareLaunchArgument("estimates", default_value="", description="Empty: beside the scenario"),
            OpaqueFunction(function=start),
        ]
    )
