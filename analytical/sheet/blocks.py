"""The content of a calculation sheet, independent of language and layout.

In symbols and labels, an underscore starts a subscript. A formula is written once, as arithmetic over
symbols in braces with angles in degrees, and shown twice: with the symbols and with their values.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from analytical.inputs import Input
from analytical.text import Text

Cell = str | float | None
Style = Literal[
    "structure", "soil", "fill", "weak", "partial", "mass", "line", "second", "third", "water", "force"
]

SYMBOL = re.compile(r"\{([^}]+)\}")


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2


@dataclass(frozen=True)
class Note:
    text: str


@dataclass(frozen=True)
class Formula:
    """A value with its working. `marked` flags a rule that is inferred or assumed, not published."""

    label: str
    symbol: str
    expression: str
    operands: dict[str, float]
    value: float
    unit: str
    marked: bool

    def __str__(self) -> str:
        working = " = " + SYMBOL.sub(r"\1", self.expression) if self.expression else ""
        return f"{self.label}: {self.symbol}{working}"


@dataclass(frozen=True)
class Table:
    """Rows under headings, each heading a name and a unit. Rows in `governing` are highlighted."""

    columns: Sequence[tuple[str, str]]
    rows: Sequence[Sequence[Cell]]
    governing: Sequence[int] = ()
    decimals: int = 3


@dataclass(frozen=True)
class Shape:
    """A polygon, line or arrow, by its style. `name` goes in the legend and `tag` beside the shape."""

    points: Sequence[Sequence[float]]
    style: Style
    name: str = ""
    tag: str = ""


@dataclass(frozen=True)
class Figure:
    """A drawing to scale, or a graph when `to_scale` is off. With `downward`, y is a depth."""

    caption: str
    shapes: Sequence[Shape]
    x_label: str = "x (m)"
    y_label: str = "y (m)"
    to_scale: bool = True
    downward: bool = False


Block = Heading | Note | Formula | Table | Figure


@dataclass
class Sheet:
    """A sheet being written. It remembers each symbol's value for the formulas that follow."""

    name: Text
    source: Text
    given: Input
    drawing: Figure
    blocks: list[Block] = field(default_factory=list)
    headlines: list[Formula] = field(default_factory=list)
    symbols: dict[str, float] = field(default_factory=dict)

    def use(self, *inputs: Input | None) -> None:
        """Take the symbols of these inputs' numeric fields."""
        for given in filter(None, inputs):
            for name, info in type(given).model_fields.items():
                value, label = getattr(given, name), info.json_schema_extra
                if isinstance(value, float) and isinstance(label, dict):
                    self.symbols[str(label["symbol"])] = value

    def heading(self, en: str, ja: str, level: int = 2) -> None:
        self.blocks.append(Heading(Text(en, ja), level))

    def note(self, en: str, ja: str) -> None:
        self.blocks.append(Note(Text(en, ja)))

    def add(self, *blocks: Block) -> None:
        self.blocks += blocks

    def formula(
        self,
        en: str,
        ja: str,
        equation: str,
        value: float,
        unit: str = "",
        *,
        marked: bool = False,
        supplied: float | None = None,
        headline: bool = False,
    ) -> None:
        """Add "symbol = expression", or a bare symbol. A value the user `supplied` has no working."""
        symbol, _, expression = equation.partition(" = ")
        if supplied is not None:
            en, ja, expression, marked = f"{en} (supplied)", f"{ja}（入力値）", "", False
        operands = {name: self.symbols[name] for name in SYMBOL.findall(expression)}
        formula = Formula(Text(en, ja), symbol, expression, operands, value, unit, marked)
        self.symbols[symbol] = value
        self.blocks.append(formula)
        if headline:
            self.headlines.append(formula)


def rectangle(left: float, right: float, bottom: float, top: float) -> list[tuple[float, float]]:
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def thinned(count: int, keep: Iterable[int], rows: int = 24) -> list[int]:
    """Indices of about `rows` evenly spread rows of a long table, with its ends and those in `keep`."""
    return sorted({*range(0, count, max(1, round(count / rows))), count - 1, *keep})
