"""The input of a steel sheet pile or pipe pile wall at a levee's toe."""

from math import pi
from typing import Annotated, Literal

from pydantic import Field

from analytical.inputs import (
    Fraction,
    Input,
    NonNegative,
    Number,
    Positive,
    RequiredFactor,
    Switch,
    entry,
    refuse,
)
from analytical.levee.site import Liquefaction, Site, Step, Stratum

Remainder = Annotated[Number, Field(gt=0, le=1)]

_JOINT_WIDTH = {"P-P": 0.2478, "P-T": 0.180}


class PileLayer(Liquefaction, Stratum):
    """The optional values replace the ones this program infers."""

    modulus: Positive = entry("Deformation modulus", "変形係数", "E_0", "kPa")
    subgrade: Positive | None = entry(
        "Subgrade coefficient", "水平方向地盤反力係数", "k_H", "kN/m³", default=None
    )
    alpha1: NonNegative | None = entry("Factor for FL", "液状化抵抗率による係数", "α_1", default=None)
    alpha2: NonNegative | None = entry("Factor for stiffness", "相対剛性による係数", "α_2", default=None)
    alpha_d: Fraction | None = entry("Factor on the oscillating part", "振動成分の係数", "α_d", default=None)
    passive_limit: NonNegative | None = entry(
        "Passive limit at the bottom", "層下端の受働土圧強度", "P_EP", "kPa", default=None
    )


class Pipe(Input):
    diameter: Positive = entry("Outer diameter", "外径", "D_p", "m")
    thickness: Positive = entry("Wall thickness", "板厚", "t", "m")
    joint: Literal["P-P", "P-T"] = entry("Joint", "継手")

    @property
    def pitch(self) -> float:
        return self.diameter + _JOINT_WIDTH[self.joint]

    def _check(self) -> None:
        if self.diameter > 5:
            raise refuse(
                "diameter", f"a pipe {self.diameter:g} m across is not credible", "Give it in m, not mm."
            )
        if 2 * self.thickness >= self.diameter:
            raise refuse("thickness", "it leaves no bore", "Give it in m, not mm.")


class SheetPile(Input):
    """Uncorroded section properties per metre of wall."""

    inertia: Positive = entry("Second moment of area", "断面二次モーメント", "I", "m⁴/m")
    section_modulus: Positive = entry("Section modulus", "断面係数", "Z", "m³/m")

    def _check(self) -> None:
        for name in ("inertia", "section_modulus"):
            if getattr(self, name) > 1:
                raise refuse(
                    name,
                    "no steel wall is this large",
                    "Give it in m, not cm: 1 cm⁴ = 1e-8 m⁴, 1 cm³ = 1e-6 m³.",
                )


class SteelWall(Input):
    tip: Annotated[Positive, Field(le=100)] = entry("Depth of the tip", "先端深度", "D", "m")
    youngs_modulus: Annotated[Number, Field(ge=1e6)] = entry(
        "Young's modulus", "ヤング係数", "E", "kPa", default=2e8
    )
    allowable_stress: Positive = entry("Allowable stress", "許容応力度", "σ_a", "kPa")
    stress_increase: RequiredFactor = entry(
        "Its increase in an earthquake", "地震時の割増し係数", "n", default=1.5
    )
    inertia_remaining: Remainder = entry(
        "Share of I left by corrosion", "腐食後の I の低減率", "η_I", default=1.0
    )
    modulus_remaining: Remainder = entry(
        "Share of Z left by corrosion", "腐食後の Z の低減率", "η_Z", default=1.0
    )
    subgrade_factor: Positive = entry("Factor on E0", "地盤反力係数の推定に用いる係数", "α", default=2.0)
    loaded_width: Positive = entry("Equivalent loaded width", "換算載荷幅", "B_H", "m", default=10.0)


class PileOverrides(Input):
    """Values that replace the ones this program infers."""

    alpha3: NonNegative | None = entry(
        "Factor for the levee's shape", "堤防形状による係数", "α_3", default=None
    )
    dynamic_depth: NonNegative | None = entry(
        "Depth of the oscillating load", "振動成分の作用深さ", "H_d", "m", default=None
    )
    liquefied_thickness: Positive | None = entry(
        "Thickness of L and Q layers", "液状化層厚", "H_L", "m", default=None
    )
    embedded_from: NonNegative | None = entry(
        "Top of the embedded part", "根入れ部の上端深度", "z_e", "m", default=None
    )
    profile: tuple[Number, Number, Number, Number] = entry(
        "F(z)/(γe·H): factors of 1, z, z², z³",
        "F(z)/(γe·H) の 1, z, z², z³ の係数",
        default=(0.275, 0.140, -0.0149, 0.00054),
    )
    reduce_load: Switch = entry(
        "Scale the load down to the passive limit", "受働土圧の上限で荷重を低減", default=True
    )


class PileExampleHabits(Input):
    """Where the published examples depart from their own stated method."""

    taper_load: Switch = entry(
        "Load is 0 at the edge of a loaded layer", "載荷層の境界節点の荷重を 0 とする", default=False
    )
    unreduced_springs: Switch = entry(
        "Springs in Q layers are not reduced", "準液状化層のばねを低減しない", default=False
    )


class LeveePile(Site):
    """A steel wall with its head at ground level. Give either `pipe` or `sheet_pile`."""

    step: Step = entry("Element length", "要素長", "", "m", default=0.05)
    layers: Annotated[tuple[PileLayer, ...], Field(min_length=1)] = entry("Layers", "地層")
    wall: SteelWall = entry("Wall", "鋼材")
    pipe: Pipe | None = entry("Pipe pile", "鋼管矢板", default=None)
    sheet_pile: SheetPile | None = entry("Sheet pile", "鋼矢板", default=None)
    overrides: PileOverrides = entry("Load and embedment", "荷重と根入れの設定", default=PileOverrides())
    as_in_examples: PileExampleHabits = entry(
        "As in the examples", "計算例に合わせる設定", default=PileExampleHabits()
    )

    @property
    def section(self) -> tuple[float, float]:
        """Uncorroded I and Z per metre of wall."""
        if self.sheet_pile:
            return self.sheet_pile.inertia, self.sheet_pile.section_modulus
        assert self.pipe is not None
        diameter = self.pipe.diameter
        inertia = pi * (diameter**4 - (diameter - 2 * self.pipe.thickness) ** 4) / (64 * self.pipe.pitch)
        return inertia, 2 * inertia / diameter

    def _check(self) -> None:
        super()._check()
        if (self.pipe is None) == (self.sheet_pile is None):
            raise refuse("sheet_pile", "exactly one section is needed", "Give either [sheet_pile] or [pipe].")
        if self.layers[-1].bottom < self.wall.tip:
            raise refuse("wall.tip", "it is below the last layer", "Extend the layers down to the tip.")
        if all(layer.classed == "N" for layer in self.layers if layer.top < self.wall.tip):
            remedy = "Check fl and class; the method loads a wall only in L and Q layers."
            raise refuse("layers", "no layer above the tip liquefies, so there is nothing to check", remedy)
