"""Changing values in a model file's text, while its comments and layout stay as they are."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Array, InlineTable, Whitespace

from lsfea.errors import refuse
from lsfea.io.toml import parse_toml
from lsfea.messages import tr

_HEADED = {"materials": 2, "water": 2, "seepage": 2}
"""Down to this depth, a new table gets a heading of its own. Deeper ones are written in braces."""


def keys_in(text: str, name: str) -> dict[str, Any]:
    """The file's values as JSON can hold them. Dates and infinities, which no key takes, become text."""
    return json.loads(json.dumps(parse_toml(text, name).data, default=str), parse_constant=str)


def edited(text: str, name: str, changes: Sequence[dict[str, Any]]) -> str:
    """Each change has a `path` and a `value`. None removes the key, and `insert` makes room in a list.

    `rename` gives a table another name.
    """
    if not changes:
        return text
    try:
        document = tomlkit.parse(parse_toml(text, name).text.rstrip("\n") + "\n")
        for change in changes:
            if "rename" in change:
                document = _renamed(document, change["path"], change["rename"])
            else:
                _apply(document, change["path"], change["value"], change.get("insert", False))
        made = tomlkit.dumps(document).rstrip("\n") + "\n"
        # A new table brings a blank line on each side, where there may be one already.
        return made if "\n\n\n" in text else re.sub(r"\n{3,}", "\n\n", made)
    except (TOMLKitError, LookupError, TypeError, ValueError, AttributeError):
        raise refuse(
            tr("this change does not fit the file as it is written"), tr("Make it in the text.")
        ) from None


def _renamed(document: Any, path: Sequence[str], name: str) -> Any:
    """tomlkit cannot rename a table where it stands, so its headings are replaced in the text."""
    table, old = path
    spellings = "|".join(map(re.escape, (old, f'"{old}"', f"'{old}'")))
    heading = re.compile(
        rf"(?m)^([ \t]*\[*[ \t]*{re.escape(table)}[ \t]*\.[ \t]*)(?:{spellings})(?=[ \t]*[\].=])"
    )
    renamed = tomlkit.parse(
        heading.sub(lambda match: match[1] + tomlkit.key(name).as_string(), tomlkit.dumps(document))
    )
    if old in renamed[table]:
        raise KeyError(old)
    return renamed


def _apply(document: Any, path: Sequence[str | int], value: Any, insert: bool) -> None:
    holders = [document]
    for depth, key in enumerate(path[:-1]):
        if isinstance(key, str) and key not in holders[-1]:
            if value is None:
                return
            if depth == len(path) - 2 and isinstance(path[-1], str):
                return _apply(document, path[:-1], {path[-1]: value}, insert)
            listed = isinstance(path[depth + 1], int)
            holders[-1][key] = tomlkit.aot() if listed else _item({}, path[: depth + 1], holders[-1])
        holders.append(holders[-1][key])
    holder, key = holders[-1], path[-1]
    if value is None:
        if isinstance(key, int) or key in holder:
            del holder[key]
        # An empty table may be an error where an absent one is not. A soil with no values is kept.
        kept = 2 if path[0] == "materials" else 0
        for depth in range(len(path) - 1, kept, -1):
            if holders[depth]:
                break
            del holders[depth - 1][path[depth - 1]]
    elif isinstance(key, int) and (insert or key == len(holder)):
        holder.insert(key, _item(value, path, holder))
    else:
        holder[key] = _item(value, path, holder)


def _item(value: Any, path: Sequence[str | int], holder: Any) -> Any:
    if isinstance(value, list):
        return _array(value)
    if not isinstance(value, dict):
        return value
    headed = isinstance(holder, AoT) or (
        len(path) <= _HEADED.get(str(path[0]), 1) and not isinstance(holder, Array | InlineTable)
    )
    table = tomlkit.table() if headed else tomlkit.inline_table()
    table.update({key: _item(each, (*path, key), table) for key, each in value.items()})
    if headed and value:
        table.trivia.indent = "\n"
        table.add(Whitespace("\n"))  # Unlike tomlkit.nl(), it stays below keys that are added later.
    return table


def _array(values: list[Any]) -> Array:
    array = tomlkit.array()
    array.extend(_item(each, ("",), array) for each in values)
    return array
