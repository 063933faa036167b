"""Wires a patrol's state machine to its links, racks and crew."""
