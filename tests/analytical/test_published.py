"""Every published figure on the validation page, within its tolerance."""

import pytest

import analytical
from analytical.inclined_bearing import BearingOverrides, Foundation, capacity
from benchmarks.validation import checks


def test_worked_examples():
    comparisons = [(title, item) for title, items in checks.documents().items() for item in items]
    assert len(comparisons) > 100
    assert [pair for pair in comparisons if not pair[1].agrees] == []


def test_slip_circles_within_two_percent():
    for name, _, published, bishop, spencer in checks.circles():
        assert (bishop, spencer) == pytest.approx((published, published), rel=0.02), name
        if name.startswith("Arai (2014)"):
            assert round(bishop, 2) == published


def test_critical_seismic_coefficients():
    assert [item for item in checks.seismic_circles() if not item.agrees] == []


def test_pipe_pile_fails_on_embedment_alone():
    report = analytical.check(checks.sample("levee-pipe-pile"))
    assert report.passed is False
    assert {verdict.key: verdict.passed for verdict in report.verdicts} == {
        "embedment": False,
        "stress": True,
    }


@pytest.mark.parametrize(
    ("base", "readings", "printed", "tolerance"),
    [
        (
            Foundation(1.864, 0.61, 0, 1, 64, 9, 0, 35, True),
            {"nc": 10.15, "nq": 5.89, "ngamma": 1.46},
            458.1,
            0.035,
        ),
        (
            Foundation(6.894, 0.21, 0, 1, 128, 7, 55, 0, False),
            {"nc": 3.84, "nq": 1, "ngamma": 0},
            2441.7,
            0.01,
        ),
    ],
)
def test_levee_capacities_at_the_printed_widths(base, readings, printed, tolerance):
    charted, computed = (capacity(base, BearingOverrides(**given)).pressure for given in (readings, {}))
    assert charted * base.effective_width == pytest.approx(printed, rel=0.001)
    assert computed * base.effective_width == pytest.approx(printed, rel=tolerance)


def test_validation_page_lists_what_is_not_reproduced():
    page = checks.section()
    assert page.startswith("## ")
    assert "| 396.33 | 249.5" in page
    assert "**no**" not in page
