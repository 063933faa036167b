"""The lines and areas in a GeoJSON, KML, GPX or QGroundControl file. The content tells which it is."""

from pathlib import Path

from dronesched_ros.formats.files import read_text
from dronesched_ros.formats.json_source import parse_json
from dronesched_ros.formats.maps.shapes import Shape
from dronesched_ros.formats.maps.shapes_json import json_shapes
from dronesched_ros.formats.maps.shapes_xml import xml_shapes
from dronesched_ros.formats.problems import Problems
from dronesched_ros.model.errors import require


def read_shapes(path: Path) -> list[Shape]:
    require(path.suffix.lower() != ".kmz", f"{path}: is an archive. Unzip it, and name the KML file in it.")
    text = read_text(path)
    problems = Problems()
    opening = text.lstrip()[:1]
    require(opening in ("{", "<"), f"{path}: is not GeoJSON, KML, GPX or a QGroundControl plan.")
    if opening == "{":
        shapes = json_shapes(parse_json(path, text), str(path), problems)
    else:
        shapes = xml_shapes(text.lstrip(), str(path), problems)
    problems.raise_any()
    return shapes
