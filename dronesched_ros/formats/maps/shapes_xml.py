"""Shapes from KML and GPX."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from dronesched_ros.formats.limits import MAX_XML_ELEMENTS
from dronesched_ros.formats.maps.shapes import Area, Points, Polyline, Shape, Spot, lon_lats
from dronesched_ros.formats.problems import Problems
from dronesched_ros.model.errors import InputError, require


def xml_shapes(text: str, where: str, problems: Problems) -> list[Shape]:
    elements = text.count("<") - text.count("</")
    require(
        elements <= MAX_XML_ELEMENTS,
        f"{where}: holds more than the limit of {MAX_XML_ELEMENTS:,} XML elements.",
    )
    try:
        root = fromstring(text, forbid_dtd=True)
    except ParseError as error:
        raise InputError(f"{where}: this is not valid XML: {error}.") from None
    except DefusedXmlException:
        raise InputError(f"{where}: has a DOCTYPE, which KML and GPX do not use. Remove it.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    require(root.tag in ("kml", "gpx"), f"{where}: is XML, but neither KML nor GPX.")
    require(
        root.find(".//NetworkLink") is None,
        f"{where}: links to shapes in other files, which are not fetched. Save them in the file itself.",
    )
    shapes: list[Shape] = []
    for tag, read in (("Placemark", _placemark), ("trk", _track), ("rte", _track)):
        for number, element in enumerate(root.iter(tag), 1):
            with problems.at(f"{where}, {tag} {number}"):
                shapes += read((element.findtext("name") or "").strip() or f"{tag} {number}", element)
    return shapes


def _placemark(name: str, placemark: Element) -> Iterator[Shape]:
    geometries = list(placemark)
    for element in geometries:  # grows as it goes, so that deep nesting needs no recursion
        if element.tag == "MultiGeometry":
            geometries += element
        elif element.tag == "Polygon":
            outline = _points(element.find("outerBoundaryIs/LinearRing"))
            yield Area(name, (outline, *map(_points, element.findall("innerBoundaryIs/LinearRing"))))
        elif element.tag == "LinearRing":
            yield Area(name, (_points(element),))
        elif element.tag == "LineString":
            yield Polyline(name, _points(element))
        elif element.tag == "Point":
            yield from (Spot(name, point) for point in _points(element))


def _points(geometry: Element | None) -> Points:
    text = "" if geometry is None else geometry.findtext("coordinates") or ""
    tight = re.sub(" ?, ?", ",", " ".join(text.split()))
    return lon_lats(triple.split(",") for triple in tight.split())


def _track(name: str, track: Element) -> Iterator[Shape]:
    """A track's segments are joined: a receiver starts a new one whenever it loses its fix."""
    points = [*track.iter("trkpt"), *track.iter("rtept")]
    yield Polyline(name, lon_lats((point.get("lon"), point.get("lat")) for point in points))
