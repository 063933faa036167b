"""What every format of table is read into."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

Record = tuple[int, Sequence[str]]  # a row's number as the user sees it, and its cells


@dataclass(frozen=True, slots=True)
class Sheet:
    name: str  # for messages
    records: Iterator[Record]
    delimiter: str = ""  # of delimited text
    row_word: str = "row"

    def where(self, number: int) -> str:
        return f"{self.name}, {self.row_word} {number}" if number else self.name
