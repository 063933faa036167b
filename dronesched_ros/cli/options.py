"""What the verbs share: their common arguments, and how they print JSON."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

ScenarioPath = Annotated[Path, typer.Argument(metavar="SCENARIO", help="The scenario file (YAML).")]
PlanPath = Annotated[Path, typer.Argument(metavar="PLAN", help="A plan (JSON), from any planner.")]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object, in SI units.")]
Faults = Annotated[
    list[str] | None,
    typer.Option(
        metavar="DRONE:KIND[=VALUE][@SECONDS]", help="Simulate a fault, like all:loss=0.2. Repeatable."
    ),
]
Links = Annotated[
    list[str] | None,
    typer.Option(metavar="URL", help="Use these links, in order, and only as many drones. Repeatable."),
]
SimSeed = Annotated[int, typer.Option(metavar="N", help="Seeds the simulator's noise and losses.")]


def print_json(data: dict[str, Any]) -> None:
    print(json.dumps(data, indent=2, allow_nan=False))
