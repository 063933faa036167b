"""What every format of table is read into."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from dronesched_ros.formats.limits import MAX_CELLS, MAX_ROWS
from dronesched_ros.model.errors import InputError

_SPREADSHEET_ROWS = 2**20  # a formatted column fills a sheet with empty rows

Record = tuple[int, Sequence[str]]  # a row's number as the user sees it, and its cells


@dataclass(frozen=True, slots=True)
class Sheet:
    name: str  # for messages
    records: Iterator[Record]
    delimiter: str = ""  # of delimited text
    row_word: str = "row"

    def where(self, number: int) -> str:
        return f"{self.name}, {self.row_word} {number}" if number else self.name


def require_size(name: str, lines: int, cells: int, filled_rows: int = 0) -> None:
    if filled_rows > MAX_ROWS or lines > _SPREADSHEET_ROWS or cells > MAX_CELLS:
        raise InputError(f"{name}: is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells.")
