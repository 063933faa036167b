"""The simulator as a process of its own, which ends when its parent does."""

import json
import pickle
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from dronesched_ros.model.errors import InputError, JobError
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.sim.autopilot import Witness
from dronesched_ros.sim.faults import Fault


@contextmanager
def simulating(
    scenario: Scenario, speedup: float, drain: float, faults: Sequence[Fault], seed: int, witness: Witness
) -> Iterator[None]:
    """`witness` is called from another thread."""
    # A session of its own keeps Ctrl-C from reaching it before the station has said what is flying.
    command = [sys.executable, "-m", __name__]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
    ) as child:
        stdin, stdout = child.stdin, child.stdout
        if stdin is None or stdout is None:
            raise JobError("The simulator did not start.")
        pickle.dump((scenario, speedup, drain, list(faults), seed), stdin)
        stdin.flush()
        greeting = json.loads(stdout.readline() or '{"error": "it ended at once."}')
        if "error" in greeting:
            raise JobError(f"The simulator did not start: {greeting['error']}")
        relay = threading.Thread(target=lambda: [witness(json.loads(line)) for line in stdout], daemon=True)
        relay.start()
        try:
            yield
        finally:
            stdin.close()
            relay.join()


def _serve() -> None:
    from dronesched_ros.sim.world import World

    def tell(event: dict[str, Any]) -> None:
        print(json.dumps(event), flush=True)

    try:
        scenario, speedup, drain, faults, seed = pickle.load(sys.stdin.buffer)
        world = World(scenario, speedup, drain, faults, seed, tell)
    except InputError as error:
        tell({"error": str(error)})
        return
    tell({"event": "ready"})
    parent = threading.Thread(target=sys.stdin.buffer.read, daemon=True)
    parent.start()
    world.run(lambda: not parent.is_alive())


if __name__ == "__main__":
    _serve()
