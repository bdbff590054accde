"""What the three methods share: the prepared problem, and turning a solved state into a result step."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lsfea.elements import beam
from lsfea.materials.elastic import element_moduli
from lsfea.materials.strength import Strengths
from lsfea.model import MEMBERS, SOLIDS, Flags, Floats, Kind, Model
from lsfea.results import Step
from lsfea.solvers.discretisation import Discretisation
from lsfea.solvers.loading import Loading

Stop = Callable[[Flags, Floats, float], bool]
"""Given which stress points have yielded, their stresses and fs, says whether a trial is decided."""


@dataclass(frozen=True, kw_only=True, eq=False)
class State:
    """A solution, over the unknowns and the stress points."""

    fs: float
    kh: float
    load_factor: float
    converged: bool
    iterations: int
    displacement: Floats
    stress: Floats
    yielded: Flags
    tension: Flags
    angle: Floats | None = None
    """Of each band in radians; NaN where there is none."""


class Analysis:
    """A model on its discretisation, ready to be solved for any strength reduction, earthquake or load."""

    def __init__(self, model: Model, mesh: Discretisation) -> None:
        self.model, self.mesh = model, mesh
        self.loading = Loading(mesh, model)
        self.strengths = Strengths(model, mesh.points.element)
        self.initial_stress = self.loading.initial_stress[mesh.points.element]
        self.element_moduli = self._choose_moduli()
        self.moduli = self.element_moduli[mesh.points.element]
        self.stiffness = mesh.factorise_elastic(self.element_moduli)

    def _choose_moduli(self) -> Floats:
        return element_moduli(self.model)

    def forces(self, kh: float, load_factor: float) -> Floats:
        """Everything that acts on the model."""
        return self.loading.dead + kh * self.loading.seismic + load_factor * self.loading.live

    def step(self, state: State, mechanism: Flags) -> Step:
        """The state by node and by element."""
        model, mesh, points = self.model, self.mesh, self.mesh.points
        strain = points.strains(state.displacement)
        # Plasticity acts at the stress points only, so a quadrilateral's hourglass modes stay elastic.
        hourglass = mesh.zeros()
        if points is not mesh.gauss:
            gauss_strain = mesh.gauss.strains(state.displacement)
            mesh.gauss.add_forces(np.matmul(self.element_moduli[mesh.gauss.element], gauss_strain[..., None])[..., 0], hourglass)
            points.add_forces(-np.matmul(self.moduli, strain[..., None])[..., 0], hourglass)
        reactions = points.add_forces(state.stress - self.initial_stress, hourglass - self.forces(state.kh, state.load_factor))
        reactions[: mesh.size] = 0.0
        solid = np.isin(model.elements.kind, SOLIDS)[points.element]
        displacement = mesh.by_node(state.displacement)
        if model.initial_displacement is not None:
            displacement += model.initial_displacement
        angle = np.full(len(model.elements), np.nan)
        if state.angle is not None:
            angle[points.element[solid]] = np.degrees(state.angle[solid]) % 180
        stress, strain = points.element_mean(state.stress), points.element_mean(strain)
        members = model.elements.of(*MEMBERS)
        stress[members, 1:] = strain[members, 1:] = 0.0
        return Step(
            fs=state.fs,
            kh=state.kh,
            load_factor=state.load_factor,
            converged=state.converged,
            iterations=state.iterations,
            displacement=displacement,
            reactions=mesh.by_node(reactions),
            nodal_forces=mesh.by_node(points.add_forces(state.stress * solid[:, None], hourglass)),
            stress=stress,
            strain=strain,
            pore_pressure=self.loading.pore_pressure,
            forces=self._member_forces(state.stress, stress),
            yielded=points.element_any(state.yielded),
            tension=points.element_any(state.tension),
            band_angle=angle,
            mechanism=mechanism,
        )

    def _member_forces(self, at_points: Floats, by_element: Floats) -> Floats:
        model, element = self.model, self.mesh.points.element
        area = model.element_values("area")
        forces = np.zeros((len(area), 4))
        forces[:, 0] = 0.0 - by_element[:, 0] * area
        beams = model.elements.of(Kind.BEAM)
        # The moment is linear, so the two points nearest each end give its value there.
        first, last = np.searchsorted(element, beams), np.searchsorted(element, beams, "right") - 1
        reach = (1 / beam.POINT - 1) / 2
        for column, near, far in (2, first, first + 1), (3, last, last - 1):
            forces[beams, column] = area[beams] * ((1 + reach) * at_points[near, 1] - reach * at_points[far, 1])
        ends = model.coordinates[model.elements.nodes[beams, :2]]
        forces[beams, 1] = (forces[beams, 3] - forces[beams, 2]) / np.hypot(*(ends[:, 1] - ends[:, 0]).T)
        return forces
