"""The calculation sheet of solidified ground at a levee's toe."""

from itertools import pairwise

from analytical.inclined_bearing import write_capacity
from analytical.levee.lattice import Bearing, LatticeResult
from analytical.levee.lattice_input import LeveeLattice
from analytical.levee.side_pressure import Side
from analytical.levee.site_sheet import (
    CLASS,
    LAYER,
    SOURCE,
    depth_plot,
    section,
    strength_table,
    write_coefficient_rules,
    write_site,
)
from analytical.sheet.blocks import Cell, Shape, Sheet, Table, rectangle, thinned
from analytical.text import Text

_NAME = Text("Levee on liquefying ground: solidification", "河川堤防の液状化対策（固結工法）")


def write(given: LeveeLattice, result: LatticeResult) -> Sheet:
    block = given.block
    work = Shape(
        rectangle(0, block.width, block.top, block.bottom), "structure", Text("treated zone", "改良体")
    )
    under, beyond = zip(
        *((layer.active.classed, layer.passive.classed) for layer in given.layers), strict=True
    )
    sheet = Sheet(_NAME, SOURCE, given, section(given, under, beyond, work))
    write_site(sheet, given)
    sheet.use(block, given.lattice)
    _weights(sheet, given, result)
    _pressures(sheet, given, result)
    _sliding(sheet, given, result)
    if result.bearing:
        _bearing(sheet, given, result.bearing)
    _depth_shear(sheet, given, result)
    _vertical_shear(sheet, result)
    return sheet


def _weights(sheet: Sheet, given: LeveeLattice, result: LatticeResult) -> None:
    put, block, weights, supplied = sheet.formula, given.block, result.weights, given.overrides
    sheet.heading("Weights and inertia", "重量と慣性力")
    for symbol, depth in (("t", block.top), ("D", block.bottom)):
        sheet.symbols |= {
            f"σ_v{symbol}": given.total_stress(depth),
            f"u_{symbol}": given.pore_pressure(depth),
        }
    sheet.note(
        "σ_vt, σ_vD, u_t and u_D are the overburden and the water pressure at the top and base of the zone.",
        "σ_vt, σ_vD, u_t, u_D は、改良体の上端と下端における全土被り圧と静水圧です。",
    )
    put("Height of the zone", "改良体の高さ", "D_T = {D} - {z_t}", block.height, "m")
    ratio = "a_p"
    if given.lattice:
        put("Clear span", "格子の内のり", "l = {L_1} - {T_1}", given.lattice.span, "m")
        ratio = "a_p = 1 - {l}*({L_2} - {T_2})/({L_1}*{L_2})"
    put(
        "Replacement ratio",
        "改良率",
        ratio,
        weights.replacement_ratio,
        marked=True,
        supplied=supplied.replacement_ratio,
    )
    put("Treated soil", "改良部の重量", "W_T = {a_p}*{B}*{γ_T}*{D_T}", weights.treated, "kN/m")
    put(
        "Soil between the walls",
        "未改良部の重量",
        "W_U = (1 - {a_p})*{B}*({σ_vD} - {σ_vt})",
        weights.untreated,
        "kN/m",
        marked=True,
    )
    put(
        "Weight of the zone",
        "改良範囲の重量",
        "W = {W_T} + {W_U}",
        weights.total,
        "kN/m",
        supplied=supplied.weight,
    )
    put("Less buoyancy", "有効重量", "W′ = {W} - {B}*({u_D} - {u_t})", weights.effective, "kN/m", marked=True)
    put(
        "Soil on top",
        "改良体上の土の重量",
        "W_E = {B}*({σ_vt} - {u_t})",
        weights.cover,
        "kN/m",
        marked=True,
        supplied=supplied.cover_weight,
    )
    put(
        "Inertia of the zone",
        "改良体の慣性力",
        "H_B = {α_d}*{k_h}*(1 - 0.03*{D})*{W}",
        weights.inertia,
        "kN/m",
    )
    inertia = "H_E = {α_d}*{k_h}*(1 - 0.03*{z_t})*({W_E} + {B}*{u_t})"
    put(
        "Inertia of the soil on top",
        "改良体上の土の慣性力",
        inertia,
        weights.cover_inertia,
        "kN/m",
        marked=True,
    )


