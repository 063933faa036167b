"""The kernels' cache rests on parts of numba that are not public, so a new release must pass this."""

import subprocess
import sys

import pytest
from support import ROOT

MAIN = """
import settings
from dronesched_ros.numeric.kernel import kernel, subroutine
from values import Pair
from library.inner import inner
from library.plain import plain

wrapped = subroutine(plain)

@kernel
def answer(pair):
    return later() + pair.first + settings.EXTRA

@subroutine
def later():
    return inner() + wrapped()

print(answer(Pair(first=0, second=1)), sum(answer.stats.cache_hits.values()))
"""
INNER = """
from dronesched_ros.numeric.kernel import subroutine
from constants import OFFSET

@subroutine
def inner():
    return OFFSET + 0
"""
FILES = {
    "main.py": MAIN,
    "library/inner.py": INNER,
    "library/plain.py": "def plain(): return 0",
    "constants.py": "OFFSET = 0",
    "settings.py": "EXTRA = 0",
    "values.py": "from collections import namedtuple; Pair = namedtuple('Pair', 'first second')",
}
# Each file, an edit to it, and the answer that follows this and all the edits before it.
EDITS = [
    ("library/inner.py", "+ 0", "+ 1", 1),  # a subroutine in another folder
    ("library/plain.py", "0", "10", 11),  # a function whose own file knows nothing of numba
    ("constants.py", "0", "100", 111),
    ("settings.py", "0", "1000", 1111),
    ("values.py", "first second", "second first", 1111),
]


@pytest.fixture
def project(tmp_path):
    (tmp_path / "library").mkdir()
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def run(project):
    """The kernel's answer, and whether it was loaded from disk."""
    done = subprocess.run([sys.executable, "-B", project / "main.py"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    answer, hits = map(int, done.stdout.split())
    return answer, bool(hits)


def test_a_kernel_is_loaded_from_disk_until_anything_compiled_into_it_changes(project):
    assert run(project) == (0, False)
    (project / "unrelated.py").write_text("OTHER = 1")
    assert run(project) == (0, True)
    for name, old, new, answer in EDITS:
        (project / name).write_text(FILES[name].replace(old, new))
        assert run(project) == (answer, False), name
    assert run(project) == (1111, True)


def test_a_cache_that_names_a_type_of_an_older_release_is_replaced(project):
    assert run(project) == (0, False)
    for name in ("values.py", "main.py"):
        (project / name).write_text(FILES[name].replace("Pair", "Couple"))
    assert [run(project), run(project)] == [(0, False), (0, True)]


def test_nothing_else_compiles_with_numba():
    sources = (ROOT / "dronesched_ros").rglob("*.py")
    users = [
        path.name for path in sources if "import numba" in (text := path.read_text()) or "from numba" in text
    ]
    assert users == ["kernel.py"]
