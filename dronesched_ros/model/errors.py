"""The two ways in which a job can fail, and the checks that values make on themselves."""

import math


class InputError(ValueError):
    """What the user gave is wrong. Each line of the message names a place and a cause."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems


class JobError(RuntimeError):
    """The input was good, but the job could not be done."""


def require(holds: bool, problem: str) -> None:
    if not holds:
        raise InputError(problem)


def require_positive(name: str, value: float) -> None:
    require(0 < value < math.inf, f"{name} must be above zero, not {value:g}.")


def require_non_negative(name: str, value: float) -> None:
    require(0 <= value < math.inf, f"{name} must be zero or more, not {value:g}.")


def require_fraction(name: str, value: float) -> None:
    require(0 <= value <= 1, f'{name} must be from 0 to 100 %, not {value * 100:g} %. Write it like "15 %".')


def require_id(value: str) -> None:
    require(bool(value.strip()), "id is empty.")
    require(value.isprintable(), f"id {value!r} holds a character that cannot be printed.")
