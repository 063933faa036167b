"""The packs that keep one drone, or the two of a station, flying: Algorithm 4, corrected."""

import math
from collections.abc import Sequence
from functools import lru_cache

from dronesched_ros.battery.ageing import Usage, fade
from dronesched_ros.flight.patrol.beat import Duty
from dronesched_ros.flight.patrol.plan import Pool
from dronesched_ros.model.errors import JobError
from dronesched_ros.model.patrol.batteries import MAX_PACKS, Batteries
from dronesched_ros.planning.patrol import spares

_STRIDE = 0.002  # health; cycles within it are taken together, at the wear of the middle one


class NoPoolError(JobError):
    """No number of packs keeps these drones flying."""

    def __init__(self, cause: str, fix: str) -> None:
        super().__init__(f"{cause}. To fix it, {fix}.")
        self.cause = cause
        self.fix = fix


@lru_cache(maxsize=1024)
def size_pool(duties: tuple[Duty, ...], batteries: Batteries) -> Pool:
    """The cheapest pool for these duties.

    More packs than the fewest rest longer and so last longer, so they are added while that pays.
    """
    for duty in duties:
        if not duty.trips(batteries.retire_at):
            raise NoPoolError(
                f"a pack at {batteries.retire_at * 100:g} % of its capacity cannot fly a trip of "
                f"{duty.trip / 60:.1f} min and keep its reserve",
                "shorten the trip or raise retire_at",
            )
    hardest = spares.hardest_streams(duties, batteries)
    chargers = spares.fewest_chargers(hardest, batteries)
    if chargers + len(duties) > MAX_PACKS:
        raise NoPoolError(f"charging is so slow that it takes over {MAX_PACKS} packs", "raise charge_rate")
    if chargers > (batteries.chargers or math.inf):
        raise NoPoolError(
            f"worn packs come in faster than {batteries.chargers} chargers can charge them",
            f"give it {chargers} chargers",
        )
    needed = spares.spares_needed(hardest, batteries)
    fewest = len(duties) + needed
    margin = spares.charging_margin(hardest, batteries)
    if fewest > (batteries.packs or math.inf):
        raise NoPoolError(
            f"with {batteries.packs} packs a drone waits for a charged one", f"give it {fewest} packs"
        )

    def bought(packs: int) -> tuple[float, Pool]:
        ageing = _ageing(duties, batteries, packs, margin)
        count = packs * (batteries.horizon / ageing[-1][0] + 1)  # 5.24
        used = min(needed, batteries.chargers or needed)
        return count, Pool(packs, fewest, used, margin, ageing, batteries.price * count)

    count, best = bought(batteries.packs or fewest)
    while (
        batteries.packs is None and best.packs < MAX_PACKS and (larger := bought(best.packs + 1))[0] < count
    ):
        count, best = larger
    return best


def _ageing(
    duties: Sequence[Duty], batteries: Batteries, packs: int, margin: float
) -> tuple[tuple[float, float], ...]:
    """A pack's age in seconds and its health, from new until it is retired."""
    age = 0.0
    health = 1.0
    curve = [(age, health)]
    while health > batteries.retire_at:
        seconds, loss = _cycle(duties, batteries, packs, margin, health)
        next_change = max(batteries.retire_at, *(duty.least_health(duty.trips(health)) for duty in duties))
        cycles = max(1, int(min(_STRIDE, health - next_change) / loss))
        if cycles > 1:
            seconds, loss = _cycle(duties, batteries, packs, margin, health - (cycles - 1) / 2 * loss)
        age += cycles * seconds
        health -= cycles * loss
        curve.append((age, max(health, 0.0)))
    return tuple(curve)


def _cycle(
    duties: Sequence[Duty], batteries: Batteries, packs: int, margin: float, health: float
) -> tuple[float, float]:
    """The mean seconds and loss of health of one cycle of flying, charging and waiting.

    Packs take turns, so each flies with a drone as often as that one swaps.
    """
    streams = spares.streams(duties, batteries, health)
    swap_rate = sum(1 / period for period, _ in streams)
    shelved = (packs - len(duties)) / swap_rate
    seconds = loss = 0.0
    for duty, (period, charging) in zip(duties, streams, strict=True):
        full = duty.drone_type.full_charge
        empty = full - duty.depth(health)
        idle = max(shelved - charging, 0.0)
        delay = max(min(batteries.charge_delay * idle, idle - margin), 0.0)
        ramps = (
            (period - duty.swap, full, empty),
            (delay, empty, empty),
            (charging, empty, full),
            (idle - delay + duty.swap, full, full),
        )
        cycle = Usage().plus(ramps)
        share = 1 / period / swap_rate
        seconds += share * cycle.seconds
        loss += share * fade(cycle, health, batteries)
    return seconds, loss
