"""Reading files within a limit, and writing them whole."""

import io
import os
import re
import shutil
import tempfile
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from dronesched_ros.formats.encoding import decode
from dronesched_ros.formats.limits import MAX_TEXT_BYTES, MIB
from dronesched_ros.model.errors import InputError, require

_CODE_FENCE = re.compile(r"\A\s*```[^\n]*")


@contextmanager
def opened(path: Path, limit: int) -> Iterator[BinaryIO]:
    """The file, to be read, if it is no larger than `limit` bytes."""
    require("\0" not in str(path), f"{str(path)!r} is not a file name.")
    try:
        with path.open("rb") as file:
            _require_within(path, os.fstat(file.fileno()).st_size, limit)
            yield file
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    except UnicodeEncodeError:
        raise InputError(
            f"{path}: this name cannot be opened in the present locale. Use a UTF-8 one."
        ) from None


def read_bytes(path: Path, limit: int = MAX_TEXT_BYTES) -> bytes:
    data = io.BytesIO()
    with opened(path, limit) as file:
        while chunk := file.read(MIB):  # a pipe does not tell its size
            data.write(chunk)
            _require_within(path, data.tell(), limit)
    return data.getvalue()


def read_text(path: Path) -> str:
    return as_text(path, read_bytes(path))


def as_text(path: Path, data: bytes) -> str:
    """With plain line ends and spaces, and composed accents, so that ids which look equal are equal."""
    text = unicodedata.normalize("NFC", decode(path, data)).rstrip("\0\x1a")
    for odd, plain in (("\r\n", "\n"), ("\r", "\n"), ("\xa0", " "), ("\u202f", " "), ("\ufeff", "")):
        text = text.replace(odd, plain)
    if (fence := _CODE_FENCE.match(text)) and text.rstrip().endswith("\n```"):  # copied from a web page
        return "\n" * fence[0].count("\n") + text.rstrip()[fence.end() : -3]
    return text


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode("utf-8"))


def write_bytes(path: Path, data: bytes) -> None:
    """Replace `path` in one step, so that a failure leaves the old file as it was."""
    with _reporting_write(path):
        if path.exists() and not path.is_file():  # a pipe or device cannot be replaced
            path.write_bytes(data)
            return
        target = Path(os.path.realpath(path))
        with _draft(target, data) as draft:
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)


def create_file(path: Path, data: bytes) -> None:
    """Like `write_bytes`, but never in place of another file."""
    with _reporting_write(path), _draft(path, data) as draft:
        path.touch(exist_ok=False)  # claims the name, also where there are no hard links
        draft.replace(path)


@contextmanager
def _draft(target: Path, data: bytes) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".dronesched-") as folder:
        draft = Path(folder, "draft")
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        yield draft


@contextmanager
def _reporting_write(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None


def _require_within(path: Path, size: int, limit: int) -> None:
    require(size <= limit, f"{path}: is larger than the limit of {limit // MIB} MiB.")
