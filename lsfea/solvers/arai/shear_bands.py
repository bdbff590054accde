"""LSFEA-1: smeared shear bands, solved exactly for each enlarged set of yielded elements.

Arai finds the initial stresses from a dense system with one unknown for each yielded element (2014,
equations 2.16 to 2.18). Moving those unknowns to the left-hand side gives the same answer from

    (K - sum B' loss B A) du = df + sum B' held A,

whose matrix keeps the pattern of K and is symmetric under perfect plasticity without dilatancy.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from lsfea.materials.strength import GEOTEXTILE, SOIL, TAN_PHI, TAN_PSI
from lsfea.materials.updates import shear_band
from lsfea.model import Flags, Floats, Model
from lsfea.solvers.analysis import Analysis, State, Stop
from lsfea.solvers.arai.band_directions import band_directions
from lsfea.solvers.arai.stepping import Stepping
from lsfea.solvers.discretisation import Discretisation
from lsfea.solvers.linear.cholesky import SingularMatrixError
from lsfea.solvers.linear.matrix import Matrix


class ShearBands(Stepping):
    def __init__(self, model: Model, mesh: Discretisation) -> None:
        super().__init__(model, mesh)
        self.limit = model.options.max_passes
        self._direction = band_directions(model)[mesh.points.element]
        soil, mode = self.strengths.law == SOIL, model.options.perfect_plasticity
        self._perfect = (soil & (mode != "none")) | (mode == "soil-and-interfaces")

    def steps(
        self, fs: float, kh: float, load_factors: Iterable[float], stop: Stop | None = None
    ) -> Iterator[State]:
        mesh, points, options = self.mesh, self.mesh.points, self.model.options
        law, row, table = self.strengths.law, self.strengths.row, self.strengths.table(fs)
        geotextile = law == GEOTEXTILE
        bands = shear_band.Bands.intact(self.initial_stress)
        tangent = _Tangent(self, bands, table, self._perfect)
        stress, changed = np.empty_like(bands.start), np.zeros(len(points), bool)
        total, applied = mesh.zeros(), mesh.zeros()
        for number, factor in enumerate(load_factors):
            forces = self.forces(kh, factor)
            increment = self.elastic_displacement(kh, factor)
            passes, pending = 0, 1
            # The cap counts the passes that correct for new yield, not the step's first solve.
            while pending and passes <= self.limit:
                if number or passes:
                    try:
                        tangent.factorise(changed)
                    except SingularMatrixError:
                        if not passes:
                            increment = mesh.zeros()
                        break
                    increment = mesh.solver.solve(points.add_forces(bands.held, forces - applied))
                passes += 1
                pending = shear_band.find_changes(
                    points.strains(increment),
                    self.moduli,
                    law,
                    row,
                    table,
                    self._direction,
                    self._perfect,
                    options.stress_before_yield == "isotropic",
                    float(options.confining_tolerance),
                    bands,
                    stress,
                    changed,
                )
                if stop is not None and pending and stop(bands.yielded, stress, fs):
                    break
            total = total + increment
            bands.start[:] = bands.anchor[:] = stress
            stress[geotextile & bands.tension, 0] = 0.0
            # A slack geotextile starts the next step from a compression that it does not carry.
            applied = points.add_forces(bands.start - stress, forces)
            yield State(
                fs=fs,
                kh=kh,
                load_factor=factor,
                converged=not pending,
                iterations=passes,
                displacement=total,
                stress=stress.copy(),
                yielded=bands.yielded.copy(),
                tension=bands.tension.copy(),
                angle=np.where(bands.yielded, bands.angle, np.nan),
            )
            # Each step finds its own tension elements.
            changed |= bands.tension
            bands.tension[~geotextile] = False
            bands.held[:] = 0.0
            bands.switches[:] = 0


class _Tangent:
    """The stiffness less what the bands have lost, kept up to date point by point."""

    def __init__(self, analysis: Analysis, bands: shear_band.Bands, table: Floats, perfect: Flags) -> None:
        self._analysis, self._bands, self._table, self._perfect = analysis, bands, table, perfect
        self._symmetric = True
        row = analysis.strengths.row
        self._unsymmetric = np.where(perfect, 0.0, table[row, TAN_PHI]) != table[row, TAN_PSI]

    def factorise(self, changed: Flags) -> None:
        analysis, points = self._analysis, self._analysis.mesh.points
        law, row = analysis.strengths.law, analysis.strengths.row
        shear_band.update_losses(analysis.moduli, law, row, self._table, self._perfect, changed, self._bands)
        self._symmetric &= not (changed & self._unsymmetric).any()
        loss = points.stiffness(self._bands.loss, -1.0)
        analysis.mesh.solver.factorise(Matrix(analysis.stiffness.main, loss, self._symmetric))
