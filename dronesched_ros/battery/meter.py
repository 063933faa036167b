"""The charge by voltage × current, for an aircraft whose own gauge follows voltage."""

import math

# Such a gauge reads up to a third too low under load, but only it can show a pack that holds too little.
_MOST_OVER_THE_GAUGE = 1.5
_GAP = 3.0  # s without telemetry


class Meter:
    """Counts the energy drawn from a pack of `pack_energy` joules."""

    def __init__(self, pack_energy: float) -> None:
        self._pack_energy = pack_energy
        self._counted: float | None = None  # None: it did not see this flight start, or lost the power
        self._time = -math.inf
        self._power = 0.0
        self._flown = False

    def read(self, time: float, gauge: float | None, power: float | None, armed: bool) -> float | None:
        """The state of charge, counted down from the last reading at rest; the gauge's if it cannot be."""
        elapsed = time - self._time
        self._time = time
        if not armed:
            self._counted = gauge
            self._power = 0.0
        elif power is None or not 0 <= power < math.inf or (elapsed > _GAP and not self._flown):
            self._counted = None
        elif self._counted is not None:
            # Across a gap in the telemetry, the higher of its two ends.
            self._counted -= max(0.0, elapsed) * self._mean(power, elapsed) / self._pack_energy
            self._power = power
        self._flown = armed
        if self._counted is None:
            return gauge
        return max(0.0, self._counted if gauge is None else min(self._counted, _MOST_OVER_THE_GAUGE * gauge))

    def _mean(self, power: float, elapsed: float) -> float:
        """The power since the last reading."""
        return max(self._power, power) if elapsed > _GAP else (self._power + power) / 2
