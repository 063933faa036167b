"""What the station knows of autopilots: their missions, their checks, and the MAVSDK link to them.

Only `link/` imports MAVSDK. What differs between autopilots is behind `interface.Autopilot`.
"""
