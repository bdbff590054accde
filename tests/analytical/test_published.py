"""Every published figure on the validation page, within its tolerance."""

import pytest

import analytical
from analytical.inclined_bearing import BearingOverrides, Foundation, capacity
from benchmarks.validation import checks

# Tables 2-1 to 2-3 of the spreadsheet ジオファイバー工法の安定計算, version 2.0, for Ω = 5° to 50°.
GEOFIBER_COLUMNS = """
height area_below area_above weight along_back across_back thrust angle_to_placing cohesion
    length angle_to_back normal cohesive_resistance frictional_resistance resistance shear factor
"""
GEOFIBER_TABLES = """
0.122 0.082 5.693 102.47 96.717 33.851 84.396 20 22
    1.398 65.71 76.925 30.755 57.967 88.722 34.717 2.556
0.254 0.171 5.604 100.868 95.205 33.322 83.077 25 25
    1.461 60.71 72.456 36.525 54.599 91.124 40.644 2.242
0.399 0.269 5.506 99.1 93.536 32.738 81.621 30 30
    1.542 55.71 67.435 46.268 50.816 97.084 45.984 2.111
0.563 0.38 5.395 97.108 91.657 32.08 79.981 35 30
    1.646 50.71 61.901 49.391 46.646 96.037 50.647 1.896
0.752 0.508 5.267 94.81 89.487 31.32 78.087 40 30
    1.78 45.71 55.896 53.403 42.121 95.523 54.528 1.752
0.977 0.659 5.116 92.082 86.912 30.419 75.84 45 30
    1.954 40.71 49.465 58.609 37.275 95.883 57.489 1.668
1.252 0.845 4.93 88.736 83.755 29.314 73.085 50 30
    2.183 35.71 42.659 65.492 32.145 97.637 59.344 1.645
1.604 1.083 4.692 84.464 79.722 27.903 69.566 55 30
    2.495 30.71 35.527 74.852 26.771 101.623 59.81 1.699
2.077 1.402 4.373 78.715 74.296 26.004 64.832 60 30
    2.937 25.71 28.125 88.116 21.194 109.31 58.413 1.871
2.76 1.863 3.912 70.414 66.461 23.261 57.994 65 30
    3.603 20.71 20.509 108.095 15.455 123.549 54.247 2.278
"""


def test_all_of_the_geofiber_tables():
    planes = analytical.check(checks.sample("geofiber-wall")).result.planes
    ours = [getattr(plane, name) for plane in planes for name in GEOFIBER_COLUMNS.split()]
    assert ours == pytest.approx([float(word) for word in GEOFIBER_TABLES.split()], abs=0.001)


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
