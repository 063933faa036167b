"""All the nodes in one process."""

from dronesched_ros.nodes.bcr_estimator import BcrEstimator
from dronesched_ros.nodes.depot_planner import DepotPlanner
from dronesched_ros.nodes.dispatcher import DispatcherNode
from dronesched_ros.nodes.mavsdk_bridge import MavsdkBridge
from dronesched_ros.nodes.reliable_scheduler import ReliableScheduler
from dronesched_ros.nodes.route_planner import RoutePlanner
from dronesched_ros.nodes.running import run


def main() -> None:
    run(DepotPlanner, RoutePlanner, ReliableScheduler, BcrEstimator, MavsdkBridge, DispatcherNode)
