"""One solution from which the searches of many similar models start, as the points of a sweep do.

They all start from the same one, and never from each other, so that their order changes no digit.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lsfea.model.options import Target
    from lsfea.solvers.limit.collapse import Collapse, Limit, Route


class CommonStart:
    """The first time that it is in use, it notes the routes that the search takes. Later searches follow them."""

    def __init__(self) -> None:
        self.routes: dict[Target, Route] = {}
        self.noting = True

    @contextmanager
    def in_use(self) -> Iterator[None]:
        token = _current.set(self)
        try:
            yield
        finally:
            self.noting = False
            _current.reset(token)


_current: ContextVar[CommonStart | None] = ContextVar("common start", default=None)


def limit(
    analysis: Collapse,
    target: Target,
    tolerance: float,
    limits: tuple[float, float],
    beyond: float = math.inf,
) -> Limit:
    """`analysis.limit`, from the common start if there is one."""
    common = _current.get()
    found = analysis.limit(
        target, tolerance, limits, start=common.routes.get(target) if common else None, beyond=beyond
    )
    if common and common.noting:
        common.routes.setdefault(target, found.route)
    return found
