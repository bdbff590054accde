"""Solving both bounds on finer and finer meshes until they are close enough."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lsfea.jit import solving
from lsfea.materials.strength import is_reducible
from lsfea.messages import Notice, local, tr, warning
from lsfea.methods.bounds import fields, obstacles, prepare
from lsfea.methods.question import LIMITS, Question
from lsfea.model import Model
from lsfea.results import SearchResult, readings
from lsfea.results.records import relative_gap
from lsfea.solvers.limit.bounds import solving as solver
from lsfea.solvers.limit.bounds.coarsening import first_mesh
from lsfea.solvers.limit.bounds.fields import Sides, Stresses, Velocities
from lsfea.solvers.limit.bounds.programs import Start
from lsfea.solvers.limit.bounds.refinement import needs, refined, with_fans
from lsfea.solvers.limit.bounds.section import Section
from lsfea.solvers.limit.bounds.solving import Bound
from lsfea.solvers.limit.bounds.triangles import Triangles
from lsfea.solvers.threads import side_by_side
from lsfea.text import point

CRITERION = tr("a stress field proves the lower bound, and a mechanism the upper (associated flow)")
DEFAULT_GAP = 0.01
MOST_TRIANGLES = 30_000
"""About 1 GB."""
_MOST_MESHES = 25
_GROWTH = 1.25, 2.2
"""The least and the most that a refinement multiplies the triangles by."""
_SHARE_OF_GAP = 0.04
"""Of the gap that is expected: the tolerance to which each bound is solved."""


class Closing:
    """Solves when it is made. It stops early once both bounds are on one side of `either_side_of`."""

    def __init__(
        self, model: Model, question: Question, either_side_of: float | None = None, *, quiet: bool = False
    ) -> None:
        self._model, self._question, self._wanted = model, question, question.gap or DEFAULT_GAP
        self._either_side_of, self._quiet = either_side_of, quiet
        self.history: list[tuple[int, float | None, float | None]] = []
        self.lower: Bound | None = None
        self.upper: Bound | None = None
        self.iterations = self.factorisations = 0
        with solving() as clock:
            loaded = prepare.with_loads_on_sides(model)
            lent, self._notices = prepare.lent_cohesion(model, question)
            self.section = Section(loaded, lent)
            self._notices += [
                *(each for each in loaded.notices if each not in model.notices),
                *prepare.about_section(self.section),
            ]
            without = self._without_the_force() if lent is None else None
            self._without = without if without is not None and without._fails() else None
            self._may_need_the_force = without is not None and without.lower is None
            self._needs_the_force = self._without is not None
            self._close()
            self._seconds = clock()

    @property
    def values(self) -> tuple[float | None, float | None]:
        return self.lower and self.lower.value, self.upper and self.upper.value  # type: ignore[return-value]

    @property
    def _reported(self) -> tuple[float | None, float | None]:
        """The values, unless the model fails before there is any force, so that they bound nothing."""
        lower, upper = self.values
        target = self._question.target
        fallen = (self._needs_the_force and target == "kh") or (
            target != "fs" and upper is not None and upper < LIMITS[target][0]
        )
        return (None, None) if fallen else (lower, upper)

    def _without_the_force(self) -> Closing | None:
        """The bounds are on the largest factor that stands. Where the force steadies the model, zero may not."""
        model, target = self._model, self._question.target
        if target == "fs" or not is_reducible(model) or not model.element_values("unit_weight").any():
            return None
        model = replace(model, kh=0.0) if target == "kh" else model.unloaded()
        question = Question(target="fs", limits=LIMITS["fs"], gap=self._question.gap)
        return Closing(model, question, model.options.fs, quiet=True)

    def _fails(self) -> bool:
        """At the model's own Fs."""
        return (self.values[1] or np.inf) < self._model.options.fs or self._never_stands()

    def _never_stands(self) -> bool:
        """Whether no stresses were found, and both solvers ran below the range of Fs."""
        low = self._question.limits[0]
        below = all(each.estimate < low for each in self.last)
        return self._question.target == "fs" and self.lower is None and below

    def _close(self) -> None:
        section, question = self.section, self._question
        mesh = with_fans(section, first_mesh(section))
        value, stress = prepare.first_guess(section, mesh, question.target)
        start = Start(
            target=question.target,
            limits=question.limits,
            value=value,
            stress=stress,
            tolerance=0.1 * _SHARE_OF_GAP,
        )
        while True:
            self.last = lower, upper = self._solve(mesh, start)
            gap = relative_gap(*self.values)
            self.history.append((len(mesh), *self._reported))
            words = tr(
                "{triangles} triangles: {bracket}",
                triangles=len(mesh),
                bracket=readings.bracket_in_words(*self._reported),
            )
            if not self._quiet:
                logging.getLogger("lsfea").info(local(words))
            if question.progress is not None:
                question.progress(*self.history[-1])
            if self._is_settled(gap) or len(mesh) >= MOST_TRIANGLES or len(self.history) == _MOST_MESHES:
                return
            # The gap falls about as fast as the triangles multiply.
            growth = float(np.clip(gap / (0.9 * self._wanted), *_GROWTH))
            finer, parent = refined(
                section,
                mesh,
                needs(lower, upper),
                min(int(growth * len(mesh)), MOST_TRIANGLES),
            )
            if lower.value is not None:
                stress = np.where(
                    (lower.field.sides.body < 0)[:, None, None], solver.corner_stresses(lower), stress
                )
            stress = mesh.coordinates_in(parent, finer.corners) @ stress[parent]
            tolerance = _SHARE_OF_GAP * float(np.clip(gap / growth, self._wanted, 0.1))
            value = self._estimate(lower, upper) or value
            start = replace(start, value=value, stress=stress, tolerance=tolerance)
            mesh = finer

    def _estimate(self, lower: Bound, upper: Bound) -> float | None:
        known = [each.value for each in (lower, upper) if each.value is not None]
        mean = float(np.mean(known)) if known else 0.0
        return mean if mean > 0 or (known and self._question.target == "kh") else None

    def _solve(self, mesh: Triangles, start: Start) -> tuple[Bound, Bound]:
        sides = Sides(self.section, mesh)
        upper, lower = side_by_side(
            lambda: solver.upper_bound(Velocities(sides), start),
            lambda: solver.lower_bound(Stresses(sides), start),
        )
        self.iterations += lower.iterations + upper.iterations
        self.factorisations += lower.field.solver.factorisations + upper.field.solver.factorisations
        # Splitting keeps every field admissible, so the best of each bound still holds on the finer mesh.
        if lower.value is not None and (self.lower is None or lower.value > (self.lower.value or 0.0)):
            self.lower = lower
        if upper.value is not None and (self.upper is None or upper.value < (self.upper.value or 0.0)):
            self.upper = upper
        return lower, upper

    def _is_settled(self, gap: float) -> bool:
        (lower, upper), mark = self.values, self._either_side_of
        decided = mark is not None and ((lower or 0.0) >= mark or (upper or np.inf) < mark)
        return (
            gap <= self._wanted
            or decided
            or bool(self._overloaded() or self._beyond_limits())
            or self._never_stands()
            or self._is_stuck()
        )

    def _is_stuck(self) -> bool:
        """Whether four more meshes have not taken a twentieth off the gap."""
        if len(self.history) < 5:
            return False
        before, now = (relative_gap(*self.history[index][1:]) for index in (-5, -1))
        return not now < 0.95 * before

    def _overloaded(self) -> str:
        field = self.last[0].field
        if not (isinstance(field, Stresses) and len(field.overloaded)):
            return ""
        return tr(
            "a load ends on bare cohesionless soil near {at}, and such an edge fails at any friction angle. Give that "
            "soil a little cohesion, let the load ramp down to zero, or set the edge aside with --least-depth",
            at=point(field.overloaded[0] + self.section.origin, 3),
        )

    def _beyond_limits(self) -> str:
        (lower, upper), (low, high), target = self.values, self._question.limits, self._question.target
        if self._needs_the_force and (target == "kh" or (lower or 0.0) <= 0):
            if target == "kh":
                return tr("the model has already collapsed at kh = 0")
            return tr("the model collapses without its loads, and no factor on them was found to hold it up")
        runs_away = upper is None and min(each.estimate for each in self.last) > high
        if lower is not None and (lower > high or runs_away):
            return self._question.still_stands()
        if upper is not None and upper < low:
            return self._question.already_collapsed()
        return ""

    def _about_answer(self, reason: str) -> Iterator[Notice]:
        lower, upper = self.values
        if self._needs_the_force and not reason:
            from lsfea.methods.collapse.limit import held_up_by_loads

            yield held_up_by_loads()
        elif self._may_need_the_force and not reason:
            yield warning(
                "may-need-the-force",
                "The model was not proved to stand at {target} = 0. The bounds are on the largest value at which it "
                "stands, and it may fail at a smaller one.",
                target=self._question.target,
            )
        if reason:
            yield warning("no-answer", "No answer: {reason}.", reason=reason)
        elif upper is None:
            yield warning("no-upper-bound", "No mechanism was proved, so there is a lower bound only.")
        elif (gap := relative_gap(lower, upper)) > self._wanted and self._either_side_of is None:
            yield warning(
                "gap-not-reached",
                "The gap is still {gap:.2%} on {triangles} triangles, and not the {wanted:.2%} that was asked for. "
                "Both bounds hold all the same.",
                gap=gap,
                triangles=self.history[-1][0],
                wanted=self._wanted,
            )

    def _about_obstacles(self) -> Iterator[Notice]:
        lower, upper = self.values
        unreached = relative_gap(lower, upper) > self._wanted and self._either_side_of is None
        if self._without is not None and not lower:
            yield from self._without._about_obstacles()
        elif lower is None or (upper is not None and unreached):
            yield from obstacles.about_water(self._model)
            yield from obstacles.about_supports(self._model)

    def _fields(self) -> fields.Fields:
        lower, upper = self.lower or self.last[0], self.upper or self.last[1]
        return fields.Fields(self._model, lower, upper, self._question.target)

    def result(self) -> SearchResult:
        (lower, upper), target = self._reported, self._question.target
        reason = self._overloaded() or self._beyond_limits()
        if lower is not None and upper is not None and lower > upper:
            reason = tr(
                "the bounds have crossed, which is a fault in lsfea. Please report it with this input"
            )
        if not reason and (lower is None or (target != "fs" and lower < 0)):
            reason = tr("no stress field was found that carries the loads, so the model may not stand at all")
            if upper is not None:
                reason = tr(
                    "{reason}. The value is {bracket}",
                    reason=reason,
                    bracket=readings.bracket_in_words(None, upper),
                )
        # A model that falls without the force is shown as it falls.
        fallen = self._without if reason else None
        found = (fallen or self)._fields()
        step = found.step(not reason)
        return SearchResult(
            model=self._model,
            method=self._model.options.method,
            steps=(replace(step, load_factor=0.0) if fallen and target == "load" else step,),
            converged=not reason,
            iterations=self.iterations,
            seconds=self._seconds,
            warnings=(
                *self._about_answer(reason),
                *self._about_obstacles(),
                *self._notices,
                *([] if reason else found.about_mechanism()),
            ),
            target=target,
            value=None if reason else lower,
            bracket=None if reason or lower is None or upper is None else (lower, upper),
            criterion=CRITERION,
            factorisations=self.factorisations,
            bounds=found.bounds(lower, upper, self.history),
        )
