"""A patrol's deployment, as the simulator takes it."""

from collections.abc import Sequence

from dronesched_ros.model.errors import require
from dronesched_ros.planning.patrol.deployment import Deployment
from dronesched_ros.sim.faults import Fault, parse_fault
from dronesched_ros.sim.rack import RackSetup


def rack_setups(deployment: Deployment) -> list[RackSetup]:
    patrol = deployment.patrol
    return [
        RackSetup(
            id=rack.id,
            packs=rack.pack_ids,
            pads={post.drone.id: post.drone.depot.place for post in deployment.posts if post.rack is rack},
            chargers=patrol.batteries.chargers or rack.pool.packs,
            charge_rate=patrol.batteries.charge_rate,
            full_charge=patrol.drone_type.full_charge,
            swap_time=patrol.profile.turnaround,
        )
        for rack in deployment.plan.racks
    ]


def parse_faults(deployment: Deployment, texts: Sequence[str]) -> list[Fault]:
    """As for deliveries, and `PACK:weak_pack=1.4` besides."""
    packs = [pack for rack in deployment.plan.racks for pack in rack.pack_ids]
    faults = [parse_fault(text, [*(post.drone.id for post in deployment.posts), *packs]) for text in texts]
    for text, fault in zip(texts, faults, strict=True):
        plain = fault.kind == "weak_pack" and fault.after is None
        require(
            plain or fault.drone not in packs, f'fault "{text}": a pack takes only weak_pack, with no time.'
        )
    return faults
