"""The dissertation's arc models: fewest flights (3.3.2), least loss (4.3) and makespan (4.5).

They share their routing constraints, so one builder makes them all. Its "drone" makes one flight.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from dronesched_ros.flight.course import BARRED
from dronesched_ros.numeric.arrays import Floats
from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.goal import Goal
from dronesched_ros.planning.core.problem import Legs, Problem
from dronesched_ros.planning.core.routes import Routes
from dronesched_ros.planning.dissertation.aids import Aid
from dronesched_ros.planning.dissertation.rules import usable_legs

DEPOT = -1  # the drone's own


class ArcModel:
    """A Pyomo model with a binary for each leg of each drone.

    Once the budget is spent, building stops short, and the model must not be solved.
    """

    def __init__(self, problem: Problem, goal: Goal, aids: Collection[Aid], budget: Budget) -> None:
        self._problem = problem
        self._goal = goal
        self._budget = budget
        self._orders = orders = range(problem.size)
        copies = np.minimum(problem.classes["limit"], min(goal.most, problem.size))
        self._class_of: list[int] = np.repeat(np.arange(len(copies)), copies).tolist()
        self._drones = range(len(self._class_of))
        self._matrices = [problem.matrices(index, np.arange(problem.size)) for index in range(len(copies))]
        ends = [leg for order in orders for leg in ((DEPOT, order), (order, DEPOT))]
        self._legs = [
            [
                (i, j)
                for i, j in ends + np.argwhere(usable_legs(problem, vehicle_class, aids)).tolist()
                if legs.time[i, j] < BARRED
            ]
            for vehicle_class, legs in enumerate(self._matrices)
        ]
        self.model = model = pyo.ConcreteModel()
        model.flies = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)  # [from, to, drone]
        model.used = pyo.Var(self._drones, domain=pyo.Binary)
        skippable = goal.unserved > 0 or goal.measure == "shortfall"
        model.skipped = pyo.Var(orders, domain=pyo.Binary, bounds=(0, int(skippable)))
        model.lacking = pyo.Var(["orders", "flights"], bounds=(0, None if goal.measure == "shortfall" else 0))
        self._route()
        self._limit()
        if problem.classes["per_kg_scale"].any():
            self._drain()
        self.scale = 1.0  # of the objective over the goal's measure
        model.cost = pyo.Objective(expr=self._cost())

    def routes(self) -> Routes:
        """The flights of the solution that is loaded."""
        onward = {(i, k): j for (i, j, k), flies in self.model.flies.items() if flies.value > 0.5}
        routes = []
        for drone in self._drones:
            stops = []
            at = onward.get((DEPOT, drone), DEPOT)
            while at != DEPOT:
                stops.append(at)
                at = onward[at, drone]
            if stops:
                routes.append((self._class_of[drone], stops))
        return Routes.of(routes)

    def _route(self) -> None:
        """Each order is served once or skipped, by tours that start and end at their depot."""
        m = self.model
        goal = self._goal
        size = self._problem.size
        self._leaving: dict[tuple[int, int], list[Any]] = defaultdict(list)
        self._entering: dict[tuple[int, int], list[Any]] = defaultdict(list)
        between = defaultdict(list)
        for i, j, k in self._arcs():
            self._leaving[i, k].append(m.flies[i, j, k])
            self._entering[j, k].append(m.flies[i, j, k])
            between[i, j].append(m.flies[i, j, k])
        leaving = self._leaving
        entering = self._entering
        drones = self._drones

        def once(legs: dict[tuple[int, int], list[Any]], order: int) -> Any:
            return sum(sum(legs[order, k]) for k in drones) + m.skipped[order] == 1

        self._add("left_once", (once(leaving, i) for i in self._orders))  # (3.8), (4.11)
        self._add("entered_once", (once(entering, j) for j in self._orders))  # (3.9), (4.12)
        self._add(  # (3.10), (4.13)
            "flies_on", (sum(entering[j, k]) == sum(leaving[j, k]) for k in drones for j in self._orders)
        )
        self._add("takes_off", (sum(leaving[DEPOT, k]) == m.used[k] for k in drones))  # (3.12), (4.14)
        self._add("returns", (sum(entering[DEPOT, k]) == m.used[k] for k in drones))  # (3.11), (3.13), (4.15)
        m.turn = pyo.Var(self._orders, bounds=(0, size))
        self._add(  # (3.19), (4.18)
            "no_subtour",
            (
                m.turn[i] - m.turn[j] + size * sum(flown) <= size - 1
                for (i, j), flown in between.items()
                if DEPOT not in (i, j)
            ),
        )
        flights = sum(m.used.values())
        m.enough_flights = pyo.Constraint(expr=flights + m.lacking["flights"] >= goal.fewest)
        self._add("few_flights", [flights <= min(goal.most, size)])
        m.few_skipped = pyo.Constraint(expr=sum(m.skipped.values()) - m.lacking["orders"] <= goal.unserved)

    def _limit(self) -> None:
        """Each flight keeps to its payload and flight time."""
        weight = self._problem.weight.tolist()

        def payload(k: int) -> Any:
            load = sum(weight[i] * sum(self._leaving[i, k]) for i in self._orders)
            return load <= self._figure(k, "max_payload") * self.model.used[k]

        def endurance(k: int) -> Iterator[Any]:
            legs = self._matrices[self._class_of[k]]
            limits = [(legs.time, self._figure(k, "max_time"))]
            if not self._figure(k, "per_kg_scale"):  # the battery is then only a limit on a sum over legs
                battery = self._figure(k, "usable") / self._figure(k, "empty_scale")
                limits.append((legs.empty, battery))
                if legs.empty is legs.time:
                    limits = [min(limits, key=lambda pair: pair[1])]
            return (self._total(matrix, k) <= limit for matrix, limit in limits if limit < np.inf)

        self._add("payload", map(payload, self._drones))  # (3.15), (4.16)
        self._add("flight_time", (row for k in self._drones for row in endurance(k)))  # (4.17)

    def _drain(self) -> None:
        """The load on each leg, and the charge left at each stop."""
        m = self.model
        problem = self._problem
        carried = [
            (i, j, vehicle_class)
            for vehicle_class, legs in enumerate(self._legs)
            for i, j in legs
            if j != DEPOT
        ]
        m.aboard = pyo.Var(carried, domain=pyo.NonNegativeReals)
        dropped = dict.fromkeys(self._orders, 0)
        for (i, j, _), load in m.aboard.items():
            dropped[j] += load
            if i != DEPOT:
                dropped[i] -= load
        # (3.14); `undelivered` is also what the Lagrangian bound prices.
        m.undelivered = pyo.Expression(
            self._orders, rule=lambda m, j: float(problem.weight[j]) * (1 - m.skipped[j]) - dropped[j]
        )
        self._add("delivers", (m.undelivered[j] == 0 for j in self._orders))

        def aboard(i: int, j: int, vehicle_class: int) -> Any:
            flown = sum(m.flies[i, j, k] for k in self._drones if self._class_of[k] == vehicle_class)
            return (
                m.aboard[i, j, vehicle_class] <= float(problem.classes["max_payload"][vehicle_class]) * flown
            )

        # Missing from the printed model, in which load can travel on legs that nobody flies.
        self._add("load_is_aboard", (aboard(*leg) for leg in carried))

        classes = problem.classes
        fullest = float(classes["usable"].max())
        dearest_leg = max(
            vehicle["empty_scale"] * _largest(legs.empty, legs)
            + vehicle["per_kg_scale"] * vehicle["max_payload"] * _largest(legs.per_kg, legs)
            for vehicle, legs in zip(classes, self._matrices, strict=True)
        )
        large = fullest + float(dearest_leg)  # (3.20)
        m.charge = pyo.Var(self._orders, bounds=(0, fullest))  # above the reserve

        def drains(i: int, j: int, k: int) -> Any:
            before = self._figure(k, "usable") if i == DEPOT else m.charge[i]
            after, load = (0, 0) if j == DEPOT else (m.charge[j], m.aboard[i, j, self._class_of[k]])
            drain = self._empty(i, j, self._class_of[k]) + self._per_kg(i, j, self._class_of[k]) * load
            return after <= before - drain + large * (1 - m.flies[i, j, k])

        self._add("battery", (drains(*arc) for arc in self._arcs()))  # (3.16) to (3.18)

    def _cost(self) -> Any:
        """The objective, which is `scale` times the goal's measure."""
        m = self.model
        measure = self._goal.measure
        if measure == "shortfall":
            return sum(m.lacking.values())
        if measure == "flights":
            return sum(m.used.values())  # (3.7)
        if measure == "makespan":
            m.longest = pyo.Var(domain=pyo.NonNegativeReals)
            self._add("is_longest", (m.longest >= self._duration(k) for k in self._drones))
            return m.longest
        if measure == "loss":
            return self._loss()
        self.scale = 100.0
        energy = sum(
            self._figure(k, "empty_scale") * self._total(self._matrices[self._class_of[k]].empty, k)
            for k in self._drones
        )
        for (i, j, vehicle_class), load in m.aboard.items() if hasattr(m, "aboard") else ():
            energy += self._per_kg(i, j, vehicle_class) * load
        return self.scale * energy

    def _loss(self) -> Any:
        """The expected loss. Risk is the chance of having failed, scaled clear of the solver's tolerances."""
        m = self.model
        problem = self._problem
        worst = [
            -np.expm1(-((_largest(legs.time, legs) / vehicle["scale"]) ** vehicle["shape"]))
            for vehicle, legs in zip(problem.classes, self._matrices, strict=True)
        ]
        certain = min(1.0, float(max(worst)) * problem.most_stops) or 1.0
        m.risk = pyo.Var(self._orders, bounds=(0, 1))

        def survives(i: int, j: int, k: int) -> Any:
            fails = -np.expm1(-((self._time(i, j, k) / self._figure(k, "scale")) ** self._figure(k, "shape")))
            before = 0 if i == DEPOT else m.risk[i]
            return m.risk[j] >= float(1 - fails) * before + float(fails / certain) * m.flies[i, j, k] - (
                1 - m.flies[i, j, k]
            )

        # (4.20). Minimising makes it tight, so (4.19) is not needed.
        self._add("survival", (survives(i, j, k) for i, j, k in self._arcs() if j != DEPOT))
        self.scale = 1000 / (certain * float(problem.stake.sum()) or 1.0)
        return sum(self.scale * certain * float(problem.stake[j]) * m.risk[j] for j in self._orders)  # (4.10)

    def _arcs(self) -> Iterable[tuple[int, int, int]]:
        """Every (from, to, drone) that may be flown."""
        for k, vehicle_class in enumerate(self._class_of):
            if not self._budget.spent:
                yield from ((i, j, k) for i, j in self._legs[vehicle_class])

    def _duration(self, k: int) -> Any:
        return self._total(self._matrices[self._class_of[k]].time, k)

    def _total(self, matrix: Floats, k: int) -> Any:
        """The sum of a matrix over the legs that a drone flies."""
        legs = () if self._budget.spent else self._legs[self._class_of[k]]
        return sum(float(matrix[i, j]) * self.model.flies[i, j, k] for i, j in legs)

    def _time(self, i: int, j: int, k: int) -> float:
        return float(self._matrices[self._class_of[k]].time[i, j])

    def _empty(self, i: int, j: int, vehicle_class: int) -> float:
        """A leg's charge with nothing aboard."""
        scale = self._problem.classes["empty_scale"][vehicle_class]
        return float(scale * self._matrices[vehicle_class].empty[i, j])

    def _per_kg(self, i: int, j: int, vehicle_class: int) -> float:
        """What each kg aboard adds to a leg's charge."""
        scale = self._problem.classes["per_kg_scale"][vehicle_class]
        return float(scale * self._matrices[vehicle_class].per_kg[i, j])

    def _figure(self, k: int, field: str) -> float:
        """A field of a drone's vehicle class."""
        return float(self._problem.classes[field][self._class_of[k]])

    def _add(self, name: str, constraints: Iterable[Any]) -> None:
        """Add a named family of constraints, for as long as the budget lasts."""
        self.model.add_component(name, family := pyo.ConstraintList())
        for constraint in constraints:
            if self._budget.spent:
                return
            if constraint is not True:  # as where a drone has no leg to an order
                family.add(constraint)


def _largest(matrix: Floats, legs: Legs) -> float:
    """The largest entry among the legs that may be flown."""
    return float(matrix.max(where=legs.time < BARRED, initial=0.0))
