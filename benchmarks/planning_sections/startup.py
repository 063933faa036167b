"""A whole small `plan`, beside the imports that it cannot avoid."""

import os
import sys
import tempfile
from statistics import median

from planning_sections.measuring import CASES, DRONESCHED, head, row, run_process

REPEATS = 9


def against_imports():
    commands = {
        '`python -c "import numpy, numba, highspy"`': (sys.executable, "-c", "import numpy, numba, highspy"),
        "`dronesched plan case_study.yaml`": (*DRONESCHED, "plan", CASES / "case_study.yaml"),
    }
    with tempfile.TemporaryDirectory() as cache:  # a first round fills it, so that both are equally warm
        env = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": cache}
        _, *rounds = ([run_process(*it, env=env) for it in commands.values()] for _ in range(1 + REPEATS))
    walls = [median(cost.wall for cost in costs) for costs in zip(*rounds, strict=True)]
    cpus = [median(cost.cpu for cost in costs) for costs in zip(*rounds, strict=True)]
    head("process", "time", "ratio", "CPU time", "ratio")
    for name, wall, cpu in zip(commands, walls, cpus, strict=True):
        row(name, f"{wall:.2f} s", f"{wall / walls[0]:.1f}", f"{cpu:.2f} s", f"{cpu / cpus[0]:.1f}")
