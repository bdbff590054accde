"""What all plane-strain elements share: the isoparametric mapping."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lsfea.jit import kernel
from lsfea.model import Floats


@dataclass(frozen=True)
class Shape:
    """Shape functions and the points at which to evaluate them."""

    functions: Callable[[float, float], tuple[Floats, Floats]]
    """(xi, eta) -> values (nodes,) and derivatives (2, nodes)."""
    rule: tuple[tuple[float, float, float], ...]
    """xi, eta and weight of each point."""

    def values(self) -> Floats:
        """(points, nodes)."""
        return np.array([self.functions(xi, eta)[0] for xi, eta, _ in self.rule])

    def strain_matrices(self, nodes: Floats) -> tuple[Floats, Floats]:
        """From coordinates (elements, nodes, 2): B (elements, points, 3, 2 nodes) and each point's area."""
        derivatives = np.array([self.functions(xi, eta)[1] for xi, eta, _ in self.rule])
        matrices = np.zeros((len(nodes), len(self.rule), 3, 2 * nodes.shape[1]))
        areas = np.tile([weight for _, _, weight in self.rule], (len(nodes), 1))
        _map(nodes, derivatives, matrices, areas)
        return matrices, areas


@kernel
def _map(nodes: Floats, derivatives: Floats, b: Floats, areas: Floats) -> None:
    """Fill B, negated so that compression is positive, and scale the weights by the Jacobian."""
    for e in range(nodes.shape[0]):
        for g in range(derivatives.shape[0]):
            x_xi = y_xi = x_eta = y_eta = 0.0
            for a in range(nodes.shape[1]):
                x, y = nodes[e, a, 0], nodes[e, a, 1]
                x_xi += derivatives[g, 0, a] * x
                y_xi += derivatives[g, 0, a] * y
                x_eta += derivatives[g, 1, a] * x
                y_eta += derivatives[g, 1, a] * y
            jacobian = x_xi * y_eta - x_eta * y_xi
            areas[e, g] *= jacobian
            for a in range(nodes.shape[1]):
                dx = (y_xi * derivatives[g, 1, a] - y_eta * derivatives[g, 0, a]) / jacobian
                dy = (x_eta * derivatives[g, 0, a] - x_xi * derivatives[g, 1, a]) / jacobian
                b[e, g, 0, 2 * a] = b[e, g, 2, 2 * a + 1] = dx
                b[e, g, 1, 2 * a + 1] = b[e, g, 2, 2 * a] = dy
