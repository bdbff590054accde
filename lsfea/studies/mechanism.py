"""Deciding whether yielded elements have joined up into a mechanism (after Arai 2014, 3.1 and 5.1).

A group is a set of yielded elements that share nodes. It is a slope mechanism if it meets the free surface
at two points well apart in height, and the ground between them passes over a crest, or is a block that
the group has cut off, or is a cohesionless face that has yielded. It is a bearing mechanism if it runs
from beneath a footing to passive yield in the outer half of Prandtl's passive zone.
"""

from __future__ import annotations

import numpy as np

from lsfea import surface, topology
from lsfea.jit import inner, kernel
from lsfea.model import SOLIDS, Flags, Floats, Ints, Kind, Model
from lsfea.solvers.analysis import State

CRITERION = "yielded elements first join up into a mechanism"
BLIND = (
    "LSFEA cannot tell whether this model has failed: that needs open ground both below a face and behind its "
    "crest. Use --method collapse."
)

_LEAST_DROP = 0.25
"""Of the tallest face between the two points."""
_LEAST_BLOCK = 0.5
"""The same, for a block or a cohesionless run that does not reach a crest."""
_LEAST_RELIEF = 0.05
"""Of the whole relief: smaller features are not slopes of their own."""


class MechanismRule:
    """The rule, prepared for one mesh. `element` maps stress points to elements."""

    def __init__(self, model: Model, element: Ints) -> None:
        self._model, self._element = model, element
        nodes = model.elements.nodes
        self.footings = surface.footings(model)
        self._centres = model.centres()
        self._counted = np.ones(len(nodes), bool)
        for box in model.options.exclude:
            self._counted &= ~((self._centres >= box[:2]) & (self._centres <= box[2:])).all(axis=1)
        self._runs = surface.stretches(model, self.footings)
        self.has_slopes = any(len(run.faces) for run in self._runs)
        self._far = 1e3 * max(np.ptp(model.coordinates, axis=0).max(), 1.0)
        self._describe_surface()
        self._roots = np.empty(len(model.coordinates), np.int64)
        self._first_point = np.searchsorted(element, np.arange(len(nodes)))
        self._zones: dict[float, list[tuple[Ints, Ints]]] = {}

    @property
    def applies(self) -> bool:
        """Whether the model has anything that could fail by this rule."""
        return bool(self.footings) or self.has_slopes

    def is_blind(self) -> bool:
        """Whether there is a face, but the rule would see no mechanism even if everything yielded."""
        if self.footings or not self.has_slopes:
            return False
        elements = self._model.elements
        everything = (elements.are(*SOLIDS, Kind.INTERFACE) & ~elements.elastic)[self._element]
        return not self.formed(everything, np.zeros((len(everything), 3)), 1.0)

    def ran_away(self, state: State) -> bool:
        """Whether something slides with no resistance left, as a block on a yielded interface can."""
        return not np.abs(state.displacement).max() < self._far

    def _describe_surface(self) -> None:
        """One row for each node of the surface, and for the side that follows it; a node of -1 parts the runs."""
        model = self._model
        nodes, x = model.elements.nodes, model.coordinates[:, 0]
        on_side = np.append(model.fixed[:, 0] & ((x == x.min()) | (x == x.max())), False)
        beside = np.zeros(len(on_side), bool)
        beside[nodes[on_side[nodes].any(axis=1)]] = True
        self._beside = beside
        # Yield that ends against a beam, or in the interface behind one, has not come out of the ground.
        faced = np.zeros(len(on_side), bool)
        faced[nodes[model.elements.of(Kind.BEAM), :2]] = True
        interfaces = nodes[model.elements.of(Kind.INTERFACE)]
        faced[interfaces[faced[interfaces].any(axis=1)]] = True
        for strip in self.footings:
            faced[strip.contact] = False
        sizes = np.sqrt(np.abs(topology.areas(model)))
        # Cohesion that could not hold up a tenth of one element counts as none.
        loose = model.element_values("cohesion") <= 0.1 * sizes * model.element_values("unit_weight")
        count = sum(len(run.nodes) + 1 for run in self._runs) + 1
        self._nodes, self._touchable = np.full(count, -1), np.zeros(count, bool)
        self._level, self._face_height = np.zeros((2, count))
        self._crest, self._loose = np.zeros((2, count), bool)
        at = 1
        for run in self._runs:
            span = slice(at, at + len(run.nodes))
            self._nodes[span], self._level[span], self._crest[span] = run.nodes, run.points[:, 1], run.crests
            self._touchable[span] = ~(beside | faced)[run.nodes]
            self._loose[at : span.stop - 1] = loose[run.owners]
            for start, stop in run.faces:
                self._face_height[at + start : at + stop] = abs(run.points[start, 1] - run.points[stop, 1])
            at = span.stop + 1
        self._least = _LEAST_RELIEF * max((np.ptp(run.points[:, 1]) for run in self._runs), default=0.0)

    def _bearing_zones(self, strip: surface.Footing, fs: float) -> tuple[Ints, Ints]:
        """The soil well beneath a footing, and that above and beyond the tip of Prandtl's passive wedge."""
        model, (x, y) = self._model, self._centres.T
        solid = model.elements.are(*SOLIDS)
        half = min(strip.centre - strip.left, strip.right - strip.centre)
        beneath = solid & (x > strip.left) & (x < strip.right) & (y < strip.level - half / 2)
        angles = model.element_values("friction_angle")[beneath & (y > strip.level - strip.width)]
        tan_phi = np.tan(np.radians(angles.min() if len(angles) else 0.0)) / fs
        depth = half * np.exp(np.pi / 2 * min(tan_phi, 2.0))
        room = max(strip.left - x.min(), x.max() - strip.right)
        reach = min(depth * (tan_phi + np.hypot(1, tan_phi)), 0.7 * room)
        beyond = solid & (np.maximum(strip.left - x, x - strip.right) >= reach) & (y > strip.level - depth)
        return np.flatnonzero(beneath), np.flatnonzero(beyond & ~self._beside[model.elements.nodes[:, 0]])

    def _deciding_root(self, yielded: Flags, stress: Floats, fs: float) -> int:
        nodes, roots = self._model.elements.nodes, self._roots
        _join(yielded, self._element, self._counted, nodes, roots)
        root = _slope_root(
            roots,
            self._nodes,
            self._touchable,
            self._level,
            self._face_height,
            self._crest,
            self._loose,
            self._least,
        )
        if root >= 0 or not self.footings:
            return root
        if fs not in self._zones:
            self._zones = {fs: [self._bearing_zones(strip, fs) for strip in self.footings]}
        for beneath, beyond in self._zones[fs]:
            points = self._first_point[beyond]
            passive = beyond[
                yielded[points] & self._counted[beyond] & (stress[points, 0] > np.abs(stress[points, 1]))
            ]
            below = beneath[yielded[self._first_point[beneath]] & self._counted[beneath]]
            if len(shared := np.intersect1d(roots[nodes[passive, 0]], roots[nodes[below, 0]])):
                return int(shared[0])
        return -1

    def formed(self, yielded: Flags, stress: Floats, fs: float) -> bool:
        """Whether these stress points form a mechanism."""
        return self._deciding_root(yielded, stress, fs) >= 0

    def group(self, state: State) -> Flags:
        """The elements of the mechanism; none if there is none."""
        group = np.zeros(len(self._counted), bool)
        if (root := self._deciding_root(state.yielded, state.stress, state.fs)) >= 0:
            group[self._element[state.yielded]] = True
            group &= self._counted & (self._roots[self._model.elements.nodes[:, 0]] == root)
        elif self.ran_away(state):
            group[self._element[state.yielded]] = True
        return group


