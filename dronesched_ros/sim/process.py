"""The simulator as a process of its own, which ends when its parent does."""

import json
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from dataclasses import asdict
from typing import Any

from dronesched_ros.model.errors import InputError, JobError
from dronesched_ros.model.patrol.rack import PackState, RackCommand, RackStatus
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.sim.faults import Fault
from dronesched_ros.sim.rack import RackSetup, SimulatedRack
from dronesched_ros.sim.twin import EventSink

_RACKS_REPORT_EVERY = 0.05  # s of real time


@contextmanager
def simulating(
    scenario: Scenario,
    speedup: float,
    drain: float,
    faults: Sequence[Fault],
    seed: int,
    on_event: EventSink,
    racks: Sequence[RackSetup] = (),
    on_rack: Callable[[RackStatus], None] = lambda _: None,
) -> Iterator[Callable[[RackCommand], "Future[str]"]]:
    """Gives the way to command `racks`, which answer why not, or nothing. Callbacks use another thread."""
    # A session of its own keeps Ctrl-C from reaching it before the station has said what is flying.
    command = [sys.executable, "-m", __name__]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
    ) as child:
        stdin = child.stdin
        stdout = child.stdout
        if stdin is None or stdout is None:
            raise JobError("The simulator did not start.")
        pickle.dump((scenario, speedup, drain, list(faults), seed, list(racks)), stdin)
        stdin.flush()
        greeting = json.loads(stdout.readline() or '{"error": "it ended at once."}')
        if "error" in greeting:
            raise JobError(f"The simulator did not start: {greeting['error']}")
        unanswered: queue.SimpleQueue[Future[str]] = queue.SimpleQueue()

        def command_rack(order: RackCommand) -> "Future[str]":
            unanswered.put(answer := Future[str]())
            with suppress(BrokenPipeError):  # its racks fall silent, which the station reports
                pickle.dump(order, stdin)
                stdin.flush()
            return answer

        def listen() -> None:
            for event in map(json.loads, stdout):
                if "refusal" in event:
                    unanswered.get().set_result(event["refusal"])
                elif "packs" in event:
                    on_rack(RackStatus(event["rack"], tuple(PackState(**pack) for pack in event["packs"])))
                else:
                    on_event(event)

        relay = threading.Thread(target=listen, daemon=True)
        relay.start()
        try:
            yield command_rack
        finally:
            with suppress(BrokenPipeError):
                stdin.close()
            relay.join()


def _tell(event: dict[str, Any]) -> None:
    print(json.dumps(event), flush=True)


class _RackServer:
    """Carries the parent's commands to the racks, and their answers and status back."""

    def __init__(self, racks: dict[str, SimulatedRack]) -> None:
        self._racks = racks
        self._orders: queue.SimpleQueue[RackCommand] = queue.SimpleQueue()
        self._told: dict[str, tuple[float, list[str]]] = {}  # when, and where the packs were

    def listen(self) -> None:
        """Until the parent closes the pipe."""
        with suppress(EOFError):
            while True:
                self._orders.put(pickle.load(sys.stdin.buffer))

    def advance(self, seconds: float) -> None:
        for rack in self._racks.values():
            rack.advance(seconds)
        while not self._orders.empty():
            order = self._orders.get()
            _tell({"refusal": self._racks[order.rack].obey(order)})
        for name, rack in self._racks.items():
            status = rack.status
            told_at, told = self._told.get(name, (0.0, []))
            places: list[str] = [pack.place for pack in status.packs]
            if places != told or time.monotonic() >= told_at + _RACKS_REPORT_EVERY:
                self._told[name] = (time.monotonic(), places)
                _tell(asdict(status))


def _serve() -> None:
    """The child: its settings come pickled on stdin, and its events leave as JSON lines on stdout."""
    from dronesched_ros.sim.world import World

    try:
        scenario, speedup, drain, faults, seed, setups = pickle.load(sys.stdin.buffer)
        world = World(scenario, speedup, drain, faults, seed, _tell)
    except InputError as error:
        _tell({"error": str(error)})
        return
    racks = _RackServer({setup.id: SimulatedRack(setup, world.autopilots, faults, _tell) for setup in setups})
    world.on_tick.append(racks.advance)
    _tell({"event": "ready"})
    parent = threading.Thread(target=racks.listen, daemon=True)
    parent.start()
    world.run(lambda: not parent.is_alive())


if __name__ == "__main__":
    _serve()
