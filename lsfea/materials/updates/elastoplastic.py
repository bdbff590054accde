"""LSFEA-2's stress update (Arai 2014, section 2.2): elastoplastic soil and interfaces that take no tension."""

from __future__ import annotations

import math
from typing import NamedTuple

from lsfea.jit import inner
from lsfea.materials.strength import (
    COHESION,
    COS_PHI,
    GEOTEXTILE,
    INTERFACE,
    SIN_PHI,
    SIN_PSI,
    SOIL,
    TAN_PHI,
    TAN_PSI,
)
from lsfea.materials.updates.coulomb_plane import first_slip, slip
from lsfea.materials.updates.mohr_circle import Stress, band_angle, first_yield, flow, on_plane, shrink
from lsfea.model import Flags, Floats, Ints

ELASTOPLASTIC, CONSTANT_CONFINEMENT, PERFECT = range(3)
MODES = {"elastoplastic": ELASTOPLASTIC, "constant-confinement": CONSTANT_CONFINEMENT, "perfect": PERFECT}


class Update(NamedTuple):
    """What the update writes for each point."""

    stress: Floats
    relief: Floats
    """The initial stress of the method: the elastic trial stress less `stress`."""
    gap: Floats
    """The normal stress that an open interface, or the axial stress that a slack geotextile, was spared."""
    yielded: Flags
    tension: Flags
    angle: Floats


class History(NamedTuple):
    """The state at the start of the load step."""

    stress: Floats
    """With any gap added back, so that it has to close before the point carries load again."""
    yielded: Flags
    angle: Floats
    """Of the band, or NaN."""


@inner
def _slide_on_band(trial: Stress, angle: float, bulk: float, shear: float, table: Floats, r: int) -> Stress:
    p, d, t = trial
    cos2, sin2 = math.cos(2 * angle), math.sin(2 * angle)
    normal, tau = on_plane(p, d, t, cos2, sin2)
    amount = slip(normal, tau, bulk + shear, shear, table[r, COHESION], table[r, TAN_PHI], table[r, TAN_PSI])
    opening, sliding = amount * table[r, TAN_PSI], math.copysign(amount, tau)
    return (
        p + bulk * opening,
        d + shear * (sliding * sin2 - opening * cos2),
        t - shear * (sliding * cos2 + opening * sin2),
    )


@inner
def _in_tension(stress: Stress) -> bool:
    p, d, t = stress
    return p < 0.0 or d * d + t * t > p * p


@inner
def _crack(stress: Stress, bulk: float, shear: float, table: Floats, r: int) -> Stress:
    """Open a crack until the minor stress is zero; the major one cannot pass the unconfined strength.

    The crack strains the soil across itself only. Zeroing the minor stress alone would also shorten the
    soil along the crack, and the iteration would then often have no stable fixed point.
    """
    p, d, t = stress
    most = table[r, COHESION] * table[r, COS_PHI] / (1 - table[r, SIN_PHI])
    p = min(max((shear * p + bulk * math.sqrt(d * d + t * t)) / (bulk + shear), 0.0), most)
    return shrink(p, d, t, 1.0, 0.0)


@inner
def _flow_in_parts(
    at: Stress, trial: Stress, parts: int, bulk: float, shear: float, table: Floats, r: int
) -> tuple[Stress, bool]:
    """Carry soil from its yield stress `at` through the rest of the strain. Also says whether it ends cracked."""
    dp, dd, dt = (trial[0] - at[0]) / parts, (trial[1] - at[1]) / parts, (trial[2] - at[2]) / parts
    intercept, cracked = table[r, COHESION] * table[r, COS_PHI], False
    for _ in range(parts):
        trial = at[0] + dp, at[1] + dd, at[2] + dt
        at = flow(trial[0], trial[1], trial[2], bulk, shear, table[r, SIN_PHI], intercept, table[r, SIN_PSI])
        cracked = _in_tension(at)
        if cracked:
            at = _crack(trial, bulk, shear, table, r)
    return at, cracked


Outcome = tuple[float, float, float, bool, bool, float]
"""A law's sx, sy and txy, whether it yielded, whether it is in tension, and its band's angle or its gap."""


