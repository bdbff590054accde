"""Filling a section with quadrilaterals and a few triangles, by gmsh."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from lsfea.errors import MissingExtraError, refuse
from lsfea.meshing.section import Section
from lsfea.meshing.sizing import Sizes
from lsfea.model import Floats, Ints

COARSENING = 2.0
"""Cells are this much larger than the elements that they will be divided into."""

_GMSH_IS_GLOBAL = threading.Lock()
_OPTIONS = {
    "General.Terminal": 0,
    "General.NumThreads": 1,
    "General.AbortOnError": 2,
    "Geometry.AutoCoherence": 0,
    "Mesh.Algorithm": 6,
    "Mesh.ElementOrder": 1,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFactor": 1,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.RandomSeed": 1,
    "Mesh.RecombinationAlgorithm": 1,
    "Mesh.RecombineAll": 1,
    "Mesh.Smoothing": 2,
    "Mesh.SubdivisionAlgorithm": 0,
}


@dataclass(frozen=True)
class Paving:
    """A mesh in the section's frame."""

    points: Floats
    vertices: int
    """So many of the first points are the section's vertices."""
    cells: Ints
    """(cells, 4), anticlockwise, with -1 last for a triangle."""
    region: Ints
    segments: Ints
    """(segments, 2): the pieces of the section's edges."""
    hosts: Ints
    """For each segment, the two vertices of the edge that it lies on."""


def pave(section: Section, sizes: Sizes, *, recombine: bool = True) -> Paving:
    """Mesh every region so that neighbours conform and every line runs along cell sides.

    Unless `recombine` is set, the cells are all triangles.
    """
    points, runs = _divide_edges(section, sizes)
    segments = np.array([pair for run in runs.values() for pair in pairwise(run)])
    hosts = np.array([edge for edge, run in runs.items() for _ in run[1:]])
    tags = {(a, b): tag for tag, (a, b) in enumerate(segments.tolist(), 1)}

    def curves(a: int, b: int) -> list[int]:
        if a > b:
            return [-tag for tag in reversed(curves(b, a))]
        return [tags[pair] for pair in pairwise(runs[a, b])]

    rims = {(min(pair), max(pair)) for ring in section.rings for pair in pairwise([*ring, ring[0]])}
    inner = [edge for edge in runs if edge not in rims]
    middles = section.points[np.reshape(inner, (-1, 2)).astype(np.int64)].mean(axis=1)
    lone = sorted(set(section.marks).difference(hosts.ravel().tolist()))
    squares, _ = sizes.cells()
    corners, shared = np.unique(squares.reshape(-1, 2) @ [1, 1j], return_inverse=True)
    values = COARSENING * sizes(np.column_stack((corners.real, corners.imag)))[shared].reshape(-1, 4)

    with _gmsh() as (gmsh, view):
        gmsh.option.setNumber("Mesh.RecombineAll", recombine)
        geo = gmsh.model.geo
        for tag, (x, y) in enumerate(points.tolist(), 1):
            geo.addPoint(x, y, 0.0, tag=tag)
        for (a, b), tag in tags.items():
            geo.mesh.setTransfiniteCurve(geo.addLine(a + 1, b + 1, tag), 2)
        order = sorted(range(len(section.rings)), key=lambda i: section.rings[i])
        surfaces = {}
        for i in order:
            loop = [
                tag for a, b in pairwise([*section.rings[i], section.rings[i][0]]) for tag in curves(a, b)
            ]
            surfaces[i] = geo.addPlaneSurface([geo.addCurveLoop(loop)])
        geo.synchronize()
        for i, surface in surfaces.items():
            held = np.flatnonzero(shapely.contains_xy(section.shapes[i], *middles.T))
            gmsh.model.mesh.embed(1, [tag for j in held for tag in curves(*inner[j])], 2, surface)
            held = np.flatnonzero(shapely.contains_xy(section.shapes[i], *section.points[lone].T))
            gmsh.model.mesh.embed(0, [lone[j] + 1 for j in held], 2, surface)

        data = np.column_stack((squares[..., 0], squares[..., 1], np.zeros_like(values), values))
        gmsh.view.addListData(view, "SQ", len(data), data.ravel())
        field = gmsh.model.mesh.field.add("PostView")
        gmsh.model.mesh.field.setNumber(field, "ViewTag", view)
        gmsh.model.mesh.field.setAsBackgroundMesh(field)
        try:
            gmsh.model.mesh.generate(2)
        except Exception as error:  # gmsh raises nothing more specific.
            remedy = "Look for slivers and points that nearly touch, or try another size."
            raise refuse(f"gmsh could not mesh the section ({error})", remedy, "regions") from None
        points, cells, region = _collect(gmsh, points, surfaces)
    return Paving(points, len(section.points), cells, region, segments, hosts)


