"""Vehicles over MAVSDK."""
