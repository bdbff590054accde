"""A text file's line endings and byte order mark, which saving keeps."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TypedDict

from lsfea.io.encoding import decode, marked_as

_MARK = "\ufeff"


class Style(TypedDict):
    newline: str
    mark: str | None
    """The encoding that the file's byte order mark declares, if it has one."""


def style_of(data: bytes, path: Path) -> Style:
    """Of mixed line endings, the commoner is taken."""
    text = decode(data, path).text
    return {
        "newline": "\r\n" if 2 * text.count("\r\n") > text.count("\n") else "\n",
        "mark": marked_as(data),
    }


def encoded(text: str, style: Style | None) -> bytes:
    """The bytes of a text with plain newlines. A new file has no style, and gets this system's."""
    style = style or {"newline": os.linesep, "mark": None}
    text = text.replace("\n", style["newline"])
    return (_MARK + text).encode(style["mark"]) if style["mark"] else text.encode()
