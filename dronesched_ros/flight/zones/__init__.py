"""Path-finding round no-fly zones, on a visibility graph."""
