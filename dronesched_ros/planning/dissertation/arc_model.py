"""The dissertation's arc models: fewest flights (3.3.2), least loss (4.3) and makespan (4.5).

They share their routing constraints, so one builder makes them all. Its "drone" makes one flight.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from dronesched_ros.flight.course import BARRED
from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.goal import Goal
from dronesched_ros.planning.core.problem import Problem
from dronesched_ros.planning.core.routes import Routes
from dronesched_ros.planning.dissertation.aids import Aid
from dronesched_ros.planning.dissertation.rules import usable_legs

DEPOT = -1  # the drone's own


class ArcModel:
    """Once the budget is spent, building stops short, and the model must not be solved."""

    def __init__(self, problem: Problem, goal: Goal, aids: Collection[Aid], budget: Budget) -> None:
        self._problem, self._goal, self._budget = problem, goal, budget
        self._orders = orders = range(problem.size)
        copies = np.minimum(problem.launches["limit"], min(goal.most, problem.size))
        self._launch_of: list[int] = np.repeat(np.arange(len(copies)), copies).tolist()
        self._drones = range(len(self._launch_of))
        self._times = [problem.times_for(launch, np.arange(problem.size)) for launch in range(len(copies))]
        ends = [leg for order in orders for leg in ((DEPOT, order), (order, DEPOT))]
        self._legs = [
            [
                (i, j)
                for i, j in ends + np.argwhere(usable_legs(problem, launch, aids)).tolist()
                if times[i, j] < BARRED
            ]
            for launch, times in enumerate(self._times)
        ]
        self._longest = [float(times.max(where=times < BARRED, initial=0.0)) for times in self._times]
        self.model = model = pyo.ConcreteModel()
        model.flies = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)  # [from, to, drone]
        model.used = pyo.Var(self._drones, domain=pyo.Binary)
        skippable = goal.unserved > 0 or goal.measure == "shortfall"
        model.skipped = pyo.Var(orders, domain=pyo.Binary, bounds=(0, int(skippable)))
        model.lacking = pyo.Var(["orders", "flights"], bounds=(0, None if goal.measure == "shortfall" else 0))
        self._route()
        self._limit()
        if problem.launches["per_payload"].any():
            self._drain()
        self.scale = 1.0  # of the objective over the goal's measure
        model.cost = pyo.Objective(expr=self._cost())

    def routes(self) -> Routes:
        """The flights of the solution that is loaded."""
        onward = {(i, k): j for (i, j, k), flies in self.model.flies.items() if flies.value > 0.5}
        routes = []
        for drone in self._drones:
            stops, at = [], onward.get((DEPOT, drone), DEPOT)
            while at != DEPOT:
                stops.append(at)
                at = onward[at, drone]
            if stops:
                routes.append((self._launch_of[drone], stops))
        return Routes.of(routes)

    def _route(self) -> None:
        m, goal, size = self.model, self._goal, self._problem.size
        self._leaving: dict[tuple[int, int], list[Any]] = defaultdict(list)
        self._entering: dict[tuple[int, int], list[Any]] = defaultdict(list)
        between = defaultdict(list)
        for i, j, k in self._arcs():
            self._leaving[i, k].append(m.flies[i, j, k])
            self._entering[j, k].append(m.flies[i, j, k])
            between[i, j].append(m.flies[i, j, k])
        leaving, entering, drones = self._leaving, self._entering, self._drones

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
        weight = self._problem.weight.tolist()

        def payload(k: int) -> Any:
            load = sum(weight[i] * sum(self._leaving[i, k]) for i in self._orders)
            return load <= self._figure(k, "max_payload") * self.model.used[k]

        def endurance(k: int) -> float:
            # Where payload costs nothing, the battery is only a limit on time.
            empty = self._figure(k, "usable") / self._figure(k, "base")
            return min(self._figure(k, "max_time"), np.inf if self._figure(k, "per_payload") else empty)

        self._add("payload", map(payload, self._drones))  # (3.15), (4.16)
        timed = (k for k in self._drones if endurance(k) < np.inf)
        self._add("flight_time", (self._duration(k) <= endurance(k) for k in timed))  # (4.17)

    def _drain(self) -> None:
        m, problem = self.model, self._problem
        carried = [(i, j, launch) for launch, legs in enumerate(self._legs) for i, j in legs if j != DEPOT]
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

        def aboard(i: int, j: int, launch: int) -> Any:
            flown = sum(m.flies[i, j, k] for k in self._drones if self._launch_of[k] == launch)
            return m.aboard[i, j, launch] <= float(problem.launches["max_payload"][launch]) * flown

        # Missing from the printed model, in which load can travel on legs that nobody flies.
        self._add("load_is_aboard", (aboard(*leg) for leg in carried))

        launches = problem.launches
        fullest = float(launches["usable"].max())
        rate = (launches["base"] + launches["per_payload"] * launches["max_payload"]).max()
        large = fullest + float(rate) * max(self._longest)  # (3.20)
        m.charge = pyo.Var(self._orders, bounds=(0, fullest))  # above the reserve

        def drains(i: int, j: int, k: int) -> Any:
            before = self._figure(k, "usable") if i == DEPOT else m.charge[i]
            after, load = (0, 0) if j == DEPOT else (m.charge[j], m.aboard[i, j, self._launch_of[k]])
            drain = self._time(i, j, k) * (self._figure(k, "per_payload") * load + self._figure(k, "base"))
            return after <= before - drain + large * (1 - m.flies[i, j, k])

        self._add("battery", (drains(*arc) for arc in self._arcs()))  # (3.16) to (3.18)

    def _cost(self) -> Any:
        m, measure = self.model, self._goal.measure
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
        energy = sum(self._figure(k, "base") * self._duration(k) for k in self._drones)
        for (i, j, launch), load in m.aboard.items() if hasattr(m, "aboard") else ():
            energy += float(self._problem.launches["per_payload"][launch] * self._times[launch][i, j]) * load
        return self.scale * energy

    def _loss(self) -> Any:
        """Risk is the chance of having failed, in units that keep it clear of the solver's tolerances."""
        m, problem = self.model, self._problem
        worst = [
            -np.expm1(-((longest / launch["scale"]) ** launch["shape"]))
            for launch, longest in zip(problem.launches, self._longest, strict=True)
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
        for k, launch in enumerate(self._launch_of):
            if not self._budget.spent:
                yield from ((i, j, k) for i, j in self._legs[launch])

    def _duration(self, k: int) -> Any:
        legs = () if self._budget.spent else self._legs[self._launch_of[k]]
        return sum(self._time(i, j, k) * self.model.flies[i, j, k] for i, j in legs)

    def _time(self, i: int, j: int, k: int) -> float:
        return float(self._times[self._launch_of[k]][i, j])

    def _figure(self, k: int, field: str) -> float:
        return float(self._problem.launches[field][self._launch_of[k]])

    def _add(self, name: str, constraints: Iterable[Any]) -> None:
        self.model.add_component(name, family := pyo.ConstraintList())
        for constraint in constraints:
            if self._budget.spent:
                return
            if constraint is not True:  # as where a drone has no leg to an order
                family.add(constraint)
