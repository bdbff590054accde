"""Forward and back substitution through the fronts of a factor."""

from __future__ import annotations

import numpy as np
from numba import uint64

from lsfea.model import Floats
from lsfea.solvers.crew import in_pieces
from lsfea.solvers.linear import dense
from lsfea.solvers.linear.lanes import address, peek, poke
from lsfea.solvers.linear.layout import EDGE, FACTOR, FIRST, HEIGHT, LEFT, OWN, PIVOTS, Layout


def solve(layout: Layout, threads: int, vectors: Floats, passed: Floats, room: Floats) -> None:
    """Replace right-hand sides (rows) with the solutions. `passed` and `room` are scratch."""
    branches = len(layout.share_starts) - 2
    _substitute(threads, layout, 0, branches, False, vectors, passed, room)
    if branches > 1:
        for back in False, True:
            _substitute(1, layout, branches, 1, back, vectors, passed, room)
    _substitute(threads, layout, 0, branches, True, vectors, passed, room)


@in_pieces
def _substitute(
    piece: int,
    pieces: int,
    layout: Layout,
    share: int,
    shares: int,
    back: bool,
    vectors: Floats,
    passed: Floats,
    room: Floats,
) -> None:
    """Through some shares. Going forward, each front has `passed` its parent what is left on its border."""
    table, rows, in_parent, work = (
        layout.table,
        layout.rows,
        layout.in_parent,
        address(room) + piece * room.shape[1],
    )
    start = layout.share_starts[share + piece * shares // pieces]
    stop = layout.share_starts[share + (piece + 1) * shares // pieces]
    # Unsigned indices spare numba its test for negative ones.
    for step in range(start, stop):
        f = uint64(layout.order[uint64(start + stop - 1 - step if back else step)])
        first, own, pivots, height = table[f, FIRST], table[f, OWN], table[f, PIVOTS], table[f, HEIGHT]
        edge, end = table[f, EDGE], table[f + uint64(1), EDGE]
        border = work + pivots - edge
        for v in range(uint64(len(vectors))):
            dense.clear(work, height)
            for i in range(own):
                poke(work + i, vectors[v, uint64(first + i)])
            if back:
                for i in range(edge, end):
                    poke(border + i, vectors[v, rows[uint64(i)]])
                dense.backward(table[f + uint64(1), FACTOR] + layout.twin, pivots, height, work)
            else:
                for side in range(2 if table[f, LEFT] >= 0 else 0):
                    child = table[f, LEFT + side]
                    for k in range(uint64(table[child, EDGE]), uint64(table[child + 1, EDGE])):
                        at = work + np.int64(in_parent[k])
                        poke(at, peek(at) + passed[v, k])
                dense.forward(table[f, FACTOR], pivots, height, work)
                for i in range(edge, end):
                    passed[v, uint64(i)] = peek(border + i)
            for i in range(own):
                vectors[v, uint64(first + i)] = peek(work + i)
