"""What the page is told: the latest report of the day, how old it is, and the notes."""

import threading
import time
from collections import deque
from typing import Any, get_args

from dronesched_ros.model.plan import UnservedReason
from dronesched_ros.model.report import DayReport, DroneReport, FlightReport, Note
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.view.web.projection import Projection
from dronesched_ros.view.web.scene import colours

_LEFT_OUT = (*get_args(UnservedReason), "no_plan")  # it waits, but the plan has no flight for it
_NOTES_KEPT = 200  # and as many again of the replans and warnings, which routine notes must not push out


class Board:
    """The station's thread only leaves things here. The work of showing them is done by whoever reads."""

    def __init__(self, scenario: Scenario, projection: Projection) -> None:
        self._projection = projection
        self._types = {drone.id: drone.type for drone in scenario.fleet}
        self._colours = colours(self._types)
        self._lock = threading.Lock()
        self._day: DayReport | None = None
        self._shown_at = 0.0
        self._began: float | None = None  # on the station's clock
        self._count = 0
        self._routine: deque[tuple[int, Note]] = deque(maxlen=_NOTES_KEPT)
        self._notable: deque[tuple[int, Note]] = deque(maxlen=_NOTES_KEPT)

    def show(self, day: DayReport) -> None:
        with self._lock:
            self._day = day
            self._shown_at = time.monotonic()
            self._began = day.time if self._began is None else self._began

    def note(self, note: Note) -> None:
        with self._lock:
            self._count += 1
            self._began = note.time if self._began is None else min(self._began, note.time)
            (self._notable if note.replan or note.warning else self._routine).append((self._count, note))

    def read(self) -> dict[str, Any]:
        with self._lock:
            day = self._day
            age = time.monotonic() - self._shown_at
            began = self._began or 0.0
            notes = sorted([*self._routine, *self._notable])
        return {
            "day": day and self._describe(day) | {"age": age, "time": day.time - began},
            "notes": [
                {
                    "id": n,
                    "time": at.time - began,
                    "text": at.text,
                    "warning": at.warning,
                    "replan": at.replan,
                }
                for n, at in notes
            ],
        }

    def _describe(self, day: DayReport) -> dict[str, Any]:
        active = {flight.drone: flight for flight in day.flights if flight.phase not in ("landed", "lost")}
        carriers = {stop: flight for flight in day.flights for stop in flight.stops}
        return {
            "finished": day.finished,
            "replans": day.replans,
            "landed": sum(flight.phase == "landed" for flight in day.flights),
            "drones": [self._drone(drone, active.get(drone.drone)) for drone in day.drones],
            "orders": [
                {
                    "id": order.order,
                    "at": self._projection.place(order.place),
                    "state": "unserved"
                    if order.state == "waiting" and order.reason in _LEFT_OUT
                    else order.state,
                    "text": _explain(order.reason, order.detail, order.state, carriers.get(order.order)),
                }
                for order in day.orders
            ],
        }

    def _drone(self, drone: DroneReport, flight: FlightReport | None) -> dict[str, Any]:
        kind = self._types.get(drone.drone)
        locate = self._projection.position
        return {
            "id": drone.drone,
            "colour": self._colours.get(drone.drone, "#64748b"),
            "activity": drone.activity,
            "flying": drone.in_the_air,
            "inService": drone.in_service,
            "held": drone.held,
            "inTouch": drone.in_touch,
            "age": drone.age,
            "at": drone.position and locate(drone.position),
            "path": [point for position in drone.path if (point := locate(position))],
            "height": drone.height,
            "speed": drone.ground_speed,
            "charge": drone.charge,
            "forecast": drone.forecast_landing_charge,
            "reserve": kind and kind.reserve,
            "base": drone.consumption.base,
            "perPayload": drone.consumption.per_payload,
            "typeBase": kind and kind.consumption.base,
            "flightsLearned": drone.flights_learned,
            "flight": flight
            and {
                "number": flight.number,
                "phase": flight.phase,
                "battery": flight.planned_start_charge,
                "parcels": list(zip(flight.stops, flight.weights, strict=False)),
            },
        }


def _explain(reason: str, detail: str, state: str, flight: FlightReport | None) -> str:
    why = ": ".join(filter(None, ("" if reason == state else reason.replace("_", " "), detail)))
    return why or (f"{flight.drone}, flight {flight.number}" if flight and state != "waiting" else "")
