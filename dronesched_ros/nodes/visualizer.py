"""The `visualizer` node: the day as standard messages, for RViz and Foxglove."""

from typing import Any

from dronesched_ros.nodes import topics
from dronesched_ros.nodes.base import StationNode
from dronesched_ros.nodes.convert.day import from_day
from dronesched_ros.nodes.convert.markers import Drawing
from dronesched_ros.nodes.running import run

_EVERY = 0.5  # s


class Visualizer(StationNode):
    """Publishes the day as markers and paths for RViz."""

    def __init__(self) -> None:
        super().__init__("visualizer")
        frame = self.setting(
            "frame", "map", "The frame: metres east, north and up from the scenario's origin."
        )
        scenario = self.fleet_scenario()
        self._drawing = Drawing(scenario, frame)
        self._markers = topics.MARKERS.publisher(self)
        self._paths = {drone.id: topics.PATH.publisher(self, drone.id) for drone in scenario.fleet}
        self._day: Any = None
        self._quiet_for = 0.0
        topics.DAY.subscribe(self, self._on_day)
        self.every(_EVERY, self._publish)

    def _on_day(self, message: Any) -> None:
        self._day = message
        self._quiet_for = 0.0

    def _publish(self) -> None:
        """Only what someone listens to: the dispatcher may share this process."""
        self._quiet_for += _EVERY
        wanted = {name: path for name, path in self._paths.items() if path.get_subscription_count()}
        if not (wanted or self._markers.get_subscription_count()):
            return
        with self.ignoring_bad(topics.DAY.name):
            day = self._day and from_day(self._day)
            self._markers.publish(self._drawing.markers(day, self._quiet_for))
            for drone in day.drones if day else ():
                if drone.drone in wanted:
                    wanted[drone.drone].publish(self._drawing.path(day, drone))


def main() -> None:
    run(Visualizer)
