"""Run every validation case and write docs/validation.md.

python -m benchmarks.validate
"""

from pathlib import Path

from benchmarks.validation import book, checks, published

PAGE = Path(__file__).resolve().parents[1] / "docs" / "validation.md"
OPENING = """# Validation

`make validate` (`python -m benchmarks.validate`) runs every case below and writes this page. Units are kN and m.
A miss stays in its table, marked **missed**.
"""

if __name__ == "__main__":
    PAGE.write_text(
        "\n".join([OPENING, book.section(), published.section(), checks.section()]), encoding="utf-8"
    )
    print(f"Wrote {PAGE}")
