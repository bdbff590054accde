"""Embedment and bending stress of a steel wall at a levee's toe."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import log10, sqrt

from analytical.levee.beam import solve_beam
from analytical.levee.pile_input import LeveePile, PileOverrides
from analytical.levee.strength import Strength, coefficient_warnings, site_warnings, strength
from analytical.text import Text
from analytical.verdict import Verdict, safety_factor

_PROFILE_DEPTH = 10.0  # m; the examples give F(z) no deeper


@dataclass(frozen=True)
class Embedded:
    """The part of a layer that holds the wall. `subgrade` is `full_subgrade` reduced by r_u."""

    layer: int
    top: float
    bottom: float
    strength: Strength
    full_subgrade: float
    subgrade: float
    beta: float
    total_stress: float
    passive_limit: float
    passive_moment: float


@dataclass(frozen=True)
class Loaded:
    """The load factors of an L or Q layer."""

    layer: int
    ru: float
    relative_stiffness: float
    alpha1: float
    alpha2: float
    alpha3: float
    alpha_d: float


@dataclass(frozen=True)
class Node:
    """The loads are the unscaled ones of the layer above; at the top of a loaded layer, of that layer."""

    depth: float
    gradual: float
    oscillating: float
    displacement: float
    moment: float
    shear: float
    stress: float


@dataclass(frozen=True)
class PileResult:
    """`nodes` is empty when nothing holds the wall. `least_length` is given for one embedded layer."""

    kh: float
    surcharge: float
    inertia: float
    section_modulus: float
    embedded: tuple[Embedded, ...]
    embedment: float
    least_length: float | None
    dynamic_depth: float
    liquefied_thickness: float
    loaded: tuple[Loaded, ...]
    load_curve: tuple[tuple[float, float], ...]
    load_moment: float
    passive_moment: float
    load_scale: float
    nodes: tuple[Node, ...]
    peak: Node | None
    verdicts: tuple[Verdict, ...]
    warnings: tuple[str, ...]


def levee_pile(given: LeveePile) -> PileResult:
    """Check the wall's embedment below the liquefied ground, and its stress as a beam on springs."""
    wall, supplied, (inertia, modulus) = given.wall, given.overrides, given.section
    fixity = supplied.embedded_from
    if fixity is None:
        fixity = max((layer.bottom for layer in given.layers if layer.classed == "L"), default=0.0)
    spans = {
        i: (layer.top, min(layer.bottom, wall.tip))
        for i, layer in enumerate(given.layers)
        if layer.top < wall.tip
    }
    embedded = {
        i: _embedded(given, i, max(top, fixity), bottom)
        for i, (top, bottom) in spans.items()
        if bottom > fixity and given.layers[i].classed != "L"
    }
    weak = {i: span for i, span in spans.items() if given.layers[i].classed != "N"}
    thickness = supplied.liquefied_thickness or sum(bottom - top for top, bottom in weak.values())
    reach = given.submerged(weak[max(weak)][1]) if supplied.dynamic_depth is None else supplied.dynamic_depth
    loaded = {i: _loaded(given, i, thickness) for i in weak}

    elements = list(given.intervals(wall.tip, given.step, fixity, given.water.depth))
    loads = [_element_load(given, loaded, reach, *element) for element in elements]
    load_moment = sum(
        _moment(top, bottom, *load, wall.tip) for (top, bottom, _), load in zip(elements, loads, strict=True)
    )
    passive_moment = sum((part.passive_moment for part in embedded.values()), 0.0)
    scale = passive_moment / load_moment if supplied.reduce_load and 0 < passive_moment < load_moment else 1.0

    springs = [_spring(given, embedded.get(index), top) for top, _, index in elements]
    nodes = []
    if any(springs):
        depths = [0.0, *(bottom for _, bottom, _ in elements)]
        rigidity = wall.youngs_modulus * wall.inertia_remaining * inertia
        solution = solve_beam(depths, rigidity, [(scale * a, scale * b) for a, b in loads], springs)
        layers = [index for _, _, index in elements]
        for z, above, below, y, moment, shear in zip(
            depths, [0, *layers], [*layers, layers[-1]], *solution, strict=True
        ):
            parts = _load(given, loaded.get(above) or loaded.get(below), reach, z)
            nodes.append(Node(z, *parts, y, moment, shear, moment / (wall.modulus_remaining * modulus)))
    peak = max(nodes, key=lambda node: abs(node.stress), default=None)

    parts_held = tuple(embedded.values())
    embedment = sum((part.beta * (part.bottom - part.top) for part in parts_held), 0.0)
    factor = safety_factor(wall.stress_increase * wall.allowable_stress, abs(peak.stress)) if peak else None
    verdicts = (
        Verdict("embedment", Text("Embedment, Σβ·L", "根入れ長 Σβ·L"), embedment, ">=", 2.0),
        Verdict("stress", Text("Bending stress, safety factor", "曲げ応力度の安全率"), factor, ">=", 1.0),
    )
    warnings = (
        *site_warnings(given, [(layer,) for layer in given.layers], wall.tip),
        *coefficient_warnings(part.strength for part in parts_held),
        *_load_warnings(given, tuple(loaded.values())),
        *_support_warnings(given, peak, load_moment, passive_moment, scale),
    )
    return PileResult(
        kh=given.kh,
        surcharge=given.surcharge,
        inertia=inertia,
        section_modulus=modulus,
        embedded=parts_held,
        embedment=embedment,
        least_length=2 / parts_held[0].beta if len(parts_held) == 1 and embedment else None,
        dynamic_depth=reach,
        liquefied_thickness=thickness,
        loaded=tuple(loaded.values()),
        load_curve=tuple(
            pair
            for element, load in zip(elements, loads, strict=True)
            for pair in zip(element[:2], load, strict=True)
        ),
        load_moment=load_moment,
        passive_moment=passive_moment,
        load_scale=scale,
        nodes=tuple(nodes),
        peak=peak,
        verdicts=verdicts,
        warnings=warnings,
    )


