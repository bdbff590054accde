"""The collapse solver: raise the external work until the unknown factor levels off.

This is the indirect continuation of Sysala and co-workers. Every converged point is an equilibrium, so the
factor approaches its limit from below, and no time is spent on trials that cannot converge.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from lsfea import topology
from lsfea.materials.elastic import plane_strain
from lsfea.materials.strength import COHESION, SIN_PHI, SOIL
from lsfea.model import MEMBERS, Floats, Kind
from lsfea.solvers.newton import Newton, Problem, Solution

Q = dict(first=0.1, growth=3.0, loose=10, tight=0.3)
_MOST_STEPS = 30
_MOST_ITERATIONS = 60


@dataclass(eq=False)
class Path:
    """The equilibria found, in order of work, and how far the factor may still rise."""

    problem: Problem
    solutions: list[Solution] = field(default_factory=list)
    works: list[float] = field(default_factory=list)
    remaining: float | None = None
    """None if the factor has not levelled off."""
    iterations: int = 0


class Collapse(Newton):
    """Finds limits. They do not depend on elasticity, so it uses uniform moduli, on which Newton does best."""

    def _choose_moduli(self) -> Floats:
        model, elements = self.model, self.model.elements
        size = float(np.ptp(model.coordinates, axis=0).max())
        # The softest modulus only sets the scale of the displacements.
        modulus = model.element_values("youngs_modulus").min() * np.where(elements.elastic, 10.0, 1.0)
        moduli = plane_strain(modulus, np.full(len(elements), 0.3))
        interfaces, members, beams = (elements.of(*kinds) for kinds in ([Kind.INTERFACE], MEMBERS, [Kind.BEAM]))
        areas = np.bincount(self.mesh.points.element, self.mesh.points.weights)[interfaces]
        stiff = 3 * modulus[interfaces] * areas / topology.interface_axes(model, interfaces)[1] ** 2
        moduli[interfaces] = stiff[:, None, None] * np.eye(3)
        moduli[members] = 0.0
        moduli[members, 0, 0] = modulus[members] * size / model.element_values("area")[members]
        moduli[beams, 1, 1] = moduli[beams, 0, 0] * (size / 30) ** 2
        return moduli

    def follow(self, problem: Problem, tolerance: float, limits: tuple[float, float], start: Path | None = None, progress=None) -> Path:
        """Raise the work until the factor is within `tolerance` of its limit or leaves `limits`.

        `start` is a finished path of a like problem, whose last points then serve as first guesses.
        """
        value = 1.0 if problem.target == "fs" else 0.0
        _, kh, load = problem.factors(value)
        origin = self.elastic_displacement(kh, load)
        if problem.target == "fs":
            control, direction, size = self.forces(kh, load), origin, 1.0
        elif problem.target == "kh":
            control, direction, size = self.loading.seismic, self.elastic[1], 1.0
        else:
            control, direction, size = self.loading.live, self.elastic[2], self.load_scale(problem.fs, kh)
        path = Path(problem)
        unit = control @ direction
        if not unit > 0.0:
            return path
        work, done, u, direction = Q["first"] * size * unit, 0.0, origin, direction / unit
        if start is not None:
            first, second = start.solutions[-2:]
            work = done = start.works[-2]
            u, value = first.displacement, first.value
            direction = (second.displacement - u) / (start.works[-1] - done)
        rise = np.inf
        for _ in range(_MOST_STEPS):
            within = tolerance * (abs(value) if problem.target == "load" else 1.0)
            relative = tolerance / value if problem.target == "fs" else tolerance
            near = start is not None or rise < 20 * within
            precision = relative * Q["tight"] if near else max(relative * Q["tight"], Q["loose"]*1e-3)
            scale = work * (max(abs(value), size * 0.1) if problem.target == "load" else 1.0)
            solution = self.iterate(problem, u + (work - done) * direction, value, control, precision, scale, _MOST_ITERATIONS)
            path.iterations += solution.iterations
            if progress: progress(solution, work/unit)
            if not solution.converged:
                if not limits[0] < solution.value < limits[1] or not path.solutions or work < 1.2 * done:
                    path.solutions.append(solution)
                    path.works.append(work)
                    break
                work = (work * done) ** 0.5
                continue
            if work > done and (path.solutions or problem.target != "fs"):
                direction = (solution.displacement - u) / (work - done)
            elif work > done:
                direction = (solution.displacement - u) / (work - done)
            if path.solutions:
                # The rises of a factor that nears its limit as 1 / work fall geometrically.
                earlier, rise = rise, abs(solution.value - value)
                ratio = max(rise / max(earlier, 1e-300), done / work) if rise > 0.1 * within else done / work
                if near and ratio < 0.8 and rise * ratio / (1 - ratio) <= within:
                    path.remaining = rise * ratio / (1 - ratio)
            path.solutions.append(solution)
            path.works.append(work)
            u, value, done = solution.displacement, solution.value, work
            if path.remaining is not None or value > limits[1]:
                break
            work *= Q["growth"]
        return path
