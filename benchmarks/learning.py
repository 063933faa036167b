"""How well consumption is learned: on real flights, and on simulated ones whose truth is known.

    python benchmarks/learning.py

The real flights are AMOVFLY's, at ../shared/data/flights/amovfly. Each is predicted from the others.
"""

import random
import time
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import numpy as np

from dronesched_ros.battery.estimate import Estimate
from dronesched_ros.battery.estimator import Estimator
from dronesched_ros.battery.fit import fit_consumption
from dronesched_ros.battery.meter import Meter
from dronesched_ros.battery.recording import despiked
from dronesched_ros.formats.fit_inputs import read_fit_inputs
from dronesched_ros.model.drone import Consumption

FLIGHTS = Path(__file__).resolve().parents[2] / "shared" / "data" / "flights" / "amovfly" / "index.csv"
PHANTOM = Consumption(3.879 / 6000, 5.064 / 6000)
LEGS = ((300, 0.45), (300, 0.2), (300, 0.0))  # s, kg
SIMULATED = 200  # flights a row


def held_out(flights):
    """Each flight, with the fit of all the others."""
    return [(flight, fit_consumption([f for f in flights if f is not flight])) for flight in flights]


def offline(flights):
    print(f"{len(flights)} real flights, each predicted from the others\n")
    print("| predicted | mean error | worst | 95 % interval | holds |\n|---|---|---|---|---|")
    level = [replace(flight, payload=0.0) for flight in flights]
    for label, some, of_energy in (
        ("energy", flights, True),
        ("energy, ignoring the payload", level, True),
        ("fall of the reported charge", flights, False),
    ):
        errors, margins = [], []
        for flight, fit in held_out(some):
            line, true = (fit.power, flight.power) if of_energy else (fit.drain, flight.drop / flight.seconds)
            errors.append(abs(line.at(flight.payload) - true) / true)
            margins.append(line.margin(flight.payload) / true)
        inside = sum(error <= margin for error, margin in zip(errors, margins, strict=True))
        print(
            f"| {label} | {fmean(errors) * 100:.1f} % | {max(errors) * 100:.1f} % "
            f"| ± {fmean(margins) * 100:.1f} % | {inside} of {len(errors)} |"
        )


def online(flights):
    print("\nThe same flights replayed: mean error of the landing charge, in points\n")
    print("| gauge | forecast at | offline fit | online | online is nearer | too hopeful | within 2 σ |")
    print("|---|---|---|---|---|---|---|")
    pairs, heaviest = held_out(flights), max(flight.payload for flight in flights)
    for label, gauge in (
        ("metered", metered),
        ("metered, against the gauge", against_the_gauge),
        ("as logged", logged),
    ):
        for share in (0.25, 0.5, 0.75):
            fixed, learned, inside, hopeful = [], [], 0, 0
            for flight, fit in pairs:
                readings, landing = gauge(flight, fit)
                estimator = Estimator(Estimate.prior(fit.consumption, heaviest))
                seen = flight.time <= share * flight.seconds
                for now, reading in zip(flight.time[seen].tolist(), readings[seen].tolist(), strict=True):
                    estimator.update(now, reading, flight.payload, True)
                rest = flight.seconds - now
                mean, deviation = estimator.forecast(rest, rest * flight.payload)
                # The offline fit starts from the same filtered charge, so that only the rate is compared.
                fixed.append(abs(estimator.charge - rest * fit.drain.at(flight.payload) - landing))
                learned.append(abs(mean - landing))
                inside += abs(mean - landing) <= 2 * deviation
                hopeful += mean - landing > 2 * deviation
            nearer = sum(ours < theirs for ours, theirs in zip(learned, fixed, strict=True))
            print(
                f"| {label} | {share * 100:.0f} % | {fmean(fixed) * 100:.2f} | {fmean(learned) * 100:.2f} "
                f"| {nearer} | {hopeful} | {inside} |"
            )


def metered(flight, fit):
    """What the station makes of the logged voltage × current, and the charge that the energy used leaves."""
    meter, power = Meter(fit.pack_energy), np.gradient(flight.energy, flight.time)
    start = meter.read(flight.time[0], flight.charge[0], 0.0, armed=False)
    readings = [
        meter.read(*sample, armed=True) for sample in zip(flight.time, flight.charge, power, strict=True)
    ]
    return np.array(readings), start - flight.energy[-1] / fit.pack_energy


def against_the_gauge(flight, fit):
    return metered(flight, fit)[0], logged(flight, fit)[1]


def logged(flight, _):
    return flight.charge, float(np.median(despiked(flight.charge)[-10:]))


def simulated():
    print(f"\n{SIMULATED} simulated flights of 15 min a row: the forecast landing charge, in points")
    print("(mean absolute error / mean stated deviation)\n")
    moments = (60, 90, 120, 240, 450)
    print("| true drain | noise | readings | " + " | ".join(f"{moment} s" for moment in moments) + " |")
    print("|---" * (3 + len(moments)) + "|")
    rng, spent, updates = random.Random(1), 0.0, 0
    for drain, noise, every in (
        (1, 0.005, 2),
        (1.1, 0.005, 2),
        (1.4, 0.005, 2),
        (1.4, 0.01, 2),
        (1.4, 0.01, 10),
    ):
        found = {moment: [] for moment in moments}
        payloads = [payload for seconds, payload in LEGS for _ in range(seconds)]
        charges = (1 - drain * np.cumsum([0, *map(PHANTOM.rate, payloads)])).tolist()
        for _ in range(SIMULATED):
            estimator = Estimator(Estimate.prior(PHANTOM, LEGS[0][1]))
            readings = [min(round(charge + rng.gauss(0, noise), 2), 1.0) for charge in charges[::every]]
            began = time.process_time()
            for now in range(moments[-1] + 1):
                estimator.update(now, readings[now // every], payloads[now], True)
                if now in found:
                    mean, deviation = estimator.forecast(len(payloads) - now, sum(payloads[now:]))
                    found[now].append((abs(mean - charges[-1]) * 100, deviation * 100))
            spent, updates = spent + time.process_time() - began, updates + moments[-1] + 1
        cells = ["{:.1f} / {:.1f}".format(*np.mean(found[moment], axis=0)) for moment in moments]
        print(f"| × {drain} | {noise * 100:g} | every {every} s | " + " | ".join(cells) + " |")
    print(f"\nAn update takes {spent / updates * 1e6:.1f} µs, at one a second.")


if __name__ == "__main__":
    if FLIGHTS.exists():
        real = read_fit_inputs([FLIGHTS]).discharges
        offline(real)
        online(real)
    else:
        print("Skipped the real flights: they are not at ../shared/data/flights/amovfly.")
    simulated()
