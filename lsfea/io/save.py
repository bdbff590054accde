"""Writing a result in the format that a file's suffix names."""

from __future__ import annotations

import re
from contextlib import ExitStack, suppress
from pathlib import Path

from lsfea.errors import InputError, Problem
from lsfea.io import vtk
from lsfea.io.files import whole_file, write_bytes
from lsfea.results import Result

SUFFIXES = (".h5", ".vtu", ".pvd")


def save(result: Result, path: Path, step: int = -1) -> Path:
    """Write the whole result (.h5), one step (.vtu) or every step as a series (.pvd)."""
    match path.suffix.lower():
        case ".h5":
            from lsfea.io.hdf5 import encode

            write_bytes(path, encode(result))
        case ".vtu":
            write_bytes(path, vtk.encode_step(result, step))
        case ".pvd":
            _save_series(result, path)
        case _:
            remedy = f"End the name with one of {', '.join(SUFFIXES)}."
            raise InputError(Problem("a result is not written in this format", remedy, str(path)))
    return path


def _save_series(result: Result, path: Path) -> None:
    folder = path.with_name(f"{path.stem}-steps")
    names = [f"{number:04d}.vtu" for number in range(1, len(result.steps) + 1)]
    # No file of an earlier series is replaced until every new one has been written.
    with ExitStack() as stack:
        listing = vtk.encode_series([f"{folder.name}/{name}" for name in names])
        stack.enter_context(whole_file(path, keep_suffix=False)).write_bytes(listing)
        for index, name in enumerate(names):
            temporary = stack.enter_context(whole_file(folder / name, keep_suffix=False))
            temporary.write_bytes(vtk.encode_step(result, index))
    with suppress(OSError):
        for old in folder.iterdir():
            if re.fullmatch(r"\d{4,}\.vtu", old.name) and int(old.stem) > len(names):
                old.unlink()
