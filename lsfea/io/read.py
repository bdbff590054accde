"""The one way in: a deck or a model file as a validated `Model`."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

from lsfea.model import Model


def is_model_file(path: str | PathLike[str]) -> bool:
    """Whether a name marks a model file. Notepad may have added .txt."""
    return Path(path).name.lower().endswith((".toml", ".toml.txt"))


def read(path: str | PathLike[str]) -> Model:
    """Read a .toml model file, or a deck of any other name.

    Raises `InputError` listing what is wrong. What had to be assumed is in `Model.warnings`.
    """
    if is_model_file(path):
        from lsfea.io.modelfile.reader import read_model_file

        return read_model_file(path)

    from lsfea.io.deck.reader import read_deck

    return read_deck(path)
