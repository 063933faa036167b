"""A simulated PX4 autopilot that speaks MAVLink, with physics of its own."""
