"""Declaring a key of the model file.

A key is a dataclass field made with `key`. The schema, the range check, the sweep variable, the writer, the
result file, the report and the check of what a method honours all follow from that one declaration.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import MISSING, dataclass, field, fields, is_dataclass, replace
from functools import cache
from numbers import Integral, Real
from typing import Any, ClassVar, Literal, get_args, get_origin, get_type_hints

from lsfea.messages import tr

LARGEST = 1e30
"""No quantity in any real units comes near this, and products of a few such numbers do not overflow."""

REQUIRED: Any = object()
"""The default of a key that has none."""

Unit = Literal[
    "", "length", "stress", "weight", "gradient", "angle", "force", "line force", "moment", "speed",
    "line moment", "line area", "line second moment", "head", "per length",
]  # fmt: skip
"""A dimension. "weight" and "gradient" are stress per length; those named "line" are per length.

A "head" is a length that is no coordinate."""


@dataclass(frozen=True)
class Range:
    """An interval, closed unless `above` or `below` opens that end."""

    low: float = 0.0
    high: float = LARGEST
    above: bool = False
    below: bool = False
    whole: bool = False
    hint: str = ""

    def complaint(self, value: Any) -> tuple[str, str] | None:
        """The message and remedy for a value outside the range."""
        if isinstance(value, Integral if self.whole else Real):
            number = math.inf if isinstance(value, int) and abs(value) > LARGEST else float(value)
            too_low = number < self.low + 1 / LARGEST if self.above else number < self.low
            too_high = number >= self.high if self.below else number > self.high
            if not (too_low or too_high or math.isnan(number)):
                return None
            value = f"{number:.10g}"
        wanted: str = (
            tr("above {low:g}", low=self.low) if self.above else tr("of at least {low:g}", low=self.low)
        )
        if self.high < LARGEST and self.below:
            wanted = tr("{least} and below {high:,.10g}", least=wanted, high=self.high)
        elif self.high < LARGEST:
            wanted = tr("{least} and at most {high:,.10g}", least=wanted, high=self.high)
        remedy = (
            tr("Give a whole number {wanted}.", wanted=wanted)
            if self.whole
            else tr("Give a finite number {wanted}.", wanted=wanted)
        )
        if self.hint:
            remedy = tr("{remedy} {hint}", remedy=remedy, hint=self.hint)
        return tr("{value} is out of range", value=value), remedy


ANY = Range(-LARGEST)
NOT_NEGATIVE = Range()
POSITIVE = Range(above=True)
FRICTION = Range(high=90.0, below=True, hint=tr("Angles are in degrees."))


@dataclass(frozen=True)
class Key:
    """What is declared about a field."""

    label: str
    range: Range | None = None
    """Of the number, or of each number in a list."""
    unit: Unit = ""
    symbol: str = ""
    spelling: str = ""
    """In the model file."""
    topic: str = ""
    """What a method must list to be given this key. It is the key's own name unless keys share one."""
    aliases: tuple[str, ...] = ()
    """What people may write by mistake."""
    least: int = 0
    """The fewest items that a list may have."""
    default: Any = REQUIRED
    type: Any = None

    @property
    def required(self) -> bool:
        return self.default is REQUIRED

    @property
    def choices(self) -> tuple[Any, ...]:
        """The words or codes that it may be, if it is one of a few."""
        options = (self.type, *get_args(self.type))
        return next((get_args(each) for each in options if get_origin(each) is Literal), ())


def key(label: str, default: Any = REQUIRED, range: Range | None = None, **more: Any) -> Any:
    """A dataclass field that is a key of the model file. `more` holds further attributes of `Key`."""
    return field(
        default=MISSING if default is REQUIRED else default,
        metadata={"key": Key(label, range, default=default, **more)},
    )


def keys_of(record: Any) -> dict[str, Key]:
    """A class's keys, by the names of their fields."""
    return _keys_of(record)


@cache
def _keys_of(record: Any) -> dict[str, Key]:
    hints = get_type_hints(record)
    return {
        each.name: replace(
            declared,
            spelling=declared.spelling or each.name,
            topic=declared.topic or each.name,
            type=hints[each.name],
        )
        for each in fields(record)
        if (declared := each.metadata.get("key"))
    }


class Record:
    """A dataclass of keys, with whatever rules hold between them."""

    def conflicts(self) -> Iterator[tuple[str, str, str]]:
        """The key, message and remedy of each contradiction. It is asked only if all ranges hold."""
        return iter(())


class Criterion(Record):
    """A strength criterion beyond Mohr-Coulomb's. Each is one file in `lsfea.materials`."""

    KEY: ClassVar[str]
    """Its key in a soil's table."""
    LABEL: ClassVar[str]
    MANY: ClassVar[bool] = False
    """Whether the key holds a list of these, which limit the soil's own strength further."""


def range_faults(record: Any) -> list[tuple[str, str, str]]:
    """The key, message and remedy for each value of a record that it cannot have."""
    found: list[Any] = []
    for name, declared in keys_of(type(record)).items():
        value = getattr(record, name)
        if value is None and declared.default is None:
            continue
        if is_dataclass(value):
            found += [(f"{name}.{inner}", *rest) for inner, *rest in range_faults(value)]
        elif declared.choices and value not in declared.choices:
            remedy = tr("Use one of {choices}.", choices=", ".join(map(str, declared.choices)))
            found.append((name, tr("{value!r} is not known", value=value), remedy))
        elif declared.range:
            complaints = filter(None, map(declared.range.complaint, _numbers(value)))
            found += [(name, *complaint) for complaint in list(complaints)[:1]]
    for path, criterion in criteria_of(record):
        found += [
            (path if inner in ("", criterion.KEY) else f"{path}.{inner}", *rest)
            for inner, *rest in range_faults(criterion)
        ]
    return found or (list(record.conflicts()) if isinstance(record, Record) else [])


def criteria_of(material: Any) -> Iterator[tuple[str, Criterion]]:
    """Each of a material's criteria after its path in the file, such as "weak_planes[2]"."""
    seen: list[str] = []
    for criterion in getattr(material, "criteria", ()):
        seen.append(criterion.KEY)
        yield criterion.KEY + f"[{seen.count(criterion.KEY)}]" * criterion.MANY, criterion


def _numbers(value: Any) -> Iterator[Any]:
    if isinstance(value, tuple | list):
        for each in value:
            yield from _numbers(each)
    else:
        yield value


def changed_keys(record: Any) -> dict[str, Key]:
    """The keys whose values are not their defaults."""
    declared = keys_of(type(record)).items()
    return {name: each for name, each in declared if getattr(record, name) != each.default}


def as_table(record: Any, *, defaults: bool = False) -> dict[str, Any]:
    """A record as the model file spells it, without the keys that have their `defaults` unless asked."""
    chosen = keys_of(type(record)) if defaults else changed_keys(record)
    values = {each.spelling: getattr(record, name) for name, each in chosen.items()}
    table: dict[str, Any] = {
        name: as_table(value, defaults=defaults) if is_dataclass(value) else value
        for name, value in values.items()
        if value is not None
    }
    for criterion in getattr(record, "criteria", ()):
        inner = as_table(criterion, defaults=True)
        if criterion.MANY:
            table.setdefault(criterion.KEY, []).append(inner)
        else:
            table[criterion.KEY] = inner.get(criterion.KEY, inner)
    return table
