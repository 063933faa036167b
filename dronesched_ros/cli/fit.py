"""`dronesched fit`: a drone type's consumption from hover tables or flight logs."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dronesched_ros.cli.options import JsonFlag, print_json
from dronesched_ros.formats import units
from dronesched_ros.formats.problems import Problems
from dronesched_ros.model.errors import InputError, JobError, require, require_non_negative, require_positive

if TYPE_CHECKING:
    from dronesched_ros.battery.fit import Capacity, Fit

_PER_MINUTE = 6000  # charge a second, in %/min
_PICTURES = (".png", ".svg", ".pdf")


def fit(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            help="Hover tables; .ulg, .bin or .tlog logs; Airdata or telemetry CSV; or a table that lists "
            "logs in the columns file and payload.",
        ),
    ],
    payload: Annotated[
        str | None, typer.Option(metavar="MASS", help='What was aboard in every log, like "200 g".')
    ] = None,
    capacity: Annotated[
        str | None,
        typer.Option(
            metavar="AMOUNT", help='A full pack, like "77 Wh" or "5200 mAh". Default: as the logs show.'
        ),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option("--plot", "-o", metavar="FILE", help="Draw the fit to a .png, .svg or .pdf file."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Fit a drone type's consumption to hover tables or flight logs."""
    from dronesched_ros.battery.fit import fit_consumption
    from dronesched_ros.formats.fit_inputs import read_fit_inputs
    from dronesched_ros.view.console import err
    from dronesched_ros.view.fit_plot import save_fit_plot

    problems = Problems()
    aboard = None
    pack = None
    with problems.at("--payload"):
        if payload is not None:
            aboard = units.parse_quantity(payload, units.MASS)
            require_non_negative("it", aboard)
    with problems.at("--capacity"):
        pack = None if capacity is None else _capacity(capacity)
    with problems.at("--plot"):
        require(
            plot is None or plot.suffix.lower() in _PICTURES, f"{plot} must end in {', '.join(_PICTURES)}."
        )
    problems.raise_any()

    inputs = read_fit_inputs(files, aboard)
    if not inputs.discharges:
        raise JobError("\n".join(inputs.without_flight))
    left_out = [f"Left out {sentence}" for sentence in inputs.without_flight]
    for note in left_out:
        err.print(note, soft_wrap=True)
    result = fit_consumption(inputs.discharges, pack)
    for note in result.notes:
        err.print(note, soft_wrap=True)
    if plot is not None:
        save_fit_plot(result, plot)
    if as_json:
        print_json(_as_json(result) | {"notes": [*left_out, *result.notes]})
    else:
        _show(result)


def _capacity(text: str) -> "Capacity":
    from dronesched_ros.battery.fit import Capacity

    as_charge = text.strip().lower().endswith("ah")
    try:
        amount = units.parse_quantity(text, units.CAPACITY if as_charge else units.ENERGY, None)
    except InputError:
        raise InputError(f'"{text}" is not a capacity. Write it like "77 Wh" or "5200 mAh".') from None
    require_positive("it", amount)
    return Capacity(coulombs=amount) if as_charge else Capacity(joules=amount)


def _as_json(result: "Fit") -> dict[str, Any]:
    drain = result.drain
    power = result.power
    slope_error = None if drain.slope is None else math.sqrt(drain.slope_variance) * _PER_MINUTE
    return {
        "base_percent_per_min": drain.base * _PER_MINUTE,
        "base_percent_per_min_stderr": math.sqrt(drain.base_variance) * _PER_MINUTE,
        "per_payload_percent_per_min_kg": None if drain.slope is None else drain.slope * _PER_MINUTE,
        "per_payload_percent_per_min_kg_stderr": slope_error,
        "base_w": None if power is None else power.base,
        "per_payload_w_per_kg": None if power is None else power.slope,
        "pack_energy_j": result.pack_energy,
        "flights": [
            {
                "name": flight.name,
                "payload_kg": flight.payload,
                "airborne_s": flight.seconds,
                "power_w": flight.power,
                "percent_per_min": rate * _PER_MINUTE,
            }
            for flight, rate in zip(result.flights, result.rates, strict=True)
        ],
    }


def _show(result: "Fit") -> None:
    from dronesched_ros.view.console import clock, out, table

    drain = result.drain
    power = result.power
    rows = [
        (
            Path(flight.name).name,
            "?" if flight.payload is None else f"{flight.payload:.3f}",
            clock(flight.seconds),
            "" if flight.power is None else f"{flight.power:.0f}",
            f"{rate * _PER_MINUTE:.3f}",
        )
        for flight, rate in zip(result.flights, result.rates, strict=True)
    ]
    out.print(table(["flight", ">kg", ">airborne", ">W", ">%/min"], rows))
    base = f"{drain.base * _PER_MINUTE:.4g}"
    block = f"base: {base} %/min"
    print(f"base         {base} ± {math.sqrt(drain.base_variance) * _PER_MINUTE:.2g} %/min (standard error)")
    if drain.slope is None:
        print("per_payload  cannot be told")
    else:
        slope = f"{drain.slope * _PER_MINUTE:.4g}"
        block += f", per_payload: {slope} %/min/kg"
        print(f"per_payload  {slope} ± {math.sqrt(drain.slope_variance) * _PER_MINUTE:.2g} %/min/kg")
    if power is not None and result.pack_energy is not None:
        load = "" if power.slope is None else f" + {power.slope:.0f} W/kg"
        print(f"power        {power.base:.0f} W{load}, from a pack of {result.pack_energy / 3600:.1f} Wh")
    heaviest = max(flight.payload or 0.0 for flight in result.flights)
    if (margin := drain.margin(heaviest)) is not None:
        print(f"next flight  within ± {margin / drain.at(heaviest) * 100:.1f} % of this (95 % interval)")
    print("\nPaste into the drone type:\n")
    if result.pack_energy is not None:
        print(f"    # pack_energy: {result.pack_energy / 3600:.1f} Wh  # only if its gauge follows voltage")
    print(f"    consumption: {{{block}}}")
