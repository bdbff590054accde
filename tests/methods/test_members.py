"""Nails, sheets, piles and hinges against statics."""

import numpy as np
import pytest
from scipy.optimize import brentq

import lsfea
from lsfea.materials import pile_pressure
from tests.models import tan
from tests.sections import codes, merged, search, slope, value

pytest.importorskip("gmsh")
NAIL = {"from": [13, 7], "to": [21, 5], "spacing": 1.5, "strength": 80, "bond": 15}


def block_on_a_plane(**nail):
    """A rigid wedge of 160 kN on a 45 degree joint, with a level nail that runs 2 m in it and 3 m behind it."""
    return {
        "materials": {"rock": {"unit_weight": 20}, "joint": {"friction_angle": 30}},
        "regions": [
            {"material": "rock", "elastic": True, "polygon": [[0, 0], [4, 4], [0, 4]]},
            {
                "material": "rock",
                "elastic": True,
                "polygon": [[-2, -1], [8, -1], [8, 4], [4, 4], [0, 0], [-2, 0]],
            },
        ],
        "interfaces": [{"material": "joint", "from": [0, 0], "to": [4, 4]}],
        "nails": [{"from": [0, 2], "to": [5, 2], "spacing": 2, "strength": 1000, "bond": 1000} | nail],
        "mesh": {"size": 0.5},
    }


@pytest.mark.parametrize(
    ("nail", "force", "governs"),
    [
        ({"strength": 120}, lambda fs: 120, "strength"),
        ({"bond": 50}, lambda fs: 150 / fs, "pull-out"),
        ({"bond": 80, "free_length": 3.5}, lambda fs: 120 / fs, "pull-out"),
        ({"bond": 50, "head_strength": 20}, lambda fs: 20 + 100 / fs, "head"),
        ({"bond": 50, "head_strength": 0}, lambda fs: 100 / fs, "pull-out"),
        ({"free_length": 3, "head_strength": 90, "prestress": 50}, lambda fs: 90, "head"),
    ],
)
def test_a_block_on_a_plane_with_one_nail(nail, force, governs):
    exact = brentq(lambda fs: (160 + force(fs) / 2) * tan(30) / fs - (160 - force(fs) / 2), 0.5, 5)
    result = search(block_on_a_plane(**nail))
    assert result.value == pytest.approx(exact, rel=3e-3)
    assert [member.governs for member in result.members] == [governs]
    assert result.members[0].largest == pytest.approx(force(exact), rel=0.08)


@pytest.mark.parametrize(
    ("head", "bond", "strength"), [(40, 3000, 3000), (70, 1000, 3000), (130, 3000, 1000)]
)
def test_an_anchor_shows_no_more_force_than_its_head_holds(head, bond, strength):
    result = search(block_on_a_plane(free_length=3, head_strength=head, bond=bond, strength=strength))
    assert result.members[0].largest == pytest.approx(head, rel=0.01)


def test_prestress_is_locked_in_for_a_run_and_plays_no_part_in_collapse():
    section = merged(
        block_on_a_plane(free_length=3, prestress=400), materials={"joint": {"friction_angle": 50}}
    )
    assert lsfea.solve(lsfea.build(section)).members[0].largest == pytest.approx(400, rel=0.05)
    assert any("prestress" in warning for warning in search(section).warnings)


def test_a_sheet_pulls_out_at_the_friction_on_its_two_faces():
    """The wedge is rigid and holds the sheet; behind the joint it lies 2 m deep in sand for 3 m."""
    section = merged(
        block_on_a_plane(),
        nails=[],
        materials={"sand": {"unit_weight": 20, "cohesion": 500, "friction_angle": 30}},
    )
    section["regions"][1] |= {"material": "sand", "elastic": False}
    section["materials"]["sheet"] = {"youngs_modulus": 1e6, "area": 1e-3}
    section["reinforcement"] = [{"material": "sheet", "from": [0, 2], "to": [5, 2], "pullout_ratio": 0.02}]
    force = 2 * 0.02 * 3 * (500 + 40 * tan(30))
    exact = brentq(lambda fs: (160 + force / fs) * tan(30) / fs - (160 - force / fs), 0.5, 5)
    result = search(section)
    assert result.value == pytest.approx(exact, rel=3e-3) and result.members[0].governs == "pull-out"


def test_a_hinge_at_the_foot_of_a_cantilever_wall():
    section = {
        "materials": {
            "rock": {"unit_weight": 0},
            "wall": {"youngs_modulus": 2e7, "area": 0.3, "second_moment": 2e-3, "plastic_moment": 90},
        },
        "regions": [{"material": "rock", "elastic": True, "polygon": [[0, 0], [6, 0], [6, 2], [0, 2]]}],
        "beams": [{"material": "wall", "from": [3, 0.5], "to": [3, 5]}],
        "point_loads": [{"at": [3, 5], "fx": 10}],
        "mesh": {"size": 0.5},
    }
    result = search(section, target="load")
    assert result.value == pytest.approx(90 / 30, rel=2e-3)
    assert result.members[0].governs == "bending" and result.members[0].largest == pytest.approx(90, rel=5e-3)


