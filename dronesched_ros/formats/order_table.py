"""A table of orders."""

from dataclasses import dataclass
from pathlib import Path

from dronesched_ros.formats import units
from dronesched_ros.formats.problems import Problems
from dronesched_ros.formats.table import Row, Table, read_table
from dronesched_ros.model.errors import InputError, require
from dronesched_ros.model.place import LatLon, Place

_NAMES = {
    "id": ("id", "orderid", "order", "orderno", "ordernumber", "parcelid", "nodeid", "ref", "reference",
           "customerid", "customer", "name"),
    "lat": ("lat", "latitude"),
    "lon": ("lon", "longitude", "lng", "long"),
    "x": ("x", "east"),
    "y": ("y", "north"),
    "weight": ("weight", "mass", "wt", "parcelweight", "parcelwt", "packageweight", "payload", "demand"),
    "value": ("value",),
    "split": ("split",),
    "elevation": ("elevation",),
}  # fmt: skip
_NEEDS = (("id", "lat", "lon", "weight"), ("id", "x", "y", "weight"))
_UNIT_WORDS = ("kg", "kgs", "g", "grams", "lb", "lbs", "pounds", "oz", "deg", "degrees", "m", "km", "ft")
_YES, _NO = ("true", "yes", "y", "1"), ("false", "no", "n", "0")


@dataclass(frozen=True, slots=True)
class OrderEntry:
    """An order as written, before the origin is known that puts it on the map."""

    where: str
    id: str
    place: Place | LatLon
    weight: float
    value: float | None
    split: bool


def read_order_table(path: Path, weight_unit: str | None, problems: Problems) -> list[OrderEntry]:
    table = read_table(path, _NAMES, _NEEDS, _UNIT_WORDS)
    unit = table.columns["weight"].unit or weight_unit
    if unit is not None:
        require(units.unit_factor(unit, units.MASS) is not None, f'{path}: "{unit}" is not a unit of mass.')
    elif table.rows and all(row.cells.get("weight", "0")[-1].isdigit() for row in table.rows):
        raise InputError(
            f'{path}: the weights have no unit. Put it in the header, like "weight (kg)", '
            "or give weight_unit in the scenario."
        )
    entries = []
    for row in table.rows:
        with problems.at(row.where):
            weight = table.quantity(row, "weight", units.MASS, unit)
            value = table.quantity(row, "value", units.NUMBER) if "value" in row.cells else None
            entries.append(
                OrderEntry(row.where, row.text("id"), _place(table, row), weight, value, _split(row))
            )
            if "elevation" in row.cells and table.quantity(row, "elevation", units.LENGTH) != 0:
                raise InputError("has an elevation, but all ground is taken to be level with the depot.")
    return entries


def _place(table: Table, row: Row) -> Place | LatLon:
    if "lat" in table.columns and "lon" in table.columns:
        return LatLon(*(table.quantity(row, name, units.DEGREES) for name in ("lat", "lon")))
    return Place(*(table.quantity(row, name, units.LENGTH) for name in ("x", "y")))


def _split(row: Row) -> bool:
    word = row.cells.get("split", "no").lower()
    require(word in _YES + _NO, f'split "{word}" is neither yes nor no.')
    return word in _YES
