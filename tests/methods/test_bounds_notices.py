"""What the bounds, and collapse beside them, say about awkward models."""

import logging
import math
from dataclasses import replace

import pytest

from lsfea.viz.figures import available
from tests.models import tan
from tests.sections import codes, search, slope

pytest.importorskip("gmsh")

LEVEL = [[0, 0], [10, 0], [10, 4], [0, 4]]
FLAT = [[0, 0], [36, 0], [36, 10], [22, 10], [10, 4], [0, 4]]
SAND = {"cohesion": 0, "friction_angle": 35}


def listed(nodes, elements, materials, **more):
    blocks = [{"kind": kind, "material": name, "rows": rows, **keys} for kind, name, rows, keys in elements]
    rows = [[number, *at] for number, at in enumerate(nodes, 1)]
    return {"mesh": {"nodes": rows, "elements": blocks}, "materials": materials, **more}


def pushed_block(thickness, elastic=True):
    """A block that weighs 40, on an interface that is 2 long and lies on fixed nodes."""
    return listed(
        [[x, y] for y in (0, thickness, 1 + thickness) for x in (0, 2)],
        [
            ("interface", "joint", [[1, 1, 2, 4, 3]], {}),
            ("soil", "block", [[2, 3, 4, 6, 5]], {"elastic": elastic}),
        ],
        {"block": {"unit_weight": 20, "cohesion": 1000}, "joint": {"cohesion": 2, "friction_angle": 30}},
        supports=[{"nodes": [1, 2], "fix": ["x", "y"]}],
        point_loads=[{"node": 3, "fx": 10}],
    )


@pytest.mark.parametrize("elastic", [True, False])
@pytest.mark.parametrize("thickness", [0.01, 0.2])
def test_a_block_keeps_its_weight_when_its_interface_is_closed(thickness, elastic):
    result = search(pushed_block(thickness, elastic), method="bounds", target="load", gap=0.002)
    assert result.lower <= (40 * tan(30) + 2 * 2) / 10 <= result.upper and result.gap < 0.002
    assert ("thick-interfaces" in codes(result)) == (thickness > 0.1)


@pytest.mark.parametrize("method", ["bounds", "collapse"])
def test_a_sliding_block_and_a_hinge_do_not_touch_the_boundary(method):
    cantilever = slope(
        polygon=LEVEL,
        materials={
            "steel": {"youngs_modulus": 2e8, "area": 0.1, "second_moment": 1e-3, "plastic_moment": 50}
        },
        beams=[{"from": [2, 4], "to": [2, 8], "material": "steel"}],
        supports=[{"at": [2, 4], "fix": ["x", "y", "rotation"]}],
        point_loads=[{"at": [2, 8], "fx": 10}],
    )
    block, beam = (search(each, method=method, target="load") for each in (pushed_block(0.01), cantilever))
    assert "touches-boundary" not in codes(block) + codes(beam)
    assert beam.value == pytest.approx(50 / 40, rel=0.01)
    assert beam.model.coordinates[beam.final.displacement[:, 0].argmax()].tolist() == [2, 8]


def test_a_model_that_has_collapsed_has_no_bounds_on_kh(caplog):
    cut = slope(polygon=[[0, 0], [16, 0], [16, 8], [4, 8], [4, 3], [0, 3]], soil={"friction_angle": 0})
    with caplog.at_level(logging.INFO, "lsfea"):
        result = search(cut, method="bounds", target="kh")
    assert (result.lower, result.upper, result.bounds.history[-1][1:]) == (None, None, (None, None))
    assert result.final.kh == 0 and result.final.fs < 3.777 * 10 / 90
    assert "between" not in caplog.text
    assert {"dissipation", "strength-used", "bracket"} & set(available(result)) == {"dissipation"}


