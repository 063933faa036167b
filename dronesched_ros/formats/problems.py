"""Gathers a file's errors, so that the user hears of them all at once."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from typing import TypeVar

from dronesched_ros.model.errors import InputError, require

MAX_SHOWN = 100
_LONGEST = 600  # characters of one problem

Named = TypeVar("Named")


class Problems:
    """Gathers what is wrong with an input, so that all of it is told at once."""

    def __init__(self) -> None:
        self._found: list[str] = []
        self._hidden = 0

    def add(self, where: str, cause: str) -> None:
        if len(self._found) < MAX_SHOWN:
            self._found.append(_one_line(f"{where}: {cause}" if where else cause))
        else:
            self._hidden += 1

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
            raise InputError(*self._found, *([f"... and {self._hidden} more."] if self._hidden else []))


def _one_line(text: str) -> str:
    """What is quoted from a file must not flood or steer the terminal."""
    if len(text) > _LONGEST:
        text = f"{text[: _LONGEST // 2]} ... {text[-_LONGEST // 3 :]}"
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that points from a wrong word to the right one."""
    choices = list(known)
    nearest = get_close_matches(word[:_LONGEST].lower(), choices, n=1)
    if nearest:
        return f'Did you mean "{nearest[0]}"?'
    return f"Known: {', '.join(choices[:20])}." if choices else "None is listed."


def pick(what: str, name: str | None, known: Mapping[str, Named]) -> Named:
    if name is None:
        require(len(known) == 1, f"{what} is missing. It may be left out only where there is just one.")
        return next(iter(known.values()))
    require(name in known, f'there is no {what} "{name}". {suggestion(name, known)}')
    return known[name]
