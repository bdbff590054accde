"""Pressures on the two sides of a solidified zone, summed by trapezoids."""

from dataclasses import dataclass
from math import radians, sqrt, tan

from analytical.levee.lattice_input import LeveeLattice
from analytical.levee.strength import Strength, strength


@dataclass(frozen=True)
class Pressure:
    """The horizontal pressure at a depth. `candidates` are the two values compared in a Q layer."""

    depth: float
    layer: int
    effective_stress: float
    pore_pressure: float
    dynamic: float
    candidates: tuple[float, float] | None
    tension_cut: bool
    value: float
    force_above: float


@dataclass(frozen=True)
class LayerForce:
    """The forces on one layer, and the horizontal one's moment about the base of the block."""

    layer: int
    horizontal: float
    vertical: float
    moment: float


@dataclass(frozen=True)
class Side:
    """One side. `pressures` has two entries at each layer boundary, one for each layer."""

    liquefied_depth: float
    strengths: tuple[Strength, ...]
    pressures: tuple[Pressure, ...]
    forces: tuple[LayerForce, ...]
    horizontal: float
    vertical: float
    moment: float


def side(given: LeveeLattice, *, passive: bool) -> Side:
    block, name = given.block, "passive" if passive else "active"
    surcharge, sign = (0.0, -1) if passive else (given.surcharge, 1)
    responses = [getattr(layer, name) for layer in given.layers]
    kh = given.seismic_coefficient(0.0)
    strengths = tuple(
        strength(
            given,
            layer,
            responses[i],
            ("layers", i, name),
            kh=kh,
            surcharge=surcharge,
            depth=layer.bottom,
            passive=passive,
        )
        for i, layer in enumerate(given.layers)
        if layer.top < block.bottom
    )
    extent = getattr(given.overrides, f"{name}_depth")
    if extent is None:
        bottoms = [layer.bottom for layer, r in zip(given.layers, responses, strict=True) if r.classed != "N"]
        extent = given.submerged(max(bottoms, default=0.0))

    def pressure(depth: float, index: int, previous: Pressure | None) -> Pressure:
        layer, s, water = given.layers[index], strengths[index], given.water.unit_weight
        stress, u = given.effective_stress(depth) + surcharge, given.pore_pressure(depth)
        shaking = 7 / 8 * given.seismic_coefficient(depth) * sqrt(extent * given.submerged(depth))
        dynamic, candidates, soil = 0.0, None, 0.0
        if s.state == "L":
            dynamic = shaking * layer.saturated_unit_weight
            value = stress + u + sign * dynamic
        elif s.state == "Q":
            dynamic = shaking * (water + s.ru * (layer.saturated_unit_weight - water))
            candidates = (
                (s.static + s.ru * (1 - s.static)) * stress + u + sign * dynamic,
                s.seismic * stress + u,
            )
            value = min(candidates) if passive else max(candidates)
            if passive and given.as_in_examples.passive_without_minimum:
                value = candidates[1]
        else:
            soil = s.seismic * stress - sign * 2 * layer.cohesion * sqrt(s.seismic)
            value = max(0.0, soil) + u
        force = (
            previous.force_above + (previous.value + value) * (depth - previous.depth) / 2
            if previous
            else 0.0
        )
        return Pressure(depth, index, stress, u, dynamic, candidates, soil < 0, value, force)

    pressures = [pressure(0.0, 0, None)]
    horizontal, moment = [0.0] * len(strengths), [0.0] * len(strengths)
    for top, bottom, index in given.intervals(block.bottom, given.step, block.top, given.water.depth):
        if pressures[-1].layer != index:
            pressures.append(pressure(top, index, pressures[-1]))
        upper = pressures[-1]
        pressures.append(lower := pressure(bottom, index, upper))
        force = lower.force_above - upper.force_above
        horizontal[index] += force
        if given.as_in_examples.cover_force_at_mid_depth and bottom <= block.top:
            moment[index] += force * (block.bottom - block.top / 2)
        else:
            moment[index] += (
                force * (block.bottom - bottom) + (2 * upper.value + lower.value) * (bottom - top) ** 2 / 6
            )

    forces = []
    for index, (layer, s) in enumerate(zip(given.layers, strengths, strict=False)):
        # Friction drags the block down on the active side and lifts it on the passive, whatever sign δ has.
        vertical = 0.0 if s.state == "L" else tan(radians(abs(s.wall_friction))) * horizontal[index]
        if s.state == "N" and not passive:
            vertical += layer.cohesion * (min(layer.bottom, block.bottom) - layer.top)
        forces.append(LayerForce(index, horizontal[index], vertical, moment[index]))
    total = sum(force.vertical for force in forces)
    return Side(extent, strengths, tuple(pressures), tuple(forces), sum(horizontal), total, sum(moment))
