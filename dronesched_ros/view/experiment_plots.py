"""The dissertation's experiments, drawn."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dronesched_ros.planning.experiments import ResultRow


def draw(name: str, rows: Sequence[ResultRow]) -> Figure:
    figure = Figure((8, 4.5), layout="constrained")
    axes = figure.subplots()
    axes.spines[["top", "right"]].set_visible(False)
    _PLOTS[name](axes, {key: np.array([row[key] for row in rows]) for key in rows[0]})
    if axes.get_legend_handles_labels()[0]:
        figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


def _bars(axes: Axes, names: Any, series: dict[str, Any], form: str = "%g") -> None:
    height = 0.8 / len(series)
    for index, (label, values) in enumerate(series.items()):
        places = np.arange(len(names)) + (index + 0.5) * height - 0.4
        axes.bar_label(axes.barh(places, values, height, label=label), fmt=form, padding=3, fontsize=8)
    axes.set_yticks(range(len(names)), names)
    axes.invert_yaxis()


def _reversed_routes(axes: Axes, table: ResultRow) -> None:
    charges = {"as planned": table["landing_charge"], "reversed": table["reversed_landing_charge"]}
    _bars(axes, table["flight"], {name: 100 * charge for name, charge in charges.items()}, "%.1f")
    axes.axvline(100 * table["reserve"][0], color="black", linestyle="--", label="reserve")
    axes.set(title="The same stops in reverse", xlabel="landing charge (%)")


def _fixed_endurance(axes: Axes, table: ResultRow) -> None:
    series = {
        "flights": table["flights"],
        "under reserve either way round": table["unsafe_either_way"],
        "under reserve one way round": table["unsafe_one_way"],
        "orders out of reach": table["orders_out_of_reach"],
    }
    _bars(axes, table["planned_with"], series)
    axes.set(title="Planning with a fixed endurance", xlabel="count")


def _bounds(axes: Axes, table: ResultRow) -> None:
    names = [f"{name}\n{took:.2g} s" for name, took in zip(table["bound"], table["time_s"], strict=True)]
    _bars(axes, names, {"": table["flights"]})
    axes.set(title="Bounds on the case study", xlabel="flights")


def _preprocessing(axes: Axes, table: ResultRow) -> None:
    results = zip(table["orders"], table["solver"], table["flights"], table["bound"], strict=True)
    names = [
        f"{n} orders, {solver}: {value:g} flights, bound {bound:g}" for n, solver, value, bound in results
    ]
    _bars(axes, names, {"": table["time_s"]}, "%.3g")
    axes.set(title="Preprocessing and bounds", xlabel="time to a proof, or to the limit (s)", xscale="log")
    axes.minorticks_off()


def _loss_against_makespan(axes: Axes, table: ResultRow) -> None:
    names = [f"{n} orders, {m} flights" for n, m in zip(table["orders"], table["flights"], strict=True)]
    series = {"loss saved": 100 * table["loss_saved"], "makespan added": 100 * table["makespan_added"]}
    _bars(axes, names, series, "%.1f")
    axes.set(title="The plan of least loss against that of least makespan", xlabel="%")


def _weibull_shape(axes: Axes, table: ResultRow) -> None:
    for index, flights in enumerate(np.unique(table["flights"])):
        own = table["flights"] == flights
        for clock, name, line in (("flight", "whole flight", "-"), ("per_leg", "each leg", "--")):
            loss = table[f"{clock}_clock_loss_kg"][own]
            axes.plot(
                table["shape"][own], loss, f"C{index}{line}", label=f"{flights} flights, clock on {name}"
            )
    axes.set(title="The shape of the failure law", xlabel="shape", ylabel="least loss (kg)", yscale="log")


_PLOTS: dict[str, Callable[[Axes, ResultRow], None]] = {
    "reversed_routes": _reversed_routes,
    "fixed_endurance": _fixed_endurance,
    "bounds": _bounds,
    "preprocessing": _preprocessing,
    "loss_against_makespan": _loss_against_makespan,
    "weibull_shape": _weibull_shape,
}
