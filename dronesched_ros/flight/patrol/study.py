"""How the cost of a patrol's packs varies with their settings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from dronesched_ros.flight.patrol.beat import Duty
from dronesched_ros.flight.patrol.plan import Pool

Duties = tuple[Duty, ...]


@dataclass(frozen=True, slots=True)
class Variant:
    """All the pools, with one setting changed."""

    value: float
    packs: int
    cost: float
    hardest: Pool  # the one whose packs last least


@dataclass(frozen=True, slots=True)
class Study:
    """A sensitivity analysis of the packs' cost."""

    delays: tuple[Variant, ...]
    thresholds: tuple[Variant, ...]  # at the best delay; only those at which every trip still fits a pack
    sizes: Mapping[Duties, tuple[Pool, ...]]  # for the pools with the longest trips, from the fewest packs up

    @property
    def best_delay(self) -> Variant:
        return cheapest_variant(self.delays)

    @property
    def best_threshold(self) -> Variant:
        return cheapest_variant(self.thresholds)


def cheapest_variant(variants: Sequence[Variant]) -> Variant:
    """Ties go to fewer packs, and then to longer life."""
    return min(variants, key=lambda variant: (variant.cost, variant.packs, -variant.hardest.life))
