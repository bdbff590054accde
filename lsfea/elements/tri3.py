"""The three-node triangle, of constant strain. Corners run anticlockwise from (0, 0)."""

import numpy as np

from lsfea.elements.solid import Shape
from lsfea.model import Floats


def functions(xi: float, eta: float) -> tuple[Floats, Floats]:
    return np.array([1 - xi - eta, xi, eta]), np.array([[-1.0, 1.0, 0.0], [-1.0, 0.0, 1.0]])


TRI3 = Shape(functions, ((1 / 3, 1 / 3, 0.5),))