def _divide_edges(section: Section, sizes: Sizes) -> tuple[Floats, dict[tuple[int, int], list[int]]]:
    """Points spaced by the size field along each edge, and each edge's run of them."""
    edges = section.edges
    start, end = section.points[edges.T]
    # Halve the intervals of all edges together until each is short beside the size there.
    edge, low, width = np.arange(len(edges)), np.zeros(len(edges)), 1.0
    lengths = np.hypot(*(end - start).T)
    done = []
    while len(edge):
        middle = start[edge] + (low + width / 2)[:, None] * (end - start)[edge]
        share = width * lengths[edge] / (COARSENING * sizes(middle))
        fine = share < 0.3
        done.append(np.column_stack((edge, low + width, share))[fine])
        width /= 2
        edge, low = np.repeat(edge[~fine], 2), (low[~fine, None] + [0, width]).ravel()
    table = np.concatenate(done)
    table = table[np.lexsort((table[:, 1], table[:, 0]))]

    points, runs, count = [section.points], {}, len(section.points)
    for i, rows in enumerate(np.split(table, np.flatnonzero(np.diff(table[:, 0])) + 1)):
        total = np.append(0, np.cumsum(rows[:, 2]))
        pieces = max(int(total[-1] + 0.7), 1)
        along = np.interp(np.arange(1, pieces) * total[-1] / pieces, total, np.append(0, rows[:, 1]))
        points.append(start[i] + along[:, None] * (end[i] - start[i]))
        a, b = edges[i].tolist()
        runs[a, b] = [a, *range(count, count + pieces - 1), b]
        count += pieces - 1
    return np.concatenate(points), runs


def _collect(gmsh: Any, given: Floats, surfaces: dict[int, int]) -> tuple[Floats, Ints, Ints]:
    mesh = gmsh.model.mesh
    index = np.full(int(mesh.getMaxNodeTag()) + 1, -1)
    for i in range(len(given)):
        index[mesh.getNodes(0, i + 1)[0]] = i
    tags, xyz, _ = mesh.getNodes(2, -1)
    index[tags] = len(given) + np.arange(len(tags))
    cells, region = [], []
    for i, surface in surfaces.items():
        for kind, corners in ((3, 4), (2, 3)):
            nodes = index[mesh.getElementsByType(kind, surface)[1]].reshape(-1, corners)
            cells.append(np.pad(nodes, ((0, 0), (0, 4 - corners)), constant_values=-1))
            region.append(np.full(len(nodes), i))
    return np.concatenate((given, xyz.reshape(-1, 3)[:, :2])), np.concatenate(cells), np.concatenate(region)


@contextmanager
def _gmsh() -> Iterator[tuple[Any, int]]:
    """gmsh with an empty model and view. If the caller is using gmsh too, it is left as it was."""
    try:
        import gmsh
    except ImportError:
        raise MissingExtraError(
            "Meshing a drawn section needs gmsh. "
            'Run `pip install gmsh`, or `pip install ".[mesh]"` in the checkout.'
        ) from None
    except OSError as error:
        raise MissingExtraError(
            f"gmsh is installed but cannot load a system library ({error}). On Debian or Ubuntu "
            "run `sudo apt-get install libglu1-mesa libgl1 libxrender1 libxcursor1 libxft2 "
            "libxinerama1 libgomp1`."
        ) from None
    with _GMSH_IS_GLOBAL:
        borrowed = gmsh.isInitialized()
        if not borrowed:
            gmsh.initialize(readConfigFiles=False, interruptible=False)
        before, current = {name: gmsh.option.getNumber(name) for name in _OPTIONS}, gmsh.model.getCurrent()
        for name, value in _OPTIONS.items():
            gmsh.option.setNumber(name, value)
        gmsh.model.add("lsfea")
        view = gmsh.view.add("sizes")
        try:
            yield gmsh, view
        finally:
            if borrowed:
                gmsh.view.remove(view)
                gmsh.model.remove()
                gmsh.model.setCurrent(current)
                for name, value in before.items():
                    gmsh.option.setNumber(name, value)
            else:
                gmsh.finalize()
