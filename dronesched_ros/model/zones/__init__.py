"""No-fly zones, as values. `flight.zones` finds the ways round them."""
