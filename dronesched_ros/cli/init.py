"""`dronesched init`: a commented scenario and order table to start from."""

import os
import shlex
from pathlib import Path
from typing import Annotated

import typer

from dronesched_ros.cli.options import JsonFlag, print_json
from dronesched_ros.model.errors import InputError

_FILES = {"scenario": "scenario.yaml", "orders": "orders.csv"}


def init(
    folder: Annotated[
        Path, typer.Argument(metavar="[FOLDER]", help="Where; made if it is missing.")
    ] = Path(),
    as_json: JsonFlag = False,
) -> None:
    """Write a commented scenario and order table to start from. Never overwrites."""
    from importlib.resources import files

    from dronesched_ros.formats.files import create_file

    paths = {what: folder / name for what, name in _FILES.items()}
    if folder.suffix.lower() in (".yaml", ".yml") and not folder.is_dir():  # the scenario's own name
        paths = {"scenario": folder, "orders": folder.with_name(_FILES["orders"])}
    if taken := [path for path in paths.values() if os.path.lexists(path)]:
        raise InputError(
            *(f"{path}: exists already. Name another folder: dronesched init FOLDER" for path in taken)
        )
    try:
        paths["scenario"].parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{paths['scenario'].parent}: cannot be made a folder: {error.strerror}.") from None
    starter = files("dronesched_ros.formats") / "starter"
    for what in ("orders", "scenario"):  # a scenario never stands without its table
        create_file(paths[what], (starter / _FILES[what]).read_bytes())
    if as_json:
        print_json({what: str(path) for what, path in paths.items()})
        return
    scenario = shlex.quote(str(paths["scenario"]))
    print(f"Wrote {paths['scenario']} and {paths['orders']}. Next:\n")
    print(f"    dronesched plan {scenario}\n    dronesched fly {scenario} --sim")