def sheared_pile(**pile):
    """A rigid slab 2 thick slides on a smooth joint. A pile runs through it and 4 into the rock below."""
    return {
        "materials": {"rock": {"unit_weight": 20}, "joint": {"friction_angle": 0}},
        "regions": [
            {"material": "rock", "elastic": True, "polygon": [[0, 0], [20, 0], [20, 6], [0, 6]]},
            {"material": "rock", "elastic": True, "polygon": [[4, 6], [16, 6], [16, 8], [4, 8]]},
        ],
        "interfaces": [{"material": "joint", "from": [4, 6], "to": [16, 6]}],
        "piles": [
            {"from": [10, 8], "to": [10, 2], "spacing": 2, "diameter": 0.5, "lateral_limit": 100} | pile
        ],
        "point_loads": [{"at": [4, 6.5], "fx": 1}],
        "mesh": {"size": 0.25},
    }


@pytest.mark.parametrize(
    ("pile", "force", "governs"),
    [
        ({"plastic_moment": 10}, np.sqrt(2 * 100 * 10), "bending"),
        ({"shear_strength": 50}, 50, "shear"),
        ({"to": [10, 4]}, 100 * 2 * (np.sqrt(2) - 1), "soil"),
    ],
    ids=["two hinges", "shear", "short"],
)
def test_bromss_pile(pile, force, governs):
    """Each half is Broms's free-head pile: long, H = √(2 p Mp); short, H = (√2 - 1) p L."""
    result = search(sheared_pile(**pile), target="load")
    assert result.value == pytest.approx(force / 2, rel=0.02)
    assert governs == "soil" or result.members[0].governs == governs


def test_ito_and_matsuis_formulas_for_clay_and_for_sand():
    """Their equations for φ = 0 and for c = 0, with spacing 3 and a gap of 2."""
    one = np.ones(1)
    clay = 10 * (3 * (3 * np.log(1.5) + 0.5 * np.tan(np.pi / 8)) - 2) + 50
    assert pile_pressure.ito_matsui(10 * one, 0 * one, 50 * one, 3, 1) == pytest.approx(clay, rel=2e-3)
    sand = 50 / 3 * (3 * 1.5**3 * np.exp(0.5 * 3 * tan(30) * tan(30)) - 2)
    assert pile_pressure.ito_matsui(0 * one, tan(30) * one, 50 * one, 3, 1) == pytest.approx(sand)
    assert pile_pressure.lateral_limit(0 * one, tan(30) * one, 50 * one, 1.1, 1) == pytest.approx(3 * 3 * 50)


SHEET = {"materials": {"sheet": {"youngs_modulus": 1e6, "area": 1e-3, "strength": 20}}}
MEMBERS = {
    "nail": {"nails": [NAIL]},
    "feeble nail": {"nails": [NAIL | {"bond": 1e-3, "strength": 1e-2}]},
    "sheet": SHEET
    | {"reinforcement": [{"material": "sheet", "from": [12, 6], "to": [20, 6], "pullout_ratio": 0.7}]},
    "pile": {
        "piles": [{"from": [13, 7], "to": [13, 1], "spacing": 2, "diameter": 0.6, "plastic_moment": 50}]
    },
}


@pytest.mark.parametrize("member", MEMBERS)
def test_a_member_never_lowers_the_factor(member):
    bare, held = value(slope(0.5)), value(slope(0.5, **MEMBERS[member]))
    # Drawing a member changes the mesh too.
    assert held > (0.995 if "feeble" in member else 1.03) * bare


@pytest.mark.parametrize("member", ["nail", "sheet", "pile"])
def test_a_run_with_members_balances_the_weight(member):
    result = lsfea.solve(lsfea.build(slope(**MEMBERS[member])), fs=1.5)
    assert result.converged and result.members[0].largest > 0
    np.testing.assert_allclose(result.final.reactions[:, :2].sum(axis=0), [0, 18 * 222], atol=0.1)


def test_an_interface_along_a_bar_is_warned_of():
    line = {"from": NAIL["from"], "to": NAIL["to"]}
    section = slope(
        **SHEET, reinforcement=[line | {"material": "sheet"}], interfaces=[line | {"material": "grout"}]
    )
    section["materials"]["grout"] = {"cohesion": 5, "friction_angle": 20}
    assert "interface-along-reinforcement" in codes(search(section))


@pytest.mark.parametrize(
    ("change", "field", "words"),
    [
        ({"from": NAIL["to"], "to": NAIL["from"]}, "nails[1]", "Give the head as"),
        ({"free_length": 9}, "nails[1]", "no part of it is bonded"),
        ({"prestress": 90}, "nails[1].prestress", "can hold only 80"),
        ({"spacing": 0}, "nails[1].spacing", "out of range"),
        ({"from": [2, 7], "to": [8, 7]}, "nails[1]", "through the soil"),
    ],
)
def test_a_bad_nail_is_refused(change, field, words):
    with pytest.raises(lsfea.InputError, match=words) as error:
        lsfea.build(slope(nails=[NAIL | change]))
    assert [problem.field for problem in error.value.problems] == [field]


def test_a_nail_that_starts_in_the_air_is_trimmed_to_the_face():
    longer = search(slope(0.5, nails=[NAIL | {"from": [11, 7.5]}]))
    assert "member-trimmed" in codes(longer)
    assert longer.value == pytest.approx(value(slope(0.5, nails=[NAIL])), rel=0.01)
