"""Numbers with units, as people write them, turned into SI."""

import re
from dataclasses import dataclass
from functools import lru_cache

from dronesched_ros.formats.coordinates import parse_angle
from dronesched_ros.formats.limits import MAX_MAGNITUDE, MAX_NUMBER_LENGTH
from dronesched_ros.model.errors import InputError, require

# Each SI unit, with the size and spellings of its kin. The tests check these against Pint, which takes
# longer to import than a small day takes to plan, and reads "nm" as nanometres.
UNITS: dict[str, dict[str, float]] = {
    "": {"percent % pct": 0.01},
    "m": {
        "meter metre m": 1,
        "centimeter centimetre cm": 0.01,
        "kilometer kilometre km": 1000,
        "foot feet ft": 0.3048,
        "yard yd": 0.9144,
        "mile mi": 1609.344,
        "nautical_mile nmi": 1852,
    },
    "s": {
        "microsecond us µs μs": 1e-6,
        "millisecond ms": 1e-3,
        "second sec s": 1,
        "minute min": 60,
        "hour hr h": 3600,
        "day d": 86400,
        "week": 7 * 86400,
        "year yr": 365.25 * 86400,
    },
    "kg": {
        "gram gramme g": 0.001,
        "kilogram kilo kg": 1,
        "ounce oz": 0.45359237 / 16,
        "pound lb": 0.45359237,
    },
    "m/s": {"mps": 1, "kph kmh": 1 / 3.6, "mph": 0.44704, "knot kn kt": 1852 / 3600},
    "v": {"volt v": 1, "millivolt mv": 0.001},
    "a": {"ampere amp a": 1, "milliampere ma": 0.001},
    "w": {"watt w": 1, "kilowatt kw": 1000},
    "j": {"joule j": 1, "watt_hour wh": 3600, "kilowatt_hour kwh": 3.6e6},
    "coulomb": {"coulomb": 1, "ampere_hour ah": 3600, "milliampere_hour mah": 3.6},
}
_SPELLINGS = {
    word + plural: (si_unit, float(size))
    for si_unit, kin in UNITS.items()
    for words, size in kin.items()
    for word in words.split()
    for plural in ("", "s")
    if not plural or len(word) > 2 or word in ("kg", "lb", "hr", "kt")
}
_QUANTITY = re.compile(r"([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?) ?(.*)", re.ASCII)
_CLOCK = re.compile(r"(?:(\d+):(?=[0-5]?\d:))?(\d+):([0-5]\d(?:\.\d+)?)", re.ASCII)
_MINUTES_AND_SECONDS = ("mm:ss", "m:ss", "min:s", "min:sec")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(?![\deE])")
_SECONDS_OR_SOUTH = re.compile(r"\d[mM] ?[\d.,]+ ?S\s*$")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {ord("−"): ord("-")}


@dataclass(frozen=True, slots=True)
class Kind:
    """A kind of quantity, with the words that an error message needs."""

    name: str
    si_unit: str
    example: str


NUMBER = Kind("a number", "", "2.5")
DEGREES = Kind("a number of degrees", "", "270")
LATITUDE = Kind("a latitude", "", "47.3977")
LONGITUDE = Kind("a longitude", "", "8.5456")
FRACTION = Kind("a fraction", "", "15 %")
LENGTH = Kind("a length", "m", "30 m")
MASS = Kind("a mass", "kg", "2.5 kg")
DURATION = Kind("a time", "s", "3 min")
SPEED = Kind("a speed", "m/s", "10 m/s")
DRAIN = Kind("a rate of drain", "1/s", "3.9 %/min")
DRAIN_PER_MASS = Kind("a rate of drain for each unit of mass", "1/s/kg", "5 %/min/kg")
VOLTAGE = Kind("a voltage", "v", "15.2 V")
CURRENT = Kind("a current", "a", "14 A")
POWER = Kind("a power", "w", "210 W")
ENERGY = Kind("an energy", "j", "77 Wh")
CAPACITY = Kind("a capacity", "coulomb", "5200 mAh")

