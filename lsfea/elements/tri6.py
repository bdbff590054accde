"""The six-node triangle: three corners, then the middle of each side."""

import numpy as np

from lsfea.elements import tri3
from lsfea.elements.solid import Shape
from lsfea.model import Floats


def functions(xi: float, eta: float) -> tuple[Floats, Floats]:
    own, d_own = tri3.functions(xi, eta)
    following, d_following = np.roll(own, -1), np.roll(d_own, -1, axis=1)
    values = np.hstack((own * (2 * own - 1), 4 * own * following))
    return values, np.hstack(((4 * own - 1) * d_own, 4 * (d_own * following + own * d_following)))


TRI6 = Shape(functions, ((1 / 6, 1 / 6, 1 / 6), (2 / 3, 1 / 6, 1 / 6), (1 / 6, 2 / 3, 1 / 6)))
