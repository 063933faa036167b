"""`dronesched experiments`."""

import io
import re
from pathlib import Path
from typing import Annotated

import typer

from dronesched_ros.cli.options import JsonFlag, print_json
from dronesched_ros.model.errors import InputError, require
from dronesched_ros.planning.stop import StopRule

_CASES = Path(__file__).parent.parent / "formats" / "cases"


def experiments(
    names: Annotated[list[str] | None, typer.Argument(metavar="[NAME]...", help="By default, all.")] = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="Where to put the drawings.")
    ] = Path("experiments"),
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For each MILP and bound.")] = 20.0,
    json: JsonFlag = False,
) -> None:
    """Rerun the dissertation's delivery experiments, and draw them."""
    from dronesched_ros.formats.files import write_text
    from dronesched_ros.formats.scenario_file import load_scenario
    from dronesched_ros.planning.experiments import EXPERIMENTS, Cases
    from dronesched_ros.view.console import err, out, table
    from dronesched_ros.view.experiment_plots import draw

    for name in names or ():
        require(name in EXPERIMENTS, f'there is no experiment "{name}". Use {", ".join(EXPERIMENTS)}.')
    stop = StopRule(time_limit)
    try:
        output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{output}: cannot be made: {error.strerror}.") from None
    cases = Cases(*(load_scenario(_CASES / f"{name}.yaml") for name in ("case_study", "fleet_14", "loss_12")))
    results = {}
    for name in names or EXPERIMENTS:
        rows = results[name] = list(EXPERIMENTS[name](cases, stop))
        draw(name, rows).savefig(drawing := io.StringIO(), format="svg")
        write_text(output / f"{name}.svg", drawing.getvalue())
        if not json:
            cells = ([it if isinstance(it, str) else f"{it:.4g}" for it in row.values()] for row in rows)
            out.print(table([_header(*cell) for cell in rows[0].items()], cells, name.replace("_", " ")))
        err.print(f"Drew {output / name}.svg")
    if json:
        print_json(results)


def _header(key: str, sample: object) -> str:
    words = re.sub(r"_(s|kg)$", r" (\1)", key).replace("_", " ")
    return words if isinstance(sample, str) else f">{words}"
