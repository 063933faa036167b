"""CSV, TSV and their kin."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path

from dronesched_ros.formats.tables.sheets.sheet import Record, Sheet, require_size
from dronesched_ros.model.errors import InputError

_DELIMITERS = ",;\t|"
_LINE = re.compile(r"[^\n]*\n|[^\n]+")


def delimited_sheets(path: Path, text: str) -> list[Sheet]:
    """The text split in each usual way. The right one is that in which the header shows."""
    require_size(str(path), text.count("\n"), max(map(text.count, _DELIMITERS)))
    text = text.replace("\0", "\x01")  # Python 3.10 cannot split it; neither passes as an id or a number
    return [Sheet(str(path), _records(path, text, delimiter), delimiter) for delimiter in _DELIMITERS]


def _records(path: Path, text: str, delimiter: str) -> Iterator[Record]:
    number = 0
    lines = (line[0] for line in _LINE.finditer(text))
    try:
        for cells in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
            number += 1
            yield number, cells
    except csv.Error as error:
        cause = "has a huge cell. Is a quotation mark left open?" if "field" in str(error) else f"{error}."
        raise InputError(f"{path}, row {number + 1}: {cause}") from None
