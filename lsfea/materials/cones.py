"""Each law's admissible stresses as up to two cones, which is how the collapse solver sees them.

A stress is admissible if s = C (sx, sy, txy, 1) has s0 >= hypot(s1, s2) for each of its 3 x 4 matrices C.
These are the yield conditions of `associated`, written another way.
"""

from __future__ import annotations

import numpy as np

from lsfea.materials.strength import (
    AXIAL_LIMIT,
    COHESION,
    COS_PHI,
    GEOTEXTILE,
    INTERFACE,
    SIN_PHI,
    SOIL,
    TAN_PHI,
    TRUSS,
)
from lsfea.model import Floats, Ints

_LAWS = 5


def matrices(table: Floats) -> Floats:
    """C for each row of a strength table, law and cone, flattened to (cones, 3, 4)."""
    cones = np.zeros((len(table), _LAWS, 2, 3, 4))
    soil, interface, limit = (
        cones[:, SOIL],
        cones[:, INTERFACE],
        np.where(np.isfinite(table[:, AXIAL_LIMIT]), table[:, AXIAL_LIMIT], 0.0),
    )
    soil[:, :, 1:, :3] = [[0.5, -0.5, 0.0], [0.0, 0.0, 1.0]]
    soil[:, 0, 0, :2], soil[:, 0, 0, 3] = table[:, SIN_PHI, None] / 2, table[:, COHESION] * table[:, COS_PHI]
    soil[:, 1, 0, :2] = 0.5
    interface[:, 0, 0, 1], interface[:, 0, 0, 3] = table[:, TAN_PHI], table[:, COHESION]
    interface[:, 0, 1, 2] = interface[:, 1, 0, 1] = 1.0
    cones[:, TRUSS, 0, 0, 3], cones[:, TRUSS, 0, 1, 0] = limit, 1.0
    cones[:, GEOTEXTILE, 0, 0, 3], cones[:, GEOTEXTILE, :, 0, 0] = limit, (1.0, -1.0)
    return cones.reshape(-1, 3, 4)


def assign(law: Ints, row: Ints, table: Floats, cut_off: bool) -> tuple[Ints, Ints]:
    """The point of every cone, in order, and its place in `matrices`. An odd place is a no-tension cone."""
    bounded = np.isfinite(table[row, AXIAL_LIMIT]) & ((law == TRUSS) | (law == GEOTEXTILE))
    strength = (law == SOIL) | (law == INTERFACE) | bounded
    tension = (
        (law == INTERFACE) | (law == GEOTEXTILE) | ((law == SOIL) & cut_off & (table[row, COHESION] > 0))
    )
    point, which = np.nonzero(np.column_stack((strength, tension)))
    return np.ascontiguousarray(point), (row[point] * _LAWS + law[point]) * 2 + which
