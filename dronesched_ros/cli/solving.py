"""What the verbs that solve share: their options, and Ctrl-C."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from dronesched_ros.planning.stop import StopRule
from dronesched_ros.station.signals import until_interrupted

TimeLimit = Annotated[float, typer.Option(metavar="SECONDS", help="Settle for the best answer by then.")]
Seed = Annotated[int, typer.Option(metavar="N", help="Seeds the search.")]
MethodName = Annotated[str, typer.Option(metavar="auto|exact|search|milp|anneal", help="How to solve.")]


@contextmanager
def stop_rule(time_limit: float | None, iterations: int | None = None) -> Iterator[StopRule]:
    """Meanwhile the first Ctrl-C ends the solve with its best answer, and a second ends the command."""
    with until_interrupted() as cancel:
        yield StopRule(time_limit, iterations, cancel)
