"""The state of a day."""

import math
from typing import Any

from dronesched_ros import msg
from dronesched_ros.model.drone import Consumption
from dronesched_ros.model.place import LatLon, Place
from dronesched_ros.model.report import DayReport, DroneReport, FlightReport, Note, OrderReport
from dronesched_ros.nodes.convert.common import from_time, header, or_nan, or_none
from dronesched_ros.nodes.convert.place import to_place

_ORDER_AS_IS = ("order", "state", "reason", "detail")
_FLIGHT_AS_IS = ("number", "drone", "depot", "phase")
_FLIGHT_LISTS = ("stops", "diversions", "weights")
_FLIGHT_NUMBERS = (
    "altitude",
    "start",
    "planned_duration",
    "duration",
    "planned_start_charge",
    "planned_landing_charge",
    "landing_charge",
)
_DRONE_AS_IS = ("drone", "activity", "in_the_air", "in_service", "held", "in_touch")
_DRONE_NUMBERS = ("charge", "forecast_landing_charge", "flights_learned", "age", "height", "ground_speed")


def to_day(day: DayReport) -> Any:
    return msg.Day(
        header=header(day.time),
        finished=day.finished,
        orders=[
            msg.OrderFate(
                x=float(order.place.x),
                y=float(order.place.y),
                weight=float(order.weight),
                **_pick(order, _ORDER_AS_IS),
            )
            for order in day.orders
        ],
        flights=[
            msg.FlightState(
                **_pick(flight, _FLIGHT_AS_IS),
                **_pick(flight, _FLIGHT_LISTS, list),
                **_pick(flight, _FLIGHT_NUMBERS, or_nan),
            )
            for flight in day.flights
        ],
        drones=[
            msg.DroneState(
                base_rate=float(drone.consumption.base),
                rate_per_payload=float(drone.consumption.per_payload),
                latitude=or_nan(drone.position.lat if drone.position else None),
                longitude=or_nan(drone.position.lon if drone.position else None),
                path=[to_place(at) for at in drone.path],
                **_pick(drone, _DRONE_AS_IS),
                **_pick(drone, _DRONE_NUMBERS, or_nan),
            )
            for drone in day.drones
        ],
        replans=day.replans,
        replans_in_flight=day.replans_in_flight,
    )


def from_day(day: Any) -> DayReport:
    return DayReport(
        time=from_time(day.header.stamp),
        finished=day.finished,
        orders=tuple(
            OrderReport(place=Place(order.x, order.y), weight=order.weight, **_pick(order, _ORDER_AS_IS))
            for order in day.orders
        ),
        flights=tuple(
            FlightReport(
                **_pick(flight, _FLIGHT_AS_IS),
                **_pick(flight, _FLIGHT_LISTS, tuple),
                **_pick(flight, _FLIGHT_NUMBERS, or_none),
            )
            for flight in day.flights
        ),
        drones=tuple(
            DroneReport(
                consumption=Consumption(drone.base_rate, drone.rate_per_payload),
                position=None if math.isnan(drone.latitude) else LatLon(drone.latitude, drone.longitude),
                path=tuple(LatLon(at.latitude, at.longitude) for at in drone.path),
                **_pick(drone, _DRONE_AS_IS),
                **_pick(drone, _DRONE_NUMBERS, or_none),
            )
            for drone in day.drones
        ),
        replans=day.replans,
        replans_in_flight=day.replans_in_flight,
    )


def to_note(note: Note) -> Any:
    return msg.Note(header=header(note.time), text=note.text, warning=note.warning, replan=note.replan)


def from_note(note: Any) -> Note:
    return Note(from_time(note.header.stamp), note.text, note.warning, note.replan)


def _pick(source: Any, names: tuple[str, ...], convert: Any = lambda value: value) -> dict[str, Any]:
    return {name: convert(getattr(source, name)) for name in names}
