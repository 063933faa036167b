"""The docs' commands and examples work, and their links lead somewhere."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest
import typer.main
from support import ROOT, dronesched

from dronesched_ros import api
from dronesched_ros.cli.main import app
from dronesched_ros.sim.faults import KINDS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
VERBS = typer.main.get_command(app).commands


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def commands(text, prompt):
    lines = re.findall(rf"^{prompt}dronesched (.*)", text.replace("\\\n", ""), re.MULTILINE)
    return [shlex.split(line.partition(" > ")[0], comments=True) for line in lines]


def sessions(page):
    return [words for block in blocks(page, "console") for words in commands(block, r"\$ ")]


@pytest.fixture
def clone(tmp_path):
    for folder in ("examples", "test/cases"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    return tmp_path


@pytest.mark.parametrize("page", [page for page in PAGES if sessions(page)], ids=lambda page: page.name)
def test_the_commands_after_a_prompt_run_in_order(page, clone):
    for words in sessions(page):
        done = dronesched(*words, cwd=clone)
        assert done.returncode == 0, (words, done.stderr)


def test_the_other_commands_name_real_verbs_and_options():
    """They need PX4, a second terminal, or minutes."""
    shown = [words for page in PAGES for words in commands(page.read_text(), "")]
    assert shown
    for verb, *arguments in shown:
        VERBS[verb].make_context(verb, arguments)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_the_python_examples_run(page, clone):
    script = "\n".join(blocks(page, "python"))
    done = subprocess.run([sys.executable, "-c", script], cwd=clone, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), (path, anchor)


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("docs/python.md", [f"`{name}" for name in api.__all__]),
        ("docs/commands.md", [f"| `{verb}" for verb in VERBS]),
        ("docs/simulator.md", [f"`{kind}`" for kind in KINDS]),
        ("README.md", [f"docs/{page.name}" for page in PAGES[1:]]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_reference_leaves_nothing_out(page, names):
    text = (ROOT / page).read_text()
    assert [name for name in names if name not in text] == []
