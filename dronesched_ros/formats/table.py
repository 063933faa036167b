"""Delimited text as spreadsheets save it: finds the header, and reads cells as quantities."""

import csv
import io
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from dronesched_ros.formats.files import read_text
from dronesched_ros.formats.units import DEGREES, NUMBER, Kind, parse_quantity
from dronesched_ros.model.errors import InputError, require

_HEADER_WITHIN = 20  # rows
_BRACKETED = re.compile(r"(.*?)[(\[](.*)[)\]]\s*")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}(?!\d)")


@dataclass(frozen=True, slots=True)
class Column:
    index: int
    unit: str | None  # what follows the name in the header


@dataclass(frozen=True, slots=True)
class Row:
    where: str
    cells: Mapping[str, str]  # only those that are filled

    def text(self, name: str) -> str:
        require(name in self.cells, f"{name} is empty.")
        return self.cells[name]


@dataclass(frozen=True, slots=True)
class Table:
    columns: Mapping[str, Column]
    rows: Sequence[Row]
    decimal_comma: bool

    def quantity(self, row: Row, name: str, kind: Kind, bare_unit: str | None = "") -> float:
        """A cell in SI. The unit is the cell's own, else the header's, else `bare_unit`."""
        text = row.text(name)
        doubtful = _MAYBE_THOUSANDS.match(text)
        if doubtful and ("," in doubtful[0]) != self.decimal_comma:
            raise InputError(f'{name} "{text}" may hold a thousands separator. Write it without one.')
        plain = text.replace(",", ".") if self.decimal_comma else text
        # Above a plain number, the header names at most a currency or a datum.
        header_unit = None if kind in (NUMBER, DEGREES) else self.columns[name].unit
        try:
            return parse_quantity(plain, kind, header_unit or bare_unit)
        except InputError as error:
            raise InputError(f"{name} {error}".replace(f'"{plain}"', f'"{text}"', 1)) from None


def read_table(
    path: Path,
    names: Mapping[str, Collection[str]],
    needs: Sequence[Collection[str]],
    unit_words: Collection[str] = (),
) -> Table:
    """Read the columns in `names` (each with its spellings, best first) from a CSV or TSV file.

    The header is the first row that has every column of one group in `needs`. A header may end in a
    unit: any in brackets, or one of `unit_words`.
    """
    text = read_text(path).rstrip("\0\x1a")
    nearest: Mapping[str, Column] = {}
    for delimiter in ",;\t|":
        records = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
        try:
            for number, header in zip(range(1, _HEADER_WITHIN + 1), records, strict=False):
                columns = _match_header(f"{path}, row {number}", header, names, unit_words)
                if any(all(name in columns for name in group) for group in needs):
                    return _read_rows(path, columns, len(header), list(records), number + 1)
                nearest = max(nearest, columns, key=len)
        except csv.Error as error:
            raise InputError(f"{path}, row {records.line_num}: {error}.") from None
    needed = min(needs, key=lambda group: sum(name not in nearest for name in group))
    missing = [name for name in needed if name not in nearest]
    raise InputError(f"{path}: no column is named {' or '.join(missing)}. It needs {', '.join(needed)}.")


def _match_header(
    where: str, header: Sequence[str], names: Mapping[str, Collection[str]], unit_words: Collection[str]
) -> dict[str, Column]:
    titles = [_split_title(title, unit_words) for title in header]
    columns = {}
    for name, spellings in names.items():
        for spelling in spellings:
            found = [Column(index, unit) for index, (title, unit) in enumerate(titles) if title == spelling]
            require(len(found) <= 1, f"{where}: {len(found)} columns could be the {name}. Keep one.")
            if found:
                columns[name] = found[0]
                break
    return columns


def _split_title(title: str, unit_words: Collection[str]) -> tuple[str, str | None]:
    """`Weight (lb)`, `weight_lb` and `WeightLb` all give ("weight", "lb")."""
    bracketed = _BRACKETED.fullmatch(title)
    name = bracketed[1] if bracketed else title
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
    if bracketed:
        return "".join(words), bracketed[2].strip()
    if len(words) > 1 and words[-1] in unit_words:
        return "".join(word for word in words[:-1] if word != "in"), words[-1]
    return "".join(words), None


def _read_rows(
    path: Path, columns: Mapping[str, Column], width: int, records: Sequence[list[str]], first: int
) -> Table:
    rows = []
    for number, record in enumerate(records, first):
        where = f"{path}, row {number}"
        if any(cell.strip() for cell in record[width:]):
            raise InputError(
                f"{where}: has more cells than the header. Put quotes around a cell with a comma."
            )
        cells = {name: record[at.index].strip() for name, at in columns.items() if at.index < len(record)}
        if any(cells.values()):
            rows.append(Row(where, {name: cell for name, cell in cells.items() if cell}))
    numbers = [cell for row in rows for name, cell in row.cells.items() if name != "id"]
    # "1,250" alone proves nothing: it is 1250 in one country and 1.25 in the next.
    comma = any(re.match(r"[-+]?\d+,\d", cell) and not _MAYBE_THOUSANDS.match(cell) for cell in numbers)
    return Table(columns, rows, comma)
