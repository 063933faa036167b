"""Fills numba's cache, so that no first run waits for the compiler."""

from dronesched_ros.flight.zones.cache import prepare_zones
from dronesched_ros.model.place import Place
from dronesched_ros.model.zones.no_fly import NoFly
from dronesched_ros.model.zones.zone import Zone
from dronesched_ros.planning.routing import warm_up

warm_up()
prepare_zones(NoFly((Zone("any", (Place(0, 0), Place(9, 0), Place(0, 9))),)))
