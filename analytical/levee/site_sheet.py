"""The parts of the sheet that the two levee checks share."""

from collections.abc import Sequence

from analytical.levee.site import Site, State
from analytical.levee.strength import Strength
from analytical.sheet.blocks import Cell, Figure, Shape, Sheet, Style, Table, rectangle
from analytical.text import Text

SOURCE = Text(
    "Public Works Research Institute, guide to liquefaction measures for river levees (2016), "
    "as worked in the verification examples of MIDAS's SOLIFLUK PE.",
    "土木研究所「河川堤防の液状化対策手引き」（平成28年）に基づく MIDAS SOLIFLUK PE "
    "の設計計算検証事例による。",
)
LAYER = (Text("Layer", "層"), "")
CLASS = (Text("Class", "区分"), "")

_LOOKS: dict[State, tuple[Style, Text]] = {
    "L": ("weak", Text("L: liquefied", "L：液状化層")),
    "Q": ("partial", Text("Q: partly liquefied", "Q：準液状化層")),
    "N": ("soil", Text("N: not liquefied", "N：非液状化層")),
}


def write_site(sheet: Sheet, site: Site) -> None:
    sheet.use(site.levee, site.seismic, site.water)
    sheet.symbols |= {"k_G0": site.seismic.standard, "C_B": site.width_factor}
    sheet.heading("Earthquake and levee", "設計水平震度と上載荷重")
    sheet.formula(
        "Seismic coefficient", "設計水平震度", "k_h = {C_Z}*{k_G0}*{C_B}", site.kh, supplied=site.seismic.kh
    )
    equation, given = "w = {γ_e}*{H}*({B_u} + {B_l})/(2*{B_l})", site.levee.surcharge
    sheet.formula(
        "Surcharge of the levee",
        "堤体による上載荷重",
        equation,
        site.surcharge,
        "kPa",
        marked=True,
        supplied=given,
    )


def write_coefficient_rules(sheet: Sheet) -> None:
    rules = "r_u = min(1, F_L^(−7)) †, tan φ′ = (1 − r_u)·tan φ, δ′ = φ′/2, tan θ = k·(σ_v + w)/(σ_v′ + w) †"
    form = "K_E = cos²a·cos δ′/(cos θ·cos d·[1 ± √(sin(φ′ ± δ′)·sin a/cos d)]²), a = max(0, φ′ − θ)"
    sheet.note(
        f"{rules}, with the stresses at the bottom of the layer. {form}. "
        "The active side takes the upper signs and "
        "d = δ′ + θ; the passive side d = max(0, δ′ − θ), so that a positive δ lowers its resistance.",
        f"{rules}（応力は層下端の値）。{form}。主働側は上の符号で d = δ′ + θ、"
        "受働側は d = max(0, δ′ − θ) とし、正の δ は受働抵抗を低下させます。",
    )


def strength_table(strengths: Sequence[tuple[int, Strength]]) -> Table:
    """The coefficients of the layers with these indices. A liquefied layer uses none."""
    rows: list[list[Cell]] = []
    for index, s in strengths:
        values = [
            s.friction_angle,
            s.wall_friction,
            s.seismic_angle,
            s.static if s.state == "Q" else None,
            s.seismic,
        ]
        rows.append([index + 1, s.state, s.ru, *([None] * 5 if s.state == "L" else values)])
    return Table(
        [LAYER, CLASS, ("r_u", ""), ("φ′", "°"), ("δ′", "°"), ("θ", "°"), ("K", ""), ("K_E", "")], rows
    )


def section(site: Site, under: Sequence[State], beyond: Sequence[State], work: Shape) -> Figure:
    """The levee with its toe at x = 0, and the work beside it."""
    levee = site.levee
    width, depth = (max(point[axis] for point in work.points) for axis in (0, 1))
    left, right = -1.05 * levee.base_width, width + 0.3 * levee.base_width
    bottom, run = min(site.layers[-1].bottom, 1.4 * depth), (levee.base_width - levee.crest_width) / 2
    outline = [(-levee.base_width, 0), (run - levee.base_width, -levee.height), (-run, -levee.height), (0, 0)]
    shapes = [Shape(outline, "fill", Text("levee", "堤体"))]
    for number, (layer, *states) in enumerate(zip(site.layers, under, beyond, strict=True), 1):
        for state, (start, end) in zip(states, ((left, 0.0), (0.0, right)), strict=True):
            if layer.top < bottom:
                box = rectangle(start, end, layer.top, min(layer.bottom, bottom))
                shapes.append(Shape(box, *_LOOKS[state], str(number) if start else ""))
    if site.water.depth <= bottom:
        level = [(left, site.water.depth), (right, site.water.depth)]
        shapes.append(Shape(level, "water", Text("water table", "地下水位")))
    return Figure(Text("Section", "検討断面"), [*shapes, work], y_label="z (m)", downward=True)


def depth_plot(caption: Text, label: str, *curves: Shape) -> Figure:
    return Figure(caption, curves, label, Text("Depth z (m)", "深度 z (m)"), to_scale=False, downward=True)
