import json
import shutil
import subprocess
from pathlib import Path

import pytest
from flying import Process, write_scenario
from ros import EXECUTABLES

ISOLATED = ("unshare", "--map-root-user", "--net")


def test_the_planner_and_the_bridge_work_across_a_network(tmp_path):
    probe = (*ISOLATED, "ip", "link", "add", "type", "veth")
    if (
        not all(map(shutil.which, ("unshare", "nsenter", "ip")))
        or subprocess.run(probe, capture_output=True).returncode
    ):
        pytest.skip("network namespaces may not be made here")
    scenario = write_scenario(tmp_path, [(300, 0), (300, 300)])
    with Process(*ISOLATED, Path(__file__).with_name("two_machines.sh"), EXECUTABLES, scenario) as both:
        status, output = both.finish(240)
        assert (status, sorted(json.loads(output)["delivered"])) == (0, ["o1", "o2"])
