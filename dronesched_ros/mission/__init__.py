"""A route as a waypoint list, and what an autopilot will accept."""
