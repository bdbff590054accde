"""The two-node bar, for trusses and geotextiles."""

import math

import numpy as np

from lsfea.jit import kernel
from lsfea.model import Floats

VALUES = np.array([[0.5, 0.5]])


def strain_matrices(nodes: Floats) -> tuple[Floats, Floats]:
    """B for (shortening, 0, 0) at one point, and the length."""
    matrices, lengths = np.zeros((len(nodes), 1, 3, 4)), np.empty((len(nodes), 1))
    _fill(nodes, matrices, lengths)
    return matrices, lengths


@kernel
def _fill(nodes: Floats, b: Floats, lengths: Floats) -> None:
    for e in range(nodes.shape[0]):
        dx, dy = nodes[e, 1, 0] - nodes[e, 0, 0], nodes[e, 1, 1] - nodes[e, 0, 1]
        square = dx * dx + dy * dy
        lengths[e, 0] = math.sqrt(square)
        b[e, 0, 0, 0], b[e, 0, 0, 1] = dx / square, dy / square
        b[e, 0, 0, 2], b[e, 0, 0, 3] = -dx / square, -dy / square
