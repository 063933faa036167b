"""What the verbs share: their common arguments, and how they print JSON."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

ScenarioPath = Annotated[Path, typer.Argument(metavar="SCENARIO", help="The scenario file (YAML).")]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object, in SI units.")]


def print_json(data: dict[str, Any]) -> None:
    print(json.dumps(data, indent=2, allow_nan=False))
