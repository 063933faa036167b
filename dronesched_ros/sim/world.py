"""A fleet of simulated vehicles on one clock."""

import selectors
import time
from collections.abc import Callable, Sequence

from dronesched_ros.model.scenario import SIMULATION_ORIGIN, Scenario
from dronesched_ros.sim.autopilot import Autopilot, Witness
from dronesched_ros.sim.endpoint import Endpoint
from dronesched_ros.sim.faults import Fault
from dronesched_ros.sim.settings import check_settings

_TICK = 0.035  # s of real time

# A radio exchange takes real time whatever the speed-up. So that it costs a drone seconds and not
# minutes, the clock slows to this pace while the station is talking, and a moment longer.
_TALKING_PACE = 3.0
_LINGER, _LINGER_ON_A_BAD_LINK = 0.15, 2.0


class World:
    def __init__(
        self,
        scenario: Scenario,
        speedup: float,
        drain: float,
        faults: Sequence[Fault],
        seed: int,
        witness: Witness,
    ) -> None:
        check_settings(speedup, drain)
        self._speedup = speedup
        self._talking_until = 0.0
        self._endpoints = []
        self.autopilots: dict[str, Autopilot] = {}
        self.on_tick: list[Callable[[float], None]] = []  # given each step, in simulated seconds
        for number, drone in enumerate(scenario.fleet, 1):
            assert drone.link is not None, "with_default_links gives every drone one"
            autopilot = self.autopilots[drone.id] = Autopilot(scenario, drone, drain, faults, seed, witness)
            origin = scenario.origin or SIMULATION_ORIGIN
            self._endpoints.append(Endpoint(autopilot, drone.link, drone.system_id or number, origin))

    def run(self, should_stop: Callable[[], bool]) -> None:
        with selectors.DefaultSelector() as selector:
            for endpoint in self._endpoints:
                selector.register(endpoint.radio.socket, selectors.EVENT_READ, endpoint)
            last_tick = time.monotonic()
            while not should_stop():
                for key, _ in selector.select(max(0.0, last_tick + _TICK - time.monotonic())):
                    key.data.radio.listen()
                    self._converse(key.data)
                now = time.monotonic()
                if now >= last_tick + _TICK:
                    # On a busy machine the clock falls behind, rather than leaping over what happens.
                    duration, last_tick = min(now - last_tick, 2 * _TICK) * self._pace(now), now
                    for endpoint in self._endpoints:
                        endpoint.advance(duration)
                        self._converse(endpoint)
                    for follow in self.on_tick:
                        follow(duration)
        for endpoint in self._endpoints:
            endpoint.radio.socket.close()

    def _converse(self, endpoint: Endpoint) -> None:
        if endpoint.converse():
            linger = _LINGER_ON_A_BAD_LINK if endpoint.radio.loss or endpoint.radio.delay else _LINGER
            self._talking_until = max(self._talking_until, time.monotonic() + linger)

    def _pace(self, now: float) -> float:
        vehicles = self.autopilots.values()
        if any(vehicle.armed and vehicle.mode == "hold" and vehicle.airframe.landed for vehicle in vehicles):
            return min(self._speedup, 1.0)  # armed, and about to be started
        return min(self._speedup, _TALKING_PACE) if now < self._talking_until else self._speedup
