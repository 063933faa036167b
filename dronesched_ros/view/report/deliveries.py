"""The page that a plan and a flown day share."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from dronesched_ros.flight.checked_plan import ScheduledFlight
from dronesched_ros.flight.energy import leg_charges
from dronesched_ros.flight.evaluation import Flight
from dronesched_ros.formats.outcomes import Missed
from dronesched_ros.model.place import LatLon, Place
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.view.report.charts import Axis, Chart, Series
from dronesched_ros.view.report.frame import Figure, report_page
from dronesched_ros.view.web.projection import Projection
from dronesched_ros.view.web.scene import colours, scene


@dataclass(frozen=True, slots=True)
class Real:
    """What became of a flight."""

    duration: float | None
    landing_charge: float | None
    charge: Series
    track: list[LatLon]
    remarks: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Card:
    sortie: ScheduledFlight
    charge: Series  # as planned: at the start, and at each touchdown
    real: Real | None = None

    @property
    def lasts(self) -> float:
        return (self.real and self.real.duration) or self.charge[-1][0]


@dataclass(frozen=True, slots=True)
class Deliveries:
    kind: str
    figures: Sequence[Figure]
    cards: Sequence[Card]
    orders: dict[str, tuple[Place, str]]  # the place and the state of each
    missed: Sequence[Missed]
    missed_title: str
    notices: Sequence[str] = field(default_factory=tuple)


def charge_along(flight: Flight) -> Series:
    """The rate is steady from one touchdown to the next, so these points are the whole curve."""
    points = [(0.0, flight.start_charge)]
    for leg, used in zip(flight.legs, leg_charges(flight.type.consumption, flight.legs), strict=True):
        points.append((leg.lands, points[-1][1] - used))
    return points


def deliveries_page(title: str, scenario: Scenario, shown: Deliveries, tiles: str) -> str:
    projection = Projection(scenario.origin, tiles)
    cards = shown.cards
    colour = colours([*(drone.id for drone in scenario.fleet), *(card.sortie.drone for card in cards)])
    lanes: dict[str, list[Card]] = {name: [] for name in colour}
    for card in cards:
        lanes[card.sortie.drone].append(card)
    depots = list(dict.fromkeys([*scenario.depots, *(card.sortie.flight.depot for card in cards)]))
    places = [*(at for at, _ in shown.orders.values()), *(at for card in cards for at in card.sortie.path)]
    longest = max((max(card.lasts, card.charge[-1][0]) for card in cards), default=0.0)
    end = max((card.sortie.start + max(card.lasts, card.charge[-1][0]) for card in cards), default=0.0)
    data = {
        "scene": scene(projection, scenario.profile, depots, places),
        "lines": [_line(projection, card, colour[card.sortie.drone]) for card in cards],
        "orders": [[name, projection.place(at), state] for name, (at, state) in shown.orders.items()],
    }
    return report_page(
        "report/deliveries.html",
        projection,
        data,
        title=title,
        kind=shown.kind,
        figures=shown.figures,
        notices=shown.notices,
        shown=shown,
        colour=colour,
        lanes=lanes,
        day=Axis.of_time(end, count=8),
        # One scale for all, so that flights can be compared by eye.
        chart=Chart(Axis.of_time(longest * 1.02, count=4), Axis.up_to(1.0, 0.01, "%", count=2)),
    )


def _line(projection: Projection, card: Card, colour: str) -> dict[str, Any]:
    track = card.real.track if card.real else []
    return {
        "key": str(card.sortie.number),
        "colour": colour,
        "path": [projection.place(place) for place in card.sortie.path],
        "track": [point for position in track if (point := projection.position(position))],
    }
