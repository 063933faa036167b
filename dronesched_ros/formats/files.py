"""Reading text in whatever encoding it was saved, and writing files whole."""

import codecs
import os
import tempfile
from pathlib import Path

from dronesched_ros.model.errors import InputError, require

MAX_BYTES = 64 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    require(len(data) <= MAX_BYTES, f"{path}: is larger than the limit of {MAX_BYTES // 2**20} MiB.")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    try:
        text = data.decode(encoding)
        if "\0" not in text.rstrip("\0"):
            return text
    except UnicodeDecodeError:
        pass
    return _decode_unmarked(path, data)


def _decode_unmarked(path: Path, data: bytes) -> str:
    from charset_normalizer import from_bytes

    # A few accents are too little to tell code pages apart, so the commonest gets the first try.
    likely = ["utf_16_le", "utf_16_be"] if b"\0" in data else ["cp1252"]
    best = from_bytes(data, cp_isolation=likely).best() or from_bytes(data).best()
    require(best is not None and "\0" not in str(best), f"{path}: is not text. Save it as UTF-8.")
    return str(best)


def write_text(path: Path, text: str) -> None:
    """Replace `path` in one step, so that a failure leaves the old file as it was."""
    try:
        if path.exists() and not path.is_file():  # a pipe or device cannot be replaced
            path.write_text(text, encoding="utf-8")
            return
        target = path.resolve()
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".dronesched-") as folder:
            draft = Path(folder, "draft")
            with draft.open("w", encoding="utf-8") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None
