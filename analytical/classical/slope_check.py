"""The critical slip circle of a slope, against a required factor."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import sqrt

from analytical.inputs import Document, RequiredFactor, Switch, entry
from analytical.sheet.blocks import Figure, Shape, Sheet, Style, Table
from analytical.slip import critical_kh, slip_circle
from analytical.slip.slope import Method, SlipCircle, Slope
from analytical.text import Text
from analytical.verdict import Verdict

_METHODS = {
    "bishop": (
        Text("Bishop's simplified method.", "簡易 Bishop 法による。"),
        "S = (c·b + (W − u·b)·tan φ)/(cos α + sin α·tan φ/F_s)",
    ),
    "spencer": (
        Text(
            "Spencer's method, with parallel side forces Q at θ.",
            "Spencer 法（スライス間力 Q の傾き θ は一定）による。",
        ),
        "S = c·l + (W·cos α − (k_h·W_s + H)·sin α − Q·sin(α − θ) − u·l)·tan φ, ΣQ = 0",
    ),
    "fellenius": (
        Text("The ordinary method of slices (Fellenius).", "簡便法（Fellenius 法）による。"),
        "S = c·l + max(0, W·cos α − (k_h·W_s + H)·sin α − u·l)·tan φ",
    ),
    "modified-fellenius": (
        Text("The modified Fellenius method.", "修正 Fellenius 法による。"),
        "S = c·l + max(0, (W − u·b)·cos α − k_h·W_s·sin α)·tan φ",
    ),
}
_LOOKS: tuple[Style, ...] = ("fill", "soil", "partial", "structure", "weak")


class SlopeCheck(Slope, Document):
    method: Method = entry("Method", "計算方法", default="bishop")
    required_factor: RequiredFactor = entry("Required factor", "所要安全率")
    find_critical_kh: Switch = entry("Also find the critical kh", "限界水平震度も計算", default=False)


@dataclass(frozen=True)
class SlopeResult:
    circle: SlipCircle
    critical_kh: float | None
    verdicts: tuple[Verdict, ...]
    warnings: tuple[str, ...]


def calculate(given: SlopeCheck) -> SlopeResult:
    circle = slip_circle(given, given.method)
    yielding = critical_kh(given, given.method) if given.find_critical_kh else None
    name = Text("Slip circle, safety factor", "円弧すべりの安全率")
    verdict = Verdict("slip_circle", name, circle.factor, ">=", given.required_factor)
    warnings = list(circle.warnings)
    for text in yielding.warnings if yielding else ():
        if text not in warnings and isinstance(text, Text):
            warnings.append(Text(f"At the critical kh: {text}", f"限界水平震度の計算：{text.ja}"))
    return SlopeResult(circle, yielding.kh if yielding else None, (verdict,), tuple(warnings))


def write(given: SlopeCheck, result: SlopeResult) -> Sheet:
    circle, (source, strength) = result.circle, _METHODS[given.method]
    drawing = Figure(Text("Section and critical circle", "検討断面と臨界円"), list(_shapes(given, circle)))
    sheet = Sheet(
        Text("Slope stability on slip circles", "円弧すべりによる斜面の安定計算"), source, given, drawing
    )
    put = sheet.formula
    sheet.heading("The critical circle", "臨界円")
    put("Centre, x", "中心の x 座標", "x_c", circle.centre[0], "m", headline=True)
    put("Centre, y", "中心の y 座標", "y_c", circle.centre[1], "m", headline=True)
    put("Radius", "半径", "R", circle.radius, "m", headline=True)
    sheet.note(
        f"The base of a slice has the strength {strength}. The resisting moment is ΣS·r.",
        f"スライス底面のせん断抵抗力は {strength} で、抵抗モーメントは ΣS·r です。",
    )
    put("Driving moment", "起動モーメント", "M_D", circle.driving_moment, "kN·m/m")
    put("Resisting moment", "抵抗モーメント", "M_R", circle.factor * circle.driving_moment, "kN·m/m")
    put("Safety factor", "安全率", "F_s = {M_R}/{M_D}", circle.factor)
    if result.critical_kh is not None:
        put("Critical seismic coefficient", "限界水平震度", "k_y", result.critical_kh, headline=True)
    sheet.heading("Slices", "スライス")
    sheet.note(
        "x is a slice's left side and r the distance from the centre to its base, of length l = b/cos α. "
        "W is the "
        "soil's weight W_s plus the surface load, and H that load's horizontal part in the direction of "
        "sliding.",
        "x はスライスの左端、r は中心から底面（長さ l = b/cos α）までの距離です。"
        "W は土の重量 W_s と地表面荷重の和、H は地表面荷重のすべり方向の水平成分です。",
    )
    symbols = ("x", "b", "α", "r", "W", "k_h·W_s", "H", "u", "c", "φ")
    units = ("m", "m", "°", "m", "kN/m", "kN/m", "kN/m", "kPa", "kPa", "°")
    sheet.add(Table(list(zip(symbols, units, strict=True)), [list(vars(s).values()) for s in circle.slices]))
    return sheet


def _shapes(given: SlopeCheck, circle: SlipCircle) -> Iterator[Shape]:
    names = list(given.materials)
    for region in given.regions:
        yield Shape(region.polygon, _LOOKS[names.index(region.material) % len(_LOOKS)], region.material)
    if given.water:
        yield Shape(given.water.table, "water", Text("water table", "水位線"))
    for pressure in given.pressures:
        yield Shape(
            [pressure.start, pressure.end], "second", Text("pressure", "分布荷重"), f"{pressure.value:g} kPa"
        )
    levels = [y for region in given.regions for _, y in region.polygon]
    top, size = max(levels), max(levels) - min(levels)
    for load in given.point_loads:
        yield Shape([(load.x, top + 0.15 * size), (load.x, top)], "force", tag=f"{load.value:g} kN/m")
    (xc, yc), radius = circle.centre, circle.radius
    arc = [(s.left, yc - sqrt(max(0.0, radius**2 - (s.left - xc) ** 2))) for s in circle.slices]
    yield Shape([*arc, max(circle.entry, circle.exit)], "line", Text(f"Fs = {circle.factor:.3f}"))
    if radius < 4 * size:
        yield Shape([circle.entry, circle.centre, circle.exit], "third")
