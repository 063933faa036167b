"""Where a flight stands, and the ways in which it could end."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import permutations

from dronesched_ros.autopilot.mission import Command
from dronesched_ros.dispatch.day import Day
from dronesched_ros.dispatch.records import FlightRecord
from dronesched_ros.dispatch.watch import Forecast
from dronesched_ros.flight.remainder import rest_of_flight
from dronesched_ros.flight.trajectory import Leg, Situation, Stage, Trajectory
from dronesched_ros.model.depot import Depot
from dronesched_ros.model.order import Order
from dronesched_ros.model.place import LatLon

_EVERY_ORDER_UP_TO = 4  # stops; beyond, only the simple changes are tried
_DEPOTS_TRIED = 3
_TOUCHING_DOWN = 8.0  # m


@dataclass(frozen=True, slots=True)
class Option:
    stops: tuple[Order, ...]
    depot: Depot
    wait: float
    trajectory: Trajectory
    landing: Forecast | None

    @property
    def legs(self) -> tuple[Leg, ...]:
        return self.trajectory.legs

    @property
    def blocked(self) -> bool:
        return any(leg.course.blocked for leg in self.legs)


class Outlook:
    """For a drone that is flying its own mission to a depot, as of its last status."""

    def __init__(self, day: Day, flight: FlightRecord, position: LatLon, destination: Depot) -> None:
        self._day, self._flight, self._destination = day, flight, destination
        self._watch = watch = day.watches[flight.drone]
        status, mission = watch.status, flight.mission
        self._hover = day.scenario.profile.hover_height * day.autopilot(flight.drone).hovers
        self.aboard = tuple(day.stops(stop for stop in flight.stops if stop not in flight.passed))
        self._ahead = tuple(day.stops(stop for stop in mission.drops if stop not in flight.passed))
        item, elapsed = mission.waypoints[status.item], status.time - watch.item_since
        stage: Stage = "air" if status.airborne else "ground"
        wait = max(0.0, item.wait - elapsed)
        if item.command == Command.LAND or item.delivers:
            stage, wait = "landing", 0.0
        elif not flight.took_off:
            wait = max(0.0, day.scenario.profile.ground_time(at_depot=True) - elapsed)
        elif wait and item.position:
            wait += position.distance_to(item.position) / watch.drone.type.speed
        target = self._ahead[0].place if self._ahead else destination.place
        payload = sum(order.weight for order in self.aboard)
        here = day.origin.to_map(position)
        home, cruise = day.depot(flight.depot).place.elevation, mission.cruise_height(status.item)
        self.now = Situation(
            here, status.height, status.ground_speed, stage, target, payload, wait, home, cruise
        )
        self.current = self.option(self._ahead, destination, wait)

    @property
    def committed(self) -> bool:
        """Too near a touchdown to change: a new mission could cross with the release."""
        return (
            self.now.stage == "landing" and self.now.above_target < _TOUCHING_DOWN + self._hover
        ) or not self._flight.took_off

    @property
    def last_safe_item(self) -> int:
        """The last item of the present mission at which no further parcel can have left."""
        mission, item = self._flight.mission, self._watch.status.item
        lands = [
            i
            for i, at in enumerate(mission.waypoints)
            if (at.command == Command.LAND or at.delivers) and i >= item
        ]
        return max(item, lands[0] - 1)

    def option(self, stops: Sequence[Order], depot: Depot, wait: float = 0.0) -> Option:
        day, speed = self._day, self._watch.drone.type.speed
        now = replace(self.now, wait=wait)
        rest = rest_of_flight(
            day.scenario.profile, speed, self._flight.altitude, now, stops=stops, end=depot.place
        )
        return Option(tuple(stops), depot, wait, rest, self._watch.landing_after(rest.legs, day.now))

    def straight_home(self) -> Option:
        return self.option((), self._destination)

    def options(self, stops: Sequence[Order]) -> Iterator[Option]:
        """The ways to serve some of `stops`, and land at its own depot or one of those nearest."""
        depots = sorted(self._day.open_depots.values(), key=lambda at: at.place.distance_to(self.now.place))
        for sequence in self._sequences(tuple(stops)):
            for depot in dict.fromkeys([self._destination, *depots[:_DEPOTS_TRIED]]):
                yield self.option(sequence, depot)

    def _sequences(self, stops: tuple[Order, ...]) -> list[tuple[Order, ...]]:
        firsts = [stops[:count] for count in range(len(stops) + 1)]
        if self._day.scenario.profile.release == "gripper" and not self._hover:
            return firsts  # a dispenser drops in the order of loading: skipping a stop would mix them up
        if len(stops) <= _EVERY_ORDER_UP_TO:
            return [order for count in range(len(stops) + 1) for order in permutations(stops, count)]
        all_but_one = [stops[:index] + stops[index + 1 :] for index in range(len(stops))]
        return [sequence[::way] for sequence in firsts + all_but_one for way in (1, -1)]
