"""Several packs aboard one drone, as the one charge that limits its flight."""

_RECENT = 15.0  # s; autopilots report each pack every few seconds


class Packs:
    """The latest reading of each pack. The emptiest limits the flight, as in an autopilot's failsafe."""

    def __init__(self) -> None:
        self._readings: dict[int, tuple[float, float]] = {}  # by pack id: when, and the charge

    def update(self, time: float, pack: int, charge: float | None) -> None:
        """Note a reading from 0 to 1. Anything else means unknown, as from a port with no pack."""
        if charge is not None and 0 <= charge <= 1:
            self._readings[pack] = (time, charge)

    def charge(self, time: float) -> float | None:
        """The lowest charge, or None if that is unknown.

        A pack that falls silent makes it unknown rather than leaving a fuller pack to speak for the
        drone, until `forget_silent` says that it may have been taken out.
        """
        if not self._readings or any(abs(time - at) > _RECENT for at, _ in self._readings.values()):
            return None
        return min(charge for _, charge in self._readings.values())

    def forget_silent(self, time: float) -> None:
        """Call while the drone is disarmed, when packs can be taken out."""
        self._readings = {
            pack: reading for pack, reading in self._readings.items() if abs(time - reading[0]) <= _RECENT
        }
