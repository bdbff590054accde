"""The thin-layer interface (Desai, Zaman, Lightner and Siriwardane, 1984), with strains in its own axes.

Nodes 0 -> 1 form one face and 3 -> 2 the face on its left; a quadratic element adds the middle of each.
Each facing pair of nodes has its own stress point. That leaves no mode without stiffness, and no part
of the layer stays elastic to lock it when it slides or opens.
"""

import math

import numpy as np

from lsfea.jit import kernel
from lsfea.model import Floats, Ints

_PAIRS = np.array([[0, 3], [1, 2], [4, 5]])
# By the number of pairs: each one's share of the length, and d(shape function)/ds at each, times the length.
_SHARES = {2: np.array([0.5, 0.5]), 3: np.array([1.0, 1.0, 4.0]) / 6}
_SLOPES = {2: np.array([[-1.0, 1], [-1, 1]]), 3: np.array([[-3.0, -1, 4], [1, 3, -4], [-1, 1, 0]])}


def values(count: int) -> Floats:
    """Shape functions (points, nodes) of an element of `count` nodes."""
    table = np.zeros((count // 2, count))
    np.put_along_axis(table, _PAIRS[: count // 2], 0.5, axis=1)
    return table


def strain_matrices(nodes: Floats, thickness: Floats) -> tuple[Floats, Floats]:
    """B for (along, across, shear) and each point's area. `thickness` serves where the faces coincide."""
    count = nodes.shape[1] // 2
    matrices = np.zeros((len(nodes), count, 3, 4 * count))
    areas = np.tile(_SHARES[count], (len(nodes), 1))
    _fill(nodes, thickness, _PAIRS, _SLOPES[count], matrices, areas)
    return matrices, areas


@kernel
def _fill(nodes: Floats, thickness: Floats, pairs: Ints, slopes: Floats, b: Floats, areas: Floats) -> None:
    for e in range(nodes.shape[0]):
        dx = (nodes[e, 1, 0] + nodes[e, 2, 0] - nodes[e, 0, 0] - nodes[e, 3, 0]) / 2
        dy = (nodes[e, 1, 1] + nodes[e, 2, 1] - nodes[e, 0, 1] - nodes[e, 3, 1]) / 2
        length = math.sqrt(dx * dx + dy * dy)
        cos, sin = dx / length, dy / length
        gap = (cos * (nodes[e, 3, 1] - nodes[e, 0, 1]) - sin * (nodes[e, 3, 0] - nodes[e, 0, 0])) / 2
        gap += (cos * (nodes[e, 2, 1] - nodes[e, 1, 1]) - sin * (nodes[e, 2, 0] - nodes[e, 1, 0])) / 2
        solid = gap > 1e-7 * length
        t = gap if solid else thickness[e]
        for g in range(slopes.shape[0]):
            areas[e, g] *= length * t
            ox = nodes[e, pairs[g, 1], 0] - nodes[e, pairs[g, 0], 0]
            oy = nodes[e, pairs[g, 1], 1] - nodes[e, pairs[g, 0], 1]
            # The offset between the faces turns and stretches with the layer; that part is no slip.
            skew, height = (ox * cos + oy * sin) / t, (oy * cos - ox * sin) / t
            for k in range(slopes.shape[1]):
                ds = slopes[g, k] / (2 * length)
                for face in range(2):
                    dt = ((2 * face - 1) / t if k == g else 0.0) - skew * ds
                    column = 2 * pairs[k, face]
                    if solid:
                        b[e, g, 0, column], b[e, g, 0, column + 1] = -ds * cos, -ds * sin
                    b[e, g, 1, column], b[e, g, 1, column + 1] = dt * sin, -dt * cos
                    b[e, g, 2, column] = height * ds * sin - dt * cos
                    b[e, g, 2, column + 1] = -height * ds * cos - dt * sin
