"""No-fly zones, and the ways round them."""
