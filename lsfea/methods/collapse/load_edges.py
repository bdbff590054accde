"""The step in pressure at a load's edge, which a mesh can carry although the soil cannot.

A mechanism that shrinks to the edge has no weight, so Prandtl's wedge limits the step whatever lies around it.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lsfea.messages import Notice, warning
from lsfea.model import SOLIDS, Floats, Model, ground, topology
from lsfea.model.plane import cross
from lsfea.results import Step
from lsfea.text import point

_NOTABLE = 1.05
"""The pressure over its limit."""


def wedge_limit(cohesion: Floats, tan_phi: Floats, angle: Floats, beside: Floats) -> Floats:
    """The most pressure on one face of a weightless wedge of at least a right angle, with `beside` on the other."""
    tan_phi = np.maximum(tan_phi, 1e-6)
    log_nq = 2 * np.arcsinh(tan_phi) + (2 * angle - np.pi) * tan_phi
    return beside + (beside + cohesion / tan_phi) * np.expm1(np.minimum(log_nq, 50.0))


def about_edges(model: Model, step: Step) -> Iterator[Notice]:
    """Of the most overloaded edge, at the step's factors. Only normal pressures on plain soil are checked."""
    elements, loads, count = model.elements, model.distributed_loads(), len(model.coordinates)
    if not len(loads):
        return
    pairs = topology.outline(model)[0]
    along = np.diff(model.coordinates[pairs], axis=1)[:, 0]
    along /= np.maximum(np.hypot(*along.T), 1e-300)[:, None]
    leaving, arriving = np.full((2, count), -1)
    leaving[pairs[:, 0]] = arriving[pairs[:, 1]] = np.arange(len(pairs))
    traction = np.zeros((len(pairs), 2, 2))
    for way in 1, -1:
        sides = loads.sides[:, ::way]
        own = (pairs[leaving[sides[:, 0]]] == sides).all(axis=1)
        np.add.at(traction, leaving[sides[own, 0]], step.load_factor * loads.values[own, ::way])

    cohesion, tan_phi = np.zeros((2, count))
    plain = elements.are(*SOLIDS) & ~elements.elastic
    checked = (leaving >= 0) & (arriving >= 0) & ~model.fixed.any(axis=1) & ~model.loads.any(axis=1)
    checked[elements.corners(np.flatnonzero(~plain))] = False
    corners = elements.corners()
    element, corner = np.nonzero(checked[corners])
    node, divisor = corners[element, corner], np.where(elements.reduce_strength, step.fs, 1.0)
    np.maximum.at(cohesion, node, ground.cohesion(model, element, model.coordinates[node]) / divisor[element])
    np.maximum.at(tan_phi, node, model.reduced_strength(step.fs)[1][element])
    curved = np.array([bool(getattr(each, "criteria", None)) for each in model.materials])
    checked[node[curved[elements.material[element]]]] = False

    # Without cohesion every edge fails, and is the cause that a local mechanism is given.
    nodes = np.flatnonzero(checked & (cohesion > 0))
    ways = np.stack((along[arriving[nodes]], along[leaving[nodes]]))
    forces = np.stack((traction[arriving[nodes], 1], traction[leaving[nodes], 0]))
    pressure, shear = cross(ways, forces), np.abs((ways * forces).sum(axis=2))
    angle = np.pi - np.arctan2(cross(ways[0], ways[1]), (ways[0] * ways[1]).sum(axis=1))
    low, high = np.maximum(pressure.min(axis=0), 0.0), pressure.max(axis=0)
    most = wedge_limit(cohesion[nodes], tan_phi[nodes], np.maximum(angle, np.pi / 2), low)
    excess = high / most * (shear.max(axis=0) <= 0.01 * high)
    if excess.max(initial=0.0) > _NOTABLE:
        worst = excess.argmax()
        yield warning(
            "overloaded-edge",
            "At this value the pressure at the load's edge near {at} is {pressure:.3g}, but the soil there bears at "
            "most {most:.3g} (Prandtl's wedge). The mesh misses that local failure, so the true value is lower. "
            "--method bounds finds it. If the real load tapers off, give it as a ramp.",
            at=point(model.coordinates[nodes[worst]], 4),
            pressure=high[worst],
            most=most[worst],
        )
