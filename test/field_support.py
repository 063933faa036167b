"""Small scenarios with wind, zones and hills, for the tests of paper flights and missions."""

import math
import random

import shapely

from dronesched_ros.flight.evaluation import evaluate_route
from dronesched_ros.flight.zones.cache import zone_map
from dronesched_ros.model.depot import Depot
from dronesched_ros.model.drone import Consumption, DroneType
from dronesched_ros.model.order import Order
from dronesched_ros.model.place import LatLon, Place
from dronesched_ros.model.profile import FlightProfile
from dronesched_ros.model.wind import Wind
from dronesched_ros.model.zones.no_fly import NoFly
from dronesched_ros.model.zones.zone import Zone

ORIGIN = LatLon(47.4, 8.5)
QUAD = DroneType("quad", 10.0, 2.0, 0.15, Consumption(1 / 3000, 1 / 20000))
HUB = Depot("hub", Place(0, 0))
PX4 = FlightProfile()


def order(name, x, y, elevation=0.0, weight=0.5):
    return Order(name, Place(x, y, elevation), weight)


def fly(profile, *stops, kind=QUAD, depot=HUB, **options):
    return evaluate_route(profile, kind, depot, stops, **options)


def ring(west, south, east, north):
    return (Place(west, south), Place(east, south), Place(east, north), Place(west, north))


def box(*sides, name="box", **options):
    return Zone(name, ring(*sides), **options)


def disc(x, y, radius, sides, name="disc"):
    angles = (2 * math.pi * n / sides for n in range(sides))
    return Zone(name, tuple(Place(x + radius * math.cos(a), y + radius * math.sin(a)) for a in angles))


def star(rng, name):
    """A polygon with bays and spikes, clear of the hub."""
    bearing, distance, sides = rng.uniform(0, 2 * math.pi), rng.uniform(500, 1200), rng.randint(3, 9)
    x, y = distance * math.cos(bearing), distance * math.sin(bearing)
    polar = [(2 * math.pi * (n + rng.uniform(0, 0.45)) / sides, rng.uniform(80, 400)) for n in range(sides)]
    return Zone(name, tuple(Place(x + r * math.cos(a), y + r * math.sin(a)) for a, r in polar))


def random_field(seed, orders=8, hills=40.0, **profile):
    """A profile with wind and four zones, and orders that lie outside those."""
    rng = random.Random(seed)
    no_fly = NoFly(tuple(star(rng, f"z{n}") for n in range(4)), rng.choice([10.0, 30.0]))
    found = []
    while len(found) < orders:
        x, y = rng.uniform(-1600, 1600), rng.uniform(-1600, 1600)
        if not zone_map(no_fly).is_closed(x, y):
            found.append(order(f"o{len(found)}", x, y, rng.uniform(-hills, hills)))
    wind = Wind.blowing(rng.uniform(0, 7), rng.uniform(0, 360))
    return FlightProfile(**{"wind": wind, "no_fly": no_fly, **profile}), found


def line(places):
    return shapely.LineString([(place.x, place.y) for place in places])


def area(places):
    return shapely.Polygon([(place.x, place.y) for place in places])
