"""Routes as columns: price them for a bound, list those within the gap, and choose among them."""
