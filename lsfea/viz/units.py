"""The units to print. An input declares none, so they are named only where its unit weights tell."""

from __future__ import annotations

from dataclasses import dataclass

from lsfea.model import SOLIDS, Model


@dataclass(frozen=True)
class Units:
    """Names for axes, and a sentence that says where they came from."""

    length: str
    stress: str
    force: str
    """Per unit length of the structure."""
    note: str


def units_of(model: Model) -> Units:
    """kN and m if the soil weighs what soil does in those units; otherwise the input's own."""
    heaviest = model.element_values("unit_weight")[model.elements.of(*SOLIDS)].max(initial=0.0)
    if 12 <= heaviest <= 30:
        return Units("m", "kPa", "kN/m", "Units are taken to be kN and m, from the unit weights.")
    return Units("input units", "input units", "input units", "Units are those of the input.")
