"""LSFEA-1's smeared shear band (Arai 2014, section 2.1).

After yield the law is linear: stress = elastic trial - (loss x strain + held), where `loss` is D - Dep.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lsfea.jit import inner, kernel
from lsfea.materials.strength import COHESION, COS_PHI, GEOTEXTILE, INTERFACE, SIN_PHI, SOIL, TAN_PHI, TAN_PSI
from lsfea.materials.updates.coulomb_plane import first_slip
from lsfea.materials.updates.mohr_circle import band_angle, excess, first_yield, on_plane, shrink
from lsfea.model import Flags, Floats, Ints

# A trace of stiffness stays in a band, so that a free block gives huge displacements and not a singular matrix.
_LOST = 1.0 - 1e-10
# A geotextile may go slack and taut again this often in one load step; after that it stays slack.
_MOST_SWITCHES = 5


class Bands(NamedTuple):
    """The state of every stress point during one load step."""

    start: Floats
    """Stress at the start of the step. A slack geotextile keeps the compression that it would have had."""
    anchor: Floats
    """Stress at yield, or at the start of the step if the point yielded earlier."""
    yielded: Flags
    tension: Flags
    angle: Floats
    sense: Floats
    """The sign of the shear stress on the band."""
    switches: Ints
    loss: Floats
    held: Floats

    @classmethod
    def intact(cls, stress: Floats) -> Bands:
        count = len(stress)
        flags, numbers = np.zeros((2, count), bool), np.zeros((2, count))
        return cls(
            stress.copy(),
            stress.copy(),
            flags[0],
            flags[1],
            numbers[0],
            numbers[1],
            np.zeros(count, np.int64),
            np.zeros((count, 3, 3)),
            np.zeros((count, 3)),
        )


@kernel
def find_changes(
    strain: Floats,
    moduli: Floats,
    law: Ints,
    row: Ints,
    table: Floats,
    direction: Ints,
    perfect: Flags,
    from_isotropic: bool,
    tolerance: float,
    bands: Bands,
    stress: Floats,
    changed: Flags,
) -> int:
    """Compute the stresses of this pass, and add newly yielded and tension points. Returns their number."""
    start, anchor, yielded, tension, angle, sense, switches, loss, held = bands
    count = 0
    for k in range(len(law)):
        for i in range(3):
            value = start[k, i] + moduli[k, i, 0] * strain[k, 0] + moduli[k, i, 1] * strain[k, 1]
            value += moduli[k, i, 2] * strain[k, 2]
            if yielded[k]:
                value -= held[k, i] + loss[k, i, 0] * strain[k, 0] + loss[k, i, 1] * strain[k, 1]
                value -= loss[k, i, 2] * strain[k, 2]
            stress[k, i] = value
        x, y, t = stress[k, 0], stress[k, 1], stress[k, 2]
        p, d = (x + y) / 2, (x - y) / 2
        cohesion, tan_phi, sin_phi = table[row[k], COHESION], table[row[k], TAN_PHI], table[row[k], SIN_PHI]
        intercept, noise = cohesion * table[row[k], COS_PHI], 1e-9 * (abs(x) + abs(y))
        change = False
        if law[k] == GEOTEXTILE:
            change = (x > 0.0) != tension[k] and (switches[k] < _MOST_SWITCHES or x > 0.0)
            if change:
                tension[k] = x > 0.0
                switches[k] += 1
        elif yielded[k] and law[k] == INTERFACE and not perfect[k]:
            # Its shear stress follows the normal stress down, so it need not be held until it opens.
            # Held any sooner, it would go on pushing a wall that has moved away.
            lowest = min(anchor[k, 1], 0.0)
            if not tension[k] and y < lowest - tolerance - noise:
                change = tension[k] = True
                anchor[k, 2] += sense[k] * tan_phi * (lowest - anchor[k, 1])
                anchor[k, 1] = lowest
        elif yielded[k]:
            if not tension[k]:
                dx, dy = x - anchor[k, 0], y - anchor[k, 1]
                cos2, sin2 = math.cos(2 * angle[k]), math.sin(2 * angle[k])
                rise = on_plane((dx + dy) / 2, (dx - dy) / 2, t - anchor[k, 2], cos2, sin2)[0]
                change = tension[k] = rise < -tolerance - noise
        elif law[k] == SOIL and excess(p, d, t, sin_phi, intercept) > noise:
            change = yielded[k] = True
            if from_isotropic:
                at = shrink(p, d, t, sin_phi, intercept)
            else:
                before = (start[k, 0] + start[k, 1]) / 2, (start[k, 0] - start[k, 1]) / 2, start[k, 2]
                at = first_yield(before, (p, d, t), sin_phi, intercept)
            anchor[k, 0], anchor[k, 1], anchor[k, 2] = at[0] + at[1], at[0] - at[1], at[2]
            if abs(at[1]) + abs(at[2]) > noise:  # The apex has no direction; the trial stress then gives one.
                d, t = at[1], at[2]
            angle[k] = band_angle(d, t, tan_phi, direction[k])
            sense[k] = -1.0 if direction[k] == 1 else 1.0
        elif law[k] == INTERFACE and abs(t) - cohesion - y * tan_phi > noise:
            change = yielded[k] = True
            # An infinite shear stress lies beyond yield, which makes first_slip keep the trial's normal stress.
            normal, shear = first_slip(
                start[k, 1], math.inf if from_isotropic else start[k, 2], y, t, cohesion, tan_phi
            )
            anchor[k, 0], anchor[k, 1], anchor[k, 2] = x, normal, shear
            sense[k] = 1.0 if (shear if shear != 0.0 else t) > 0.0 else -1.0
        changed[k] = change
        count += change
    return count


Vector = tuple[float, float, float]


@inner
def _constrain(moduli: Floats, k: int, f: Vector, g: Vector, bands: Bands) -> None:
    """Hold f . (stress - anchor) at zero by plastic strain along g: add D g f' D / (f' D g) to the loss."""
    scale = offset = 0.0
    for i in range(3):
        offset += f[i] * (bands.start[k, i] - bands.anchor[k, i])
        scale += f[i] * (moduli[k, i, 0] * g[0] + moduli[k, i, 1] * g[1] + moduli[k, i, 2] * g[2])
    for i in range(3):
        relief = _LOST * (moduli[k, i, 0] * g[0] + moduli[k, i, 1] * g[1] + moduli[k, i, 2] * g[2]) / scale
        bands.held[k, i] += relief * offset
        for j in range(3):
            bands.loss[k, i, j] += relief * (
                moduli[k, j, 0] * f[0] + moduli[k, j, 1] * f[1] + moduli[k, j, 2] * f[2]
            )


@kernel
def update_losses(
    moduli: Floats,
    law: Ints,
    row: Ints,
    table: Floats,
    perfect: Flags,
    changed: Flags,
    bands: Bands,
) -> None:
    """Set `loss` and `held` of the changed points from their state."""
    for k in range(len(law)):
        if not changed[k]:
            continue
        for i in range(3):
            bands.held[k, i] = 0.0
            for j in range(3):
                bands.loss[k, i, j] = 0.0
        if law[k] == GEOTEXTILE:
            if bands.tension[k]:
                bands.loss[k, 0, 0], bands.held[k, 0] = _LOST * moduli[k, 0, 0], _LOST * bands.start[k, 0]
        else:
            cos2, sin2 = math.cos(2 * bands.angle[k]), math.sin(2 * bands.angle[k])
            across, along = ((1 - cos2) / 2, (1 + cos2) / 2, -sin2), (-sin2 / 2, sin2 / 2, cos2)
            friction = 0.0 if perfect[k] or bands.tension[k] else bands.sense[k] * table[row[k], TAN_PHI]
            dilation = 0.0 if bands.tension[k] else bands.sense[k] * table[row[k], TAN_PSI]
            f = (
                along[0] - friction * across[0],
                along[1] - friction * across[1],
                along[2] - friction * across[2],
            )
            g = (
                along[0] - dilation * across[0],
                along[1] - dilation * across[1],
                along[2] - dilation * across[2],
            )
            for constraint in range(2 if bands.tension[k] else 1):
                _constrain(moduli, k, across if constraint else f, across if constraint else g, bands)
