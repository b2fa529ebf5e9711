"""From a path to text: existence, size and encoding, settled in one place."""

import codecs
import stat
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from traindyn.errors import InputError, warn

PathName: TypeAlias = str | PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def check_file(path: Path, max_bytes: int) -> None:
    """Refuse what is missing, not a regular file, empty or too large, before reading it."""
    try:
        status = path.stat()
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {reason(error)}", path) from None
    if not stat.S_ISREG(status.st_mode):
        raise InputError("is a folder" if path.is_dir() else "is not a regular file", path)
    if status.st_size == 0:
        raise InputError("the file is empty", path)
    if status.st_size > max_bytes:
        size = f"{status.st_size / 1e6:,.1f} MB"
        raise InputError(f"{size} is over the limit of {max_bytes / 1e6:,.0f} MB", path)


def read_bytes(path: Path, max_bytes: int, count: int = -1) -> bytes:
    """The file's content, or its first ``count`` bytes."""
    check_file(path, max_bytes)
    try:
        with path.open("rb") as stream:
            return stream.read(count)
    except OSError as error:
        raise InputError(f"cannot be read: {reason(error)}", path) from None


def reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    sample = start[:400]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 5 and min(even, odd) < len(sample) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def read_text(path: Path, max_bytes: int, encoding: str | None = None) -> str:
    """The encoding the file marks, else the one given, else UTF-8, else Windows-1252."""
    content = read_bytes(path, max_bytes)
    chosen = marked_encoding(content) or encoding
    try:
        text = content.decode(chosen or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding '{encoding}'", path) from None
    except UnicodeError as error:
        if chosen:
            raise InputError(f"is not valid {chosen}: {error}", path) from None
        text = content.decode("cp1252", errors="replace")
        if "\0" not in text:
            warn(f"{path}: not UTF-8, so read as Windows-1252; --encoding names another code page")
    if "\0" in text:
        raise InputError("is not a text file", path)
    return text.lstrip("\ufeff")
