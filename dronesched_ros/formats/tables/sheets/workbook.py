"""Excel workbooks (.xlsx)."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from dronesched_ros.formats.json_source import Numeral
from dronesched_ros.formats.limits import MAX_TEXT_BYTES, MAX_WORKBOOK_PARTS, MAX_XML_ELEMENTS, MIB
from dronesched_ros.formats.tables.sheets.sheet import Record, Sheet
from dronesched_ros.formats.units import is_unit
from dronesched_ros.model.errors import InputError, require

MAGIC = b"PK\x03\x04"
OLD_MAGIC = b"\xd0\xcf\x11\xe0"  # .xls, and any workbook with a password


def workbook_sheets(path: Path, data: bytes) -> list[Sheet]:
    """The sheets that are not hidden. A formula gives the value that was last saved with it."""
    from openpyxl import load_workbook

    with _reading(path):
        book = load_workbook(_unpacked(path, data), read_only=True, data_only=True, keep_links=False)
        shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    return [
        Sheet(f'{path}, sheet "{sheet.title}"' if len(shown) > 1 else str(path), _records(path, sheet))
        for sheet in shown
    ]


def _unpacked(path: Path, data: bytes) -> io.BytesIO:
    """A copy without compression, made within the limits, so that no size in the zip is trusted later."""
    require(
        data.count(b"PK\x01\x02") <= MAX_WORKBOOK_PARTS,
        f"{path}: holds more than the limit of {MAX_WORKBOOK_PARTS:,} parts.",
    )
    copy = io.BytesIO()
    elements = 0
    with zipfile.ZipFile(io.BytesIO(data)) as packed, zipfile.ZipFile(copy, "w") as plain:
        require(
            sum(part.file_size for part in packed.infolist()) <= MAX_TEXT_BYTES,
            f"{path}: unpacks to more than the limit of {MAX_TEXT_BYTES // MIB} MiB.",
        )
        require(
            "[Content_Types].xml" in packed.namelist()
            and {part.compress_type for part in packed.infolist()}
            <= {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED},
            f"{path}: is a zip file, but no Excel workbook. Save the sheet as .xlsx or CSV.",
        )
        for part in packed.infolist():
            with packed.open(part) as file:
                content = file.read(part.file_size)
            elements += content.count(b"<") - content.count(b"</")
            require(
                elements <= MAX_XML_ELEMENTS,
                f"{path}: holds more than the limit of {MAX_XML_ELEMENTS:,} elements. Save it as CSV.",
            )
            require(
                b"<!ENTITY" not in content.replace(b"\0", b""),
                f"{path}: declares XML entities, which no spreadsheet does.",
            )
            plain.writestr(part.filename, content)
    return copy


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    """openpyxl warns of features that it drops, and raises whatever a damaged file runs into."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{path}: is too damaged to read as a workbook ({type(error).__name__}).") from None


def _records(path: Path, sheet: Any) -> Iterator[Record]:
    sheet.reset_dimensions()  # some programs state too small a size, which would hide rows
    rows = enumerate(sheet.iter_rows(), 1)
    while True:
        # Empty rows are passed over, but for a few that let the caller see how far they go on.
        with _reading(path):  # not around the yield, where the caller's code runs
            number, cells = next((row for row in rows if row[1] or row[0] % 2**16 == 0), (0, ()))
            texts = [_text(cell) for cell in cells]
        if not number:
            return
        yield number, texts


def _text(cell: Any) -> str:
    """The whole value, with what its format adds to the meaning: leading zeros, a unit or a percent sign."""
    value = cell.value
    if value is None or isinstance(value, str | bool):
        return "" if value is None else str(value)
    shape = cell.number_format
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}"
        # Excel takes a typed "1:27" for hours, so that must stay as doubtful as it was typed.
        return f"{clock}:{seconds:06.3f}" if seconds or "s" in shape.lower() else clock
    if not isinstance(value, int | float):
        return str(value)
    if re.fullmatch("0+", shape) and value == round(value):
        return Numeral(f"{round(value):0{len(shape)}}")
    positive = shape.split(";")[0]
    label = "".join(map("".join, re.findall(r'"([^"]*)"|\\(.)', positive))).strip()
    if "%" in positive and "%" not in label:
        return Numeral(f"{value * 100:.15g} %")
    digits = str(value) if isinstance(value, int) else f"{value:.15g}"  # Excel's own precision
    return Numeral(f"{digits} {label}" if is_unit(label) else digits)
