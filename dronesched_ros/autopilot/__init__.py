"""What the station knows of autopilots: their missions, their checks, and the MAVSDK link to them."""
