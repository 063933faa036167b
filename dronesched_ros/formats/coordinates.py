"""Angles in degrees, minutes and seconds."""

import re

from dronesched_ros.model.errors import require

_PART = r"(\d+(?:\.\d+)?)"
_SEXAGESIMAL = (
    re.compile(rf"{_PART} ?(?:°|deg(?:rees)?)?"),
    re.compile(rf"(\d+)(?: ?(?:°|deg|:) ?| ){_PART} ?'?"),
    re.compile(rf"(\d+)(?: ?(?:°|deg|:) ?| )(\d+)(?: ?[':] ?| ){_PART} ?(?:\"|'')?"),
    re.compile(rf"(\d+) ?d ?{_PART} ?m"),
    re.compile(rf"(\d+) ?d ?(\d+) ?m ?{_PART} ?s"),
)
_MARKS = str.maketrans("º˚′’‘´″”“", "°°''''\"\"\"")
_SIDES = re.compile(r"([nsew]?) ?([-+]?)(.*?) ?([nsew]?)")


def parse_angle(text: str, hemispheres: str) -> float | None:
    """Degrees from lower-case text, or None if it is no angle. `hemispheres` is "ns", "ew" or ""."""
    sides = _SIDES.fullmatch(text.translate(_MARKS))
    if sides is None:
        return None
    before, sign, body, after = sides.groups()
    if after == "s" and re.search(r"(\dm ?[\d.]+|degree)$", body):  # seconds or a plural, not south
        body = body + after
        after = ""
    parts = next((found.groups() for form in _SEXAGESIMAL if (found := form.fullmatch(body))), None)
    side = before + after
    if parts is None or len(side) > 1 or (side and not hemispheres):
        return None
    require(side in hemispheres, f"lies {side.upper()}. Are lat and lon swapped?")
    require(not (side and sign == "-"), "has both a minus sign and a hemisphere. Keep one.")
    require(all(float(part) < 60 for part in parts[1:]), "has 60 or more minutes or seconds.")
    degrees = sum(float(part) / 60.0**place for place, part in enumerate(parts))
    return -degrees if sign == "-" or side in ("s", "w") else degrees
