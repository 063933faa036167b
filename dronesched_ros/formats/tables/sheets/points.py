"""GeoJSON points as a table: a row for each feature, with its position and properties."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from dronesched_ros.formats.json_source import parse_json
from dronesched_ros.formats.limits import MAX_COLUMNS
from dronesched_ros.formats.problems import Problems
from dronesched_ros.formats.tables.sheets.sheet import Record, Sheet
from dronesched_ros.model.errors import require

_COPIES_OF_POSITION = re.compile(r"(lat(itude)?|lo?ng?|longitude|x|y)(?![a-z])")


def point_sheet(path: Path, text: str, problems: Problems) -> Sheet:
    data = parse_json(path, text, numerals=True)
    features = [data] if _member(data, "type") == "Feature" else _member(data, "features")
    require(isinstance(features, list), f'{path}: is JSON, but not GeoJSON with a list of "features".')
    crs = _member(data, "crs")
    require(
        crs is None or re.search(r"CRS:?84|:(4326|4979)\b", str(crs)) is not None,
        f"{path}: is not in WGS 84 degrees. Export it with the CRS EPSG:4326.",
    )
    keys = list({key: None for feature in features for key in _properties(feature)})
    require(len(keys) <= MAX_COLUMNS, f"{path}: has more than the limit of {MAX_COLUMNS:,} properties.")
    # The geometry is what a map shows; attributes that repeat it go stale when a point is moved.
    keys = [key for key in keys if not _COPIES_OF_POSITION.match(key.lower())]
    return Sheet(str(path), _records(path, features, keys, problems), row_word="feature")


def _records(
    path: Path, features: Sequence[Any], keys: Sequence[str], problems: Problems
) -> Iterator[Record]:
    has_ids = any(_member(feature, "id") is not None for feature in features)
    positions = {}
    for number, feature in enumerate(features, 1):
        with problems.at(f"{path}, feature {number}"):
            positions[number] = _position(feature)
    has_heights = any(re.search("[1-9]", str(position[2])) for position in positions.values())
    # A third coordinate has no one datum in practice, so it gets a title that no table reads.
    yield 0, ["lon", "lat", "altitude in the coordinates" * has_heights, "feature id" * has_ids, *keys]
    for number, position in positions.items():
        feature = features[number - 1]
        values = [*position, _member(feature, "id"), *map(_properties(feature).get, keys)]
        yield number, [_text(value) for value in values]


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value  # str() would unmark a numeral
    return "" if value is None else str(value)


def _position(feature: Any) -> Sequence[Any]:
    geometry = _member(feature, "geometry")
    kind = _member(geometry, "type")
    position = _member(geometry, "coordinates")
    if kind == "MultiPoint" and isinstance(position, list) and len(position) == 1:
        kind = "Point"
        position = position[0]
    require(kind == "Point", f'its geometry is "{kind}", not "Point".' if kind else "has no geometry.")
    require(isinstance(position, list) and 2 <= len(position) <= 4, "its coordinates must be [lon, lat].")
    return [*position, None][:3]


def _properties(feature: Any) -> dict[str, Any]:
    properties = _member(feature, "properties")
    return properties if isinstance(properties, dict) else {}


def _member(value: Any, key: str) -> Any:
    return value.get(key) if isinstance(value, dict) else None
