"""The search's inner loop: ruin, recreate, and keep or undo."""

import math

import numpy as np

from dronesched_ros.numeric.arrays import Ints
from dronesched_ros.numeric.kernel import halted, kernel, subroutine
from dronesched_ros.planning.search.recreate import recreate, relaunch, shuffle_pending
from dronesched_ros.planning.search.ruin import ruin
from dronesched_ros.planning.search.state import ABSENT, Rules, Setting, State, below, copy_in, copy_out

_RETRIED = 12  # absent orders that one step tries to place


@kernel
def run_steps(
    setting: Setting, state: State, rules: Rules, steps: int, temperature: float, seed: int, halt: Ints
) -> int:
    """Returns the steps taken. A state with no flights is first filled from `best` and `pending`."""
    np.random.seed(seed)
    tally = state.tally
    if tally.slots == 0:
        _fill(setting, state, rules)
    for step in range(steps):
        if halted(halt) or (rules.seeking and tally.best_shortfall == 0):
            return step
        _step(setting, state, rules, temperature)
        _note_if_best(setting, state, rules)
    return steps


@subroutine
def _fill(setting: Setting, state: State, rules: Rules) -> None:
    for slot in range(len(state.flights)):
        copy_in(setting, state, slot, state.best, slot)
    recreate(setting, state, rules, False, len(setting.weight), np.inf)
    _keep(state)
    _note_if_best(setting, state, rules)


@subroutine
def _step(setting: Setting, state: State, rules: Rules, temperature: float) -> None:
    tally = state.tally
    absent, cost, shortfall = tally.absent, tally.cost, _shortfall(rules, tally.absent, tally.flights)
    retried = min(absent, _RETRIED)
    for index in range(retried):  # move them to the end of the list, where they can be dropped or kept
        pick, last = below(absent - index), absent - index - 1
        state.absent[pick], state.absent[last] = state.absent[last], state.absent[pick]
        state.pending[index] = state.absent[last]
    tally.pending = retried
    absences = _absences(state, retried)
    ruin(setting, state, state.pending[0] if retried and below(2) else below(len(setting.weight)))
    tally.absent -= retried
    if len(setting.launches) > 1:
        for index in range(tally.saved):
            relaunch(setting, state, state.saved[index])
    shuffle_pending(setting, state)
    # With few orders absent, trading them for ones that are seldom absent leads on to placing them all.
    trading = rules.seeking and absent <= 2 * _RETRIED
    patience = retried + 3 if trading else max(retried, rules.unserved - tally.absent)
    threshold = cost - temperature * math.log(1 - np.random.random())
    ceiling = np.inf if trading or shortfall else threshold
    missed = recreate(setting, state, rules, not rules.seeking and below(2) == 0, patience, ceiling)
    change = _shortfall(rules, tally.absent + missed, tally.flights) - shortfall
    if missed > patience:
        accepted = False
    elif trading:
        accepted = change < 0 or _absences(state, tally.pending) < absences + (retried == 0)
    else:
        accepted = change < 0 or (change == 0 and tally.cost < threshold)
    if accepted:
        _keep(state)
    else:
        _undo(setting, state)
        tally.absent, tally.cost = absent, cost
    if trading:
        for index in range(tally.absent):
            state.absences[state.absent[index]] += 1


@subroutine
def _shortfall(rules: Rules, absent: int, flights: int) -> int:
    return max(0, absent - rules.unserved) + max(0, rules.fewest - flights)


@subroutine
def _absences(state: State, pending: int) -> int:
    total = 0
    for order in state.pending[:pending]:
        if state.slot_of[order] == ABSENT:
            total += state.absences[order]
    return total


@subroutine
def _keep(state: State) -> None:
    tally = state.tally
    for order in state.pending[: tally.pending]:
        if state.slot_of[order] == ABSENT:
            state.absent[tally.absent] = order
            tally.absent += 1
    for slot in state.saved[: tally.saved]:
        state.flights[slot].saved = False
    tally.pending = tally.saved = 0


@subroutine
def _undo(setting: Setting, state: State) -> None:
    tally = state.tally
    for order in state.pending[: tally.pending]:
        state.slot_of[order] = ABSENT
    for row in range(tally.saved):
        copy_in(setting, state, state.saved[row], state.before, row)
        state.flights[state.saved[row]].saved = False
    tally.pending = tally.saved = 0


@subroutine
def _note_if_best(setting: Setting, state: State, rules: Rules) -> None:
    tally = state.tally
    shortfall, flights = _shortfall(rules, tally.absent, tally.flights), tally.flights * (setting.packing > 0)
    best = (tally.best_shortfall, tally.best_flights, tally.best_cost * (1 - 1e-12))
    if (shortfall, flights, tally.cost) < best:
        tally.best_shortfall, tally.best_flights, tally.best_cost = shortfall, flights, tally.cost
        for slot in range(tally.slots):
            copy_out(state, slot, state.best, slot)
