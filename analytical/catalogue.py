"""The kinds of check, and the entry point that runs one from a parsed file."""

from collections.abc import Callable, Mapping
from typing import Any

from analytical.classical import footing, retained_fill, slope_check
from analytical.embankment import sheet as embankment_sheet
from analytical.embankment import stability as embankment
from analytical.geofiber import shear as geofiber
from analytical.geofiber import sheet as geofiber_sheet
from analytical.inputs import Document, refuse, suggest
from analytical.leaning import sheet as leaning_sheet
from analytical.leaning import stability as leaning
from analytical.leaning.wall import LeaningWall
from analytical.levee import lattice, lattice_sheet, pile, pile_sheet
from analytical.levee.lattice_input import LeveeLattice
from analytical.levee.pile_input import LeveePile
from analytical.report import Report
from analytical.sheet.blocks import Sheet

FORMAT_VERSION = 1

# Each kind: its input, its calculation, and the writer of its sheet.
KINDS: dict[str, tuple[type[Document], Callable[[Any], Any], Callable[[Any, Any], Sheet]]] = {
    "geofiber-wall": (geofiber.GeofiberWall, geofiber.geofiber_wall, geofiber_sheet.write),
    "leaning-wall": (LeaningWall, leaning.leaning_wall, leaning_sheet.write),
    "drained-embankment": (
        embankment.DrainedEmbankment,
        embankment.drained_embankment,
        embankment_sheet.write,
    ),
    "levee-lattice": (LeveeLattice, lattice.levee_lattice, lattice_sheet.write),
    "levee-pile": (LeveePile, pile.levee_pile, pile_sheet.write),
    "earth-pressure": (retained_fill.RetainedFill, retained_fill.calculate, retained_fill.write),
    "bearing-capacity": (footing.Footing, footing.calculate, footing.write),
    "slip-circle": (slope_check.SlopeCheck, slope_check.calculate, slope_check.write),
}


def check(data: Mapping[str, Any]) -> Report:
    """Run the check that a parsed TOML file describes; its `check` key names the kind.

    Raises `InputError`, naming each field at fault, when the input cannot be calculated.
    """
    keys = dict(data)
    version = keys.pop("format_version", FORMAT_VERSION)
    if type(version) is not int or version < 1:
        raise refuse("format_version", f"{version!r} is not a version", f"Write {FORMAT_VERSION}.")
    if version > FORMAT_VERSION:
        message = f"version {version} is newer than this program reads ({FORMAT_VERSION})"
        raise refuse("format_version", message, "Upgrade lsfea.")
    kind = keys.pop("check", None)
    if kind is None:
        remedy = f'Start the file with check = "<kind>". {suggest("", KINDS)}'
        raise refuse("check", "the file does not say which check to run", remedy)
    if not isinstance(kind, str) or kind not in KINDS:
        raise refuse("check", f"{kind!r} is not a kind of check", suggest(str(kind), KINDS))
    model, calculate, write = KINDS[kind]
    given = model(**keys)
    try:
        result = calculate(given)
        report = Report(kind, given.title, result.verdicts, result.warnings, result, write(given, result))
        report.to_dict()  # refuses NaN anywhere in the result
    except ArithmeticError as error:
        remedy = "Look for a value that is far too small or too large; the units are kN and m."
        raise refuse((), "the numbers are too extreme to calculate", remedy) from error
    return report
