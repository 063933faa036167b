"""Many routes in two arrays: a plan, a pool, or the columns of a linear program."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from dronesched_ros.numeric.arrays import Flags, Ints

END = -1


@dataclass(frozen=True, eq=False)
class Routes:
    """Each route is a row of stops and the number of its vehicle class."""

    stops: Ints  # a row a route, padded with END
    vehicle_class: Ints

    @staticmethod
    def of(routes: Iterable[tuple[int, Sequence[int]]] = ()) -> "Routes":
        """From pairs of a vehicle class and its stops."""
        pairs = list(routes)
        stops = np.full((len(pairs), max((len(row) for _, row in pairs), default=1)), END, np.int64)
        for index, (_, row) in enumerate(pairs):
            stops[index, : len(row)] = row
        return Routes(stops, np.array([vehicle_class for vehicle_class, _ in pairs], np.int64))

    @staticmethod
    def join(*parts: "Routes") -> "Routes":
        """All these routes in one set."""
        width = max(int(part.lengths.max(initial=1)) for part in parts)
        stops = np.full((sum(map(len, parts)), width), END, np.int64)
        row = 0
        for part in parts:
            stops[row : row + len(part), : part.stops.shape[1]] = part.stops[:, :width]
            row += len(part)
        return Routes(stops, np.concatenate([part.vehicle_class for part in parts]))

    def __len__(self) -> int:
        return len(self.vehicle_class)

    def __getitem__(self, chosen: Ints | Flags | slice) -> "Routes":
        return Routes(self.stops[chosen], self.vehicle_class[chosen])

    def pairs(self) -> list[tuple[int, tuple[int, ...]]]:
        """Each route as its vehicle class and its stops."""
        rows = zip(self.vehicle_class.tolist(), self.stops.tolist(), self.lengths.tolist(), strict=True)
        return [(vehicle_class, tuple(stops[:length])) for vehicle_class, stops, length in rows]

    @property
    def lengths(self) -> Ints:
        return np.asarray((self.stops != END).sum(axis=1))

    @property
    def orders(self) -> Ints:
        """Every stop of every route, in one array."""
        return np.asarray(self.stops[self.stops != END])

    @property
    def elementary(self) -> Flags:
        """Which routes visit no order twice."""
        ordered = np.sort(self.stops, axis=1)
        return np.asarray(~((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] != END)).any(axis=1))

    def only(self, orders: Ints, size: int) -> "Routes":
        """What is left of the routes in the problem of these orders alone, out of `size`."""
        numbers = np.full(size, END)
        numbers[orders] = np.arange(len(orders))
        stops = self.renumbered(numbers).stops
        stops = np.take_along_axis(stops, np.argsort(stops == END, axis=1, kind="stable"), axis=1)
        return Routes(stops, self.vehicle_class)[stops[:, 0] != END]

    def renumbered(self, numbers: Ints) -> "Routes":
        """The same routes, with each order `n` called `numbers[n]`."""
        return Routes(np.where(self.stops == END, END, numbers[self.stops]), self.vehicle_class)
