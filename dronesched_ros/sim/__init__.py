"""Simulated autopilots that speak MAVLink, with physics of their own. `world.py` picks each drone's twin."""
