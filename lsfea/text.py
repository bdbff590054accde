"""Words that every output shares, and users' text made fit for a table cell, an XML file or a figure."""

import re
from collections.abc import Mapping

METHOD_NAMES = {"lsfea1": "LSFEA-1", "lsfea2": "LSFEA-2", "collapse": "collapse analysis"}
TARGET_NAMES = {"fs": "Safety factor", "kh": "Critical seismic coefficient", "load": "Limit load factor"}

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ufffe\uffff]+")


def printable(text: str) -> str:
    """The text on one line, without control characters or the undecodable bytes of a file name."""
    return _UNPRINTABLE.sub(" ", text.encode(errors="backslashreplace").decode())


def values_in_words(values: Mapping[str, float]) -> str:
    """As in "kh = 0.1, height = 5"."""
    return printable(", ".join(f"{name} = {value:g}" for name, value in values.items()))
