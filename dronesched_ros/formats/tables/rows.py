"""The rows below a table's header: which are data, and which have slipped out of their columns."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from unicodedata import normalize

from dronesched_ros.formats.json_source import Numeral
from dronesched_ros.formats.problems import Problems
from dronesched_ros.formats.tables.header import Column, with_units_row
from dronesched_ros.formats.tables.sheets.sheet import Sheet, require_size
from dronesched_ros.model.errors import InputError

TEXT_COLUMNS = ("id", "file")
_TOTAL = re.compile(r"(grand )?(totals?|sum):?", re.IGNORECASE)
_SPACES = re.compile(r"[^\S\t\n]")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\ufeff]")


@dataclass(frozen=True, slots=True)
class Header:
    where: str
    titles: Sequence[str]
    columns: Mapping[str, Column]
    needed: Collection[str] = ()


@dataclass(frozen=True, slots=True)
class Row:
    where: str
    cells: Mapping[str, str]  # only those that are filled

    def text(self, name: str) -> str:
        if name not in self.cells:
            raise InputError(f"{name} is empty.")
        return self.cells[name]


def read_rows(sheet: Sheet, header: Header, problems: Problems) -> tuple[Mapping[str, Column], list[Row]]:
    """The data, and the columns with the units that a row below the header may add."""
    columns = header.columns
    size = 0
    last: Sequence[str] = ()
    rows: list[Row] = []
    for number, record in sheet.records:
        size += len(record)
        require_size(sheet.name, number, size, len(rows))
        cells = {
            name: text
            for name, column in columns.items()
            if column.index < len(record) and (text := _tidy(record[column.index]))
        }
        if sheet.delimiter and (slip := _slip(record, header, sheet.delimiter)):
            problems.add(sheet.where(number), slip)
        elif not cells or record == header.titles:  # files that were joined repeat their header
            continue
        elif not rows and (with_units := with_units_row(columns, cells)):
            columns = with_units
        else:
            rows.append(Row(sheet.where(number), cells))
            last = record
    label = next((cell.strip() for cell in last if cell.strip()), "")
    return columns, rows[:-1] if _is_total(label, rows, header) else rows


def _tidy(cell: str) -> str:
    if isinstance(cell, Numeral):
        return cell
    return (cell if cell.isascii() else _SPACES.sub(" ", _INVISIBLE.sub("", normalize("NFC", cell)))).strip()


def _slip(record: Sequence[str], header: Header, delimiter: str) -> str | None:
    """Why a row of delimited text cannot be trusted, if so."""
    width = len(header.titles)
    if len(record) > width:
        # Spare separators at the end are common, but a cut "2,5" also pushes an empty cell over the edge.
        is_cut = delimiter == "," and any(
            re.fullmatch(r"-?\d+,\d+ ?[a-zA-Z]*", ",".join(record[column.index : column.index + 2]))
            for name, column in header.columns.items()
            if name not in TEXT_COLUMNS and not _followed_by_needed(column, header)
        )
        if is_cut or any(cell.strip() for cell in record[width:]):
            return f"has more cells than the header. Put quotes around a cell that holds {delimiter!r}."
    if "\n" in "".join(record):
        for line in (line for cell in record for line in cell.split("\n")[1:]):
            parts = line.split(delimiter)  # a row has numbers where the header says; an address has not
            numbers = [header.columns[name].index for name in header.needed if name not in TEXT_COLUMNS]
            if len(parts) > 1 and all(re.search(r"\d", "".join(parts[at : at + 1])) for at in numbers):
                return "has a quotation mark that is left open, and swallows the rows below."
    return None


def _followed_by_needed(column: Column, header: Header) -> bool:
    return any(header.columns[name].index == column.index + 1 for name in header.needed)


def _is_total(label: str, rows: Sequence[Row], header: Header) -> bool:
    """Whether the last row sums the others. An order called "Total" has a place of its own."""

    def number(row: Row, name: str) -> float:
        match = re.match(r"-?\d+(\.\d+)?", row.cells.get(name, "").replace(",", "."))
        return float(match[0]) if match else math.nan

    if not _TOTAL.fullmatch(label):
        return False
    *data, last = rows
    return not all(name in last.cells for name in header.needed) or all(
        math.isclose(number(last, name), sum(number(row, name) for row in data), rel_tol=1e-3)
        for name in header.needed
        if name not in TEXT_COLUMNS and last.cells[name] != label
    )
