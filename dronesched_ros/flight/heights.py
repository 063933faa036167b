"""How high a leg is flown."""


def cruise_level(start: float, end: float, altitude: float) -> float:
    """The elevation at which a leg between ground at `start` and at `end` cruises: above the higher."""
    return max(start, end) + altitude
