"""The twin of a DJI aircraft behind a MAVLink bridge."""

from dronesched_ros.sim.px4.twin import Px4Twin


class DjiBridgeTwin(Px4Twin):
    """No real bridge has been observed, so it borrows another twin's habits. Parcels are taken by hand."""

    has_gripper = False
