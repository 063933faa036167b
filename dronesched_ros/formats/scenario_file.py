"""A scenario file, turned into the model."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from dronesched_ros.formats import scenario_schema as schema
from dronesched_ros.formats import units
from dronesched_ros.formats.order_table import OrderEntry, read_order_table
from dronesched_ros.formats.problems import Problems, pick
from dronesched_ros.formats.yaml_source import YamlSource
from dronesched_ros.model.depot import Depot
from dronesched_ros.model.drone import Consumption, Drone, DroneType, Failure
from dronesched_ros.model.errors import InputError, require, require_positive
from dronesched_ros.model.order import Order
from dronesched_ros.model.place import LatLon, Place, choose_origin, on_map
from dronesched_ros.model.profile import IDEAL, FlightProfile
from dronesched_ros.model.scenario import Scenario


def load_scenario(path: str | Path) -> Scenario:
    """Read a scenario file, or raise an InputError that lists what is wrong with it."""
    return _Reader(YamlSource(Path(path))).scenario()


class _Reader:
    def __init__(self, source: YamlSource) -> None:
        self._source = source
        self._problems = Problems()
        try:
            self._file = schema.ScenarioFile.model_validate(source.data)
        except ValidationError as failure:
            for error in failure.errors():
                self._note(error)
            self._problems.raise_any()

    def scenario(self) -> Scenario:
        types, profile, entries = self._drone_types(), self._profile(), self._order_entries()
        places = self._depot_places()
        origin = self._origin([*places.values(), *(entry.place for entry in entries)])
        self._problems.raise_any()
        depots, sites = (self._depots(key, places, origin) for key in ("depots", "sites"))
        orders = self._orders(entries, origin)
        self._problems.raise_any()
        fleet = self._fleet(types, depots + sites)
        self._problems.raise_any()
        try:
            return Scenario(types, orders, depots, sites, fleet, profile, origin)
        except InputError as error:
            raise InputError(f"{self._source.path}: {error}") from None

    def _at(self, *keys: str | int) -> Any:
        return self._problems.at(self._source.where(keys))

    def _note(self, error: Mapping[str, Any]) -> None:
        keys, cause = error["loc"], error.get("ctx", {}).get("error")
        if isinstance(cause, schema.UnknownKeysError):
            for key, message in cause.causes.items():
                self._problems.add(self._source.where((*keys, key)), message)
        elif keys == ("format",):
            self._problems.add(self._source.where(keys), "this release reads format 1. Is the file newer?")
        else:
            plain = "is missing." if error["type"] == "missing" else f"{error['msg'].removeprefix('Input ')}."
            self._problems.add(self._source.where(keys), str(cause or plain))

    def _drone_types(self) -> tuple[DroneType, ...]:
        types = []
        for name, kind in self._file.drone_types.items():
            with self._at("drone_types", name):
                failure = Failure(**kind.failure.given()) if kind.failure else None
                limits = (kind.speed, kind.max_payload, kind.reserve)
                types.append(
                    DroneType(
                        name, *limits, _consumption(kind), kind.max_flight_time, failure, kind.full_charge
                    )
                )
        return tuple(types)

    def _profile(self) -> FlightProfile:
        if self._source.data.get("flight") == "ideal":
            return IDEAL
        with self._at("flight"):
            return FlightProfile(**(self._file.flight.given() if self._file.flight else {}))
        return IDEAL  # never used: the problem is raised

    def _order_entries(self) -> list[OrderEntry]:
        unit, entries = self._file.weight_unit, []
        if unit is not None and units.unit_factor(unit, units.MASS) is None:
            self._problems.add(self._source.where(("weight_unit",)), f'"{unit}" is not a unit of mass.')
            return []
        table = self._source.data.get("orders")
        if isinstance(table, str):
            with self._problems.at(""):
                return read_order_table(self._source.path.parent / table, unit, self._problems)
        for index, order in enumerate(self._file.orders or ()):
            where = self._source.where(("orders", index))
            with self._problems.at(where):
                weight = units.parse_quantity(order.weight, units.MASS, unit or "")
                entries.append(OrderEntry(where, order.id, order.place(), weight, order.value, order.split))
        return entries

    def _depot_places(self) -> dict[tuple[str, int], Place | LatLon]:
        places = {}
        for key in ("depots", "sites"):
            for index, depot in enumerate(getattr(self._file, key)):
                with self._at(key, index):
                    places[key, index] = depot.place()
        return places

    def _origin(self, places: Sequence[Place | LatLon]) -> LatLon | None:
        with self._at("origin"):
            return choose_origin(LatLon(**self._file.origin.given()) if self._file.origin else None, places)
        return None

    def _depots(
        self, key: str, places: Mapping[tuple[str, int], Place | LatLon], origin: LatLon | None
    ) -> tuple[Depot, ...]:
        depots = []
        for index, depot in enumerate(getattr(self._file, key)):
            with self._at(key, index):
                depots.append(Depot(depot.id, on_map(origin, places[key, index]), depot.cost))
        return tuple(depots)

    def _orders(self, entries: Sequence[OrderEntry], origin: LatLon | None) -> tuple[Order, ...]:
        orders: dict[str, Order] = {}
        for entry in entries:
            with self._problems.at(entry.where):
                require(entry.id not in orders, f'an earlier order has the id "{entry.id}" too.')
                place = on_map(origin, entry.place)
                orders[entry.id] = Order(entry.id, place, entry.weight, entry.value, entry.split)
        return tuple(orders.values())

    def _fleet(self, types: Sequence[DroneType], depots: Sequence[Depot]) -> tuple[Drone, ...]:
        fleet = []
        for index, drone in enumerate(self._file.fleet):
            with self._at("fleet", index):
                kind = pick("type", drone.type, {kind.id: kind for kind in types})
                depot = pick("depot", drone.depot, {depot.id: depot for depot in depots})
                charge = kind.full_charge if drone.charge is None else drone.charge
                fleet.append(
                    Drone(drone.id, kind, depot, charge, drone.spare_batteries, drone.link, drone.system_id)
                )
        return tuple(fleet)


def _consumption(kind: schema.DroneTypeSection) -> Consumption:
    if kind.consumption is not None and kind.endurance is None:
        return Consumption(**kind.consumption.given())
    if kind.endurance is not None and kind.consumption is None:
        require_positive("endurance", kind.endurance)
        return Consumption(1 / kind.endurance)
    raise InputError("needs either consumption or endurance, and not both.")
