"""Damped Newton iteration for associated plasticity, with the external work held and a factor unknown.

Strains are measured from the initial state in one step, so equilibrium minimises a convex energy. A line
search on that energy makes each step safe however far the iterate is from the solution.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from lsfea.materials import associated
from lsfea.materials.associated import Response
from lsfea.model import Floats, Kind, Model
from lsfea.options import Target
from lsfea.solvers.analysis import Analysis, State
from lsfea.solvers.cholesky import SingularMatrixError
from lsfea.solvers.discretisation import Discretisation

_LARGEST_LOG_STEP = 0.3
P = dict(reg0=1e-3, up=4.0, down=4.0, lo=1e-9, ls=0.3)
LOG = False


@dataclass(frozen=True)
class Problem:
    """Which factor is unknown, and the values of the other two."""

    target: Target
    fs: float
    kh: float
    davis: bool = False

    def factors(self, value: float) -> tuple[float, float, float]:
        """fs, kh and the load factor when the unknown has this value."""
        return (
            value if self.target == "fs" else self.fs,
            value if self.target == "kh" else self.kh,
            value if self.target == "load" else 1.0,
        )


@dataclass(frozen=True, eq=False)
class Solution:
    displacement: Floats
    value: float
    converged: bool
    iterations: int


class Newton(Analysis):
    """A model on quadratic elements."""

    def __init__(self, model: Model, mesh: Discretisation) -> None:
        super().__init__(model, mesh)
        count = len(mesh.points)
        self._response = Response(np.empty((count, 3)), np.zeros((count, 3, 3)), np.empty(count, bool), np.empty(count, bool))
        self._damping = P["reg0"]
        """The share of the lost stiffness that stays in the matrix, which keeps it positive definite."""

    def _choose_moduli(self) -> Floats:
        moduli = super()._choose_moduli()
        interfaces = self.model.elements.of(Kind.INTERFACE)
        moduli[interfaces, 0, 1] = moduli[interfaces, 1, 0] = 0.0
        return moduli

    def _table(self, problem: Problem, value: float) -> Floats:
        return self.strengths.table(problem.factors(value)[0], associated=True, davis=problem.davis)

    def _stress(self, strain: Floats, table: Floats, *, tangent: bool = False) -> Floats:
        """The change from the initial stress."""
        strengths, cut_off = self.strengths, self.model.options.tension_cutoff
        associated.update(
            strain, self.initial_stress, self.moduli, strengths.law, strengths.row, table, cut_off, tangent, self._response
        )
        return self._response.stress - self.initial_stress

    def _factorise(self) -> None:
        response = self._response
        while True:
            values = self.mesh.points.add_stiffness(response.loss, response.plastic, self._damping - 1.0, self.stiffness.copy())
            try:
                return self.mesh.solver.factorise(values)
            except SingularMatrixError:
                if self._damping >= 1.0:
                    raise
                self._damping = min(100 * self._damping, 1.0)

    def iterate(self, problem: Problem, u: Floats, value: float, control: Floats | None, precision: float, scale: float, limit: int) -> Solution:
        """Find equilibrium near `u`, keeping its work on `control` and adjusting `value` to suit.

        Without a control, `value` stays as it is. Converged means that a whole step would release less than
        `precision` x `scale` of energy and move `value` by less than about `precision` of itself.
        """
        points, solver = self.mesh.points, self.mesh.solver
        strain = points.strains(u)
        for iteration in range(1, limit + 1):
            forces = self.forces(*problem.factors(value)[1:])
            table = self._table(problem, value)
            stress = self._stress(strain, table, tangent=True)
            self._factorise()
            residual = points.add_forces(-stress, forces.copy())
            step, change, slack = solver.solve(residual), 0.0, 0.0
            if control is not None and problem.target == "fs":
                weaker = self._stress(strain, self._table(problem, value * (1 + 1e-6)))
                release = points.add_forces((stress - weaker) * 1e6, self.mesh.zeros())
                along = solver.solve(release)
                excess, gain = control @ step, control @ along
                change = -excess / gain if gain * _LARGEST_LOG_STEP > abs(excess) else -math.copysign(_LARGEST_LOG_STEP, excess)
                step += change * along
                residual += change * release
            if control is not None and (problem.target != "fs" or abs(change) == _LARGEST_LOG_STEP):
                # A multiple of the control's own forces holds the work: all of it, or what fs could not.
                along = solver.solve(control)
                slack = -(control @ step) / (control @ along)
                step += slack * along
            decrement = abs(step @ residual)
            rate = points.strains(step)
            if problem.target == "fs":
                length = self._line_search(problem, value, change, strain, rate, forces @ step, decrement)
                value *= math.exp(length * change)
                moved = abs(change)
            else:
                length = self._line_search(problem, value, 0.0, strain, rate, forces @ step, decrement)
                value += length * slack
                moved = abs(slack) / (max(abs(value), 1e-300) if problem.target == "load" else 1.0)
            u, strain = u + length * step, strain + length * rate
            if LOG: print(f"   {iteration} v={value:.5f} moved={moved:.1e} dec={decrement/scale:.1e} len={length:.3f} reg={self._damping:.0e}")
            if decrement <= precision * scale and moved <= precision:
                return Solution(u, value, True, iteration)
            if length < 0.5:
                self._damping = min(self._damping * P["up"], 0.1)
            elif length > 0.9:
                self._damping = max(self._damping / P["down"], P["lo"])
        return Solution(u, value, False, limit)

    def _line_search(self, problem: Problem, value: float, change: float, strain: Floats, rate: Floats, work: float, decrement: float) -> float:
        """A step length in (0, 1] near the least energy, by regula falsi on the energy's slope."""
        weighted = (rate * self.mesh.points.weights[:, None]).ravel()
        table = self._table(problem, value * math.exp(change))

        def slope(length: float) -> float:
            return float(weighted @ self._stress(strain + length * rate, table).ravel()) - work

        low, high, at_low, at_high = 0.0, 1.0, -decrement, slope(1.0)
        length, found = high, at_high
        if found <= P["ls"] * decrement:
            return length
        for _ in range(8):
            length = low + (high - low) * min(max(at_low / (at_low - at_high), 0.1), 0.9)
            found = slope(length)
            if abs(found) <= P["ls"] * decrement:
                break
            if found > 0.0:
                high, at_high = length, found
            else:
                low, at_low = length, found
        return length

    def state(self, problem: Problem, solution: Solution) -> State:
        """The stresses that go with a solution."""
        self._stress(self.mesh.points.strains(solution.displacement), self._table(problem, solution.value))
        fs, kh, load_factor = problem.factors(solution.value)
        response = self._response
        slack = response.tension & (self.model.elements.kind == Kind.GEOTEXTILE)[self.mesh.points.element]
        return State(
            fs=fs,
            kh=kh,
            load_factor=load_factor,
            converged=solution.converged,
            iterations=solution.iterations,
            displacement=solution.displacement,
            stress=response.stress.copy(),
            yielded=response.plastic & ~slack,
            tension=response.tension.copy(),
        )
