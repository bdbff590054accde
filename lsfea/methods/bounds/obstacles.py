"""What keeps a lower bound from being found, or the gap from closing, and what the user can do about it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lsfea.messages import Notice, warning
from lsfea.model import MEMBERS, SOLIDS, Kind, Model, Water, ground, topology
from lsfea.text import point

_NEAR_END, _BELOW = 0.02, 1e-3
"""Of a side's length: where along it the water is read, and how far inside."""
_LEAST_GRADIENT = 0.02


def about_water(model: Model) -> Iterator[Notice]:
    """Cohesionless soil has no strength at its surface, so any water that pushes outward there counts."""
    if not ground.is_wet(model):
        return
    pairs, owners = topology.free_surface(model)
    elements, values = model.elements, model.element_values
    sand = (elements.are(*SOLIDS) & ~elements.elastic & (values("friction_angle") > 0))[owners]
    ends, owners = model.coordinates[pairs[sand]].reshape(-1, 2), owners[sand].repeat(2)
    if not len(owners):
        return
    along = np.diff(ends.reshape(-1, 2, 2), axis=1)
    points = ends + _NEAR_END * np.hstack((along, -along)).reshape(-1, 2)
    inward = _BELOW * along[:, 0, ::-1].repeat(2, axis=0) * [-1, 1]
    at, below = (ground.pore_pressure(model, owners, each) for each in (points, points + inward))
    weight, depth = (model.water or Water()).unit_weight, np.hypot(*inward.T)
    bare = (ground.cohesion(model, owners, points) <= weight * depth) & (below > 0)
    excess = bare * (at - ground.pond_pressure(model, points)) / weight
    gradient = bare * ((below - at) / weight + inward[:, 1]) / depth
    if (excess > 10 * depth).any():
        yield warning(
            "water-lifts-sand",
            "Near {at}, the pore pressure stands {head:.2g} of head above the surface of cohesionless soil, and lifts "
            "it at any friction angle. Draw the layer that confines this water, or lower its line to the ground.",
            at=point(ends[excess.argmax()], 4),
            head=excess.max(),
        )
    elif gradient.max() > _LEAST_GRADIENT:
        yield warning(
            "water-leaves-sand",
            "Near {at}, water flows out of cohesionless soil at a gradient of {gradient:.2g}. A very thin slide or a "
            "boil may govern there, which is hard to bound. Check that place for piping. To bound the larger slide, "
            "give the soil a little cohesion, or draw the filter that covers it.",
            at=point(ends[gradient.argmax()], 4),
            gradient=gradient.max(),
        )


def about_supports(model: Model) -> Iterator[Notice]:
    """A support at one point of soil carries nothing, though finite elements let it."""
    elements, lone = model.elements, model.fixed[:, :2] & topology.soil_nodes(model)[:, None]
    pairs = topology.sides(model, elements.of(*SOLIDS, Kind.INTERFACE))[0]
    for axis in 0, 1:
        lone[pairs[model.fixed[pairs, axis].all(axis=1)], axis] = False
    lone[elements.corners(np.flatnonzero(elements.elastic | elements.are(*MEMBERS)))] = False
    if lone.any():
        yield warning(
            "point-support",
            "The support at {at} holds the soil at a single node, and so carries nothing in the bounds. "
            "If it is meant to carry load, fix the next node too.",
            at=point(model.coordinates[lone.any(axis=1).argmax()], 4),
        )
