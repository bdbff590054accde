"""Time `lsfea batch` on many sample-sized decks, a few of them broken, with one job and with two.

    python -m benchmarks.batch [--decks 200]

Exits 1 if a row, an exit status or the memory is wrong, or if two jobs are under 1.7 times as fast as one.
"""

from __future__ import annotations

import argparse
import csv
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import psutil

import lsfea
from lsfea.io.deck.writer import write_deck

SAMPLES = Path(__file__).parents[1] / "meshes"
SPEED_UP = 1.7
GROWTH = 1.05
"""The most that memory may grow between the second quarter of a batch and the last."""


@dataclass(frozen=True)
class Run:
    seconds: float
    status: int
    rows: list[dict[str, str]]
    memory: list[float]
    """Megabytes in the batch and its workers, five times a second."""
    compiled: bool

    def peak(self, quarter: int) -> float:
        return float(np.array_split(self.memory, 4)[quarter].max(initial=0.0))


def write_decks(folder: Path, count: int) -> dict[str, float | None]:
    """Decks of both methods with a range of cohesion, all named DALSFE. Returns each one's own search."""
    samples = [lsfea.read(SAMPLES / name) for name in ("DALSFE1", "DALSFE2")]
    expected: dict[str, float | None] = {}
    for number in range(count):
        model, path = samples[number % 2], folder / f"{number:04d}" / "DALSFE"
        fill = replace(model.materials[0], cohesion=round(13 + 7 * number / count, 3))  # type: ignore[call-arg]
        write_deck(replace(model, materials=(fill, *model.materials[1:])), path)
        if number % 40 == 17:
            data = path.read_bytes()
            path.write_bytes([data[:9000], data.replace(b"  888", b"  8B8", 1), b""][number % 3])
            expected[str(path)] = None
        else:
            expected[str(path)] = lsfea.search(lsfea.read(path)).value
    return expected


def run_batch(folder: Path, out: Path, jobs: int) -> Run:
    command = [sys.executable, "-c", "import sys; from lsfea.cli import main; sys.exit(main())"]
    command += ["batch", str(folder), "--search", "--jobs", str(jobs), "--out", str(out)]
    with tempfile.TemporaryFile() as log:
        start, memory = time.perf_counter(), []
        process = psutil.Popen(command, stdout=log, stderr=log)
        workers: list[psutil.Process] = []
        while process.poll() is None:
            with suppress(psutil.Error):
                workers = workers if len(workers) >= jobs else process.children(recursive=True)
                memory.append(sum(each.memory_info().rss for each in (process, *workers)) / 1e6)
            with suppress(psutil.TimeoutExpired):
                process.wait(0.2)
        seconds = time.perf_counter() - start
        log.seek(0)
        compiled = b"compiling" in log.read()
    with (out / "summary.csv").open(encoding="utf-8-sig", newline="") as stream:
        return Run(seconds, process.returncode, list(csv.DictReader(stream)), memory, compiled)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--decks", type=int, default=200)
    count = parser.parse_args().decks
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        expected = write_decks(folder / "decks", count)
        one, two, resumed = (run_batch(folder / "decks", folder / str(jobs), jobs) for jobs in (1, 2, 2))

    broken = sum(value is None for value in expected.values())
    print(f"{count} decks, {broken} broken\n")
    print("| Batch | Seconds | MB, second quarter | MB, last quarter |\n|---|---|---|---|")
    for name, run in ("1 job", one), ("2 jobs", two):
        print(f"| {name} | {run.seconds:.2f} | {run.peak(1):.0f} | {run.peak(3):.0f} |")
    print(f"| Resumed | {resumed.seconds:.2f} | | |\n")
    rows = [
        (path, "error", "") if value is None else (path, "ok", repr(value))
        for path, value in expected.items()
    ]
    runs, ratio = (one, two, resumed), one.seconds / two.seconds
    checks = {
        "every row has the value of its own search, to the last digit": all(
            [(row["input"], row["status"], row["value"]) for row in run.rows] == rows for run in runs
        ),
        "the exit status tells of broken decks": all(run.status == min(broken, 1) for run in runs),
        "no worker compiled": not any(run.compiled for run in runs),
        "memory is flat": all(run.peak(3) <= GROWTH * run.peak(1) for run in (one, two)),
        f"two jobs are {ratio:.2f} times as fast as one; the target is {SPEED_UP}": ratio >= SPEED_UP,
    }
    for claim, holds in checks.items():
        print(f"{'ok    ' if holds else 'MISSED'} {claim}")
    return 0 if all(checks.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
