"""The nodes' parameters for simulated drones, shared by the demo and the launch files."""

from typing import Any

SIMULATED: dict[str, Any] = {"use_sim_time": True, "publish_clock": True, "confirm_loading": False}