def _strength(given: LeveePile, index: int) -> Strength:
    layer = given.layers[index]
    depth = min(layer.bottom, given.wall.tip)
    return strength(
        given,
        layer,
        layer,
        ("layers", index),
        kh=given.kh,
        surcharge=given.surcharge,
        depth=depth,
        passive=True,
    )


def _moment(top: float, bottom: float, upper: float, lower: float, tip: float) -> float:
    """The moment about the tip of a pressure that varies linearly between two depths."""
    length = bottom - top
    return (upper + lower) * length / 2 * (tip - bottom) + (2 * upper + lower) * length**2 / 6


def _embedded(given: LeveePile, index: int, top: float, bottom: float) -> Embedded:
    layer, wall, s = given.layers[index], given.wall, _strength(given, index)
    full = layer.subgrade or wall.subgrade_factor * layer.modulus / 0.3 * (wall.loaded_width / 0.3) ** -0.75
    subgrade = full * (1 - s.ru)
    beta = (subgrade / (4 * wall.youngs_modulus * given.section[0])) ** 0.25
    upper, lower = (
        s.seismic * (given.total_stress(z) + given.surcharge) + 2 * layer.cohesion * sqrt(s.seismic)
        for z in (top, bottom)
    )
    if layer.passive_limit is not None:
        upper, lower = upper * layer.passive_limit / lower, layer.passive_limit
    moment = _moment(top, bottom, upper, lower, wall.tip)
    return Embedded(index, top, bottom, s, full, subgrade, beta, given.total_stress(bottom), lower, moment)


def _spring(given: LeveePile, part: Embedded | None, top: float) -> float:
    if part is None or top < part.top:
        return 0.0
    return part.full_subgrade if given.as_in_examples.unreduced_springs else part.subgrade


def _loaded(given: LeveePile, index: int, thickness: float) -> Loaded:
    def chosen(supplied: float | None, fitted: float, least: float = 0.0) -> float:
        return min(1.0, max(least, fitted)) if supplied is None else supplied

    layer = given.layers[index]
    rho = given.wall.youngs_modulus * given.section[1] / (layer.saturated_unit_weight * thickness**3)
    return Loaded(
        layer=index,
        ru=_strength(given, index).ru,
        relative_stiffness=rho,
        alpha1=chosen(layer.alpha1, (1 - layer.fl) / 0.4),
        alpha2=chosen(layer.alpha2, 0.32 * log10(rho) - 0.16, 0.4),
        alpha3=chosen(given.overrides.alpha3, 1.0),
        alpha_d=chosen(layer.alpha_d, 0.4 * log10(rho) - 0.4),
    )


def _load(given: LeveePile, factors: Loaded | None, reach: float, depth: float) -> tuple[float, float]:
    """The gradually rising and the oscillating pressure."""
    if factors is None:
        return 0.0, 0.0
    shape = sum(a * min(depth, _PROFILE_DEPTH) ** n for n, a in enumerate(given.overrides.profile))
    gradual = (
        factors.alpha1
        * factors.alpha2
        * factors.alpha3
        * given.levee.unit_weight
        * given.levee.height
        * shape
    )
    water = given.water.unit_weight
    fluid = water + factors.ru * (given.layers[factors.layer].saturated_unit_weight - water)
    return gradual, factors.alpha_d * given.kh * fluid * sqrt(reach * given.submerged(depth))


def _element_load(
    given: LeveePile, loaded: dict[int, Loaded], reach: float, top: float, bottom: float, index: int
) -> tuple[float, float]:
    upper, lower = (sum(_load(given, loaded.get(index), reach, z)) for z in (top, bottom))
    if given.as_in_examples.taper_load:
        layer = given.layers[index]
        if 0 < top == layer.top and index - 1 not in loaded:
            upper = 0.0
        if given.wall.tip > bottom == layer.bottom and index + 1 not in loaded:
            lower = 0.0
    return upper, lower


