"""Bytes to text, whichever program saved them."""

import codecs
import logging
import re
from pathlib import Path

from dronesched_ros.model.errors import InputError, require

_log = logging.getLogger(__name__)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{page}" for page in (1250, 1251, 1252, 1253, 1254, 1255, 1256, 874, 932, 949, 950)] + [
    "gbk"
]
_SAMPLE = 2**16  # bytes that a guess looks at
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")


def decode(path: Path, data: bytes) -> str:
    """A byte-order mark decides; else UTF-8 if it is valid; else a guess, with a warning."""
    wide = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    if wide:
        try:
            return data.decode(wide)
        except UnicodeDecodeError as error:
            raise InputError(f"{path}: is {wide.upper()}, but damaged at byte {error.start}.") from None
    data = data.removeprefix(codecs.BOM_UTF8)
    start = data[:_SAMPLE].rstrip(b"\0")
    require(len(_CONTROL.findall(start)) <= 1 + len(start) / 50, f"{path}: is not text. Save it as UTF-8.")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        return _guess(path, data, error.start)


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and separators leave every other byte zero."""
    start = data[:_SAMPLE].rstrip(b"\0")
    even = start[::2].count(0)
    odd = start[1::2].count(0)
    if max(even, odd) <= len(start) / 4 or min(even, odd) > len(start) / 20:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _guess(path: Path, data: bytes, first_odd: int) -> str:
    line_start = data.rfind(b"\n", 0, first_odd) + 1
    nearby = data[max(first_odd - _SAMPLE, 0) : first_odd + _SAMPLE]
    # Digits and English headers would drown the few words that tell code pages apart.
    words = [word for word in re.split(rb'[\s,;"]+', nearby) if not word.isascii()]
    valid = sum("\ufffd" not in word.decode("utf-8", "replace") for word in words)
    line = data.count(b"\n", 0, first_odd) + 1
    require(
        valid < len(words) / 4,  # a few pass for UTF-8 by chance
        f"{path}, line {line}: holds a letter that is not UTF-8, as the rest is. Type it again.",
    )
    page = _code_page(b" ".join(words))
    try:
        text = data.decode(page)
    except UnicodeDecodeError:
        raise InputError(f"{path}, line {line}: is in no known encoding. Save the file as UTF-8.") from None
    shown = data[max(line_start, first_odd - 20) : first_odd + 40].split(b"\n")[0].rstrip()
    _log.warning(
        "%s: is not UTF-8, and is read as %s: line %d holds %r. If that is wrong, save the file as UTF-8.",
        *(path, page, line, shown.decode(page, "ignore")),
    )
    return text


def _code_page(words: bytes) -> str:
    # Western accents stand alone among plain letters; other scripts come in runs.
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", words)]
    if sum(runs) < 1.5 * len(runs):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join([words] * (1 + 200 // len(words))), cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
