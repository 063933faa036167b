"""Where each flight really went, sampled from a day's reports by whoever watches them."""

from collections import defaultdict
from dataclasses import replace

from dronesched_ros.model.report import DayReport, TrackPoint

_EVERY = 10.0  # s on the station's clock


class Tracks:
    """Keeps a point of each flight every few seconds."""

    def __init__(self) -> None:
        self._points: dict[int, list[TrackPoint]] = defaultdict(list)

    def sample(self, day: DayReport) -> None:
        drones = {drone.drone: drone for drone in day.drones}
        for flight in day.flights:
            drone = drones[flight.drone]
            if flight.phase == "flying" and flight.start is not None and drone.in_touch and drone.position:
                points = self._points[flight.number]
                time = day.time - flight.start
                if not points or time - points[-1].time >= _EVERY:
                    points.append(TrackPoint(time, drone.position, drone.charge))

    def added_to(self, day: DayReport) -> DayReport:
        flights = (replace(flight, track=tuple(self._points[flight.number])) for flight in day.flights)
        return replace(day, flights=tuple(flights))
