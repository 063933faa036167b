"""A flown patrol as JSON."""

import math
from typing import Any

from dronesched_ros.model.patrol.report import BeatReport, PatrolReport

FORMAT = 1


def patrol_report_to_json(report: PatrolReport) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "finished": report.finished,
        "succeeded": report.succeeded,
        "drones": [_beat(beat) for beat in report.beats],
        "batteries": [
            {
                "id": p.id,
                "pool": p.rack,
                "health": p.health,
                "charge": p.charge,
                "charge_is_reckoned": p.reckoned,
                "flights": p.flights,
                "retire": p.retire,
            }
            for p in report.packs
        ],
        "flights": [
            {
                "drone": flight.drone,
                "battery": flight.pack,
                "start_s": flight.armed_at,
                "duration_s": flight.duration,
                "trips": flight.trips,
                "landing_charge": flight.landing_charge,
            }
            for flight in report.flights
        ],
    }


def _beat(beat: BeatReport) -> dict[str, Any]:
    return {
        "id": beat.drone,
        "trips": beat.trips,
        "swaps": beat.swaps,
        "least_landing_charge": beat.least_landing_charge,
        "kept_limits": beat.kept_limits,
        "trouble": beat.trouble,
        "gaps": [
            {"at_m": at, "longest_s": gap, "limit_s": limit if math.isfinite(limit) else None}
            for at, gap, limit in zip(beat.marks, beat.longest_gaps, beat.limits, strict=True)
        ],
    }
