"""LSFEA-1's law. The usual path shortens y and stretches x alike, so that the circle's centre stays put."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.materials.point import INTERCEPT, LAME, SIN, D, G, circle, excess, in_axes, strained
from tests.models import JOINT, SOIL, tan

run = partial(strained, method="lsfea1")
START = np.array([100.0, 100.0, 0.0])
SQUEEZE = np.array([-0.02, 0.04, 0.0])


def at_yield(start, strain):
    """By bisection along the elastic path."""
    low, high = 0.0, 1.0
    for _ in range(60):
        share = (low + high) / 2
        low, high = (low, share) if excess(start + share * D @ strain) > 0 else (share, high)
    return start + low * D @ strain


def test_below_yield_the_soil_is_elastic():
    step = run([0.001, 0.002, 0.003], START)
    assert_allclose(step.stress[0], START + np.array([20, 28, 12]), rtol=1e-8)
    assert not step.yielded[0] and np.isnan(step.band_angle[0])


@pytest.mark.parametrize(("band", "angle"), [(2, 60), (1, 120)])
@pytest.mark.parametrize("mode", ["none", "soil", "soil-and-interfaces"])
@pytest.mark.parametrize("path", [(1.0,), (0.2, 0.6, 0.8, 1.0)])
def test_after_yield_only_the_shear_on_the_band_is_limited(band, angle, mode, path):
    step = run(SQUEEZE, START, band=band, perfect_plasticity=mode, path=path)
    assert step.band_angle[0] == pytest.approx(angle)
    found, trial = in_axes(step.stress[0], angle), in_axes(START + D @ SQUEEZE, angle)
    assert_allclose(found[:2], trial[:2], rtol=1e-7)
    normal = trial[1] if mode == "none" else in_axes(at_yield(START, SQUEEZE), angle)[1]
    assert found[2] == pytest.approx(np.sign(trial[2]) * (10 + normal * tan(30)), rel=1e-7)
    assert step.yielded[0] and not step.tension[0]


def test_the_band_follows_the_stress_at_yield_and_the_reduced_friction():
    start, strain = np.array([80.0, 120.0, 0.0]), np.array([0.0, 0.0, 0.05])
    phi = np.arctan(tan(30) / 1.5)
    shear = np.sqrt((100 * np.sin(phi) + 10 / 1.5 * np.cos(phi)) ** 2 - 20**2)
    major = np.degrees(np.arctan2(shear, -20)) / 2
    assert run(strain, start, fs=1.5).band_angle[0] == pytest.approx(major - 45 + np.degrees(phi) / 2)


def test_item_9_yields_at_the_computed_mean_stress():
    step = run(SQUEEZE, START, stress_before_yield="isotropic")
    centre = circle(START + D @ SQUEEZE)[0]
    radius = centre * SIN + INTERCEPT
    assert abs(in_axes(step.stress[0], 60)[2]) == pytest.approx(radius * np.cos(np.pi / 6), rel=1e-7)


def test_a_band_that_would_unload_holds_its_normal_stress():
    strain = np.array([-0.02, 0.02, 0.0])
    step = run(strain, START)
    anchor, trial = in_axes(at_yield(START, strain), 60), in_axes(START + D @ strain, 60)
    relief = anchor[1] - trial[1]
    expected = [trial[0] + relief * LAME / (LAME + 2 * G), *anchor[1:]]
    assert_allclose(in_axes(step.stress[0], 60), expected, rtol=1e-7)
    assert step.tension[0]
    assert not run(strain, START, confining_tolerance=1.01 * relief).tension[0]
    assert run(strain, START, confining_tolerance=0.99 * relief).tension[0]


@pytest.mark.parametrize("band", [1, 2])
@pytest.mark.parametrize("mode", ["none", "soil"])
def test_dilation_presses_on_the_band(band, mode):
    step = run(SQUEEZE, START, material=replace(SOIL, dilatancy_angle=12), perfect_plasticity=mode, band=band)
    angle = step.band_angle[0]
    found, trial = in_axes(step.stress[0], angle), in_axes(START + D @ SQUEEZE, angle)
    opening = (abs(trial[2]) - abs(found[2])) / G * tan(12)
    assert opening > 1e-4
    assert_allclose(found[:2] - trial[:2], opening * np.array([LAME, LAME + 2 * G]), rtol=1e-6)
    normal = found[1] if mode == "none" else in_axes(at_yield(START, SQUEEZE), angle)[1]
    assert abs(found[2]) == pytest.approx(10 + normal * tan(30), rel=1e-7)


@pytest.mark.parametrize("sense", [-1, 1])
@pytest.mark.parametrize(
    ("options", "normal"),
    [
        ({"perfect_plasticity": "none"}, 150),
        ({"perfect_plasticity": "soil"}, 150),
        (
            {"perfect_plasticity": "soil-and-interfaces"},
            100 + 50 * (5 + 100 * tan(25)) / (200 - 50 * tan(25)),
        ),
        ({"perfect_plasticity": "soil-and-interfaces", "stress_before_yield": "isotropic"}, 150),
    ],
)
def test_an_interface(options, normal, sense):
    step = run([0, 0.01, sense * 0.2], (0, 100, 0), material=JOINT, **options)
    assert_allclose(step.stress[0, 1:], [150, sense * (5 + normal * tan(25))], rtol=1e-7)
