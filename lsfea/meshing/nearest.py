"""The nearest of some points. A default mesh has so few that comparing them all is quicker than loading scipy."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from lsfea.model import Floats, Ints

_MOST_PAIRS = 1_000_000


class Nearest:
    def __init__(self, points: Floats) -> None:
        self._points = points

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import cKDTree

        return cKDTree(self._points)

    def within(self, others: Floats, reach: float) -> tuple[Floats, Ints]:
        """The distance from each of the `others`, and the point that it is to. Beyond `reach`, neither is of use."""
        if len(others) * len(self._points) > _MOST_PAIRS:
            distance, nearest = self._tree.query(others, distance_upper_bound=reach)
            return distance, nearest
        dx, dy = (np.subtract.outer(others[:, axis], self._points[:, axis].copy()) for axis in (0, 1))
        dx *= dx
        dy *= dy
        dx += dy
        nearest = dx.argmin(axis=1)
        return np.sqrt(dx[np.arange(len(others)), nearest]), nearest
