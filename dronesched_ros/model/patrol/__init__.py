"""A patrolled line, its beats, and the packs that keep them flown."""