def _load_warnings(given: LeveePile, loaded: Sequence[Loaded]) -> Iterator[Text]:
    if given.as_in_examples.taper_load or given.as_in_examples.unreduced_springs:
        yield Text(
            "[as_in_examples] copies the examples' departures from their own method, which lower the stress, "
            "by 2 to 3 % in those examples. Remove it for design.",
            "[as_in_examples] により計算例の便法を再現しています。応力度が小さくなる（計算例で 2～3 %）ため、"
            "設計では削除してください。",
        )
    for factors in loaded:
        layer, number = given.layers[factors.layer], factors.layer + 1
        items = (
            ("α1", factors.alpha1, layer.alpha1),
            ("α2", factors.alpha2, layer.alpha2),
            ("α3", factors.alpha3, given.overrides.alpha3),
        )
        en, ja = (
            ", ".join(f"{name} = {value:.3f} ({words[supplied is None]})" for name, value, supplied in items)
            for words in (("supplied", "default"), ("入力値", "既定値"))
        )
        if any(supplied is None for _, _, supplied in items):
            yield Text(
                f"Layer {number}: {en}. The defaults rest on a single published product of the three.",
                f"第 {number} 層：{ja}。既定値の根拠は、公表された 3 係数の積 1 例のみです。",
            )
        if layer.alpha1 is None and layer.fl < 0.89:
            yield Text(
                f"Layer {number}: α1 is extrapolated below FL = 0.89 and governs the load. "
                "Give alpha1 from the guide.",
                f"第 {number} 層：FL < 0.89 の α1 は外挿値で、荷重を大きく左右します。"
                "alpha1 を入力してください。",
            )
        if None in (layer.alpha2, layer.alpha_d) and not 54 <= factors.relative_stiffness <= 1853:
            rho = f"ρ = {factors.relative_stiffness:.1f}"
            yield Text(
                f"Layer {number}: {rho} is outside 54 to 1852, where α2 and αd were fitted. "
                "Give alpha2 and alpha_d.",
                f"第 {number} 層：{rho} は α2, αd の推定範囲（54～1852）の外です。alpha2, "
                "alpha_d を入力してください。",
            )
    levee = given.levee
    if (
        abs(levee.unit_weight * levee.height - 90) > 0.5
        and given.overrides.profile == PileOverrides().profile
    ):
        yield Text(
            "F(z) is known only for a levee with γe·H = 90 kPa, and is assumed to scale with it.",
            "F(z) は γe·H = 90 kPa の堤防でのみ確認されており、これに比例すると仮定しました。",
        )
    if any(min(given.layers[f.layer].bottom, given.wall.tip) > _PROFILE_DEPTH and f.alpha1 for f in loaded):
        yield Text(
            "F(z) is known only down to 10 m, and is assumed constant below.",
            "F(z) は深度 10 m までしか確認されておらず、それ以深は一定と仮定しました。",
        )


def _support_warnings(
    given: LeveePile, peak: Node | None, load_moment: float, passive_moment: float, scale: float
) -> Iterator[Text]:
    if peak is None:
        yield Text(
            "The tip does not reach firm ground below the deepest liquefied layer, "
            "so nothing holds the wall.",
            "先端が最深の液状化層より下の支持できる地盤に達しておらず、壁体は支持されません。",
        )
        return
    if load_moment <= 0:
        yield Text(
            "The load comes out as zero, so the stress check shows nothing. Check the load factors.",
            "荷重が 0 となるため、応力度の照査は意味を持ちません。荷重の係数を確認してください。",
        )
    elif passive_moment < load_moment:
        share, stress = passive_moment / load_moment, abs(peak.stress) / scale
        en, ja = ("is", "低減しました") if scale < 1 else ("is not", "低減していません")
        yield Text(
            f"THE GROUND YIELDS: it resists only {share:.3f} of the load, which {en} scaled down to that. "
            "No example "
            f"tests this rule. The stress under the full load is {stress:.0f} kPa.",
            f"地盤が降伏します：受働抵抗は荷重の {share:.3f} 倍で、荷重はこの比で{ja}。"
            f"この扱いは計算例で未検証です。低減しない場合の応力度は {stress:.0f} kPa です。",
        )
    states = "".join(layer.classed for layer in given.layers)
    if given.overrides.embedded_from is None and "L" not in states:
        yield Text(
            "No layer liquefies fully, so the whole wall counts as embedded; no example tests this.",
            "完全に液状化する層がないため、全長を根入れ部としました。計算例では検証されていません。",
        )
    elif given.overrides.embedded_from is None and "N" in states[: states.rindex("L")].lstrip("N"):
        yield Text(
            "A firm layer between liquefying ones is assumed neither to load nor to hold the wall.",
            "液状化層に挟まれた非液状化層には、荷重もばねも考慮していません（仮定）。",
        )
    if given.step > 0.25:
        yield Text(
            "Elements longer than 0.25 m can miss the peak moment; shorten the step.",
            "要素長が 0.25 m を超えると最大曲げモーメントを見逃すことがあります。step を小さくしてください。",
        )
