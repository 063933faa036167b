"""The kernels' cache rests on parts of numba that are not public, so a new release must pass this."""

import subprocess
import sys

OUTER = """
from dronesched_ros.planning.core.kernel import kernel
from inner import number

@kernel
def answer():
    return number()

print(answer(), sum(answer.stats.cache_hits.values()))
"""
INNER = """
from dronesched_ros.planning.core.kernel import subroutine

@subroutine
def number():
    return {}
"""


def test_a_kernel_is_loaded_from_disk_until_a_subroutine_in_another_file_changes(tmp_path):
    def run(number):
        (tmp_path / "inner.py").write_text(INNER.format(number))
        command = [sys.executable, "-B", tmp_path / "outer.py"]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()

    (tmp_path / "outer.py").write_text(OUTER)
    assert [run(1), run(1), run(2)] == [["1", "0"], ["1", "1"], ["2", "0"]]
