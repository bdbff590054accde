"""An Euler-Bernoulli beam on springs, free at its head and pinned at its tip."""

from collections.abc import Sequence


def solve_beam(
    depths: Sequence[float], rigidity: float, loads: Sequence[tuple[float, float]], springs: Sequence[float]
) -> tuple[list[float], list[float], list[float]]:
    """Displacement, bending moment and the shear just below each node.

    Each element has a load varying linearly between its two `loads`, and a subgrade coefficient that is
    lumped at its two nodes. EI·y'''' = p is integrated exactly over each element, which gives the nodal
    values of cubic elements with consistent loads. Unlike their stiffness matrix, the system in
    (y, y′, M, Q) stays well conditioned however short an element is.
    """
    import numpy as np
    from scipy.linalg import solve_banded

    h = np.diff(depths)
    upper, lower = np.array(loads).T / rigidity
    halves = np.asarray(springs) * h / (2 * rigidity)
    nodal = np.append(halves, 0) + np.append(0, halves)
    size, first = 4 * len(depths), 4 * np.arange(len(h))
    bands, right = np.zeros((5, size)), np.zeros(size)

    def put(row: np.ndarray | int, column: np.ndarray | int, value: np.ndarray | float) -> None:
        bands[2 + row - column, column] = value

    # The unknowns are y and its three derivatives at each node; a Taylor series links each to the next.
    powers = [np.ones_like(h), h, h**2 / 2, h**3 / 6, h**4 / 24, h**5 / 120]
    for order in range(4):
        rows = first + 2 + order
        put(rows, first + 4 + order, 1.0)
        for higher in range(order, 4):
            put(rows, first + higher, -powers[higher - order])
        right[rows] = upper * powers[4 - order] + (lower - upper) / h * powers[5 - order]
    put(first + 5, first + 4, nodal[1:])  # each spring takes its force out of the shear
    put(0, 2, 1.0)  # no moment at the head, and no shear but its spring's
    put(1, 3, 1.0)
    put(1, 0, nodal[0])
    put(size - 2, size - 4, 1.0)  # no displacement or moment at the tip
    put(size - 1, size - 2, 1.0)
    state = solve_banded((2, 2), bands, right).reshape(-1, 4)
    return state[:, 0].tolist(), (rigidity * state[:, 2]).tolist(), (rigidity * state[:, 3]).tolist()
