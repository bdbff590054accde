"""A text file's line endings and byte order mark, which saving keeps."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TypedDict

from lsfea.io.encoding import decode

_MARK = "\ufeff"
_MARKED = ("utf-32-le", "utf-32-be", "utf-8", "utf-16-le", "utf-16-be")
"""UTF-32 is first, as its mark starts with that of UTF-16."""


class Style(TypedDict):
    newline: str
    mark: str | None
    """The encoding that the file's byte order mark declares, if it has one."""


def style_of(data: bytes, path: Path) -> Style:
    """Of mixed line endings, the commoner is taken."""
    text = decode(data, path).text
    return {
        "newline": "\r\n" if 2 * text.count("\r\n") > text.count("\n") else "\n",
        "mark": next((each for each in _MARKED if data.startswith(_MARK.encode(each))), None),
    }


def encoded(text: str, style: Style | None) -> bytes:
    """The bytes of a text with plain newlines. A new file has no style, and gets this system's."""
    style = style or {"newline": os.linesep, "mark": None}
    text = text.replace("\n", style["newline"])
    return (_MARK + text).encode(style["mark"]) if style["mark"] else text.encode()