@inner
def _soil(
    k: int,
    trial_xyt: Stress,
    moduli: Floats,
    table: Floats,
    r: int,
    direction: int,
    parts: int,
    mode: int,
    history: History,
) -> Outcome:
    """Mohr-Coulomb soil that takes no tension."""
    x, y, t = trial_xyt
    start, angle, shear = history.stress, history.angle[k], moduli[k, 2, 2]
    p, d, bulk = (x + y) / 2, (x - y) / 2, moduli[k, 0, 0] - shear
    sin_phi, intercept = table[r, SIN_PHI], table[r, COHESION] * table[r, COS_PHI]
    # At constant confinement, what yielded in an earlier step gains no strength in this one.
    capped = mode == CONSTANT_CONFINEMENT and history.yielded[k]
    if capped:
        held = math.sqrt((start[k, 0] - start[k, 1]) ** 2 / 4 + start[k, 2] ** 2)
        capped = held < p * sin_phi + intercept
        if capped:
            sin_phi, intercept = 0.0, held
    radius = math.sqrt(d * d + t * t)
    beyond, tension = radius > p * sin_phi + intercept, False
    # Soil takes no tension, so tension cannot lower its shear strength: a crack alone is not yield.
    yielded = radius > max(p, radius) * sin_phi + intercept
    trial = at = now = p, d, t
    if beyond:
        before = (start[k, 0] + start[k, 1]) / 2, (start[k, 0] - start[k, 1]) / 2, start[k, 2]
        # From an isotropic stress the circle keeps its direction, and one return is exact.
        direct = mode == ELASTOPLASTIC and direction == 0 and before[1] == 0.0 and before[2] == 0.0
        if not direct:
            at = first_yield(before, trial, sin_phi, intercept)
        if direction != 0 and math.isnan(angle):
            guide = at if at[1] != 0.0 or at[2] != 0.0 else trial
            angle = band_angle(guide[1], guide[2], table[r, TAN_PHI], direction)
        if mode == PERFECT:
            now = at
        elif mode == CONSTANT_CONFINEMENT and (capped or p > at[0]):
            now = flow(p, d, t, bulk, shear, 0.0, at[0] * sin_phi + intercept, table[r, SIN_PSI])
        elif mode == ELASTOPLASTIC and direction != 0:
            now = _slide_on_band(trial, angle, bulk, shear, table, r)
        else:
            now, tension = _flow_in_parts(at, trial, 1 if direct else parts, bulk, shear, table, r)
    if not tension and _in_tension(now):
        now, tension = _crack(now, bulk, shear, table, r), True
    if beyond or tension:
        x, y, t = now[0] + now[1], now[0] - now[1], now[2]
    return x, y, t, yielded, tension, angle


@inner
def _interface(
    k: int, trial: Stress, moduli: Floats, table: Floats, r: int, mode: int, history: History
) -> Outcome:
    """A Coulomb layer that opens under tension."""
    x, y, t = trial
    start, shear, cohesion, tan_phi = history.stress, moduli[k, 2, 2], table[r, COHESION], table[r, TAN_PHI]
    if mode == CONSTANT_CONFINEMENT and history.yielded[k] and abs(start[k, 2]) < cohesion + y * tan_phi:
        cohesion, tan_phi = abs(start[k, 2]), 0.0
    yielded = abs(t) > cohesion + y * tan_phi
    if yielded:
        if mode != ELASTOPLASTIC:
            normal, tau = first_slip(start[k, 1], start[k, 2], y, t, cohesion, tan_phi)
            if mode == PERFECT:
                y, t = normal, tau
            elif y > normal:
                cohesion, tan_phi = abs(tau), 0.0
        amount = slip(y, t, moduli[k, 1, 1], shear, cohesion, tan_phi, table[r, TAN_PSI])
        y += moduli[k, 1, 1] * table[r, TAN_PSI] * amount
        t -= math.copysign(shear * amount, t)
    if y >= 0.0:
        return x, y, t, yielded, False, 0.0
    # Adhesion fades as the gap opens; dropping it at once would leave the iteration no fixed point.
    t = math.copysign(min(abs(t), max(cohesion + y, 0.0)), t)
    return x - y * moduli[k, 0, 1] / moduli[k, 1, 1], 0.0, t, yielded, True, y


@inner
def _geotextile(trial: Stress) -> Outcome:
    """An elastic sheet that goes slack under compression."""
    x, y, t = trial
    return (0.0, y, t, False, True, x) if x > 0.0 else (x, y, t, False, False, 0.0)


@inner
def update(
    points: range,
    strain: Floats,
    moduli: Floats,
    law: Ints,
    row: Ints,
    table: Floats,
    direction: Ints,
    parts: int,
    mode: int,
    history: History,
    out: Update,
) -> tuple[float, float]:
    """Stresses after `strain`, at some points. A `direction` other than 0 gives the soil a band when it yields.

    Returns the largest change of `out.relief` in soil and interfaces, and in geotextiles.
    """
    start = history.stress
    moved = moved_geotextile = 0.0
    for k in points:
        x = start[k, 0] + moduli[k, 0, 0] * strain[k, 0] + moduli[k, 0, 1] * strain[k, 1]
        y = start[k, 1] + moduli[k, 1, 0] * strain[k, 0] + moduli[k, 1, 1] * strain[k, 1]
        t = start[k, 2] + moduli[k, 2, 2] * strain[k, 2]
        trial, yielded, tension, gap, angle = (x, y, t), False, False, 0.0, history.angle[k]
        if law[k] == SOIL:
            x, y, t, yielded, tension, angle = _soil(
                k, trial, moduli, table, row[k], direction[k], parts, mode, history
            )
        elif law[k] == INTERFACE:
            x, y, t, yielded, tension, gap = _interface(k, trial, moduli, table, row[k], mode, history)
        elif law[k] == GEOTEXTILE:
            x, y, t, yielded, tension, gap = _geotextile(trial)
        out.stress[k, 0], out.stress[k, 1], out.stress[k, 2] = x, y, t
        x, y, t = trial[0] - x, trial[1] - y, trial[2] - t
        change = max(abs(x - out.relief[k, 0]), abs(y - out.relief[k, 1]), abs(t - out.relief[k, 2]))
        if law[k] == GEOTEXTILE:
            moved_geotextile = max(moved_geotextile, change)
        else:
            moved = max(moved, change)
        out.relief[k, 0], out.relief[k, 1], out.relief[k, 2] = x, y, t
        out.gap[k], out.yielded[k], out.tension[k], out.angle[k] = gap, yielded, tension, angle
    return moved, moved_geotextile
