"""Which law each stress point follows, and its strength after reduction."""

from __future__ import annotations

import numpy as np

from lsfea.model import Floats, Ints, Kind, Model

ELASTIC, SOIL, INTERFACE, TRUSS, GEOTEXTILE = range(5)
_LAWS = {
    Kind.QUAD: SOIL,
    Kind.TRIANGLE: SOIL,
    Kind.INTERFACE: INTERFACE,
    Kind.TRUSS: TRUSS,
    Kind.GEOTEXTILE: GEOTEXTILE,
    Kind.BEAM: ELASTIC,
}

# Columns of a strength table.
COHESION, TAN_PHI, SIN_PHI, COS_PHI, TAN_PSI, SIN_PSI, AXIAL_LIMIT = range(7)


class Strengths:
    """Points of one material and the same reduction share a row of a small table."""

    def __init__(self, model: Model, element: Ints) -> None:
        elements = model.elements
        self.law: Ints = np.where(
            elements.elastic, ELASTIC, np.array([_LAWS[k] for k in Kind])[elements.kind]
        )[element]
        self.row: Ints = (2 * elements.material + elements.reduce_strength)[element]

        def column(name: str, default: float = 0.0) -> Floats:
            return np.repeat([getattr(material, name, None) or default for material in model.materials], 2)

        self._cohesion = column("cohesion")
        self._friction = np.tan(np.radians(column("friction_angle")))
        self._dilatancy = np.tan(np.radians(column("dilatancy_angle")))
        self._axial_limit = column("strength", np.inf) / column("area", 1.0)

    @property
    def reducible(self) -> bool:
        """Whether a safety factor would change any strength."""
        strong = (self._cohesion + self._friction)[self.row] > 0
        return bool((strong & (self.row % 2 == 1) & ((self.law == SOIL) | (self.law == INTERFACE))).any())

    def table(self, fs: float, *, associated: bool = False, davis: bool = False) -> Floats:
        """Strengths c / fs and tan(phi) / fs. Dilatancy never exceeds the reduced friction.

        Davis (1968) stands in for a soil that dilates less than it rubs with an associated one, whose
        strength is multiplied by cos(psi) cos(phi) / (1 - sin(psi) sin(phi)).
        """
        factor = np.where(np.arange(len(self._cohesion)) % 2, 1.0 / fs, 1.0)
        cohesion, tan_phi = self._cohesion * factor, self._friction * factor
        tan_psi = np.minimum(self._dilatancy, tan_phi)
        if davis:
            ratio = 1.0 / (np.hypot(1, tan_psi) * np.hypot(1, tan_phi) - tan_psi * tan_phi)
            cohesion, tan_phi = cohesion * ratio, tan_phi * ratio
        if associated:
            tan_psi = tan_phi
        cos_phi, sin_psi = 1 / np.hypot(1, tan_phi), tan_psi / np.hypot(1, tan_psi)
        return np.column_stack(
            (cohesion, tan_phi, tan_phi * cos_phi, cos_phi, tan_psi, sin_psi, self._axial_limit)
        )
