"""Remembering what is read off a mesh, such as its outline, while that mesh is analysed.

A model's arrays can be changed in place, so nothing is remembered outside `remembering`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np

if TYPE_CHECKING:
    from lsfea.model.problem import Model

Reading = TypeVar("Reading", bound=Callable[..., Any])
_MESH = "coordinates", "elements", "fixed", "pressure_edges"


class Memory:
    """Of one mesh."""

    def __init__(self, model: Model) -> None:
        self._arrays = [getattr(model, name) for name in _MESH]
        self.known: dict[Any, Any] = {}

    def fits(self, model: Model) -> bool:
        return all(getattr(model, name) is array for name, array in zip(_MESH, self._arrays, strict=True))


_current: ContextVar[Memory | None] = ContextVar("memory", default=None)


@contextmanager
def remembering(memory: Memory) -> Iterator[None]:
    token = _current.set(memory)
    try:
        yield
    finally:
        _current.reset(token)


def _copied(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return type(value)(map(_copied, value))
    return value.copy() if isinstance(value, np.ndarray) else value


def of_mesh(function: Reading) -> Reading:
    """For a function of a model that reads only its mesh and supports. It may also take arrays of indices."""

    @wraps(function)
    def remembered(model: Model, *indices: Any) -> Any:
        memory = _current.get()
        if memory is None or not memory.fits(model):
            return function(model, *indices)
        key = function, *(None if each is None else (each.dtype, each.tobytes()) for each in indices)
        if key not in memory.known:
            memory.known[key] = function(model, *indices)
        return _copied(memory.known[key])

    return cast(Reading, remembered)
