"""The description of a slope, and the circle found in it. Any consistent units; x right, y up."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Annotated, Literal

from pydantic import Field

from analytical.inputs import Fraction, Input, NonNegative, Number, Point, Positive, entry, refuse, suggest

Direction = Literal["-x", "+x"]
Method = Literal["bishop", "spencer", "fellenius", "modified-fellenius"]


class Soil(Input):
    """A Mohr-Coulomb soil. With `ru`, pore pressure is ru × overburden and ignores the water table."""

    unit_weight: NonNegative = entry("Unit weight", "単位体積重量", "γ", "kN/m³")
    cohesion: NonNegative = entry("Cohesion", "粘着力", "c", "kPa")
    friction_angle: Annotated[Number, Field(ge=0, lt=90)] = entry("Friction angle", "内部摩擦角", "φ", "°")
    ru: Fraction | None = entry("Pore pressure ratio", "間隙水圧比", "r_u", default=None)


class Region(Input):
    """A polygon of one material, in either winding."""

    material: str = entry("Material", "材料")
    polygon: Annotated[tuple[Point, ...], Field(min_length=3)] = entry("Corners", "頂点", "", "m")


class Water(Input):
    """A water table, level beyond its ends. Water standing above the ground presses on it."""

    table: Annotated[tuple[Point, ...], Field(min_length=2)] = entry("Water table", "水位線", "", "m")
    unit_weight: Positive = entry("Unit weight of water", "水の単位体積重量", "γ_w", "kN/m³", default=9.81)

    def _check(self) -> None:
        steps = [b[0] - a[0] for a, b in pairwise(self.table)]
        if not (min(steps) > 0 or max(steps) < 0):
            raise refuse("table", "x stands still or turns back", "List the points from left to right.")


class Pressure(Input):
    """A uniform pressure normal to the ground between two points on it."""

    start: Point = entry("From", "始点", "", "m", key="from")
    end: Point = entry("To", "終点", "", "m", key="to")
    value: NonNegative = entry("Pressure", "荷重強度", "q", "kPa")


class PointLoad(Input):
    """A downward line load on the ground, spread over `width` (default: 5 % of the section's height)."""

    x: Number = entry("Position", "位置", "x", "m")
    value: NonNegative = entry("Load", "荷重", "P", "kN/m")
    width: Positive | None = entry("Width", "分布幅", "", "m", default=None)


class Seismic(Input):
    """A horizontal force of kh × weight. Without a direction it acts out of whichever face is tried."""

    kh: Annotated[Number, Field(ge=0, le=2)] = entry("Seismic coefficient", "設計水平震度", "k_h")
    direction: Direction | None = entry("Direction", "作用方向", default=None)


class Slope(Input):
    """A section on a rigid base, which is the underside of its regions. Its two ends are supported."""

    materials: Mapping[str, Soil] = entry("Materials", "土質定数")
    regions: Annotated[tuple[Region, ...], Field(min_length=1)] = entry("Regions", "領域")
    water: Water | None = entry("Water", "地下水", default=None)
    pressures: tuple[Pressure, ...] = entry("Surface pressures", "分布荷重", default=())
    point_loads: tuple[PointLoad, ...] = entry("Point loads", "集中荷重", default=())
    seismic: Seismic | None = entry("Earthquake", "地震", default=None)

    def _check(self) -> None:
        for index, region in enumerate(self.regions):
            if region.material not in self.materials:
                path = ("regions", index, "material")
                raise refuse(
                    path, f"'{region.material}' is not defined", suggest(region.material, self.materials)
                )


@dataclass(frozen=True)
class Slice:
    """One slice. Its base falls at `angle` in the direction of sliding, `arm` away from the centre.

    `vertical` is weight plus surface load. `inertia` and `push`, the horizontal part of the surface load,
    are positive in the direction of sliding.
    """

    left: float
    width: float
    angle: float
    arm: float
    vertical: float
    inertia: float
    push: float
    pore_pressure: float
    cohesion: float
    friction_angle: float


@dataclass(frozen=True)
class SlipCircle:
    """The critical circle. It enters the ground behind the crest and exits where the mass moves to."""

    factor: float
    method: Method
    centre: tuple[float, float]
    radius: float
    entry: tuple[float, float]
    exit: tuple[float, float]
    direction: Direction
    kh: float
    driving_moment: float
    warnings: tuple[str, ...]
    slices: tuple[Slice, ...] = field(repr=False)
