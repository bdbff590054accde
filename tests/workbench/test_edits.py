"""Changes from the page leave the rest of the text alone."""

import tomllib

import pytest

import lsfea
from lsfea.model import Soil
from lsfea.model.keys import keys_of
from lsfea.workbench.edits import edited
from lsfea.workbench.forms import forms

TEXT = """# Site A
[materials.盛土]   # from the borehole
cohesion = 10     # kPa

[[layers]]  # ground
material = "盛土"
top = [
  [0, 0],   # toe
  [9, 5],   # crest
]
"""


def after(*changes):
    text = edited(
        TEXT, "a.toml", [{"path": path, "value": value, **dict(more)} for path, value, *more in changes]
    )
    assert [
        comment
        for comment in ("Site A", "from the borehole", "kPa", "ground", "toe", "crest")
        if f"# {comment}" not in text
    ] == []
    return tomllib.loads(text)


def test_values_and_points_change_and_comments_stay():
    keys = after(
        (["materials", "盛土", "cohesion"], 12.5),
        (["layers", 0, "top", 1], [9.5, 6]),
        (["layers", 0, "top", 1], [4, 1], ("insert", True)),
    )
    assert keys["materials"]["盛土"] == {"cohesion": 12.5} and keys["layers"][0]["top"] == [
        [0, 0],
        [4, 1],
        [9.5, 6],
    ]


def test_new_tables_are_made_and_empty_ones_go():
    nail = {"from": [1, 2], "to": [3, 4]}
    keys = after(
        (["nails", 0], nail),
        (["nails", 1], nail),
        (["water", "table"], [[0, 1]]),
        (["materials", "rock", "hoek_brown", "gsi"], 40),
        (["seismic", "kh"], 0.1),
        (["seismic", "kh"], None),
        (["search", "facing"], None),
    )
    assert keys["nails"] == [nail, nail] and keys["water"] == {"table": [[0, 1]]}
    assert (
        keys["materials"]["rock"] == {"hoek_brown": {"gsi": 40}} and not {"seismic", "search"} & keys.keys()
    )


def test_a_soil_is_renamed_where_it_stands():
    assert list(after((["materials", "盛土"], None, ("rename", 'new "fill"')))["materials"]) == ['new "fill"']


def test_a_change_that_does_not_fit_is_refused():
    with pytest.raises(lsfea.InputError, match="in the text"):
        after((["layers", 3, "top", 0], [0, 0]))


def test_every_key_of_a_soil_has_a_field():
    assert {field["path"][0] for field in forms()["soil"]} >= {key.spelling for key in keys_of(Soil).values()}


def test_a_new_table_stands_apart_and_leaves_nothing_when_it_is_removed():
    head, soil = ["seepage", "heads", 0], ["materials", "sand", "cohesion"]
    changes = [{"path": head, "value": {"value": 1}}, {"path": soil, "value": 0}]
    text = edited(TEXT, "a.toml", [*changes, {"path": [*soil[:2], "size"], "value": 1}])
    assert (
        "\n\n[[seepage.heads]]" in text
        and "\n\n[materials.sand]\ncohesion = 0\nsize = 1\n\n[[layers]]" in text
    )
    assert "seepage" not in edited(text, "a.toml", [{"path": head, "value": None}])
