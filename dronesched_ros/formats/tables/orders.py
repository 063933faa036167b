"""A table of orders."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from dronesched_ros.formats import units
from dronesched_ros.formats.limits import MAX_ORDERS
from dronesched_ros.formats.problems import Problems
from dronesched_ros.formats.tables.rows import Row
from dronesched_ros.formats.tables.table import Table, read_table
from dronesched_ros.model.errors import (
    InputError,
    require,
    require_id,
    require_non_negative,
    require_positive,
)
from dronesched_ros.model.place import LatLon, Place

_log = logging.getLogger(__name__)

_NAMES = {
    "id": ("id", "orderid", "order", "orderno", "ordernr", "ordernum", "ordernumber", "orderref", "parcelid",
           "packageid", "deliveryid", "shipmentid", "trackingnumber", "nodeid", "stopid", "ref", "reference",
           "featureid", "customerid", "customer", "customername", "name", "label", "no", "nr", "number"),
    "lat": ("lat", "latitude", "gpslat", "gpslatitude", "deliverylat", "deliverylatitude"),
    "lon": ("lon", "longitude", "lng", "long", "gpslon", "gpslongitude", "deliverylon", "deliverylng",
            "deliverylongitude"),
    "x": ("x", "east"),
    "y": ("y", "north"),
    "weight": ("weight", "mass", "wt", "grossweight", "totalweight", "parcelweight", "parcelwt", "parcelmass",
               "packageweight", "orderweight", "payload", "payloadweight", "demand"),
    "unit": ("weightunit", "weightunits", "massunit", "unit", "units", "uom"),
    "value": ("value", "ordervalue"),
    "split": ("split", "splittable", "allowsplit", "cansplit"),
    "elevation": ("elevation", "elev", "groundelevation"),
}  # fmt: skip
_NEEDS = (("id", "lat", "lon", "weight"), ("id", "x", "y", "weight"))
_HINTS = {"value": "value", "split": "split", "elevation": "elevation", "altitude": "elevation"}
_UNIT_WORDS = ("deg", "degrees", "dd", "dms", "wgs84", "usd", "eur", "gbp", "chf")
_YES = ("true", "yes", "y", "1")
_NO = ("false", "no", "n", "0")
_FAR = 0.5  # degrees, some 50 km: nearer than this, a place is plausible as it stands


@dataclass(frozen=True, slots=True)
class OrderEntry:
    """An order as written, before the origin is known that puts it on the map."""

    where: str
    id: str
    place: Place | LatLon
    weight: float
    value: float | None
    split: bool
    elevation: float | None = None


def read_order_table(path: Path, weight_unit: str | None, problems: Problems) -> list[OrderEntry]:
    """The good rows. What is wrong with the others goes to `problems`."""
    table = read_table(path, _NAMES, _NEEDS, _UNIT_WORDS, problems)
    require(len(table.rows) <= MAX_ORDERS, f"{path}: holds more than the limit of {MAX_ORDERS:,} orders.")
    if not table.rows:
        _log.warning("%s: there are no orders below this header.", table.where)
    _note_doubtful_columns(table, problems)
    has_weights = False
    with problems.at(""):
        _require_weight_unit(table, weight_unit)
        has_weights = True
    entries = []
    first_use: dict[str, str] = {}
    for row in table.rows:
        name = row.cells.get("id", "")
        if name and first_use.setdefault(name, row.where) != row.where:
            earlier = first_use[name].rpartition(", ")[2]
            problems.add(row.where, f'the id "{name}" is repeated: {earlier} has it too.')
        with problems.at(row.where):
            entries.append(_entry(table, row, weight_unit, has_weights))
    _note_degrees_as_metres(table, entries, problems)
    return entries if has_weights else []


def note_swapped(entries: Sequence[OrderEntry], depots: Sequence[LatLon], problems: Problems) -> None:
    """Note each order that is far from every depot, and would be near one with lat and lon exchanged."""
    for entry in entries:
        place = entry.place
        if not isinstance(place, LatLon) or any(
            _degrees_to(at, place.lat, place.lon) < _FAR for at in depots
        ):
            continue
        as_given = min((_degrees_to(depot, place.lat, place.lon) for depot in depots), default=0)
        if any(_degrees_to(depot, place.lon, place.lat) < as_given / 3 for depot in depots):
            problems.add(
                entry.where, f"lat {place.lat:g} and lon {place.lon:g} look swapped, here or at the depot."
            )


def _degrees_to(depot: LatLon, lat: float, lon: float) -> float:
    east = (lon - depot.lon + 180) % 360 - 180
    return math.hypot(lat - depot.lat, east * math.cos(math.radians(depot.lat)))


def _entry(table: Table, row: Row, weight_unit: str | None, has_weights: bool) -> OrderEntry:
    """Each cell is tried on its own, so that a row's faults are all named."""
    faults = Problems()
    weight = math.nan
    value = None
    elevation = None
    with faults.at(""):
        require_id(row.text("id"))
    with faults.at(""):
        place = _place(table, row)
    with faults.at(""):
        if has_weights:
            weight = _weight(table, row, weight_unit)
    with faults.at(""):
        if "value" in row.cells:
            require_non_negative("value", value := table.quantity(row, "value", units.NUMBER))
    with faults.at(""):
        if "elevation" in row.cells:
            elevation = table.quantity(row, "elevation", units.LENGTH)
    with faults.at(""):
        split = row.cells.get("split", "no").lower()
        require(split in _YES + _NO, f'split "{split}" is neither yes nor no.')
    faults.raise_any()
    return OrderEntry(row.where, str(row.text("id")), place, weight, value, split in _YES, elevation)


