"""The table of methods: what each is called, which module runs it, and which input it honours.

It stands with the model because options, results and figures all read it, and none of them may load a solver.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from lsfea.messages import tr

Method = Literal["lsfea1", "lsfea2", "collapse", "bounds"]


@dataclass(frozen=True, kw_only=True)
class MethodEntry:
    """One method. Input whose topic is in neither set is refused by name."""

    title: str
    module: str
    """It has `solve(model)` and `search(model, question)`, and gives notices by `about_model` and `about_result`.
    It loads its solver only when it is to solve, so that `lsfea info` starts quickly."""
    limit_analysis: bool = False
    """Whether it finds the loss of equilibrium, so that its displacements are only a mechanism's shape."""
    proves: bool = False
    """Whether its answer is a lower and an upper bound."""
    follows_a_start: bool = False
    """Whether its search can start from that of a similar model."""
    honours: frozenset[str]
    passes_over: frozenset[str]
    """Topics that it accepts, with a notice that they play no part."""


def _topics(*groups: str) -> frozenset[str]:
    return frozenset(" ".join(groups).split())


_SOIL = "unit_weight cohesion friction_angle ru water saturated_unit_weight cohesion_gradient kh kv direction"
_FLOW = "seepage permeability suction_angle"
_EVERY = f"{_SOIL} {_FLOW} method fs search_limits exclude groundwater output dilatancy_angle thickness tension_crack.x"
_ARAI = f"{_EVERY} stiffness k0 initial_stress band load_steps strength tol"
_LSFEA1, _LSFEA2 = "shear-band-settings", "initial-stress-settings"
_NO_PART_IN_LIMITS = f"{_LSFEA1} {_LSFEA2} band load_steps"
_LIMITS = f"""{_EVERY} stiffness k0 initial_stress tension_cutoff tension_crack strength plastic_moment
    pullout_ratio nails piles hoek_brown power_curve envelope weak_planes least_depth facing"""

METHODS: dict[Method, MethodEntry] = {
    "lsfea1": MethodEntry(
        title="LSFEA-1",
        module="lsfea.methods.arai.shear_bands",
        honours=_topics(_ARAI, _LSFEA1),
        passes_over=_topics(_LSFEA2, "tension_cutoff"),
    ),
    "lsfea2": MethodEntry(
        title="LSFEA-2",
        module="lsfea.methods.arai.initial_stress",
        honours=_topics(_ARAI, _LSFEA2),
        passes_over=_topics(_LSFEA1, "tension_cutoff"),
    ),
    "collapse": MethodEntry(
        title=tr("collapse analysis"),
        module="lsfea.methods.collapse",
        limit_analysis=True,
        follows_a_start=True,
        honours=_topics(_LIMITS, "refine tol"),
        passes_over=_topics(_NO_PART_IN_LIMITS),
    ),
    "bounds": MethodEntry(
        title=tr("lower and upper bounds"),
        module="lsfea.methods.bounds",
        proves=True,
        limit_analysis=True,
        honours=_topics(_LIMITS, "gap"),
        passes_over=_topics(_NO_PART_IN_LIMITS),
    ),
}

SLIP_CIRCLES = MethodEntry(
    title=tr("Bishop's method"),
    module="lsfea.methods.bishop",
    honours=_topics(
        _SOIL,
        "method fs groundwater output tension_crack tension_crack.x hoek_brown power_curve envelope least_depth facing",
    ),
    passes_over=_topics(
        _NO_PART_IN_LIMITS,
        "permeability",
        "search_limits exclude dilatancy_angle thickness stiffness k0 initial_stress tension_cutoff strength",
    ),
)
"""It serves `compare` and the figure of a circle. It has no `Result`, so it cannot be chosen as a method."""

DEFAULT_METHOD: Method = "collapse"
BOOK_METHOD: Method = "lsfea1"
"""The book's method for slopes and footings."""
WALL_METHOD: Method = "lsfea2"
"""The book's method for walls."""
