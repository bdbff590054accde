"""One comparison of a computed value with its limit."""

from dataclasses import dataclass
from math import inf
from typing import Literal


@dataclass(frozen=True)
class Verdict:
    """A value against its limit. A value of None could not be computed, and so is not met."""

    key: str
    name: str
    value: float | None
    relation: Literal[">=", "<="]
    limit: float
    unit: str = ""

    @property
    def passed(self) -> bool:
        if self.value is None:
            return False
        return bool(self.value >= self.limit if self.relation == ">=" else self.value <= self.limit)


def safety_factor(resistance: float, action: float) -> float:
    """Resistance over action; infinite when nothing acts."""
    return resistance / action if action > 0 else inf
