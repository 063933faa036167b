"""What all log readers do with the samples that they find."""

import contextlib
import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from dronesched_ros.battery.recording import Recording
from dronesched_ros.model.errors import InputError
from dronesched_ros.numeric.arrays import Floats

Track = tuple[ArrayLike, ArrayLike]  # times and values, on a clock of their own


def recording(
    time: ArrayLike,
    *,
    charge: ArrayLike = np.nan,
    voltage: ArrayLike = np.nan,
    current: ArrayLike = np.nan,
    power: ArrayLike = np.nan,
    height: Track | None = None,
    in_air: Track | None = None,
    capacity: float | None = None,
) -> Recording:
    """Put SI samples in order of time, with NaN for each autopilot's way of saying "unknown"."""
    stamps = np.asarray(time, dtype=np.float64)
    times, order = np.unique(stamps, return_index=True)
    times, order = times[np.isfinite(times)], order[np.isfinite(times)]

    def known(values: ArrayLike, most: float, zero_is_real: bool = False) -> Floats:
        series = np.broadcast_to(np.asarray(values, dtype=np.float64), stamps.shape)[order]
        real = (series > 0) & (series <= most)
        return np.where(real | ((series == 0) & zero_is_real & real.any()), series, np.nan)

    amperes = known(current, 2000, zero_is_real=True)
    watts = known(voltage, 1000) * amperes
    if not np.isfinite(watts).any():
        watts = known(power, 1e6, zero_is_real=True)
    return Recording(
        times, known(charge, 1), watts, amperes, _held(times, height), _held(times, in_air), capacity
    )


def limiting_pack(packs: Sequence[Recording]) -> Recording:
    """The pack that gave most of its charge, or else most power: the one that ends a flight."""

    def use(pack: Recording) -> tuple[float, float]:
        charge = pack.charge[np.isfinite(pack.charge)]
        power = pack.power[np.isfinite(pack.power)]
        fall = float(np.ptp(np.percentile(charge, [2, 98]))) if len(charge) else 0.0
        return round(fall, 2), float(power.mean()) if len(power) else 0.0

    return max(packs, key=use) if packs else recording([])


@contextlib.contextmanager
def parsing(path: Path, kind: str) -> Iterator[None]:
    """The log libraries print their complaints, and raise whatever a damaged file runs into."""
    try:
        with _silenced():
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{path}: is too damaged to read as {kind} ({type(error).__name__}: {error})."
        ) from None


@contextlib.contextmanager
def _silenced() -> Iterator[None]:
    """Also for C code: pymavlink's index writes a line for every bad byte."""
    sys.stderr.flush()
    stderr = os.dup(2)
    try:
        with (
            Path(os.devnull).open("w") as void,
            contextlib.redirect_stdout(void),
            contextlib.redirect_stderr(void),
        ):
            os.dup2(void.fileno(), 2)
            yield
    finally:
        os.dup2(stderr, 2)
        os.close(stderr)


def _held(times: Floats, track: Track | None) -> Floats:
    """The track's latest value at each time."""
    if track is None or not np.size(track[0]):
        return np.full(len(times), np.nan)
    stamps = np.asarray(track[0])
    values = np.asarray(track[1])
    order = np.argsort(stamps, kind="stable")
    latest = np.maximum(np.searchsorted(stamps[order], times, side="right") - 1, 0)
    return np.asarray(values[order][latest], dtype=np.float64)
