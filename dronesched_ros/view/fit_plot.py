"""A picture of a fit: each flight's charge over time, and the rates against the payload."""

import io
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from dronesched_ros.battery.fit import Fit
from dronesched_ros.formats.files import write_bytes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PER_MINUTE = 6000  # charge a second, in %/min


def save_fit_plot(fit: Fit, path: Path) -> None:
    from matplotlib import colormaps
    from matplotlib.figure import Figure

    payloads = [flight.payload or 0.0 for flight in fit.flights]
    colours = colormaps["viridis"](0.85 * np.array(payloads) / (max(payloads) or 1.0))
    figure = Figure(figsize=(11, 4.5), layout="constrained")
    over_time, by_payload = figure.subplots(1, 2)
    for flight, rate, colour in zip(fit.flights, fit.rates, colours, strict=True):
        known = flight.charge[np.isfinite(flight.charge)]
        over_time.plot(
            flight.time / 60, flight.charge * 100, ".", color=colour, markersize=5 if len(known) < 102 else 1
        )
        start = known[0] if len(known) else 1.0
        ends = [start * 100, (start - rate * flight.seconds) * 100]
        over_time.plot([0, flight.seconds / 60], ends, color=colour, linewidth=0.8)
    over_time.set(
        title="Charge as reported (dots) and at each flight's rate (lines)",
        xlabel="Time in the air (min)",
        ylabel="Charge (%)",
    )
    _draw_line(by_payload, fit, max(payloads))
    by_payload.scatter(payloads, np.array(fit.rates) * _PER_MINUTE, c=colours, zorder=3, label="Flights")
    by_payload.set(title="Consumption", xlabel="Payload (kg)", ylabel="Rate (%/min)")
    by_payload.legend()
    for axes in (over_time, by_payload):
        axes.grid(alpha=0.3)
    figure.savefig(picture := io.BytesIO(), format=path.suffix[1:].lower(), dpi=120)
    write_bytes(path, picture.getvalue())


def _draw_line(axes: "Axes", fit: Fit, heaviest: float) -> None:
    payloads = np.linspace(0, heaviest or 0.1, 30)
    rates = np.array([fit.drain.at(payload) for payload in payloads]) * _PER_MINUTE
    if fit.drain.slope is None:
        axes.plot(payloads, rates, "k--", label="Mean; the slope is unknown")
    else:
        axes.plot(payloads, rates, "k", label="Fit")
    if fit.drain.freedom:
        margins = np.array([fit.drain.margin(payload) for payload in payloads]) * _PER_MINUTE
        axes.fill_between(
            payloads, rates - margins, rates + margins, color="0.88", label="95 % interval for a flight"
        )
