"""A flown patrol as tables for people."""

import math

from rich.table import Table

from dronesched_ros.model.patrol.report import PatrolReport
from dronesched_ros.view.console import out, percent, table


def beat_table(report: PatrolReport) -> Table:
    rows = (
        (
            beat.drone,
            f"{beat.trips}",
            f"{beat.swaps}",
            percent(beat.charge),
            percent(beat.least_landing_charge),
            f"{gap / 60:.1f}" + (f" of {limit / 60:.1f}" if math.isfinite(limit) else ""),
            f"{at / 1000:.2f}",
            beat.trouble or beat.activity,
        )
        for beat in report.beats
        for at, gap, limit in (beat.tightest,)
    )
    return table(
        ("Drone", ">Trips", ">Swaps", ">Charge", ">Lowest landing", ">Gap min", ">At km", "Doing"), rows
    )


def pack_table(report: PatrolReport) -> Table:
    rows = (
        (
            pack.id,
            f"{pack.flights}",
            ("about " if pack.reckoned and pack.charge is not None else "") + percent(pack.charge),
            percent(pack.health),
            "retire it" if pack.retire else "",
        )
        for pack in report.packs
    )
    return table(("Pack", ">Flights", ">Charge", ">Health", ""), rows)


def print_patrol(report: PatrolReport) -> None:
    out.print(beat_table(report))
    out.print(pack_table(report))
    late = [beat.drone for beat in report.beats if not beat.kept_limits]
    out.print(
        f"Not every point was seen in time by {', '.join(late)}." if late else "Every revisit limit was kept."
    )