def _pressures(sheet: Sheet, given: LeveeLattice, result: LatticeResult) -> None:
    sheet.heading("Pressures on the sides", "側面の土水圧")
    write_coefficient_rules(sheet)
    sheet.note(
        "In θ, k = α_d·k_h. Below, s = σ_v′ + w, with w = 0 on the passive side; "
        "K is K_E at full strength and θ = 0; "
        "and p = (7/8)·α_d·k_h·(1 − 0.03z)·(γ_w + r_u·γ′)·√(D_L·(z − z_w)), "
        "with γ_sat in the bracket for class L.",
        "θ の算定では k = α_d·k_h とします。以下、s = σ_v′ + w（受働側は w = 0）、"
        "K は強度を低減せず θ = 0 とした K_E、"
        "p = (7/8)·α_d·k_h·(1 − 0.03z)·(γ_w + r_u·γ′)·√(D_L·(z − z_w))（区分 L では括弧内は γ_sat）です。",
    )
    sheet.note(
        "Class L: σ_h = s + u ± p, with no vertical force.",
        "液状化層 L：σ_h = s + u ± p。鉛直力は考慮しません。",
    )
    pair = "σ_1 = K·s + u + r_u·(1 − K)·s ± p, σ_2 = K_E·s + u"
    sheet.note(
        f"Class Q: {pair}; the larger is active and the smaller passive. P_V = P_H·tan δ′.",
        f"準液状化層 Q：{pair}。主働側は大きい方、受働側は小さい方とします。P_V = P_H·tan δ′。",
    )
    sheet.note(
        "Class N: σ_h = K_E·s ∓ 2c·√K_E + u. P_V = P_H·tan δ, plus c × thickness on the active side †.",
        "非液状化層 N：σ_h = K_E·s ∓ 2c·√K_E + u。P_V = P_H·tan δ とし、主働側のみ c × 層厚を加えます †。",
    )
    active, passive = Text("Active side", "主働側"), Text("Passive side", "受働側")
    _side(sheet, active, "A", result.active, given.overrides.active_depth)
    _side(sheet, passive, "P", result.passive, given.overrides.passive_depth)
    push, hold = ([(p.value, p.depth) for p in side.pressures] for side in (result.active, result.passive))
    net = [(a[0] - b[0], a[1]) for a, b in zip(push, hold, strict=True)]
    curves = Shape(push, "line", active), Shape(hold, "second", passive)
    sheet.add(depth_plot(Text("Horizontal pressure", "水平土水圧"), "kPa", *curves))
    sheet.add(depth_plot(Text("Active less passive", "主働側と受働側の差"), "kPa", Shape(net, "line")))


def _side(sheet: Sheet, name: Text, letter: str, side: Side, supplied: float | None) -> None:
    sheet.heading(name, name.ja, 3)
    label = ("Water table to the bottom of the L and Q layers", "地下水位から L・Q 層下端までの深さ")
    sheet.formula(*label, "D_L", side.liquefied_depth, "m", marked=True, supplied=supplied)
    sheet.add(strength_table(list(enumerate(side.strengths))))
    points = side.pressures
    breaks = [i + end for i, (a, b) in enumerate(pairwise(points)) if a.layer != b.layer for end in (0, 1)]
    rows: list[list[Cell]] = [
        [
            p.depth,
            p.layer + 1,
            p.effective_stress,
            p.pore_pressure,
            p.dynamic,
            *(p.candidates or (None, None)),
            p.value,
            p.force_above,
        ]
        for p in (points[index] for index in thinned(len(points), breaks, 16))
    ]
    stresses = [(symbol, "kPa") for symbol in ("s", "u", "p", "σ_1", "σ_2", "σ_h")]
    sheet.add(Table([("z", "m"), LAYER, *stresses, ("∫σ_h dz", "kN/m")], rows, decimals=2))
    rows = [
        [f.layer + 1, side.strengths[f.layer].state, f.horizontal, f.vertical, f.moment] for f in side.forces
    ]
    rows.append([Text("Sum", "合計"), None, side.horizontal, side.vertical, side.moment])
    totals = {f"P_{letter}H": side.horizontal, f"P_{letter}V": side.vertical, f"M_{letter}": side.moment}
    sheet.symbols |= totals
    sheet.add(
        Table([LAYER, CLASS, *zip(totals, ("kN/m", "kN/m", "kN·m/m"), strict=True)], rows, [len(rows) - 1], 2)
    )


