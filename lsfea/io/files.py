"""Reading text as people save it, and writing files whole or not at all."""

from __future__ import annotations

import codecs
import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path

from lsfea.errors import InputError, OutputError, Problem

MAX_BYTES = 500_000_000

NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {
    ord(wide): ord(narrow) for wide, narrow in zip("\u3000\u00a0−‐、", "  --,", strict=True)
}
"""For `str.translate`: full-width characters and their look-alikes to ASCII, one for one."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Western text read as Japanese leaves private characters, or lone ideographs inside Latin words.
_NOT_JAPANESE = re.compile("[\x80-\x9f\ue000-\uf8ff]|[a-z][\u4e00-\u9fff][a-z]|[0-9]\uff70")


@contextmanager
def whole_file(path: str | PathLike[str], *, keep_suffix: bool = True) -> Iterator[Path]:
    """A temporary sibling of `path` that replaces it only if the block succeeds."""
    target = Path(path)
    temporary = target.parent / f".{secrets.token_hex(6)}.part{target.suffix if keep_suffix else ''}"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())  # Some file systems report a full disk only now.
        temporary.replace(target)
    except OSError as error:
        raise OutputError(
            f"{target}: cannot be written ({error.strerror or error}). "
            "Check that the disk has room, the folder is writable and no other program holds the file."
        ) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_text(path: str | PathLike[str], text: str, encoding: str = "utf-8") -> None:
    """Write a text file whole or not at all."""
    with whole_file(path) as temporary:
        temporary.write_text(text, encoding=encoding)


def write_bytes(path: str | PathLike[str], data: bytes) -> None:
    """Write a file whole or not at all. What a kill leaves behind cannot be mistaken for it."""
    with whole_file(path, keep_suffix=False) as temporary:
        temporary.write_bytes(data)


def read_text(path: str | PathLike[str]) -> str:
    """A file's text with plain newlines, from UTF-8, UTF-16, Shift-JIS, EUC-JP or Windows-1252."""

    def unreadable(message: str, remedy: str) -> InputError:
        return InputError(Problem(message, remedy, file=str(path)))

    if Path(path).is_dir():
        raise unreadable("this is a folder", "Name a file inside it.")
    try:
        with Path(path).open("rb") as stream:
            if os.fstat(stream.fileno()).st_size > MAX_BYTES:
                raise unreadable(f"the file is over {MAX_BYTES // 10**6} MB", "Check that it is an input.")
            data = stream.read()
    except FileNotFoundError:
        raise unreadable("there is no such file", "Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise unreadable(f"the file cannot be read ({reason})", "Check its name and permissions.") from None

    text = _decode(data).lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\0")
    before, mark, after = text.partition("\x1a")
    if mark and not after.strip("\x1a\0 \n"):
        text = before
    if "\0" in text:
        raise unreadable("this is not a text file", "Save it as plain text.")
    return text


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace").removesuffix("\ufffd")
    head = data[:4000].rstrip(b"\0")
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 8:
        return data.decode("utf-16-be" if even > odd else "utf-16-le", errors="replace")
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8")
    # EUC-JP goes first: most of it is also valid Shift-JIS, but seldom the reverse.
    for encoding in ("euc_jp", "cp932"):
        with suppress(UnicodeDecodeError):
            text = data.decode(encoding)
            if not _NOT_JAPANESE.search(text):
                return text
    return data.decode("cp1252", errors="replace")
