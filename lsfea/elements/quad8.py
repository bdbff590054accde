"""The eight-node quadrilateral: four corners, then the middle of each side.

The 2 x 2 rule keeps it from locking under plastic flow.
"""

import numpy as np

from lsfea.elements import quad4
from lsfea.elements.solid import Shape
from lsfea.model import Floats


def functions(xi: float, eta: float) -> tuple[Floats, Floats]:
    p, q = 1 - xi * xi, 1 - eta * eta
    sides = 0.5 * np.array(
        [
            [p * (1 - eta), q * (1 + xi), p * (1 + eta), q * (1 - xi)],
            [-2 * xi * (1 - eta), q, -2 * xi * (1 + eta), -q],
            [-p, -2 * eta * (1 + xi), p, -2 * eta * (1 - xi)],
        ]
    )
    # Each bilinear corner function gives up half of the two side functions beside it.
    corners = np.vstack(quad4.functions(xi, eta)) - (sides + np.roll(sides, 1, axis=1)) / 2
    table = np.hstack((corners, sides))
    return table[0], table[1:]


QUAD8 = Shape(functions, quad4.QUAD4.rule)
