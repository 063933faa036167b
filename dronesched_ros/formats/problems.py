"""Gathers a file's errors, so that the user hears of them all at once."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from typing import TypeVar

from dronesched_ros.model.errors import InputError, require

MAX_SHOWN = 30

Named = TypeVar("Named")


class Problems:
    def __init__(self) -> None:
        self._found: list[str] = []

    def add(self, where: str, cause: str) -> None:
        self._found.append(f"{where}: {cause}" if where else cause)

    @contextmanager
    def at(self, where: str) -> Iterator[None]:
        """Note an InputError from the block as a problem at `where`, and go on after it."""
        try:
            yield
        except InputError as error:
            for cause in error.problems:
                self.add(where, cause)

    def raise_any(self) -> None:
        if self._found:
            hidden = len(self._found) - MAX_SHOWN
            raise InputError(*self._found[:MAX_SHOWN], *([f"... and {hidden} more."] if hidden > 0 else []))


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that points from a wrong word to the right one."""
    choices = list(known)
    nearest = get_close_matches(word.lower(), choices, n=1)
    if nearest:
        return f'Did you mean "{nearest[0]}"?'
    return f"Known: {', '.join(choices[:20])}." if choices else "None is listed."


def pick(what: str, name: str | None, known: Mapping[str, Named]) -> Named:
    if name is None:
        require(len(known) == 1, f"{what} is missing. It may be left out only where there is just one.")
        return next(iter(known.values()))
    require(name in known, f'there is no {what} "{name}". {suggestion(name, known)}')
    return known[name]
