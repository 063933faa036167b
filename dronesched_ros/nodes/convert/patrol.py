"""Patrols, their plans, and swap hardware."""

from typing import Any

from dronesched_ros import msg, srv
from dronesched_ros.flight.patrol.plan import PatrolPlan, Pool
from dronesched_ros.model.errors import require
from dronesched_ros.model.patrol.batteries import Batteries, Cell
from dronesched_ros.model.patrol.line import Line
from dronesched_ros.model.patrol.rack import ChargePack, FitPack, PackState, RackCommand, RackStatus
from dronesched_ros.model.patrol.report import PatrolReport
from dronesched_ros.model.patrol.scenario import Limit, Patrol, Site, spaced_sites
from dronesched_ros.model.place import LatLon
from dronesched_ros.nodes.convert.common import header, or_nan, or_none
from dronesched_ros.nodes.convert.scenario import from_profile, from_type

_CELL = ("cycle_fade", "swing_scale", "charge_stress", "heat_stress", "reference_temperature")
_POLICY = (
    *("price", "horizon", "charge_rate", "charge_delay", "retire_at", "shelf_life", "temperature"),
    *("shared", "charge_spread", "flight_spread", "risk"),
)


def from_patrol(patrol: Any) -> Patrol:
    require(bool(patrol.path) != bool(patrol.length), "the patrol needs either length or path, and not both.")
    require(
        bool(patrol.sites) != bool(patrol.site_spacing),
        "the patrol needs either sites or site_spacing, and not both.",
    )
    if patrol.path:
        require(not any(at.on_map for at in patrol.path), "a path takes latitude and longitude, not x and y.")
        line = Line.surveyed(tuple(LatLon(at.latitude, at.longitude) for at in patrol.path), patrol.tolerance)
    else:
        line = Line.straight(patrol.length)
    listed = sorted((Site(site.id, site.at, site.cost) for site in patrol.sites), key=lambda site: site.at)
    limits = [Limit(0.0, line.length, patrol.revisit)] if patrol.revisit else []
    return Patrol(
        line,
        from_type(patrol.drone_type),
        tuple(listed) or spaced_sites(line.length, patrol.site_spacing),
        (*limits, *(Limit(watch.start, watch.end, watch.revisit) for watch in patrol.watch)),
        from_profile(patrol.flight),
        from_policy(patrol.batteries),
    )


def from_policy(policy: Any) -> Batteries:
    return Batteries(
        cell=Cell(**{name: getattr(policy, name) for name in _CELL}),
        packs=policy.packs or None,
        chargers=policy.chargers or None,
        **{name: getattr(policy, name) for name in _POLICY},
    )


def to_pool(name: str, pool: Pool) -> Any:
    return msg.PackPool(
        id=name,
        packs=pool.packs,
        fewest=pool.fewest,
        chargers=pool.chargers,
        margin=float(pool.margin),
        life=float(pool.life),
        cost=float(pool.cost),
    )


def answer_with_stations(reply: Any, plan: PatrolPlan) -> None:
    sites = [station.site for station in plan.stations]
    reply.status = plan.status
    reply.packs = plan.packs
    reply.site_cost = plan.site_cost
    reply.battery_cost = plan.battery_cost
    reply.stations = [msg.SwapSite(id=site.id, at=float(site.at), cost=float(site.cost)) for site in sites]
    reply.pools = [to_pool(rack.id, rack.pool) for rack in plan.racks]
    reply.beats = [
        msg.Beat(
            station=beat.station.id,
            side=beat.side,
            turn=float(beat.turn),
            altitude=float(beat.altitude),
            trip=float(beat.duty.trip),
            longest_gap=beat.longest_gap,
            pool=rack.id,
        )
        for rack in plan.racks
        for beat in rack.beats
    ]


def to_patrol_status(report: PatrolReport) -> Any:
    beats = [
        msg.BeatStatus(
            drone=beat.drone,
            activity=beat.activity,
            pack=beat.pack,
            charge=or_nan(beat.charge),
            trips=beat.trips,
            swaps=beat.swaps,
            breach=beat.in_breach,
            marks=beat.marks,
            unseen=beat.unseen,
            longest_gap=beat.longest_gaps,
            limit=beat.limits,
        )
        for beat in report.beats
    ]
    packs = [
        msg.PackHealth(
            id=p.id, rack=p.rack, health=p.health, charge=or_nan(p.charge), flights=p.flights, retire=p.retire
        )
        for p in report.packs
    ]
    return msg.PatrolStatus(header=header(report.time), finished=report.finished, beats=beats, packs=packs)


def to_rack_status(status: RackStatus) -> Any:
    packs = [
        msg.PackState(id=p.id, place=p.place, drone=p.drone, charge=or_nan(p.charge)) for p in status.packs
    ]
    return msg.RackStatus(packs=packs)


def from_rack_status(rack: str, message: Any) -> RackStatus:
    return RackStatus(
        rack, tuple(PackState(p.id, p.place, or_none(p.charge), p.drone) for p in message.packs)
    )


def to_rack_request(command: RackCommand) -> Any:
    request = srv.CommandRack.Request
    if isinstance(command, FitPack):
        return request(command=request.FIT, pack=command.pack, drone=command.drone)
    return request(command=request.CHARGE, pack=command.pack)


def from_rack_request(rack: str, request: Any) -> RackCommand:
    require(
        request.command in (request.FIT, request.CHARGE),
        f"command must be FIT or CHARGE, not {request.command}.",
    )
    return (
        FitPack(rack, request.pack, request.drone)
        if request.command == request.FIT
        else ChargePack(rack, request.pack)
    )
