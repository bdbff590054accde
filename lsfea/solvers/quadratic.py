"""Raising a mesh to quadratic order by adding a node in the middle of each side."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lsfea.model import MEMBERS, SOLIDS, Flags, Floats, Ints, Kind, Model, topology


@dataclass(frozen=True, eq=False)
class Nodes:
    """The model's nodes, followed by any added ones."""

    coordinates: Floats
    fixed: Flags
    of_element: Ints
    """(elements, 4 or 8): the corners, then the middle of the side that starts at each; -1 for none."""
    side_keys: Ints
    """The sides that have a middle node, sorted, in the order of those nodes."""

    def middles(self, model: Model, pairs: Ints) -> Ints:
        """The node in the middle of each node pair; -1 where there is none."""
        keys = topology.side_keys(model, pairs)
        if not len(self.side_keys):
            return np.full(keys.shape, -1)
        at = np.minimum(np.searchsorted(self.side_keys, keys), len(self.side_keys) - 1)
        return np.where(self.side_keys[at] == keys, len(model.coordinates) + at, -1)


def linear(model: Model) -> Nodes:
    """The mesh as it is."""
    return Nodes(model.coordinates, model.fixed, model.elements.nodes, np.zeros(0, np.int64))


def raise_order(model: Model) -> Nodes:
    """Add nodes to solids, to both faces of interfaces, and to members that lie along either."""
    elements = model.elements
    start = elements.nodes
    end = np.roll(start, -1, axis=1)
    pairs = np.stack((start, np.where(end < 0, start[:, :1], end)), axis=-1)
    divided = np.zeros(start.shape, bool)
    solids = elements.of(*SOLIDS)
    divided[solids] = start[solids] >= 0
    divided[elements.of(Kind.INTERFACE), ::2] = True
    keys = np.sort(topology.side_keys(model, pairs)[divided])
    keys = keys[np.diff(keys, prepend=-1) > 0]
    ends = np.column_stack(np.divmod(keys, len(model.coordinates)))
    nodes = Nodes(
        np.vstack((model.coordinates, (model.coordinates[ends[:, 0]] + model.coordinates[ends[:, 1]]) / 2)),
        np.vstack(
            (model.fixed, model.fixed[ends[:, 0]] & model.fixed[ends[:, 1]] & np.array([True, True, False]))
        ),
        np.hstack((start, np.full(start.shape, -1))),
        keys,
    )
    divided[elements.of(*MEMBERS), 0] = True
    nodes.of_element[:, 4:][divided] = nodes.middles(model, pairs)[divided]
    return nodes
