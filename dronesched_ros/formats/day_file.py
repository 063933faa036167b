"""A flown day as JSON."""

from typing import Any

from dronesched_ros.model.report import DayReport, FlightReport

FORMAT = 1
_UNFINISHED = {"waiting": "interrupted", "loaded": "interrupted"}


def day_to_json(day: DayReport) -> dict[str, Any]:
    flown = [flight for flight in day.flights if flight.start is not None]
    first_start = min((flight.start for flight in flown if flight.start is not None), default=0.0)
    return {
        "format": FORMAT,
        "finished": day.finished,
        "delivered": [order.order for order in day.orders if order.state == "delivered"],
        "undelivered": [
            {
                "order": order.order,
                "reason": _UNFINISHED.get(order.state, order.reason),
                "detail": order.detail,
            }
            for order in day.orders
            if order.state != "delivered"
        ],
        "orders": [
            {"order": order.order, "x_m": order.place.x, "y_m": order.place.y, "weight_kg": order.weight}
            for order in day.orders
        ],
        "replans": day.replans,
        "replans_in_flight": day.replans_in_flight,
        "flights": [_flight(flight, first_start) for flight in flown],
        "drones": [
            {
                "drone": drone.drone,
                "activity": drone.activity,
                "in_the_air": drone.in_the_air,
                "base_per_s": drone.consumption.base,
                "per_payload_per_s_kg": drone.consumption.per_payload,
            }
            for drone in day.drones
        ],
    }


def _flight(flight: FlightReport, first_start: float) -> dict[str, Any]:
    return {
        "number": flight.number,
        "drone": flight.drone,
        "depot": flight.depot,
        "stops": list(flight.stops),
        "phase": flight.phase,
        "altitude_m": flight.altitude,
        "start_s": (flight.start or 0.0) - first_start,
        "planned_duration_s": flight.planned_duration,
        "duration_s": flight.duration,
        "weights_kg": list(flight.weights),
        "planned_start_charge": flight.planned_start_charge,
        "planned_landing_charge": flight.planned_landing_charge,
        "landing_charge": flight.landing_charge,
        "diversions": list(flight.diversions),
        "track": [
            {"time_s": round(at.time, 1), "lat": at.position.lat, "lon": at.position.lon, "charge": at.charge}
            for at in flight.track
        ],
    }