def _sliding(sheet: Sheet, given: LeveeLattice, result: LatticeResult) -> None:
    put, sliding = sheet.formula, result.sliding
    sheet.symbols |= {"c_B": given.bearing_layer.cohesion, "φ_B": given.bearing_layer.friction_angle}
    sheet.heading("Sliding", "滑動")
    put("Vertical force", "鉛直力の合計", "V = {W′} + {W_E} + {P_AV} - {P_PV}", sliding.vertical, "kN/m")
    put(
        "Resistance of the base",
        "底面のせん断抵抗力",
        "F_R = {c_B}*{B} + max(0, {V})*tan({φ_B})",
        sliding.base_resistance,
        "kN/m",
    )
    put("Driving force", "滑動力", "F_D = {H_B} + {H_E} + {P_AH}", sliding.driving, "kN/m")
    put("Safety factor", "安全率", "F_s = ({P_PH} + {F_R})/{F_D}", sliding.factor)


def _bearing(sheet: Sheet, given: LeveeLattice, bearing: Bearing) -> None:
    put, supplied = sheet.formula, given.overrides
    sheet.heading("Bearing", "支持力")
    put("Passive force of the L layers", "液状化層の受働側合力", "P_L", bearing.liquid_force, "kN/m")
    put("Its moment about the base", "その底面回りのモーメント", "M_L", bearing.liquid_moment, "kN·m/m")
    share = "f = ({F_D} - {P_L})/({F_R} + {P_PH} - {P_L})" if bearing.demand == bearing.mobilisation else "f"
    put("Share of resistance needed", "抵抗力の発揮率", share, bearing.mobilisation)
    resisting = "M_R = ({W′} + {W_E})*{B}/2 + {P_AV}*{B} + {M_L} + {f}*({M_P} - {M_L})"
    put("Resisting moment", "抵抗モーメント", resisting, bearing.resisting_moment, "kN·m/m", marked=True)
    driving = "M_D = {H_B}*{D_T}/2 + {H_E}*({D} - {z_t}/2) + {M_A}"
    put("Driving moment", "転倒モーメント", driving, bearing.driving_moment, "kN·m/m", marked=True)
    put("Eccentricity", "偏心量", "e = {B}/2 - ({M_R} - {M_D})/{V}", bearing.eccentricity, "m")
    put("Effective width", "有効載荷幅", "B_e = {B} - 2*abs({e})", bearing.effective_width, "m")
    if bearing.capacity is None:
        return
    base = bearing.capacity.foundation
    put(
        "Inclination of the load",
        "荷重の傾斜",
        "tan θ = {f}*{F_R}/{V}",
        base.inclination,
        marked=True,
        supplied=supplied.inclination,
    )
    put("Overburden", "上載荷重", "q_0 = {σ_vD} - {u_D}", base.overburden, "kPa")
    write_capacity(sheet, bearing.capacity, supplied)
    put("Limit load", "極限支持力", "Q_U = {B_e}*{q_u}", bearing.limit_load, "kN/m")
    put(
        "Load on the base",
        "鉛直地盤反力",
        "Q_V = {V}",
        bearing.load,
        "kN/m",
        marked=True,
        supplied=supplied.base_load,
    )
    put("Safety factor", "安全率", "F_s = {Q_U}/{Q_V}", bearing.factor)


