"""Every conversion between the core's values and ROS messages."""
