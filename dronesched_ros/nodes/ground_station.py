"""The nodes that a scenario needs, in one process."""

from collections.abc import Callable, Iterator

from dronesched_ros.nodes.base import StationNode
from dronesched_ros.nodes.battery_manager import BatteryManager
from dronesched_ros.nodes.bcr_estimator import BcrEstimator
from dronesched_ros.nodes.dashboard import DashboardNode
from dronesched_ros.nodes.depot_planner import DepotPlanner
from dronesched_ros.nodes.dispatcher import DispatcherNode
from dronesched_ros.nodes.mavsdk_bridge import MavsdkBridge
from dronesched_ros.nodes.reliable_scheduler import ReliableScheduler
from dronesched_ros.nodes.route_planner import RoutePlanner
from dronesched_ros.nodes.running import run_all
from dronesched_ros.nodes.visualizer import Visualizer


def main() -> None:
    run_all(_nodes)


def _nodes() -> Iterator[StationNode]:
    """A patrol is flown by the battery manager, and has no use for the nodes that serve deliveries."""
    yield (manager := BatteryManager())
    kinds: list[Callable[[], StationNode]] = [BcrEstimator, MavsdkBridge]
    if not manager.operating:
        kinds = [
            DepotPlanner,
            RoutePlanner,
            ReliableScheduler,
            *kinds,
            DashboardNode,
            Visualizer,
            DispatcherNode,
        ]
    yield from (make() for make in kinds)
