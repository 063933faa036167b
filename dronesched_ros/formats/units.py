"""Numbers with units, as people write them, turned into SI."""

import math
import re
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import TYPE_CHECKING

from dronesched_ros.model.errors import InputError, require

if TYPE_CHECKING:
    from pint import UnitRegistry

# Pint's full list loads slowly, and reads "kt" as kilotonnes and "nm" as nanometres.
_DEFINITIONS = (
    "meter = [length] = m = metre",
    "second = [time] = s = sec",
    "kilogram = [mass] = kg = kgs = kilo",
    "percent = 0.01",
    "kilometer = 1000 * meter = km = kilometre",
    "foot = 0.3048 * meter = ft = feet",
    "mile = 1609.344 * meter = mi",
    "nautical_mile = 1852 * meter = nmi",
    "minute = 60 * second = min",
    "hour = 60 * minute = h = hr",
    "day = 24 * hour = d",
    "gram = 0.001 * kilogram = g",
    "pound = 0.45359237 * kilogram = lb = lbs",
    "ounce = pound / 16 = oz",
    "mph = mile / hour",
    "kph = kilometer / hour = kmh",
    "knot = nautical_mile / hour = kn = kt = kts",
    "millisecond = 0.001 * second = ms",
    "microsecond = 0.001 * millisecond = us",
    "volt = [voltage] = v",
    "millivolt = 0.001 * volt = mv",
    "ampere = [current] = a = amp",
    "milliampere = 0.001 * ampere = ma",
    "watt = volt * ampere = w",
    "kilowatt = 1000 * watt = kw",
    "joule = watt * second = j",
    "watt_hour = watt * hour = wh",
    "coulomb = ampere * second",
    "ampere_hour = ampere * hour = ah",
    "milliampere_hour = milliampere * hour = mah",
)
_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(.*)", re.ASCII | re.DOTALL)
_UNIT = re.compile(r"/?[a-z_]+(/[a-z_]+){0,2}")


@dataclass(frozen=True, slots=True)
class Kind:
    """A kind of quantity, with the words that an error message needs."""

    name: str
    si_unit: str
    example: str


NUMBER = Kind("a number", "", "2.5")
DEGREES = Kind("a number of degrees", "", "47.3977")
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


def parse_quantity(text: str, kind: Kind, bare_unit: str | None = "") -> float:
    """`text` in SI. A bare number is in `bare_unit`: "" means SI, and None that it needs a unit."""
    tidy = " ".join(text.replace("−", "-").lower().split())
    match = _QUANTITY.fullmatch(re.sub(r"\s*(°|deg)$", "", tidy) if kind is DEGREES else tidy)
    if match:
        unit = match[2] or bare_unit
        if unit is None:
            raise InputError(f'"{text}" has no unit. Write it like "{kind.example}".')
        factor = unit_factor(unit, kind)
        if factor is not None:
            value = float(match[1]) * factor
            require(math.isfinite(value) and abs(value) < 1e15, f'"{text}" is too large.')
            return value
    raise InputError(f'"{text}" is not {kind.name}. Write it like "{kind.example}".')


@lru_cache(maxsize=256)
def unit_factor(unit: str, kind: Kind) -> float | None:
    """What one `unit` is in SI, or None if it is no unit of this kind."""
    unit = re.sub(r"\s*/\s*", "/", unit.strip().lower()).replace("%", "percent")
    if unit in ("", kind.si_unit):
        return 1.0
    if kind in (NUMBER, DEGREES) or not _UNIT.fullmatch(unit):
        return None
    from pint import PintError

    registry = _registry()
    try:
        one = registry.Quantity(1.0, registry.Unit(f"1{unit}" if unit.startswith("/") else unit))
        return float(one.to(kind.si_unit).magnitude)
    except (PintError, ValueError):
        return None


@cache
def _registry() -> "UnitRegistry":  # type: ignore[type-arg]
    from pint import UnitRegistry

    return UnitRegistry(_DEFINITIONS)
