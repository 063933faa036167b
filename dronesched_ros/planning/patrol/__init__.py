"""Swap stations along a patrolled line, and the packs that they need."""
