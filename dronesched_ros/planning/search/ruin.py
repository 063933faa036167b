"""Taking strings of stops out of flights that pass near one order."""

import numpy as np

from dronesched_ros.numeric.kernel import subroutine
from dronesched_ros.planning.search.state import ABSENT, Setting, State, below, refresh, reshape, save

_LONGEST_STRING = 10
_SPLIT_CHANCE = 0.5  # that a string spares some stops in its middle
_SPARE_ANOTHER = 0.9


@subroutine
def ruin(setting: Setting, state: State, centre: int) -> None:
    tally = state.tally
    served = len(setting.weight) - tally.absent
    longest = min(_LONGEST_STRING, max(1.0, served / max(1, tally.flights)))
    strings = 1 + int(np.random.random() * (4 * setting.removed / (1 + longest) - 1))
    for order in setting.neighbours[centre]:
        slot = state.slot_of[order]
        if slot != ABSENT and not state.flights[slot].saved:
            _remove_string(setting, state, slot, order, longest)
            if tally.saved >= strings:
                return


@subroutine
def _remove_string(setting: Setting, state: State, slot: int, order: int, longest: float) -> None:
    save(state, slot)
    flight, stops = state.flights[slot], state.stops[slot]
    length, position = flight.length, 0
    while stops[position] != order:
        position += 1
    removed, spared = min(length, 1 + int(np.random.random() * min(length, longest + 1))), 0
    if 1 < removed < length and np.random.random() < _SPLIT_CHANCE:
        spared = 1
        while removed + spared < length and np.random.random() < _SPARE_ANOTHER:
            spared += 1
    span = removed + spared
    earliest, latest = max(0, position - span + 1), min(position, length - span)
    first = earliest + below(latest - earliest + 1)
    spared_from = first + 1 + below(removed - 1)
    kept = first
    for position in range(first, length):
        stop = stops[position]
        if position < first + span and not spared_from <= position < spared_from + spared:
            state.slot_of[stop], state.pending[state.tally.pending] = ABSENT, stop
            state.tally.pending += 1
        else:
            stops[kept] = stop
            kept += 1
    reshape(state, slot, kept, flight.launch)
    refresh(setting, state, slot)
