"""Places, drones, orders and plans, in SI units, with charge from 0 to 1."""
