"""The lines and areas in a GeoJSON, KML, GPX or QGroundControl file. The content tells which it is."""

from pathlib import Path

from dronesched_ros.formats.files import read_text
from dronesched_ros.formats.problems import Problems
from dronesched_ros.formats.shapes import Shape
from dronesched_ros.formats.shapes_json import json_shapes
from dronesched_ros.formats.shapes_xml import xml_shapes
from dronesched_ros.model.errors import require

MAX_CHARACTERS = 20_000_000


def read_shapes(path: Path) -> list[Shape]:
    require(path.suffix.lower() != ".kmz", f"{path}: is an archive. Unzip it, and name the KML file in it.")
    text, problems = read_text(path).strip(), Problems()
    require(
        len(text) <= MAX_CHARACTERS, f"{path}: is longer than the limit of {MAX_CHARACTERS:,} characters."
    )
    require(text[:1] in ("{", "<"), f"{path}: is not GeoJSON, KML, GPX or a QGroundControl plan.")
    shapes = (json_shapes if text[0] == "{" else xml_shapes)(text, str(path), problems)
    problems.raise_any()
    return shapes