HEMISPHERES = {DEGREES: "", LATITUDE: "ns", LONGITUDE: "ew"}


def parse_quantity(text: str, kind: Kind, bare_unit: str | None = "", decimal_mark: str = ".") -> float:
    """`text` in SI. A bare number is in `bare_unit`: "" means SI, and None that it needs a unit.

    Point and comma both serve as decimal marks, but in `1,250` or `1.250` only `decimal_mark` does.
    """
    require(len(text) <= MAX_NUMBER_LENGTH, f'"{text[:20]}..." is too long to be {kind.name}.')
    tidy = " ".join(half_width(text).lower().split())
    try:
        require(not _SECONDS_OR_SOUTH.search(text), "ends in seconds or south. Write it like 47°23'51.9\"S.")
        if kind not in HEMISPHERES and doubtful_mark(tidy) not in (None, decimal_mark):
            raise InputError(
                "may hold a thousands separator. Leave it out, or add a 0 if these are decimals."
            )
        value = _value(re.sub(r"(?<=\d),(?=\d)", ".", tidy), kind, bare_unit)
        if value is None:
            raise InputError(f'is not {kind.name}. Write it like "{kind.example}".')
        require(abs(value) < MAX_MAGNITUDE, "is too large.")
        require(value == 0 or abs(value) > MAX_MAGNITUDE**-2, "is too small. Write 0 for nothing.")
    except InputError as error:
        raise InputError(f'"{text}" {error}') from None
    return value


def doubtful_mark(text: str) -> str | None:
    """The mark in a number like `1,250`, which is 1250 in one country and 1.25 in the next."""
    match = _MAYBE_THOUSANDS.match(text)
    return match[1] if match else None


def half_width(text: str) -> str:
    """Digits, letters and brackets from an East Asian keyboard, as ASCII."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def is_unit(word: str) -> bool:
    return word.lower() in _SPELLINGS


@lru_cache(maxsize=256)
def unit_factor(unit: str, kind: Kind) -> float | None:
    """What one `unit` is in SI, or None if it is no unit of this kind."""
    if not unit.strip():
        return 1.0
    given = _measure(unit)
    wanted = _measure(kind.si_unit)
    if kind == NUMBER or kind in HEMISPHERES or given is None or wanted is None or given[0] != wanted[0]:
        return None
    return given[1] / wanted[1]


def _measure(unit: str) -> tuple[tuple[str, ...], float] | None:
    """The SI unit on top and those that divide it, and the size. `%/min/lb` has ("", "kg", "s")."""
    top, *below = (word.strip() for word in re.split(r"/|\bper\b", half_width(unit).lower()))
    if any(word not in _SPELLINGS for word in below) or top not in ("", "1", *_SPELLINGS):
        return None
    si_unit, size = _SPELLINGS.get(top, ("", 1.0))
    si_top, *si_below = si_unit.split("/")
    for word in below:
        si_below.append(_SPELLINGS[word][0])
        size /= _SPELLINGS[word][1]
    return (si_top, *sorted(si_below)), size


def _value(text: str, kind: Kind, bare_unit: str | None) -> float | None:
    if kind == DURATION and (clock := _CLOCK.fullmatch(text)):
        require(
            clock[1] is not None or (bare_unit or "").lower() in _MINUTES_AND_SECONDS,
            'may be hours or minutes. Write it like "0:01:30" or "90 s".',
        )
        return float(clock[1] or 0) * 3600 + float(clock[2]) * 60 + float(clock[3])
    match = _QUANTITY.fullmatch(text)
    if kind in HEMISPHERES:
        return float(match[1]) if match and not match[2] else parse_angle(text, HEMISPHERES[kind])
    if match is None:
        return None
    unit = match[2] or bare_unit
    if unit is None:
        raise InputError(f'has no unit. Write it like "{kind.example}".')
    # The 1 of "1/s" is no unit alone.
    factor = None if match[2] == "1" else unit_factor(unit, kind)
    return None if factor is None else float(match[1]) * factor