@pytest.mark.parametrize(
    ("own", "water", "code"),
    [
        ({"water": "deep"}, {"lines": {"deep": [[0, 4.5], [36, 4.5]]}}, "water-lifts-sand"),
        ({}, {"table": [[0, 4], [10, 4], [16, 7], [36, 9]]}, "water-leaves-sand"),
        ({}, {"table": [[0, 6], [36, 6]]}, None),
    ],
)
def test_water_that_holds_the_bounds_back_is_named(own, water, code, monkeypatch):
    monkeypatch.setattr("lsfea.methods.bounds.closing.MOST_TRIANGLES", 1)
    result = search(slope(2.0, FLAT, SAND | own, water=water), method="bounds", gap=1e-4)
    assert [each for each in codes(result) if each.startswith("water-")] == ([code] if code else [])


def test_soil_on_pins_has_no_lower_bound(monkeypatch):
    monkeypatch.setattr("lsfea.methods.bounds.closing.MOST_TRIANGLES", 1)
    pins = [{"at": [x, 0], "fix": ["x", "y"]} for x in (0, 10)]
    section = slope(polygon=LEVEL, soil={"cohesion": 100}, supports=pins, mesh={"default_supports": False})
    result = search(section, method="bounds")
    assert result.value is None and "point-support" in codes(result)


@pytest.mark.parametrize("end", [5, 10])
def test_equal_nodal_loads_are_not_a_uniform_pressure(end):
    section = listed(
        [[x, y] for y in (0, 3) for x in range(7)],
        [("soil", "clay", [[n, n, n + 1, n + 8, n + 7] for n in range(1, 7)], {})],
        {"clay": {"unit_weight": 0, "cohesion": 10}},
        point_loads=[{"node": node, "fy": -load} for node, load in ((10, end), (11, 10), (12, end))],
    )
    result = search(section, method="bounds", target="load", gap=0.2)
    assert ("peak-at-row-end" in codes(result)) == (end == 10)
    assert result.lower < (2 + math.pi) * 5 / end < result.upper


def test_collapse_warns_of_a_load_edge_that_the_soil_cannot_bear():
    """Prandtl's wedge at the crest bears 26.1, and the bounds close in on that."""
    section = slope(
        polygon=[[0, 0], [40, 0], [40, 14], [25, 14], [10, 4], [0, 4]],
        soil={"cohesion": 3, "friction_angle": 20},
        pressures=[{"from": [10, 4], "to": [25, 14], "value": 10}],
    )
    nq = tan(55) ** 2 * math.exp((math.pi - 2 * math.atan(10 / 15)) * tan(20))
    (notice,) = (each for each in search(section, target="load").warnings if each.code == "overloaded-edge")
    assert f"at most {3 * (nq - 1) / tan(20):.3g} " in notice and "(25, 14)" in notice


def test_prandtls_own_footing_is_not_overloaded():
    section = slope(
        0.25, LEVEL, {"friction_angle": 0}, pressures=[{"from": [4, 4], "to": [6, 4], "value": 10}]
    )
    assert "overloaded-edge" not in codes(search(section, target="load"))


def test_a_comparison_rounds_the_bounds_outward():
    result = replace(search(pushed_block(0.01)), comparison=(("lower", 1.0169), ("upper", 1.0421)))
    assert "at least 1.016  lower bound" in repr(result) and "at most 1.043  upper bound" in repr(result)


def test_a_wall_that_only_its_load_holds_has_rankines_passive_thrust_and_a_warning():
    section = listed(
        [[x, y] for y in (0, 3) for x in (0, 1, 1, 10)],
        [
            ("soil", "sand", [[1, 1, 2, 6, 5]], {"elastic": True}),
            ("interface", "smooth", [[2, 2, 6, 7, 3]], {}),
            ("soil", "sand", [[3, 3, 4, 8, 7]], {}),
        ],
        {"sand": {"unit_weight": 18, "friction_angle": 30}, "smooth": {"cohesion": 0}},
        supports=[{"nodes": [1, 2, 3, 4, 5, 6], "fix": ["y"]}, {"nodes": [4, 8], "fix": ["x"]}],
        point_loads=[{"node": 1, "fx": 100}],
    )
    result = search(section, method="bounds", target="load")
    assert result.lower < 3 * 18 * 3**2 / 2 / 100 < result.upper
    assert {"may-need-the-force", "held-up-by-loads"} & set(codes(result))
