"""Trajectories reserved in space and time, so that drones keep apart."""
