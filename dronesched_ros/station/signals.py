"""Ctrl-C as a request to stop tidily."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_SIGNALS = (signal.SIGINT, signal.SIGTERM)


@contextmanager
def until_interrupted(insist: bool = True) -> Iterator[threading.Event]:
    """The first signal sets the event, and if one may `insist`, a second of its kind ends the command."""
    interrupted = threading.Event()

    def interrupt(number: int, _: object) -> None:
        if insist:
            signal.signal(number, signal.SIG_DFL)
        interrupted.set()

    before = [signal.signal(number, interrupt) for number in _SIGNALS]
    try:
        yield interrupted
    finally:
        for number, handler in zip(_SIGNALS, before, strict=True):
            signal.signal(number, handler)
