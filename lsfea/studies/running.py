"""What batches and sweeps share: preparing the folder, filling the rows, and stopping cleanly."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from lsfea.io.files import write_bytes
from lsfea.studies.cluster import Cluster
from lsfea.studies.pool import ClusterError, Pool, job_count
from lsfea.studies.table import RESULTS, Progress, Row, Study, remove, write_study


def _prepare_folder(out: Path) -> None:
    """Find out now if the folder cannot be written, and clear away what a kill left half written."""
    probe = out / ".writable"
    write_bytes(probe, b"")
    remove(probe)
    for file in (*out.glob(".*.part"), *(out / RESULTS).glob(".*.part")):
        if re.fullmatch(r"\.[0-9a-f]{12}\.part", file.name):
            with suppress(OSError):
                file.unlink()


def fill_rows(
    study: Study,
    waiting: Sequence[int],
    work: Callable[[Pool, int], Row],
    out: Path,
    *,
    jobs: int | None,
    scheduler: str | None,
    progress: Progress | None,
) -> Study:
    """The study with its `waiting` rows worked out. If it is stopped, the rows so far are written."""
    rows, finished = list(study.rows), len(study.rows) - len(waiting)

    def done(index: int, row: Row) -> None:
        nonlocal finished
        rows[index], finished = row, finished + 1
        if progress:
            progress(finished, len(rows))

    lanes = job_count(jobs)
    _prepare_folder(out)
    if progress:
        progress(finished, len(rows))
    pool = Pool(lanes) if scheduler is None else Cluster(scheduler, jobs)
    try:
        pool.each(lambda index: work(pool, index), waiting, done)
    except (KeyboardInterrupt, ClusterError):
        if finished > len(rows) - len(waiting):
            stopped = f"The {study.kind} was stopped after {finished} of {len(rows)} rows."
            write_study(replace(study, rows=tuple(rows), warnings=(stopped, *study.warnings)), out)
        raise
    return replace(study, rows=tuple(rows))
