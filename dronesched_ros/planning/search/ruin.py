"""Taking strings of stops out of flights that pass near one order."""

import numpy as np

from dronesched_ros.numeric.kernel import subroutine
from dronesched_ros.planning.search.state import (
    ABSENT,
    SearchData,
    SearchState,
    below,
    refresh,
    reshape,
    save,
)

_LONGEST_STRING = 10
_SPLIT_CHANCE = 0.5  # that a string spares some stops in its middle
_SPARE_ANOTHER = 0.9


@subroutine
def ruin(data: SearchData, state: SearchState, centre: int) -> None:
    """Remove a string from each of a few flights near the order `centre`, and make their stops pending."""
    totals = state.totals
    served = len(data.weight) - totals.absent
    longest = min(_LONGEST_STRING, max(1.0, served / max(1, totals.flights)))
    strings = 1 + int(np.random.random() * (4 * data.removed / (1 + longest) - 1))
    for order in data.neighbours[centre]:
        slot = state.slot_of[order]
        if slot != ABSENT and not state.flights[slot].saved:
            _remove_string(data, state, slot, order, longest)
            if totals.saved >= strings:
                return


@subroutine
def _remove_string(data: SearchData, state: SearchState, slot: int, order: int, longest: float) -> None:
    """Remove up to `longest` consecutive stops around `order`, perhaps sparing some in the middle."""
    save(state, slot)
    flight = state.flights[slot]
    stops = state.stops[slot]
    length = flight.length
    position = 0
    while stops[position] != order:
        position += 1
    removed = min(length, 1 + int(np.random.random() * min(length, longest + 1)))
    spared = 0
    if 1 < removed < length and np.random.random() < _SPLIT_CHANCE:
        spared = 1
        while removed + spared < length and np.random.random() < _SPARE_ANOTHER:
            spared += 1
    span = removed + spared
    earliest = max(0, position - span + 1)
    latest = min(position, length - span)
    first = earliest + below(latest - earliest + 1)
    spared_from = first + 1 + below(removed - 1)
    kept = first
    for position in range(first, length):
        stop = stops[position]
        if position < first + span and not spared_from <= position < spared_from + spared:
            state.slot_of[stop] = ABSENT
            state.pending[state.totals.pending] = stop
            state.totals.pending += 1
        else:
            stops[kept] = stop
            kept += 1
    reshape(state, slot, kept, flight.vehicle_class)
    refresh(data, state, slot)
