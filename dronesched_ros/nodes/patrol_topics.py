"""A patrol's topics, and the interface of its swap hardware."""

from dronesched_ros import msg
from dronesched_ros.nodes.topics import DAY, STATUS, Topic

PATROL = Topic("patrol", msg.PatrolStatus, DAY.qos)

# For each rack
RACK = Topic("rack", msg.RackStatus, STATUS.qos)
RACK_SERVICE = "command_rack"
