"""JSON within the limits, with no repeated key and no number that is not finite."""

import json
import math
import re
import unicodedata
from collections import Counter
from pathlib import Path
from typing import Any

from dronesched_ros.formats.files import read_text
from dronesched_ros.formats.limits import MAX_DEPTH, MAX_JSON_VALUES
from dronesched_ros.formats.problems import Problems
from dronesched_ros.model.errors import InputError, require

_HALF_A_CHARACTER = re.compile("[\ud800-\udfff]")


class Numeral(str):
    """The text of what its file marks as a number, so that its point is surely a decimal one."""

    __slots__ = ()


class _Pairs(list[tuple[str, Any]]):
    """An object before its keys are checked."""


def read_json(path: Path, numerals: bool = False) -> Any:
    """Every number is a finite float, or with `numerals` a `Numeral`, which keeps a numeric id as typed."""
    return parse_json(path, read_text(path), numerals)


def parse_json(path: Path, text: str, numerals: bool = False) -> Any:
    require(bool(text.strip()), f"{path}: is empty.")
    require(
        sum(map(text.count, ",[{")) <= MAX_JSON_VALUES,
        f"{path}: holds more than the limit of {MAX_JSON_VALUES:,} values.",
    )
    too_deep = InputError(f"{path}: is nested more than {MAX_DEPTH} deep.")
    number = Numeral if numerals else float
    try:
        data = json.loads(
            text, parse_int=number, parse_float=number, parse_constant=number, object_pairs_hook=_Pairs
        )
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: this is not valid JSON: {_cause(error)}.") from None
    except RecursionError:
        raise too_deep from None
    problems = Problems()

    def note(keys: tuple[str | int, ...], cause: str) -> None:
        trail = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in keys).lstrip(".")
        problems.add(f"{path}, {trail}" if trail else str(path), cause)

    def checked(value: Any, keys: tuple[str | int, ...]) -> Any:
        if isinstance(value, float | Numeral):
            if not math.isfinite(float(value)):
                note(keys, f"{value} is not a finite number.")
        elif isinstance(value, str):
            if _HALF_A_CHARACTER.search(value):
                note(keys, "holds an escape that is no character.")
            return unicodedata.normalize("NFC", value)
        elif isinstance(value, list):
            if len(keys) >= MAX_DEPTH:
                raise too_deep
            if not isinstance(value, _Pairs):
                return [checked(item, (*keys, index)) for index, item in enumerate(value)]
            members = {checked(key, keys): checked(item, (*keys, key)) for key, item in value}
            if len(members) < len(value):
                for key, count in Counter(checked(key, keys) for key, _ in value).items():
                    if count > 1:
                        note(keys, f'the key "{key}" is given twice.')
            return members
        return value

    data = checked(data, ())
    problems.raise_any()
    return data


def _cause(error: json.JSONDecodeError) -> str:
    before = error.doc[: error.pos].rstrip()
    after = error.doc[error.pos :]
    if not after.strip():
        return "it ends early, so it may be cut off"
    if after.startswith(("//", "/*", "#")):
        return "it cannot hold comments"
    if before.endswith(",") and after.startswith(("]", "}")):
        return "a comma follows the last item"
    return error.msg.removesuffix(" at")
