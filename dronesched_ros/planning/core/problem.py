"""A routing problem as arrays, with no coordinates in it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from dronesched_ros.flight.evaluation import TOLERANCE
from dronesched_ros.model.drone import DroneType
from dronesched_ros.numeric.arrays import Flags, Floats, Ints, Records
from dronesched_ros.planning.core.routes import END, Routes

# Seconds from touchdown to touchdown for (timing, origin, destination), broadcast against each other.
# Orders are nodes 0 to n − 1, and depots follow. Legs may be asymmetric, but an extra stop must never
# shorten a trip, and a leg from an order to itself must be no longer than any other leg from an order to it.
LegTimes = Callable[[Ints, Ints, Ints], Floats]

# One way to start a flight: a kind of drone, at a depot, with a battery at some charge.
LAUNCH = np.dtype(
    [
        ("timing", np.int64),  # launches with the same leg times share a number
        ("depot", np.int64),  # a node
        ("limit", np.int64),  # how many such flights there can be
        ("max_payload", np.float64),
        ("max_time", np.float64),
        ("usable", np.float64),  # charge above the reserve
        ("base", np.float64),
        ("per_payload", np.float64),
        ("scale", np.float64),  # of the failure law; infinite without one
        ("shape", np.float64),
        ("per_leg", np.bool_),
    ],
    align=True,
)
UNLIMITED = 10**9

# Half of what a flight on paper forgives, so that sums in another order can never fail there.
MARGIN = TOLERANCE / 2


def launch_row(kind: DroneType, timing: int, depot: int, charge: float, limit: int) -> tuple[Any, ...]:
    failure = kind.failure
    limits = (kind.max_payload + MARGIN, (kind.max_flight_time or np.inf) * (1 + MARGIN))
    battery = (charge - kind.reserve + MARGIN, kind.consumption.base, kind.consumption.per_payload)
    law = (failure.scale, failure.shape, failure.clock == "per_leg") if failure else (np.inf, 1.0, False)
    return (timing, depot, limit, *limits, *battery, *law)


class Figures(NamedTuple):
    """A figure of each kind for each route."""

    payload: Floats
    duration: Floats
    energy: Floats
    loss: Floats


@dataclass(frozen=True, eq=False)
class Problem:
    weight: Floats
    stake: Floats
    launches: Records
    leg_times: LegTimes
    bearing: Floats  # of each order from its nearest depot, for the dissertation's sweep

    @property
    def size(self) -> int:
        return len(self.weight)

    @cached_property
    def times(self) -> Floats:
        """Every leg, as [timing, origin, destination]. Large problems only ask this of their parts."""
        nodes = np.arange(self.launches["depot"].max() + 1)
        times = np.empty((self.launches["timing"].max() + 1, len(nodes), len(nodes)))
        for timing, matrix in enumerate(times):
            matrix[:] = self.leg_times(np.array(timing), nodes[:, None], nodes[None, :])
        return times

    @cached_property
    def outward(self) -> Floats:
        """The time from the depot, as [launch, order]: no route arrives sooner."""
        return self.leg_times(self.column("timing"), self.column("depot"), np.arange(self.size)[None, :])

    @cached_property
    def round_trip(self) -> Floats:
        orders = np.arange(self.size)[None, :]
        return self.outward + self.leg_times(self.column("timing"), orders, self.column("depot"))

    @cached_property
    def reach(self) -> Flags:
        """Whether an order can be flown on its own, as [launch, order]. If not, no route can take it."""
        energy = (
            self.column("base") * self.round_trip + self.column("per_payload") * self.weight * self.outward
        )
        return np.asarray(
            (self.weight <= self.column("max_payload"))
            & (self.round_trip <= self.column("max_time"))
            & (energy <= self.column("usable"))
        )

    @cached_property
    def limited(self) -> Flags:
        """The launches that a plan could run out of."""
        return np.asarray(self.launches["limit"] < self.size)

    @cached_property
    def most_stops(self) -> int:
        """No route has more stops than this."""
        orders, most = np.arange(self.size), 1
        loads = np.cumsum(np.sort(self.weight))
        for launch in self.launches:
            hops = np.cumsum(np.sort(self.leg_times(launch["timing"], orders, orders)))
            endurance = min(launch["max_time"], launch["usable"] / launch["base"])
            in_time = 1 + int(np.searchsorted(hops, endurance, "right"))
            most = max(most, min(in_time, int(np.searchsorted(loads, launch["max_payload"], "right"))))
        return most

    def times_for(self, launch: int, orders: Ints) -> Floats:
        """A launch's legs among these orders and its depot, which comes last."""
        nodes = np.append(orders, self.launches["depot"][launch])
        return self.leg_times(self.launches["timing"][launch], nodes[:, None], nodes[None, :])

    def column(self, field: str) -> Any:
        """A field of the launches, shaped to broadcast over orders."""
        return self.launches[field][:, None]

    def part(self, orders: Ints, only_launches: Ints | slice = slice(None)) -> "Problem":
        """The problem of these orders alone, numbered from 0."""
        nodes = np.concatenate([orders, np.arange(self.size, self.launches["depot"].max(initial=0) + 1)])
        launches = self.launches[only_launches].copy()
        launches["depot"] += len(orders) - self.size

        def leg_times(timing: Ints, origin: Ints, destination: Ints) -> Floats:
            return self.leg_times(timing, nodes[origin], nodes[destination])

        return Problem(self.weight[orders], self.stake[orders], launches, leg_times, self.bearing[orders])

    def within(self, longest: float) -> "Problem":
        """The same problem, with no flight longer than this."""
        launches = self.launches.copy()
        launches["max_time"] = np.minimum(launches["max_time"], longest)
        return replace(self, launches=launches)

    def measure(self, routes: Routes) -> Figures:
        launch, visited = self.launches[routes.launch][:, None], routes.stops != END
        path = np.hstack([launch["depot"], np.where(visited, routes.stops, launch["depot"]), launch["depot"]])
        legs = self.leg_times(launch["timing"], path[:, :-1], path[:, 1:])
        legs[:, 1:] *= visited
        arrival, duration = np.cumsum(legs[:, :-1], axis=1), legs.sum(axis=1)
        weight, stake = self.weight[routes.stops] * visited, self.stake[routes.stops] * visited
        # A parcel drains the battery for as long as it is aboard.
        energy = launch["base"][:, 0] * duration + (launch["per_payload"] * weight * arrival).sum(axis=1)
        hazard = np.where(
            launch["per_leg"],
            np.cumsum((legs[:, :-1] / launch["scale"]) ** launch["shape"], axis=1),
            (arrival / launch["scale"]) ** launch["shape"],
        )
        return Figures(weight.sum(axis=1), duration, energy, -(stake * np.expm1(-hazard)).sum(axis=1))

    def flyable(self, routes: Routes) -> Flags:
        launch, figures = self.launches[routes.launch], self.measure(routes)
        blur = MARGIN / 100  # kernels add up in another order
        return np.asarray(
            (figures.payload <= launch["max_payload"] + blur)
            & (figures.duration <= launch["max_time"] * (1 + blur))
            & (figures.energy <= launch["usable"] + blur)
        )

    def one_flight_each(self) -> Routes:
        """A plan to fall back on: each order alone, wherever batteries cannot run out."""
        trips = np.where(self.reach & ~self.limited[:, None], self.round_trip, np.inf)
        orders = np.flatnonzero(trips.min(axis=0) < np.inf)
        return Routes(orders[:, None], trips.argmin(axis=0)[orders])

    def flights_by_launch(self, routes: Routes) -> Ints:
        return np.bincount(routes.launch, minlength=len(self.launches))

    def left_out(self, routes: Routes) -> Ints:
        return np.setdiff1d(np.arange(self.size), routes.orders, assume_unique=True)


def pair_flyable(launch: Any, times: Floats, weight: Floats) -> tuple[Flags, Flags]:
    """Whether a flight to [first, second] alone fits the payload, and whether it fits battery and time."""
    out, between, home = times[-1, :-1, None], times[:-1, :-1], times[None, :-1, -1]
    duration = out + between + home
    carrying = weight[:, None] * out + weight * (out + between)
    energy = launch["base"] * duration + launch["per_payload"] * carrying
    lifted = weight[:, None] + weight <= launch["max_payload"]
    return lifted, (duration <= launch["max_time"]) & (energy <= launch["usable"])
