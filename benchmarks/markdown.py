"""Tables for the pages that the benchmarks write."""

from collections.abc import Iterable, Sequence


def table(heads: Sequence[str], rows: Iterable[Sequence[str | float]]) -> str:
    """A Markdown table."""
    lines = [heads, ["---"] * len(heads), *rows]
    return "\n".join(
        "| " + " | ".join(cell if isinstance(cell, str) else f"{cell:.7g}" for cell in line) + " |"
        for line in lines
    )
