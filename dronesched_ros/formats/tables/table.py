"""A table as spreadsheets and maps save it: finds the header, and reads cells as quantities."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from dronesched_ros.formats import limits, units
from dronesched_ros.formats.files import as_text, read_bytes
from dronesched_ros.formats.json_source import Numeral
from dronesched_ros.formats.problems import Problems
from dronesched_ros.formats.tables.header import Column, match_header
from dronesched_ros.formats.tables.rows import TEXT_COLUMNS, Header, Row, read_rows
from dronesched_ros.formats.tables.sheets import workbook
from dronesched_ros.formats.tables.sheets.delimited import delimited_sheets
from dronesched_ros.formats.tables.sheets.points import point_sheet
from dronesched_ros.formats.tables.sheets.sheet import Sheet
from dronesched_ros.model.errors import InputError, require


@dataclass(frozen=True, slots=True)
class Table:
    where: str  # of the header
    columns: Mapping[str, Column]
    unread: Sequence[str]  # the titles of the other columns
    rows: Sequence[Row]
    decimal_mark: str  # "" if the table leaves it in doubt

    def quantity(self, row: Row, name: str, kind: units.Kind, bare_unit: str | None = "") -> float:
        """A cell in SI. The unit is the cell's own, else the header's, else `bare_unit`."""
        text = row.text(name)
        unit = self.columns[name].unit
        if kind in units.HEMISPHERES:
            text = _with_hemisphere(name, text, unit or "")
            unit = None
        elif kind == units.NUMBER:  # above a plain number, the header names at most a currency
            unit = None
        mark = "." if isinstance(text, Numeral) else self.decimal_mark
        try:
            return units.parse_quantity(text, kind, unit or bare_unit, mark)
        except InputError as error:
            raise InputError(f"{name} {error}") from None

    def has_bare_numbers(self, name: str) -> bool:
        cells = (row.cells.get(name, "-") for row in self.rows)
        return any(cell[-1].isdigit() and ":" not in cell for cell in cells)

    def require_unit_fits(self, name: str, kind: units.Kind) -> None:
        """Says once what every cell below a wrong unit would say."""
        unit = self.columns[name].unit if name in self.columns else None
        if unit and units.unit_factor(unit, kind) is None and self.has_bare_numbers(name):
            raise InputError(
                f'{self.where}: "{unit}" is not a unit of {name}. Write it like "{kind.example}".'
            )


def read_table(
    path: Path,
    names: Mapping[str, Collection[str]],
    needs: Sequence[Collection[str]],
    unit_words: Collection[str] = (),
    problems: Problems | None = None,
) -> Table:
    """Read the columns in `names` (each with its spellings, best first) from CSV, TSV, xlsx or GeoJSON.

    The header is the first row that has every column of one group in `needs`. A title may end in a unit,
    in anything in brackets, or in one of `unit_words`. Broken rows go to `problems`, or else are raised.
    """
    noted = problems or Problems()
    sheets = _sheets(path, noted)
    found: list[tuple[Sheet, Header]] = []
    nearest: Mapping[str, Column] = {}
    for sheet in sheets:
        for header in _candidates(sheet, names, unit_words):
            nearest = max(nearest, header.columns, key=len)
            needed = next((group for group in needs if set(group) <= set(header.columns)), None)
            if needed is not None:
                found.append((sheet, replace(header, needed=needed)))
                break
        if found and sheet.delimiter:
            break
    if not found:
        needed = min(needs, key=lambda group: sum(name not in nearest for name in group))
        missing = " or ".join(name for name in needed if name not in nearest)
        raise InputError(f"{path}: no column is named {missing}. It needs {', '.join(needed)}.")
    if len(found) > 1:
        first, second = (sheet.name.removeprefix(f"{path}, ") for sheet, _ in found[:2])
        raise InputError(f"{path}: {first} and {second} could both be the table. Hide or remove one.")
    table = _read(*found[0], noted)
    if problems is None:
        noted.raise_any()
    return table


def _sheets(path: Path, problems: Problems) -> list[Sheet]:
    """By the file's content, as names lie: many a .xls is text, and many a .csv has tabs."""
    data = read_bytes(path)
    if data.startswith(workbook.MAGIC):
        return workbook.workbook_sheets(path, data)
    require(
        not data.startswith(workbook.OLD_MAGIC),
        f"{path}: is an old .xls workbook, or has a password. Save it as plain .xlsx or CSV.",
    )
    text = as_text(path, data)
    require(bool(text.strip()), f"{path}: is empty.")
    if re.match(r'\s*(\{\s*["}/]|\[\s*[\[{\]])', text) or path.suffix.lower() in (".geojson", ".json"):
        return [point_sheet(path, text, problems)]
    return delimited_sheets(path, text)


def _candidates(
    sheet: Sheet, names: Mapping[str, Collection[str]], unit_words: Collection[str]
) -> Iterator[Header]:
    for number, titles in islice(sheet.records, limits.MAX_HEADER_ROW):
        require(
            len(titles) <= limits.MAX_COLUMNS,
            f"{sheet.where(number)}: is wider than the limit of {limits.MAX_COLUMNS:,} columns.",
        )
        yield Header(sheet.where(number), titles, match_header(titles, names, unit_words))


def _read(sheet: Sheet, header: Header, problems: Problems) -> Table:
    for name, column in header.columns.items():
        if column.twins:
            problems.add(header.where, f"{len(column.twins) + 1} columns could be the {name}. Keep one.")
    columns, rows = read_rows(sheet, header, problems)
    read = {column.index for column in columns.values()}
    unread = [
        title.strip() for index, title in enumerate(header.titles) if index not in read and title.strip()
    ]
    return Table(header.where, columns, unread, rows, _decimal_mark(rows, sheet.delimiter))


def _decimal_mark(rows: Sequence[Row], delimiter: str) -> str:
    """The one mark that the numbers prove to be decimal: "2,5" does, and "1,250" does not."""
    numbers = {
        cell
        for row in rows
        for name, cell in row.cells.items()
        if name not in TEXT_COLUMNS and not isinstance(cell, Numeral)
    }
    marked = (re.match(r"[-+]?\d+([.,])\d", number) for number in numbers if not units.doubtful_mark(number))
    proven = {match[1] for match in marked if match}
    if not proven:
        return "" if delimiter == ";" else "."  # semicolons come from where the point groups thousands
    return proven.pop() if len(proven) == 1 else ""


def _with_hemisphere(name: str, text: str, remark: str) -> str:
    """Below "lon (°W)", 74 is -74."""
    words = re.findall("[a-z]+", remark.lower())
    require(not {"rad", "radian", "radians", "gon"} & set(words), f"{name} must be in degrees, not {remark}.")
    sides = [word[0] for word in words if word in ("n", "s", "e", "w", "north", "south", "east", "west")]
    is_negative = sides in (["s"], ["w"]) and not {"d", "m"} & set(words)
    return f"{text} {sides[0].upper()}" if is_negative and not re.search("[nsew]", text.lower()) else text
