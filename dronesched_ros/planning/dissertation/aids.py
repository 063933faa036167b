"""The preprocessing rules and bounds of section 3.4, by the names that select them."""

from typing import Literal

Aid = Literal["rule1", "rule2", "rule3", "sweep", "nearest_depot", "clique", "bin_packing", "lagrangian"]

RULES: tuple[Aid, ...] = ("rule1", "rule2", "rule3")
BOUNDS: tuple[Aid, ...] = ("sweep", "nearest_depot", "clique", "bin_packing")
USUAL_AIDS = RULES + BOUNDS  # the Lagrangian takes longer than the solve that it is meant to help
