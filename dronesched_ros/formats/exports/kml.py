"""A plan as KML, for Google Earth."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element

from dronesched_ros.flight.checked_plan import CheckedPlan
from dronesched_ros.formats.exports.text import KML, add, xml_bytes
from dronesched_ros.model.place import LatLon, Place

# KML's colours are alpha, blue, green, red.
_STYLES = {"flight": "ffeb6325", "depot": "ffffffff", "order": "ffffd3bf", "unserved": "ff2626dc"}
_ZONE_FILL = {"no_fly": "552626dc", "keep_in": "002626dc"}


def plan_kml(plan: CheckedPlan, origin: LatLon) -> bytes:
    """A folder for each flight, one for the unserved orders and one for the zones."""

    def coordinates(parent: Element, places: Iterable[Place], height: float = 0.0) -> None:
        points = map(origin.to_globe, places)
        add(parent, "coordinates", " ".join(f"{at.lon:.8f},{at.lat:.8f},{height:g}" for at in points))

    def pin(folder: Element, name: str, style: str, place: Place) -> None:
        coordinates(add(_placemark(folder, name, style), "Point"), [place])

    root = Element("kml", xmlns=KML)
    document = add(root, "Document")
    _add_styles(document)
    for depot in dict.fromkeys(sortie.flight.depot for sortie in plan.sorties):
        pin(document, depot.id, "depot", depot.place)
    for sortie in plan.sorties:
        folder = _folder(document, f"Flight {sortie.number}: {sortie.drone}")
        line = add(_placemark(folder, f"Flight {sortie.number}", "flight"), "LineString")
        add(line, "altitudeMode", "relativeToGround")
        coordinates(line, sortie.path, sortie.flight.altitude)
        for order in sortie.flight.stops:
            pin(folder, order.id, "order", order.place)
    if plan.left_out:
        folder = _folder(document, "Unserved")
        for order in plan.left_out:
            pin(folder, order.id, "unserved", order.place)
    if zones := plan.scenario.profile.no_fly.zones:
        folder = _folder(document, "Zones")
        for zone in zones:
            polygon = add(_placemark(folder, zone.name, "keep_in" if zone.keep_in else "no_fly"), "Polygon")
            for side, ring in (("outer", zone.outline), *(("inner", hole) for hole in zone.holes)):
                coordinates(add(add(polygon, f"{side}BoundaryIs"), "LinearRing"), (*ring, ring[0]))
    return xml_bytes(root)


def _add_styles(document: Element) -> None:
    for name, colour in (_STYLES | dict.fromkeys(_ZONE_FILL, _STYLES["unserved"])).items():
        style = add(document, "Style")
        style.set("id", name)
        add(add(style, "IconStyle"), "color", colour)
        line = add(style, "LineStyle")
        add(line, "color", colour)
        add(line, "width", 2)
        if name in _ZONE_FILL:
            add(add(style, "PolyStyle"), "color", _ZONE_FILL[name])
        add(add(style, "BalloonStyle"), "displayMode", "hide")  # a balloon would read the name as HTML


def _folder(document: Element, name: str) -> Element:
    folder = add(document, "Folder")
    add(folder, "name", name)
    return folder


def _placemark(parent: Element, name: str, style: str) -> Element:
    placemark = add(parent, "Placemark")
    add(placemark, "name", name)
    add(placemark, "styleUrl", f"#{style}")
    return placemark
