"""The description of a slope, and the circle found in it. Any consistent units; x right, y up."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Literal

from pydantic import Field

from analytical.inputs import Fraction, Input, NonNegative, Number, Point, Positive, refuse, suggest

Direction = Literal["-x", "+x"]
Method = Literal["bishop", "spencer", "fellenius", "modified-fellenius"]


class Soil(Input):
    """A Mohr-Coulomb soil. With `ru`, pore pressure is ru × overburden and ignores the water table."""

    unit_weight: NonNegative
    cohesion: NonNegative
    friction_angle: Annotated[Number, Field(ge=0, lt=90)]
    ru: Fraction | None = None


class Region(Input):
    """A polygon of one material, in either winding."""

    material: str
    polygon: Annotated[tuple[Point, ...], Field(min_length=3)]


class Water(Input):
    """A water table, level beyond its ends. Water standing above the ground presses on it."""

    table: Annotated[tuple[Point, ...], Field(min_length=2)]
    unit_weight: Positive = 9.81

    def _check(self) -> None:
        steps = [b[0] - a[0] for a, b in pairwise(self.table)]
        if not (min(steps) > 0 or max(steps) < 0):
            raise refuse("table", "x stands still or turns back", "List the points from left to right.")


class Pressure(Input):
    """A uniform pressure normal to the ground between two points on it."""

    start: Point = Field(validation_alias="from")
    end: Point = Field(validation_alias="to")
    value: NonNegative


class PointLoad(Input):
    """A downward line load on the ground, spread over `width` (default: 5 % of the section's height)."""

    x: Number
    value: NonNegative
    width: Positive | None = None


class Seismic(Input):
    """A horizontal force of kh × weight. Without a direction it acts out of whichever face is tried."""

    kh: Annotated[Number, Field(ge=0, le=2)]
    direction: Direction | None = None


class Slope(Input):
    """A section on a rigid base, which is the underside of its regions."""

    materials: Mapping[str, Soil]
    regions: Annotated[tuple[Region, ...], Field(min_length=1)]
    water: Water | None = None
    pressures: tuple[Pressure, ...] = ()
    point_loads: tuple[PointLoad, ...] = ()
    seismic: Seismic | None = None

    def _check(self) -> None:
        for index, region in enumerate(self.regions):
            if region.material not in self.materials:
                path = ("regions", index, "material")
                raise refuse(
                    path, f"'{region.material}' is not defined", suggest(region.material, self.materials)
                )


@dataclass(frozen=True)
class SlipCircle:
    """The critical circle. The mass leaves the ground at `entry` and moves in `direction` towards `exit`."""

    factor: float
    method: Method
    centre: tuple[float, float]
    radius: float
    entry: tuple[float, float]
    exit: tuple[float, float]
    direction: Direction
    kh: float
    warnings: tuple[str, ...]