@inner
def _root(roots: Ints, node: int) -> int:
    while roots[node] != node:
        roots[node] = roots[roots[node]]
        node = roots[node]
    return node


@kernel
def _join(yielded: Flags, element: Ints, counted: Flags, nodes: Ints, roots: Ints) -> None:
    """Label each node with one node of its group, or with -1."""
    for node in range(len(roots)):
        roots[node] = -1
    for point in range(len(yielded)):
        if yielded[point] and counted[element[point]]:
            own = -1
            for corner in range(4):
                node = nodes[element[point], corner]
                if node < 0:
                    continue
                if roots[node] < 0:
                    roots[node] = node
                other = _root(roots, node)
                if own < 0:
                    own = other
                roots[max(own, other)] = own = min(own, other)
    for node in range(len(roots)):
        if roots[node] >= 0:
            roots[node] = roots[roots[node]]


@kernel
def _slope_root(
    roots: Ints,
    nodes: Ints,
    touchable: Flags,
    level: Floats,
    face_height: Floats,
    crest: Flags,
    loose: Flags,
    least: float,
) -> int:
    """Walk both ways from each point where a group meets the surface, looking for a higher one of that group."""
    for start in range(len(nodes)):
        if not touchable[start] or roots[nodes[start]] < 0:
            continue
        root = roots[nodes[start]]
        for way in range(-1, 2, 2):
            highest = lowest = last_met = level[start]
            height = block = ravelled = 0.0
            over_crest, met = False, True
            at = start + way
            while nodes[at] >= 0:
                side = min(at, at - way)
                highest, lowest = max(highest, level[at]), min(lowest, level[at])
                height = max(height, face_height[side])
                over_crest = over_crest or (crest[at] and level[at] > level[start])
                adjacent, met = met, touchable[at] and roots[nodes[at]] == root
                if met:
                    if not adjacent:
                        block = max(block, level[at] - last_met)
                    elif loose[side]:
                        ravelled += level[at] - last_met
                    last_met = level[at]
                    drop = level[at] - level[start]
                    if (
                        height > 0.0
                        and drop >= max(least, _LEAST_DROP * height) * (1 - 1e-6)
                        and max(highest - level[at], level[start] - lowest) <= drop
                        and (over_crest or max(block, ravelled) >= _LEAST_BLOCK * height * (1 - 1e-6))
                    ):
                        return root
                at += way
    return -1
