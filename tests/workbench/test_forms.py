"""The labels of the page's forms."""

import pytest

from lsfea.messages import speaking
from lsfea.workbench import forms, words


@pytest.mark.parametrize(
    ("form", "key", "unit"),
    [
        ("member", "area", "m²/m"),
        ("member", "second_moment", "m⁴/m"),
        ("member", "plastic_moment", "kN·m/m"),
        ("piles", "plastic_moment", "kN·m"),
        ("point_loads", "moment", "kN·m/m"),
        ("soil", "permeability", "m/unit of time"),
        ("soil", "specific_storage", "1/m"),
        ("soil", "alpha", "1/m"),
        ("seepage", "rain", "m/unit of time"),
        ("heads", "value", "m"),
    ],
)
def test_a_section_is_per_metre_of_the_structure_and_time_has_no_set_unit(form, key, unit):
    assert [field["unit"] for field in forms.forms()[form] if field["path"][-1] == key] == [unit]


def test_a_sweep_runs_between_values_in_japanese():
    with speaking("ja"):
        assert [words.spoken()[name] for name in ("start", "end")] == ["開始値", "終了値"]
