from math import atan, cos, pi, radians, sin, tan

import numpy as np
import pytest

import analytical
from analytical.bearing import prandtl_factors, terzaghi_factors
from analytical.inclined_bearing import inclined_factors
from benchmarks.validation.checks import sample


def wedge_coefficient(phi, kh, delta, alpha, beta, sign):
    """The extreme thrust over plane wedges, from the force polygon. `sign` is -1 for passive."""
    phi, delta, alpha, beta = map(radians, (phi, delta, alpha, beta))
    omega = np.linspace(beta + 1e-4, pi / 2 + alpha - 1e-4, 40_000)
    weight = cos(alpha - beta) * np.cos(omega - alpha) / (cos(alpha) ** 2 * np.sin(omega - beta))
    tilt = np.cos(omega - sign * (phi + delta) - alpha)
    thrust = weight * np.sin(omega - sign * (phi - atan(kh))) / cos(atan(kh)) / tilt
    return sign * np.max(sign * thrust[tilt > 0])


@pytest.mark.parametrize("passive", [False, True])
@pytest.mark.parametrize("case", [(30, 0, 20, 0, 0), (35, 0.2, 10, 12, 8), (40, 0.1, 15, -15, -10)])
def test_mononobe_okabe_is_the_extreme_wedge(case, passive):
    phi, kh, delta, alpha, beta = case
    ours = analytical.mononobe_okabe(
        phi, kh, wall_friction=delta, wall_angle=alpha, slope=beta, passive=passive
    )
    assert ours == pytest.approx(wedge_coefficient(*case, -1 if passive else 1), rel=1e-6)


def test_rankine():
    assert analytical.rankine(30) == pytest.approx(1 / 3)
    assert analytical.rankine(30, passive=True) == pytest.approx(3)
    assert analytical.rankine(35, slope=20) == pytest.approx(
        analytical.coulomb(35, wall_friction=20, slope=20)
    )


def test_surcharge_acts_like_more_fill():
    data = sample("earth-pressure") | {"surcharge": 17.0, "wall_angle": 10.0}
    result = analytical.check(data).result
    assert result.thrust == pytest.approx(result.coefficient * 17 * (6**2 - 1**2) / 2)


def test_earth_pressure_without_a_limit_is_not_a_pass():
    data = sample("earth-pressure")
    del data["opposing_force"], data["required_factor"]
    assert analytical.check(data).passed is None


def test_textbook_bearing_factors():
    assert analytical.prandtl(cohesion=1, friction_angle=0) == pytest.approx(2 + pi)
    assert prandtl_factors(30)[:2] == pytest.approx((30.14, 18.40), abs=0.005)
    assert terzaghi_factors(30)[:2] == pytest.approx((37.16, 22.46), abs=0.005)
    assert terzaghi_factors(0) == pytest.approx((5.71, 1, 0), abs=0.005)
    assert analytical.terzaghi(width=3, cohesion=10, friction_angle=30, unit_weight=18) == pytest.approx(
        900, rel=0.02
    )


def test_eccentric_footing_on_clay_carries_meyerhofs_share():
    data = sample("bearing-capacity") | {"friction_angle": 0}
    central, eccentric = (analytical.check(data | {"eccentricity": e}).result.limit_load for e in (0, -0.6))
    assert eccentric / central == pytest.approx(0.6)


@pytest.mark.parametrize("phi", [0, 1e-3, 12, 30, 50])
def test_inclined_factors_start_at_prandtls(phi):
    assert inclined_factors(phi, 0)[:2] == pytest.approx(prandtl_factors(phi)[:2], rel=1e-6)


def test_inclined_factors():
    # Nq from the table of the Russian code SP 22.13330; Nγ from Sokolovsky.
    assert inclined_factors(25, tan(radians(10))).nq == pytest.approx(7.65, abs=0.01)
    assert inclined_factors(40, tan(radians(30))).nq == pytest.approx(13.11, abs=0.01)
    assert inclined_factors(35, 0).ngamma == pytest.approx(35.19, rel=0.002)
    assert inclined_factors(30, tan(radians(30))).ngamma == pytest.approx(sin(pi / 6) * cos(pi / 6))
    assert inclined_factors(30, 0.2) == pytest.approx((20.276, 12.252, 6.830), rel=0.001)  # regression


def test_inclined_factors_vanish_once_the_base_slides():
    limit = 1 / (1 + pi / 2)
    assert inclined_factors(0, limit - 1e-9).nc == pytest.approx(1 + pi / 2, rel=1e-3)
    assert inclined_factors(0, limit + 1e-6).nc == 0
    assert inclined_factors(25, 0.5)[1:] == (0, 0)


@pytest.mark.parametrize(
    ("call", "field"),
    [
        (lambda: analytical.rankine(float("nan")), "friction_angle"),
        (lambda: analytical.coulomb(30, slope=31), "slope"),
        (lambda: analytical.mononobe_okabe(20, 0.5), "kh"),
        (lambda: analytical.coulomb(50, wall_friction=50, passive=True), "wall_friction"),
        (lambda: analytical.effective_width(2, 1), "eccentricity"),
        (lambda: analytical.prandtl(cohesion=-1, friction_angle=0), "cohesion"),
    ],
)
def test_impossible_arguments_are_named(call, field):
    with pytest.raises(analytical.InputError) as caught:
        call()
    assert caught.value.problems[0].path == (field,)
