"""How many spare packs keep a shelf from running empty, and how early they must start charging."""

import heapq
import math
from collections.abc import Sequence
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from dronesched_ros.flight.patrol.beat import SLACK, Duty
from dronesched_ros.model.patrol.batteries import Batteries
from dronesched_ros.numeric.arrays import Floats

_RUNS = 100  # of the queue, each of which starts the drones at other moments
_SWAPS = 300  # in each run
_FULLEST_USE = 0.99  # of a charger's time, where timing varies: any closer to 1 and its queue never settles

# Seconds from one of a drone's swaps to the next, and to charge the pack that it leaves.
SwapStream = tuple[float, float]


def streams(duties: Sequence[Duty], batteries: Batteries, health: float) -> tuple[SwapStream, ...]:
    """Each drone's stream of used packs, at this health."""
    return tuple(
        (duty.flight(health) + duty.swap, duty.depth(health) / batteries.charge_rate) for duty in duties
    )


def load(of: Sequence[SwapStream]) -> float:
    """How many packs are charging, on average."""
    return sum(charging / period for period, charging in of)


def hardest_streams(duties: Sequence[Duty], batteries: Batteries) -> tuple[SwapStream, ...]:
    """The streams at the health that loads the chargers most.

    The load rises as packs wear, and drops a little each time that they manage one trip fewer.
    """
    healths = {batteries.retire_at}
    for duty in duties:
        fewest = duty.trips(batteries.retire_at)
        healths |= {
            duty.least_health(trips) for trips in range(fewest + 1, min(duty.trips(1.0), fewest + 50) + 1)
        }
    return max((streams(duties, batteries, health) for health in sorted(healths)), key=load)


def fewest_chargers(of: Sequence[SwapStream], batteries: Batteries) -> int:
    """The chargers that keep up. With fewer, the queue grows however many packs are bought."""
    return math.ceil(load(of) / (1.0 if _is_regular(of, batteries) else _FULLEST_USE) - 1e-9)


def spares_needed(of: tuple[SwapStream, ...], batteries: Batteries) -> int:
    """Packs beyond those in the drones."""
    if _is_regular(of, batteries):
        return fewest_chargers(of, batteries)  # 5.33; the printed 5.44 leaves out the trips in a flight
    return _backlog(of, batteries.chargers, batteries.charge_spread, batteries.flight_spread, batteries.risk)


def charging_margin(of: Sequence[SwapStream], batteries: Batteries) -> float:
    """How long before the last moment a charge starts: it may be slow, and the flights meanwhile short."""
    variance = max(
        (batteries.charge_spread * charging) ** 2
        + math.ceil(charging / period) * (batteries.flight_spread * period) ** 2
        for period, charging in of
    )
    return NormalDist().inv_cdf(1 - batteries.risk) * math.sqrt(variance)


def _is_regular(of: Sequence[SwapStream], batteries: Batteries) -> bool:
    """Whether packs come in like clockwork, so that a formula gives the spares."""
    return len(of) == 1 and not batteries.charge_spread and not batteries.flight_spread


@lru_cache(maxsize=1024)
def _backlog(
    of: tuple[SwapStream, ...], chargers: int | None, charge_spread: float, flight_spread: float, risk: float
) -> int:
    """A swap finds a charged pack if there are as many spares as uncharged packs, the one it leaves included.

    That count does not depend on the spares, so one seeded run of the chargers' queue gives its quantile.
    """
    random = np.random.default_rng(0)
    counts = []
    settling = 3 * max(charging for _, charging in of)
    span = settling + _SWAPS / sum(1 / period for period, _ in of)
    for _ in range(_RUNS):
        arrivals = []
        needs = []
        for period, charging in of:
            noise = 1 + random.standard_normal((2, math.ceil(span / period))).clip(-3.9, 3.9) * [
                [flight_spread],
                [charge_spread],
            ]
            arrivals.append(period * (noise[0].cumsum() - random.random()))
            needs.append(charging * noise[1])
        order = np.concatenate(arrivals).argsort()
        arrived = np.concatenate(arrivals)[order]
        needed = np.concatenate(needs)[order]
        charged = np.sort(arrived + needed if chargers is None else _queued(arrived, needed, chargers))
        uncharged = np.arange(1, len(arrived) + 1) - charged.searchsorted(arrived + SLACK)
        counts.append(uncharged[arrived > settling])
    return int(np.quantile(np.concatenate(counts), 1 - risk, method="higher"))


def _queued(arrived: Floats, needed: Floats, chargers: int) -> Floats:
    """When each pack is charged, first come first served."""
    free = [-math.inf] * chargers
    finished = []
    for time, duration in zip(arrived.tolist(), needed.tolist(), strict=True):
        finished.append(max(time, free[0]) + duration)
        heapq.heapreplace(free, finished[-1])
    return np.array(finished)
