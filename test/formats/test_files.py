import errno
import os

import pytest

from dronesched_ros.formats.files import create_file, read_text, write_text
from dronesched_ros.model.errors import InputError


@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch, failure):
    def fail(_):
        raise failure

    (tmp_path / "old").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises((InputError, KeyboardInterrupt)):
        write_text(tmp_path / "old", "new")
    with pytest.raises((InputError, KeyboardInterrupt)):
        create_file(tmp_path / "new", b"new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"old": "old"}


def test_a_write_keeps_links_and_permissions(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(0o600)
    link.symlink_to(real)
    write_text(link, "né")
    assert (link.is_symlink(), real.read_bytes(), real.stat().st_mode & 0o777) == (True, "né".encode(), 0o600)


def test_creating_never_overwrites(tmp_path):
    create_file(tmp_path / "a", b"first")
    with pytest.raises(InputError, match="a: cannot be written: File exists"):
        create_file(tmp_path / "a", b"second")
    assert read_text(tmp_path / "a") == "first"


@pytest.mark.parametrize(
    ("name", "cause"), [("gone", "No such file"), (".", "a directory"), ("a\0", "file name")]
)
def test_what_cannot_be_read_is_bad_input(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / name)
