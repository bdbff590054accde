from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lsfea
from lsfea.elements import interface
from lsfea.model import Kind
from tests.models import JOINT, LSFEA, METHODS, SOIL, STEEL, assemble, tan, turn, with_options

LAYERS = {
    "thick": [(0, 0), (2, 0), (2, 0.05), (0, 0.05)],
    "coincident": [(0, 0), (2, 0), (2, 0), (0, 0)],
    "skewed": [(0, 0), (2, 0), (2.03, 0.05), (0.03, 0.05)],
    "tapered": [(0, 0), (2, 0), (1.98, 0.07), (0.01, 0.03)],
}


def matrices_of(layer, quadratic):
    points = np.array(LAYERS[layer], float) @ turn(35)
    if quadratic:
        points = np.vstack((points, points[:2].mean(axis=0), points[2:].mean(axis=0)))
    matrices, areas = interface.strain_matrices(points[None].copy(), np.array([0.05]))
    return points, matrices[0], areas[0]


@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize("layer", LAYERS)
def test_rigid_motion_strains_nothing(layer, quadratic):
    points, matrices, _ = matrices_of(layer, quadratic)
    assert_allclose(matrices @ (points @ turn(90) + [3, -4]).ravel(), 0, atol=1e-11)


@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize("layer", ["thick", "coincident", "skewed"])
def test_closing_and_sliding_are_divided_by_the_thickness(layer, quadratic):
    points, matrices, areas = matrices_of(layer, quadratic)
    upper = np.isin(np.arange(len(points)), (2, 3, 5))
    strain = matrices @ np.outer(upper, np.array([-0.2, -0.1]) @ turn(35)).ravel()
    assert_allclose(strain, [[0, 2, 4]] * len(areas), atol=1e-12)
    assert areas.sum() == pytest.approx(2 * 0.05)
    assert_allclose(interface.values(len(points)).sum(axis=1), 1)


@pytest.mark.parametrize("layer", ["thick", "skewed"])
def test_a_solid_layer_passes_the_patch_test(layer):
    matrices = matrices_of(layer, False)[1]
    displacement = np.array(LAYERS[layer]) @ np.array([[1.0, 5.0], [-2.0, 3.0]]) @ turn(35)
    assert_allclose(matrices @ displacement.ravel(), [[-1, -3, -3]] * 2, atol=1e-11)


def sprung(method, force, thickness, **options):
    """A layer of unit length whose upper face also hangs on springs of 8000 each way, under a force (x, y)."""
    points = [(0, 0), (1, 0), (1, thickness), (0, thickness)]
    points += [(2, thickness), (-1, thickness), (1, thickness + 1), (0, thickness + 1)]
    cells = [(Kind.INTERFACE, 0, 0, 1, 2, 3), *((Kind.TRUSS, 1, 2 + k % 2, 4 + k) for k in range(4))]
    model = assemble(
        points,
        cells,
        [JOINT, STEEL],
        fixed=dict.fromkeys((0, 1, 4, 5, 6, 7), "xy"),
        loads=dict.fromkeys((2, 3), np.array(force) / 2),
    )
    result = lsfea.solve(with_options(model, stress_tolerance=1e-9, **options), method=method)
    assert result.converged
    return result.final


SPRING, NORMAL, SHEAR = 8000, 5e3 / 0.01, 1e3 / 0.01


@pytest.mark.parametrize("thickness", [0, 0.01])
@pytest.mark.parametrize("method", LSFEA)
def test_sticking(method, thickness):
    step = sprung(method, (20, -100), thickness)
    movement = np.array([20 / (SHEAR + SPRING), -100 / (NORMAL + SPRING)])
    # A layer of real thickness also feels the moment of the force, which is of the order of that thickness.
    assert_allclose(step.displacement[2:4, :2].mean(axis=0), movement, rtol=1e-9 + thickness / 10)
    assert_allclose(step.stress[0, 1:], -movement[::-1] * [NORMAL, SHEAR], rtol=1e-9 + thickness / 10)
    assert not step.yielded.any()


@pytest.mark.parametrize("thickness", [0, 0.01])
@pytest.mark.parametrize("sense", [-1, 1])
@pytest.mark.parametrize("method", LSFEA)
def test_sliding_leaves_the_rest_to_the_springs(method, sense, thickness):
    step = sprung(method, (sense * 90, -100), thickness, fs=1.25)
    normal = 100 * NORMAL / (NORMAL + SPRING)
    strength = (5 + normal * tan(25)) / 1.25
    assert_allclose(step.stress[0, 1:], [normal, -sense * strength], rtol=1e-7)
    assert step.displacement[2:4, 0].mean() == pytest.approx(sense * (90 - strength) / SPRING, rel=1e-6)
    assert step.yielded[0] and not step.tension[0]


@pytest.mark.parametrize("thickness", [0, 0.01])
def test_lsfea2_opens_under_tension(thickness):
    step = sprung("lsfea2", (10, 100), thickness)
    assert_allclose(step.displacement[2:4, :2], [np.array([10, 100]) / SPRING] * 2, rtol=1e-6)
    assert_allclose(step.stress[0], 0, atol=1e-8)
    assert step.tension[0]


def test_lsfea1_holds_tension_at_the_apex():
    step = sprung("lsfea1", (0, 100), 0)
    assert step.stress[0, 1] == pytest.approx(-5 / tan(25), rel=1e-6)
    assert step.displacement[2, 1] == pytest.approx((100 - 5 / tan(25)) / SPRING, rel=1e-6)
    assert step.tension[0]


def block(height=1.0, angle=0.0, **joint):
    """A rigid block of width 2 and unit weight 20 on an inclined joint."""
    x = np.linspace(0, 2, 9)
    points = np.array([(a, b) for b in (0, 0, height) for a in x]) @ turn(angle)
    cells = [
        (kind, row, 9 * row + i, 9 * row + i + 1, 9 * row + i + 10, 9 * row + i + 9)
        for row, kind in enumerate((Kind.INTERFACE, Kind.QUAD))
        for i in range(8)
    ]
    return assemble(
        points,
        cells,
        [replace(JOINT, **joint), SOIL],
        fixed=dict.fromkeys(range(9), "xy"),
        elastic=np.arange(16) >= 8,
    )


def test_a_block_slides_down_an_incline():
    result = lsfea.search(block(angle=30), method="collapse")
    assert result.value == pytest.approx((5 * 2 + 40 * np.cos(np.pi / 6) * tan(25)) / 20, abs=1e-3)
    assert result.final.mechanism[:8].any() and not result.final.mechanism[8:].any()


@pytest.mark.parametrize(("height", "kh"), [(1, tan(25) + 5 * 2 / 40), (8, 2 / 8)], ids=["slides", "topples"])
def test_a_block_in_an_earthquake(height, kh):
    assert lsfea.search(block(height), target="kh", method="collapse").value == pytest.approx(kh, abs=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_a_block_that_slides_away_is_never_reported_as_standing(method):
    assert lsfea.solve(block(angle=20, cohesion=0), method=method).converged
    assert not lsfea.solve(block(angle=30, cohesion=0), method=method).converged
