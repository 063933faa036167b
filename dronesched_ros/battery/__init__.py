"""How fast a drone drains, learned from its flights."""
