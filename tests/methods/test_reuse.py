"""What only saves time: threads, a common start, and remembering a mesh."""

from dataclasses import replace

import numpy as np
import pytest

import lsfea
from lsfea.methods.common_start import CommonStart
from lsfea.solvers import threads
from tests.models import coarse_slope, with_material

LEAST_SHARES = (
    "linear.cholesky._WORK_FOR_A_THREAD",
    "linear.cholesky._ENTRIES_FOR_A_THREAD",
    "arai.anderson._UNKNOWNS_FOR_A_THREAD",
    "arai.initial_stress._POINTS_FOR_A_ZONE",
    "assembly._POINTS_FOR_A_THREAD",
)


@pytest.mark.parametrize("method", ["lsfea1", "lsfea2", "collapse"])
def test_threads_change_no_digit(method, monkeypatch):
    for name in LEAST_SHARES:
        monkeypatch.setattr(f"lsfea.solvers.{name}", 1)
    found = []
    for count in 1, 2, 5:
        with threads.limited(count):
            found.append(lsfea.search(lsfea.generate("slope"), method=method))
    for other in found[1:]:
        assert (other.value, other.davis) == (found[0].value, found[0].davis)
        assert np.array_equal(other.final.stress, found[0].final.stress)
        assert np.array_equal(other.final.displacement, found[0].final.displacement)


def from_start(base, model, target):
    start = CommonStart()
    for each in base, model:
        with start.in_use():
            result = lsfea.search(each, method="collapse", target=target)
    return result


@pytest.mark.parametrize("target", ["fs", "kh"])
@pytest.mark.parametrize(
    "change", [{"cohesion": 60.0}, {"friction_angle": 35.0}, {"friction_angle": 0.0, "cohesion": 90.0}]
)
def test_a_distant_start_leads_to_the_same_limit(change, target):
    base = coarse_slope()
    model = with_material(base, "fill", **change)
    alone, found = lsfea.search(model, method="collapse", target=target), from_start(base, model, target)
    assert (found.value, found.davis) == pytest.approx((alone.value, alone.davis), abs=0.001)


def test_a_near_start_saves_factorisations():
    base = coarse_slope()
    model = with_material(base, "fill", cohesion=1.1 * base.materials[0].cohesion)
    alone, found = lsfea.search(model, method="collapse"), from_start(base, model, "fs")
    assert found.value == pytest.approx(alone.value, abs=0.001)
    assert found.factorisations < 0.6 * alone.factorisations


def test_a_start_from_another_mesh_is_not_used():
    model = coarse_slope(columns=18)
    assert from_start(coarse_slope(), model, "fs").value == lsfea.search(model, method="collapse").value


def test_a_sweep_depends_on_neither_its_order_nor_its_jobs(tmp_path):
    values = [[15, 22, 30, 45], [45, 22, 15, 30]]
    first, second = (
        lsfea.sweep(
            coarse_slope(), {"fill.cohesion": each}, tmp_path / str(jobs), method="collapse", jobs=jobs
        )
        for jobs, each in enumerate(values, 1)
    )
    assert [row.value for row in first.rows] == sorted(row.value for row in second.rows)


def test_a_mesh_changed_in_place_is_read_again():
    model = coarse_slope()
    before = lsfea.search(model, method="collapse").value
    model.coordinates[:, 0] *= 2
    copied = replace(model, coordinates=model.coordinates.copy())
    assert (
        before < lsfea.search(model, method="collapse").value == lsfea.search(copied, method="collapse").value
    )
