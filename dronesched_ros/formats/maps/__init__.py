"""Zones and lines from GeoJSON, KML, GPX and QGroundControl."""
