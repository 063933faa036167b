"""A day in the terminal: its progress on standard error, and its outcome on standard output."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from rich.live import Live
from rich.table import Table

from dronesched_ros.model.patrol.report import BeatReport
from dronesched_ros.model.report import DayReport, DroneReport, Note
from dronesched_ros.view.console import clock, err, out, percent, table

_DRONES_SHOWN = 15
_UNTIMED = {"landed": "unknown"}


def drone_table(day: DayReport) -> Table:
    drones = (
        sorted(day.drones, key=lambda drone: not drone.in_the_air)
        if len(day.drones) > _DRONES_SHOWN
        else day.drones
    )
    rows = (
        (
            drone.drone,
            percent(drone.charge),
            "" if drone.forecast_landing_charge is None else percent(drone.forecast_landing_charge),
            f"{drone.consumption.base * 6000:.2f}",
            drone.activity,
        )
        for drone in drones[:_DRONES_SHOWN]
    )
    return table(("Drone", ">Charge", ">Will land with", ">%/min empty", "Doing"), rows, title=tally(day))


def tally(day: DayReport) -> str:
    delivered = sum(order.state == "delivered" for order in day.orders)
    landed = sum(flight.phase == "landed" for flight in day.flights)
    return f"Delivered: {delivered} of {len(day.orders)} orders. Flights: {landed}. Replans: {day.replans}."


@contextmanager
def showing_drones(redraw: bool) -> Iterator[Callable[[DayReport], None]]:
    """A table that keeps itself up to date. Not where the operator types, as it would wipe the line."""
    if not (redraw and err.is_terminal):
        yield lambda _: None
        return
    with Live(console=err, auto_refresh=False, transient=True) as live:
        yield lambda day: live.update(drone_table(day), refresh=True)


class NotePrinter:
    """Prints notes with their time since the first."""

    def __init__(self) -> None:
        self._first: float | None = None

    def __call__(self, note: Note) -> None:
        self._first = note.time if self._first is None else self._first
        style = "yellow" if note.warning else None
        err.print(f"{clock(max(0.0, note.time - self._first))}  {note.text}", style=style, soft_wrap=True)


def still_flying(drones: Iterable[DroneReport | BeatReport]) -> str:
    lines = [f"  {drone.drone}: {drone.activity}" for drone in drones if drone.in_the_air]
    if not lines:
        return "Stopped. Nothing is flying."
    return "\n".join(["Stopped. Still flying, each on a mission that ends with its landing:", *lines])


def print_day(day: DayReport) -> None:
    flown = [flight for flight in day.flights if flight.start is not None]
    by_stop = {stop: flight for flight in flown for stop in flight.stops}
    orders = (
        (
            order.order,
            order.state
            if order.reason in ("", order.state)
            else f"{order.state}: {order.reason.replace('_', ' ')}",
            order.detail or (f"flight {by_stop[order.order].number}" if order.order in by_stop else ""),
        )
        for order in day.orders
    )
    out.print(table(("Order", "Fate", "Detail"), orders))
    flights = (
        (
            str(flight.number),
            flight.drone,
            ", ".join(flight.stops) + (" (diverted)" if flight.diversions else ""),
            f"{flight.altitude:g} m",
            clock(flight.planned_duration),
            _UNTIMED.get(flight.phase, flight.phase) if flight.duration is None else clock(flight.duration),
            percent(flight.planned_landing_charge),
            percent(flight.landing_charge),
        )
        for flight in flown
    )
    headers = (
        ">Flight",
        "Drone",
        "Stops",
        ">Height",
        ">Planned\ntime",
        ">Real\ntime",
        ">Planned\nlanding",
        ">Real\nlanding",
    )
    if flown:
        out.print(table(headers, flights))
    out.print(tally(day))
