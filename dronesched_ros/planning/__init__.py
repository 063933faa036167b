"""Where the depots go, which flights to fly, and when."""