def _depth_shear(sheet: Sheet, given: LeveeLattice, result: LatticeResult) -> None:
    put, points, factors = sheet.formula, result.depth_shear, {v.key: v.value or 0.0 for v in result.verdicts}
    sheet.heading("Internal shear", "内的安定")
    sheet.heading("Horizontal shear", "水平せん断", 3)
    peak = result.peak_horizontal
    sheet.symbols |= {"P_AHz": peak.active, "P_PHz": peak.passive}
    put("Depth of the greatest stress", "最大値の深度", "z", peak.depth, "m")
    inertia = "H_z = {α_d}*{k_h}*(1 - 0.03*{z})*{W}*({z} - {z_t})/{D_T}"
    put("Inertia above it", "その深度までの慣性力", inertia, peak.inertia, "kN/m", marked=True)
    put(
        "Shear stress",
        "せん断応力度",
        "τ_1 = ({H_z} + {H_E} + {P_AHz} - {P_PHz})/({a_p}*{B})",
        peak.horizontal,
        "kPa",
    )
    put("Safety factor", "安全率", "F_s = {τ_a}/abs({τ_1})", factors["horizontal_shear"])
    peaks = [points.index(peak)]
    plots = [
        depth_plot(
            Text("Horizontal shear τ_1", "水平せん断 τ_1"),
            "kPa",
            Shape([(p.horizontal, p.depth) for p in points], "line"),
        )
    ]
    if given.lattice and (wall := result.peak_punching):
        sheet.heading("Punching of the wall that faces the levee", "抜出しせん断", 3)
        sheet.symbols["P_AHz"] = wall.active
        put("Depth of the greatest stress", "最大値の深度", "z", wall.depth, "m")
        put(
            "Force at rest, ∫(K_0·σ_v′ + u) dz",
            "静止土水圧合力 ∫(K_0·σ_v′ + u) dz",
            "P_0z",
            wall.at_rest,
            "kN/m",
            marked=True,
        )
        inertia = "H_Tz = {α_d}*{k_h}*(1 - 0.03*{z})*{γ_T}*{b}*({z} - {z_t})"
        put("Inertia of the wall", "改良壁の慣性力", inertia, wall.wall_inertia, "kN/m", marked=True)
        area = "A = 2*{b}*" + ("({z} - {z_t})" if given.lattice.punching_from_top else "{z}")
        put(
            "Sheared area",
            "せん断面積",
            area + " + {b}*{l}" * (wall.depth < given.block.bottom),
            wall.punching_area,
            "m²",
        )
        put("Shear stress", "せん断応力度", "τ_2 = ({H_Tz} + {P_AHz} - {P_0z})*{l}/{A}", wall.punching, "kPa")
        put("Safety factor", "安全率", "F_s = {τ_a}/abs({τ_2})", factors["punching_shear"])
        peaks.append(points.index(wall))
        plots.append(
            depth_plot(
                Text("Punching shear τ_2", "抜出しせん断 τ_2"),
                "kPa",
                Shape([(p.punching, p.depth) for p in points], "line"),
            )
        )
    shown = thinned(len(points), peaks, 14)
    rows = [
        [
            p.depth,
            p.active,
            p.passive,
            p.inertia,
            p.horizontal,
            *((p.at_rest, p.wall_inertia, p.punching) if p.punching_area else ()),
        ]
        for p in (points[index] for index in shown)
    ]
    columns = [("z", "m"), ("P_AHz", "kN/m"), ("P_PHz", "kN/m"), ("H_z", "kN/m"), ("τ_1", "kPa")]
    columns += [("P_0z", "kN/m"), ("H_Tz", "kN/m"), ("τ_2", "kPa")] if result.peak_punching else []
    sheet.add(Table(columns, rows, [shown.index(index) for index in peaks], 2), *plots)


def _vertical_shear(sheet: Sheet, result: LatticeResult) -> None:
    if (peak := result.peak_vertical) is None:
        return
    put = sheet.formula
    sheet.heading("Vertical shear", "鉛直せん断", 3)
    put("Distance from the passive face", "受働側端からの距離", "x", peak.distance, "m")
    put(
        "Uniform reaction up to there",
        "その位置までの地盤反力（等分布）",
        "Q_Vx",
        peak.reaction,
        "kN/m",
        marked=True,
    )
    area = "*{L_1}/({D_T}*{T_1})" if result.peak_punching else "/{D_T}"
    put(
        "Shear stress",
        "せん断応力度",
        "τ_v = ({P_PV} + {Q_Vx} - ({W′} + {W_E})*{x}/{B})" + area,
        peak.stress,
        "kPa",
    )
    put("Safety factor", "安全率", "F_s = {τ_a}/abs({τ_v})", result.verdicts[-1].value or 0.0)
    rows = [[row.distance, row.reaction, row.stress] for row in result.vertical_shear]
    sheet.add(
        Table([("x", "m"), ("Q_Vx", "kN/m"), ("τ_v", "kPa")], rows, [result.vertical_shear.index(peak)], 2)
    )
