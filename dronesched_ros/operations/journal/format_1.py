"""Reads a journal of format 1, which had one state machine for deliveries and another for patrols.

Its sentences cannot be told apart for certain, so they are kept as quotations.
"""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from dronesched_ros.model.place import LatLon
from dronesched_ros.model.scenario import Scenario

Fields = dict[str, Any]
Row = tuple[str, Fields]

_STATES = {"loading": "preparing", "ready": "confirmed", "starting": "cleared", "flying": "airborne"}
_NO_LINK = "there is no link"


def upgrade(
    rows: Sequence[tuple[str, str]], notes: Sequence[tuple[float, str]], scenario: Scenario
) -> list[tuple[str, str]]:
    """The rows of format 2, as kind and JSON."""
    old: dict[str, list[Fields]] = {}
    for kind, text in rows:
        old.setdefault(kind, []).append(json.loads(text))
    upgraded = [*_patrol(old, notes, scenario)] if "patrol" in old else [*_day(old)]
    upgraded += [("clock", {"time": time}) for time, _ in notes[-1:]]
    return [(kind, json.dumps(fields)) for kind, fields in upgraded]


def _day(old: dict[str, list[Fields]]) -> Iterator[Row]:
    orders = {record["order"]["id"]: record["order"] for record in old.get("order", [])}
    flights = [_delivery_flight(flight, orders) for flight in old.get("flight", [])]
    yield from (("day", day) for day in old.get("day", []))
    yield from (("order", order | {"detail": _quoted(order["detail"])}) for order in old.get("order", []))
    yield from (("flight", flight) for flight in flights if flight["state"] in ("landed", "lost"))
    for drone in old.get("drone", []):
        own = [flight for flight in flights if flight["drone"] == drone["id"]]
        grounded = {"code": "no_link"} if drone["out"] == _NO_LINK else _quoted(drone["out"])
        yield "stock", drone
        yield (
            "vehicle",
            drone | {"grounded": grounded, "flight": max(own, key=lambda it: it["id"], default=None)},
        )


def _delivery_flight(flight: Fields, orders: dict[str, Fields]) -> Fields:
    def itinerary(fields: Fields) -> Fields:
        stops = [orders[item["delivers"]] for item in fields["mission"]["waypoints"] if item["delivers"]]
        return {"destination": fields["destination"], "stops": stops}

    pending = flight["pending"]
    if pending:
        pending |= {
            "itinerary": itinerary(pending),
            "reason": _quoted(pending["why"]),
            "grants": pending["grants"] or None,
        }
    state = _STATES.get(flight["phase"], flight["phase"])
    return flight | {
        "state": "taken_over" if state == "airborne" and flight["taken_over"] else state,
        "itinerary": itinerary(flight),
        "parcels": [orders[stop] for stop in flight["stops"]],
        "instruction": flight["wish"] or None,
        "diversions": [_quoted(why) for why in flight["diversions"]],
        "timed": state != "lost",
    }


def _patrol(
    old: dict[str, list[Fields]], notes: Sequence[tuple[float, str]], scenario: Scenario
) -> Iterator[Row]:
    """The file may hold earlier patrols too. The copy that is put aside when a patrol ends keeps them."""
    patrol = old["patrol"][-1]
    pads = {drone.id: drone.depot.id for drone in scenario.fleet}
    yield "patrol", patrol | {"flights": len(old["post"])}
    yield from (("pack", pack) for pack in old.get("pack", []))
    for flight in old.get("patrol flight", []):
        if flight["id"].startswith(f"{patrol['id']}/"):
            yield "patrol flight", flight | {"duration": flight["landed_at"] - flight["armed_at"]}
    for number, post in enumerate([post for post in old["post"] if post["id"] in pads], 1):
        # A hold and a takeover left the same record, and only the notes tell them apart.
        taken_over = any(text.startswith(f"{post['id']}: a pilot or a failsafe") for _, text in notes)
        vehicle = {"id": post["id"], "depot": pads[post["id"]], "held": post["held"]}
        if post["sortie"] and (post["starting"] or post["armed_at"] is not None):
            vehicle["flight"] = _patrol_flight(post, pads[post["id"]], scenario) | {"id": number}
        yield "post", post
        yield (
            "vehicle",
            vehicle | {"grounded": {"code": "brought_down"} if post["held"] and taken_over else None},
        )


def _patrol_flight(post: Fields, pad: str, scenario: Scenario) -> Fields:
    def itinerary(sortie: Fields) -> Fields:
        items = zip(sortie["mission"]["waypoints"], sortie["marks"], strict=True)
        turns = [(item["position"], mark) for item, mark in items if item["command"] == 16][:-1]
        via = [scenario.flown_origin.to_map(LatLon(**position)) for position, _ in turns]
        marks = [sortie["marks"][0], *(mark for _, mark in turns)]
        return {"destination": pad, "via": [{"x": place.x, "y": place.y} for place in via], "marks": marks}

    mission = post["sortie"]["mission"]
    pending = post["pending"]
    if pending:
        pending |= {
            "itinerary": itinerary(pending),
            "reason": _quoted(pending["why"]),
            "grants": None,
            "due_at": None,
        }
    kind = scenario.drone_types[0]
    return {
        "drone": post["id"],
        "depot": pad,
        "altitude": max(item["altitude"] for item in mission["waypoints"]),
        "planned_start_charge": mission["needs_charge"],
        "planned_landing_charge": kind.reserve,
        "planned_duration": kind.full_charge / kind.consumption.base,  # it is down by then
        "mission": mission,
        "itinerary": itinerary(post["sortie"]),
        "pack": post["pack"],
        "state": "cleared" if post["armed_at"] is None else "airborne",
        "pending": pending,
        "instruction": "recall" if post["recalled"] else None,
        "took_off": post["armed_at"] is not None,
        "started_at": post["armed_at"],
    }


def _quoted(text: str) -> Fields | None:
    return {"code": "quoted", "facts": {"text": text}} if text else None
