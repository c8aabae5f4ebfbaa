"""The distinct values of some variables of a system, as the paths of a decision diagram.

The other variables' edges are silent moves of an automaton, which the subset construction makes deterministic: a node
of the new diagram is the set of the old nodes that one choice of the named variables so far can reach.
"""

from dataclasses import replace

import numpy as np

from ...basics import limits
from ...basics.errors import GaveUp
from ...basics.integers import Array, offsets, runs
from ...enumeration.component import Component
from ...enumeration.ranking.diagram_paths import Paths
from ...enumeration.ranking.free_variables import Box
from ...enumeration.space import Frame, Space
from ...structure.decision_diagram import Layer, build_diagram
from ...structure.effort import Effort
from ...structure.normal_form import Reduction, reduce
from ...structure.system import System

_LEVEL_WORK = 3000


def projected_space(system: System, width: int, effort: Effort) -> tuple[Space, Frame]:
    """Return the distinct values of the first variables, and their frame. Raises ``NoPoint`` and ``GaveUp``."""
    reduction = reduce(system)
    component = Component(reduction.system)
    free = reduction.free[component.order]
    named = free < width
    layers = _without_levels(build_diagram(component.reordered, effort), named, effort)
    shown = component.reordered.permuted(np.argsort(~named, kind="stable")).first_variables(len(layers))
    # The free variables are not in increasing order, so every one is restored through its place.
    offset = np.append(reduction.offset[:width], 0)
    frame = Frame.of(Reduction(shown, free[named], offset, reduction.stride[component.order][named]), width)
    return Paths(layers, shown.upper.dtype, effort) if layers else Box(shown), frame


def _without_levels(layers: list[Layer], named: Array, effort: Effort) -> list[Layer]:
    """Return the diagram of the named levels. Set k holds the old nodes ``members[starts[k]:starts[k + 1]]``."""
    starts, members = np.array([0, 1]), np.zeros(1, dtype=np.int64)
    kept: list[Layer] = []
    held = 0
    for layer, is_named in zip(layers, named.tolist(), strict=True):
        firsts = layer.starts[members]
        counts = layer.starts[members + 1] - firsts
        if held + 4 * (size := int(counts.sum())) > limits.GRAPH_SIZE:
            raise GaveUp(f"the decision diagram of the named variables has more than {limits.GRAPH_SIZE:,} edges")
        effort.charge(_LEVEL_WORK + 8 * size)
        edges, sets = runs(firsts, counts), np.repeat(np.arange(len(starts) - 1), np.diff(starts)).repeat(counts)
        values = np.unique(layer.values, return_inverse=True)[1][edges] if is_named else np.zeros_like(edges)
        # Each run of one set and one value is a new edge, and the distinct targets in that run are where it leads.
        moves = sets * (values.max() + 1) + values
        order = np.lexsort((layer.targets[edges], moves))
        edges, moves = edges[order], moves[order]
        targets = layer.targets[edges]
        heads = np.diff(moves, prepend=-1) != 0
        distinct = heads | (np.diff(targets, prepend=-1) != 0)
        leaving = np.bincount(sets[order][heads])
        places, starts, members = _distinct_sets(np.flatnonzero(np.append(heads[distinct], True)), targets[distinct])
        if is_named:
            kept.append(Layer(offsets(leaving), layer.values[edges[heads]], places))
            held += len(places)
        elif kept:
            kept[-1] = replace(kept[-1], targets=places[kept[-1].targets])
    return kept


def _distinct_sets(starts: Array, members: Array) -> tuple[Array, Array, Array]:
    """Return the place of each sorted set among the distinct ones, and those. A hash proposes; the members decide."""
    sizes = np.diff(starts)
    noise = np.random.default_rng(0).integers(2**63, size=members.max() + 1)
    _, first, twin = np.unique(np.add.reduceat(noise[members], starts[:-1]), return_index=True, return_inverse=True)
    like = first[twin]
    like = np.where(sizes[like] == sizes, like, own := np.arange(len(sizes)))
    same = np.logical_and.reduceat(members[runs(starts[like], sizes)] == members, starts[:-1])
    kept, places = np.unique(np.where(same, like, own), return_inverse=True)
    return places, offsets(sizes[kept]), members[runs(starts[kept], sizes[kept])]
