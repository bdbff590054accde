"""Active thrust by trial wedges, with broken ground, strip loads, cohesion and an earthquake.

The origin is the top of the back face, x into the fill and y up.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import atan, atan2, cos, degrees, hypot, radians, sin, tan

from analytical.inputs import refuse

_SCAN = 0.1  # degrees between trial planes


@dataclass(frozen=True)
class Wedge:
    """One trial. `outline` runs from the foot of the plane, up the crack and back along the ground."""

    angle: float
    outline: tuple[tuple[float, float], ...]
    length: float
    area: float
    surcharge: float
    weight: float
    thrust: float


@dataclass(frozen=True)
class Fill:
    """The fill behind a face of the given height and batter. Strips are (from, to, pressure)."""

    height: float
    batter: float
    surface: Sequence[tuple[float, float]]
    strips: Sequence[tuple[float, float, float]]
    unit_weight: float
    friction_angle: float
    cohesion: float
    wall_friction: float
    kh: float

    @property
    def crack_depth(self) -> float:
        return 2 * self.cohesion / self.unit_weight * tan(radians(45 + self.friction_angle / 2))

    def wedge(self, angle: float) -> Wedge | None:
        """The wedge over a plane at this angle, which ends where a tension crack can reach it."""
        omega, phi, theta = radians(angle), radians(self.friction_angle), atan(self.kh)
        foot = (-self.batter * self.height, -self.height)
        tilt = cos(omega - phi + atan(self.batter) - radians(self.wall_friction))

        def cover(point: tuple[float, float]) -> float:
            return point[1] - self.crack_depth - foot[1] - (point[0] - foot[0]) * tan(omega)

        if not 0 < angle < 90 or tilt <= 0 or cover(self.surface[0]) <= 0:
            return None
        top = [self.surface[0]]
        for before, after in pairwise(self.surface):
            if cover(after) <= 0:
                share = cover(before) / (cover(before) - cover(after))
                x, y = (a + share * (b - a) for a, b in zip(before, after, strict=True))
                break
            top.append(after)
        else:
            x, y = top[-1][0] + cover(top[-1]) / tan(omega), top[-1][1]
        outline = (foot, (x, y - self.crack_depth), (x, y), *reversed(top))
        area = sum(a[0] * b[1] - b[0] * a[1] for a, b in pairwise((*outline, foot))) / 2
        surcharge = sum((value * max(0.0, min(end, x) - start) for start, end, value in self.strips), 0.0)
        weight = self.unit_weight * area + surcharge
        length = hypot(x - foot[0], y - self.crack_depth - foot[1])
        thrust = (weight * sin(omega - phi + theta) / cos(theta) - self.cohesion * length * cos(phi)) / tilt
        return Wedge(angle, outline, length, area, surcharge, weight, thrust)

    def scan(self) -> list[Wedge]:
        """Wedges at close angles, and on either side of each ground corner, where the thrust can jump."""
        angles = [_SCAN * step for step in range(1, round(90 / _SCAN))]
        for x, y in self.surface:
            corner = degrees(atan2(y - self.crack_depth + self.height, x + self.batter * self.height))
            angles += [corner - 1e-7, corner + 1e-7]
        return self._wedges(sorted(angles))

    def critical(self, wedges: Sequence[Wedge]) -> Wedge | None:
        """The wedge of greatest thrust, found by refining each peak of a scan; None if none pushes."""
        self._require_stable()
        peaks = [
            wedge
            for index, wedge in enumerate(wedges)
            if wedge.thrust > 0 and wedge is max(wedges[max(0, index - 1) : index + 2], key=_thrust)
        ]
        return max(map(self._refine, peaks), key=_thrust, default=None)

    def _refine(self, wedge: Wedge) -> Wedge:
        for level in range(1, 9):
            nearby = [wedge.angle + _SCAN * step / 4**level for step in range(-4, 5)]
            wedge = max([wedge, *self._wedges([angle for angle in nearby if angle > 1e-3])], key=_thrust)
        return wedge

    def _wedges(self, angles: Sequence[float]) -> list[Wedge]:
        return [wedge for angle in angles if (wedge := self.wedge(angle))]

    def _require_stable(self) -> None:
        """Refuse a fill in which ever longer, flatter wedges push ever harder."""
        depth = min(y for _, y in self.surface) + self.height
        if depth <= self.crack_depth:
            return  # flat planes come out of the ground
        mean = (self.surface[-1][1] + self.height + self.crack_depth) / 2
        if self.unit_weight * mean * (self.kh - tan(radians(self.friction_angle))) > self.cohesion:
            remedy = "Check kh and the fill's strength; no wall can hold this fill."
            raise refuse("seismic.kh", "the fill itself slides, so the thrust has no limit", remedy)


def _thrust(wedge: Wedge) -> float:
    return wedge.thrust
