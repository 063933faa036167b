"""The search's inner loop: ruin, recreate, and keep or undo."""

import math

import numpy as np

from dronesched_ros.numeric.arrays import Ints
from dronesched_ros.numeric.kernel import halted, kernel, subroutine
from dronesched_ros.planning.search.recreate import change_class, recreate, shuffle_pending
from dronesched_ros.planning.search.ruin import ruin
from dronesched_ros.planning.search.state import (
    ABSENT,
    FlightLimits,
    SearchData,
    SearchState,
    below,
    copy_in,
    copy_out,
)

_RETRIED = 12  # absent orders that one step tries to place


@kernel
def run_steps(
    data: SearchData,
    state: SearchState,
    limits: FlightLimits,
    steps: int,
    temperature: float,
    seed: int,
    halt: Ints,
) -> int:
    """Take up to `steps` annealing steps, and return how many were taken.

    A state with no flights is first filled from `best` and `pending`.
    """
    np.random.seed(seed)
    totals = state.totals
    if totals.slots == 0:
        _fill(data, state, limits)
    for step in range(steps):
        if halted(halt) or (limits.seeking and totals.best_shortfall == 0):
            return step
        _step(data, state, limits, temperature)
        _note_if_best(data, state, limits)
    return steps


@subroutine
def _fill(data: SearchData, state: SearchState, limits: FlightLimits) -> None:
    """Build the first plan."""
    for slot in range(len(state.flights)):
        copy_in(data, state, slot, state.best, slot)
    recreate(data, state, limits, False, len(data.weight), np.inf)
    _keep(state)
    _note_if_best(data, state, limits)


@subroutine
def _step(data: SearchData, state: SearchState, limits: FlightLimits, temperature: float) -> None:
    """Ruin and recreate once, and keep the result if annealing accepts it."""
    totals = state.totals
    absent = totals.absent
    cost = totals.cost
    shortfall = _shortfall(limits, totals.absent, totals.flights)
    retried = min(absent, _RETRIED)
    for index in range(retried):  # move them to the end of the list, where they can be dropped or kept
        pick = below(absent - index)
        last = absent - index - 1
        state.absent[pick], state.absent[last] = state.absent[last], state.absent[pick]
        state.pending[index] = state.absent[last]
    totals.pending = retried
    absences = _absences(state, retried)
    ruin(data, state, state.pending[0] if retried and below(2) else below(len(data.weight)))
    totals.absent -= retried
    if len(data.classes) > 1:
        for index in range(totals.saved):
            change_class(data, state, state.saved[index])
    shuffle_pending(data, state)
    # With few orders absent, trading them for ones that are seldom absent leads on to placing them all.
    trading = limits.seeking and absent <= 2 * _RETRIED
    patience = retried + 3 if trading else max(retried, limits.unserved - totals.absent)
    threshold = cost - temperature * math.log(1 - np.random.random())
    ceiling = np.inf if trading or shortfall else threshold
    missed = recreate(data, state, limits, not limits.seeking and below(2) == 0, patience, ceiling)
    change = _shortfall(limits, totals.absent + missed, totals.flights) - shortfall
    if missed > patience:
        accepted = False
    elif trading:
        accepted = change < 0 or _absences(state, totals.pending) < absences + (retried == 0)
    else:
        accepted = change < 0 or (change == 0 and totals.cost < threshold)
    if accepted:
        _keep(state)
    else:
        _undo(data, state)
        totals.absent = absent
        totals.cost = cost
    if trading:
        for index in range(totals.absent):
            state.absences[state.absent[index]] += 1


@subroutine
def _shortfall(limits: FlightLimits, absent: int, flights: int) -> int:
    """`Goal.shortfall`, from the counts."""
    return max(0, absent - limits.unserved) + max(0, limits.fewest - flights)


@subroutine
def _absences(state: SearchState, pending: int) -> int:
    """For how many steps, in all, the pending orders that are still unplaced have been left out."""
    total = 0
    for order in state.pending[:pending]:
        if state.slot_of[order] == ABSENT:
            total += state.absences[order]
    return total


@subroutine
def _keep(state: SearchState) -> None:
    """Accept the step: orders that found no place become absent."""
    totals = state.totals
    for order in state.pending[: totals.pending]:
        if state.slot_of[order] == ABSENT:
            state.absent[totals.absent] = order
            totals.absent += 1
    for slot in state.saved[: totals.saved]:
        state.flights[slot].saved = False
    totals.pending = totals.saved = 0


@subroutine
def _undo(data: SearchData, state: SearchState) -> None:
    """Reject the step, and restore the flights that it changed."""
    totals = state.totals
    for order in state.pending[: totals.pending]:
        state.slot_of[order] = ABSENT
    for row in range(totals.saved):
        copy_in(data, state, state.saved[row], state.before, row)
        state.flights[state.saved[row]].saved = False
    totals.pending = totals.saved = 0


@subroutine
def _note_if_best(data: SearchData, state: SearchState, limits: FlightLimits) -> None:
    """Keep a copy of the plan if it is the best so far: by shortfall, then flights, then cost."""
    totals = state.totals
    shortfall = _shortfall(limits, totals.absent, totals.flights)
    flights = totals.flights * (data.packing > 0)
    best = (totals.best_shortfall, totals.best_flights, totals.best_cost * (1 - 1e-12))
    if (shortfall, flights, totals.cost) < best:
        totals.best_shortfall = shortfall
        totals.best_flights = flights
        totals.best_cost = totals.cost
        for slot in range(totals.slots):
            copy_out(state, slot, state.best, slot)
