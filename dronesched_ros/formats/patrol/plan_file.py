"""A patrol's plan as JSON."""

from dataclasses import asdict
from typing import Any

from dronesched_ros.flight.patrol.plan import PatrolPlan, Rack, Station
from dronesched_ros.flight.patrol.study import Study, Variant
from dronesched_ros.model.patrol.batteries import DAY
from dronesched_ros.model.patrol.scenario import Patrol

FORMAT = 1


def patrol_plan_to_json(patrol: Patrol, plan: PatrolPlan) -> dict[str, Any]:
    """The object that `patrol --json` prints."""
    found = bool(plan.stations)
    return {
        "format": FORMAT,
        "status": plan.status,
        "method": plan.method,
        "solve_s": plan.solve_time,
        "length_m": patrol.line.length,
        "site_cost": plan.site_cost if found else None,
        "batteries": plan.packs if found else None,
        "cost": plan.battery_cost if found else None,
        "stations": [_station(patrol, station) for station in plan.stations],
        "obstacles": [
            {"from_m": at.start, "to_m": at.end, "cause": at.cause, "fixes": list(at.fixes)}
            for at in plan.obstacles
        ],
    }


def study_to_json(study: Study) -> dict[str, Any]:
    """The pools' cost and life under each setting that the study tried."""

    def rows(key: str, variants: tuple[Variant, ...]) -> list[dict[str, Any]]:
        return [
            {key: v.value, "batteries": v.packs, "cost": v.cost, "life_days": v.hardest.life / DAY}
            for v in variants
        ]

    return {
        "best_charge_delay": study.best_delay.value,
        "best_retire_at": study.best_threshold.value,
        "best_cost": study.best_threshold.cost,
        "by_charge_delay": rows("charge_delay", study.delays),
        "by_retire_at": rows("retire_at", study.thresholds),
        "by_batteries": [
            {
                "trips_s": [duty.trip for duty in duties],
                "batteries": p.packs,
                "cost": p.cost,
                "life_days": p.life / DAY,
            }
            for duties, pools in study.sizes.items()
            for p in pools
        ],
    }


def _station(patrol: Patrol, station: Station) -> dict[str, Any]:
    site = station.site
    origin = patrol.line.origin
    return {
        "id": site.id,
        "at_m": site.at,
        **(asdict(origin.to_globe(patrol.line.place(site.at))) if origin else {}),
        "drones": [drone for rack in station.racks for drone in _drones(patrol, rack)],
        "pools": [
            {
                "id": rack.id,
                "batteries": rack.pool.packs,
                "fewest_batteries": rack.pool.fewest,
                "chargers": rack.pool.chargers,
                "charging_margin_s": rack.pool.margin,
                "life_days": rack.pool.life / DAY,
                "cost": rack.pool.cost,
            }
            for rack in station.racks
        ],
    }


def _drones(patrol: Patrol, rack: Rack) -> list[dict[str, Any]]:
    """A row for each drone. A shared pool's packs are split between them, so that the numbers add up."""
    return [
        {
            "side": beat.side,
            "turn_m": beat.turn,
            "altitude_m": beat.altitude,
            "trip_s": beat.duty.trip,
            "trips_new": beat.duty.trips(1.0),
            "trips_worn": beat.duty.trips(patrol.batteries.retire_at),
            "longest_gap_s": beat.longest_gap,
            "pool": rack.id,
            "batteries": len(range(index, rack.pool.packs, len(rack.beats))),
            "life_days": rack.pool.life / DAY,
        }
        for index, beat in enumerate(rack.beats)
    ]
