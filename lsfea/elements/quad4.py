"""The four-node quadrilateral. Corners run anticlockwise from (-1, -1)."""

import numpy as np

from lsfea.elements.solid import Shape
from lsfea.model import Floats

XI = np.array([-1.0, 1.0, 1.0, -1.0])
ETA = np.array([-1.0, -1.0, 1.0, 1.0])


def functions(xi: float, eta: float) -> tuple[Floats, Floats]:
    along, across = 1 + XI * xi, 1 + ETA * eta
    return along * across / 4, np.array([XI * across, ETA * along]) / 4


QUAD4 = Shape(functions, tuple((xi / 3**0.5, eta / 3**0.5, 1.0) for xi, eta in zip(XI, ETA, strict=True)))
QUAD4_CENTRE = Shape(functions, ((0.0, 0.0, 4.0),))
"""LSFEA's one stress point. Its strain is the mean over the element, whatever the element's shape."""