def _place(table: Table, row: Row) -> Place | LatLon:
    on_globe = _on_globe(table)
    kinds = {"lat": units.LATITUDE, "lon": units.LONGITUDE} if on_globe else dict.fromkeys("xy", units.LENGTH)
    faults = Problems()
    pair = []
    for name, kind in kinds.items():
        with faults.at(""):
            pair.append(table.quantity(row, name, kind))
    faults.raise_any()
    if not on_globe:
        return Place(*pair)
    lat, lon = pair
    require(not abs(lon) <= 90 < abs(lat) <= 180, f"lat {lat:g} is beyond the pole. Are lat and lon swapped?")
    return LatLon(lat, lon)


def _on_globe(table: Table) -> bool:
    return "lat" in table.columns and "lon" in table.columns


def _weight(table: Table, row: Row, weight_unit: str | None) -> float:
    stated = table.columns["weight"].unit
    own = _own_unit(row)
    if stated and own and units.unit_factor(stated, units.MASS) != units.unit_factor(own, units.MASS):
        raise InputError(f'the weight\'s unit is "{own}" in this row, but "{stated}" in the header.')
    if own is None and "unit" in row.cells and row.text("weight")[-1].isdigit():
        # A plain "unit" beside a header that has one may be a flat's number, or a count.
        is_other = bool(stated) and table.columns["unit"].title.lower().startswith("unit")
        require(is_other, f'"{row.cells["unit"]}" is not a unit of mass.')
    weight = table.quantity(row, "weight", units.MASS, own or weight_unit)
    require_positive("weight", weight)
    return weight


def _own_unit(row: Row) -> str | None:
    unit = row.cells.get("unit")
    return unit if unit and units.unit_factor(unit, units.MASS) is not None else None


def _require_weight_unit(table: Table, weight_unit: str | None) -> None:
    table.require_unit_fits("weight", units.MASS)
    if table.columns["weight"].unit or weight_unit or not table.has_bare_numbers("weight"):
        return
    require(
        any(_own_unit(row) or row.cells.get("weight", "0")[-1].isalpha() for row in table.rows),
        f'{table.where}: the weights have no unit. Put it in the header, like "weight (kg)", '
        "or give weight_unit in the scenario.",
    )


def _note_doubtful_columns(table: Table, problems: Problems) -> None:
    for name in ("lat", "lon", "weight", "elevation"):
        if (column := table.columns.get(name)) and column.rivals:
            problems.add(
                table.where, f'"{column.title}" and "{column.rivals[0]}" could both be the {name}. Keep one.'
            )
    hints = [hint for hint, name in _HINTS.items() if name not in table.columns]
    for title in table.unread:
        word = title[:50].lower()
        for hint in [hint for hint in hints if hint in word][:1] or get_close_matches(word, hints, 1, 0.8):
            _log.warning(
                "%s: %r is not read. If it is the %s, name it so.", table.where, title[:50], _HINTS[hint]
            )


def _note_degrees_as_metres(table: Table, entries: Sequence[OrderEntry], problems: Problems) -> None:
    """Map programs export longitude and latitude as X and Y."""
    places = [entry.place for entry in entries if isinstance(entry.place, Place)]
    if not places or table.columns["x"].unit or not table.has_bare_numbers("x"):
        return
    if all(abs(at.x) <= 180 and abs(at.y) <= 180 and at.distance_to(places[0]) < 2 for at in places) and any(
        at.x != round(at.x, 1) for at in places
    ):
        problems.add(
            table.where, 'x and y look like degrees. Name them "lon" and "lat", or "x (m)" and "y (m)".'
        )
