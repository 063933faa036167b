"""Which column of a table is which, and in what unit."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from dronesched_ros.formats.units import half_width, is_unit

_LONGEST_TITLE = 100
_BRACKETED = re.compile(r"(.*?)[(\[](.*)[)\]](.*)", re.DOTALL)


@dataclass(frozen=True, slots=True)
class Column:
    index: int
    unit: str | None  # what follows the name in the header
    title: str = ""
    twins: tuple[str, ...] = ()  # other titles that spell the name in the same way
    rivals: tuple[str, ...] = ()  # those that spell it in a less likely way


def match_header(
    header: Sequence[str], names: Mapping[str, Collection[str]], unit_words: Collection[str]
) -> dict[str, Column]:
    by_spelling: dict[str, list[Column]] = {}
    known = {spelling for spellings in names.values() for spelling in spellings}
    for index, title in enumerate(header):
        if title and len(title) <= _LONGEST_TITLE:
            spelling, unit = split_title(title, known, unit_words)
            by_spelling.setdefault(spelling, []).append(Column(index, unit, title.strip()))
    columns = {}
    for name, spellings in names.items():
        groups = [by_spelling[spelling] for spelling in spellings if spelling in by_spelling]
        if groups:
            best, *twins = groups[0]
            rivals = tuple(column.title for group in groups[1:] for column in group)
            columns[name] = replace(best, twins=tuple(twin.title for twin in twins), rivals=rivals)
    return columns


def split_title(title: str, known: Collection[str], unit_words: Collection[str]) -> tuple[str, str | None]:
    """`Weight (lb)`, `weight_lb`, `WeightLb`, `WEIGHTLB` and `weight in lb` all give ("weight", "lb")."""
    title = half_width(title).strip()
    if bracketed := _BRACKETED.fullmatch(title):
        return "".join(_words(f"{bracketed[1]} {bracketed[3]}")), _bare(bracketed[2]) or None
    words = _words(re.sub("%$", " percent", title))
    whole = "".join(words)
    if len(words) > 1 and (is_unit(words[-1]) or words[-1] in unit_words):
        name = "".join(word for word in words[:-1] if word != "in")
        if name in known or whole not in known:
            return name, words[-1]
    for cut in range(4, len(whole) - 1):  # shorter ones would match by chance
        if whole not in known and whole[:cut] in known and is_unit(whole[cut:]):
            return whole[:cut], whole[cut:]
    return whole, None


def with_units_row(columns: Mapping[str, Column], cells: Mapping[str, str]) -> dict[str, Column] | None:
    """The columns with the units that a row gives them, or None if it is no row of units."""
    units = {name: _bare(cell) for name, cell in cells.items() if cell != "-"}
    if not any(map(is_unit, units.values())) or "id" in units or "file" in units:
        return None
    for name, unit in units.items():
        if re.search(r"\d", unit) or (columns[name].unit or unit).lower() != unit.lower():
            return None
    return {name: replace(column, unit=units.get(name, column.unit)) for name, column in columns.items()}


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower())


def _bare(unit: str) -> str:
    return half_width(unit).strip("()[]. ").removeprefix("in ")
