"""The parcels aboard, and the crew who load them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from dronesched_ros.model.order import Order
from dronesched_ros.model.place import Place
from dronesched_ros.sim.items import DELAY, GRIPPER, POSITIONAL, WAYPOINT, Item

AT_THE_DOOR = 15.0  # m


@dataclass(frozen=True, slots=True)
class Parcel:
    """What is really aboard, whatever the station believes."""

    order: str | None  # None: not in the scenario
    address: Place
    weight: float


class Cargo:
    """A dispenser drops the next parcel at each release, wherever the drone is, and whoever it is for."""

    def __init__(self, orders: Sequence[Order], by_hand: bool, hover_height: float) -> None:
        self._orders = orders
        self._by_hand = by_hand
        self._reach = hover_height + 1
        self._open = False
        self._gone: set[str | None] = set()
        self.announced: dict[int, float] = {}  # weights that the station gave, by drop number
        self.aboard: list[Parcel] = []
        self.mass = 0.0
        self.dropped = 0  # since loading
        self.stuck = False

    def load_for(self, items: Sequence[Item]) -> None:
        """One parcel for each drop in the mission: the order at that address."""
        self.aboard = []
        for number, address in enumerate(self._drop_points(items), 1):
            weight = self.announced.get(number)
            taken = {parcel.order for parcel in self.aboard}
            near = [
                o for o in self._orders if o.place.distance_to(address) < AT_THE_DOOR and o.id not in taken
            ]
            order = min(
                near,
                key=lambda o: (
                    round(abs(o.weight - (weight or o.weight)), 3),
                    round(o.place.distance_to(address)),
                    o.id in self._gone,
                ),
                default=None,
            )
            name, listed = (order.id, order.weight) if order else (None, 0.0)
            self.aboard.append(Parcel(name, address, weight or listed))
        self.announced = {}
        self.dropped = 0
        self._open = False
        self._weigh()

    def release(self) -> Parcel | None:
        """A second release does nothing without a grab between."""
        was_open = self._open
        self._open = True
        return (
            None if was_open or self.stuck or self._by_hand or not self.aboard else self._drop(self.aboard[0])
        )

    def grab(self) -> None:
        self._open = False

    def hand_over(self, x: float, y: float, height: float) -> Parcel | None:
        """At the end of a wait with no gripper, the customer has taken their own parcel."""
        theirs = [parcel for parcel in self.aboard if parcel.address.distance_to(Place(x, y)) < AT_THE_DOOR]
        within_reach = self._by_hand and not self.stuck and height <= self._reach
        return self._drop(theirs[0]) if theirs and within_reach else None

    def _drop(self, parcel: Parcel) -> Parcel:
        self.aboard.remove(parcel)
        self._gone.add(parcel.order)
        self.dropped += 1
        self._weigh()
        return parcel

    def _weigh(self) -> None:
        self.mass = math.fsum(parcel.weight for parcel in self.aboard)

    def _drop_points(self, items: Sequence[Item]) -> Iterator[Place]:
        here = None
        for item in items:
            waits = item.command == DELAY or (item.command == WAYPOINT and item.params[0] > 0)
            is_drop = waits if self._by_hand else item.command == GRIPPER and not item.params[1]
            if item.command in POSITIONAL:
                here = Place(item.x, item.y)
            if is_drop and here is not None:
                yield here
