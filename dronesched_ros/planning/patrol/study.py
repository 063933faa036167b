"""How the packs' cost answers to the charge delay, the retirement threshold and their number (5.4.3)."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from dronesched_ros.flight.patrol.study import Duties, Study, Variant, cheapest_variant
from dronesched_ros.model.patrol.batteries import LOWEST_RETIREMENT, MAX_PACKS, Batteries
from dronesched_ros.planning.patrol.pool import NoPoolError, size_pool

_DELAYS = tuple(step / 20 for step in range(21))
_THRESHOLDS = tuple(step / 100 for step in range(round(100 * LOWEST_RETIREMENT), 96))
_MORE_PACKS = 10
_MOST_SHOWN = 4


def study_pools(pools: Sequence[Duties], batteries: Batteries) -> Study:
    """Size the pools again for each charge delay, retirement threshold and number of packs.

    Raises NoPoolError if the pools do not work with `batteries` as they are.
    """
    counted = Counter(pools)
    longest = sorted(counted, key=lambda duties: -max(duty.trip for duty in duties))[:_MOST_SHOWN]
    sizes = {}
    for duties in longest:
        best = size_pool(duties, batteries)
        numbers = range(best.fewest, min(best.packs + _MORE_PACKS, MAX_PACKS) + 1)
        sizes[duties] = tuple(size_pool(duties, replace(batteries, packs=packs)) for packs in numbers)
    delays = _vary(counted, batteries, "charge_delay", {*_DELAYS, batteries.charge_delay})
    delayed = replace(batteries, charge_delay=cheapest_variant(delays).value)
    return Study(delays, _vary(counted, delayed, "retire_at", {*_THRESHOLDS, batteries.retire_at}), sizes)


def _vary(
    counted: Mapping[Duties, int], batteries: Batteries, key: str, values: Iterable[float]
) -> tuple[Variant, ...]:
    """The pools at each of these values of one setting, leaving out those at which they do not work."""
    variants = []
    for value in sorted(values):
        change: dict[str, Any] = {key: value}
        with suppress(NoPoolError):
            pools = [
                (size_pool(duties, replace(batteries, **change)), count) for duties, count in counted.items()
            ]
            packs = sum(p.packs * n for p, n in pools)
            cost = sum(p.cost * n for p, n in pools)
            variants.append(Variant(value, packs, cost, min((p for p, _ in pools), key=lambda p: p.life)))
    return tuple(variants)
