"""Connectivity of graphs given as arrays of edges."""

import numpy as np

from ..basics.integers import Array, offsets


def components(size: int, left: Array, right: Array) -> Array:
    """Label each node with the least node that it is connected to."""
    label = np.arange(size)
    while len(left):
        np.minimum.at(label, np.maximum(left, right), np.minimum(left, right))
        while ((jumped := label[label]) != label).any():
            label = jumped
        left, right = label[left], label[right]
        apart = left != right
        left, right = left[apart], right[apart]
    return label


def signs(size: int, left: Array, right: Array, opposite: Array) -> Array | None:
    """Give each node 1 or -1 so that exactly the ``opposite`` edges join different signs, if that can be done."""
    other = 2 * right + opposite
    label = components(2 * size, np.concatenate([2 * left, 2 * left + 1]), np.concatenate([other, other ^ 1]))
    if (label[::2] == label[1::2]).any():
        return None
    return np.where(label[::2] < label[1::2], 1, -1)


def strong_components(size: int, tails: Array, heads: Array) -> Array:
    """Label the strongly connected components, by Tarjan's algorithm without recursion."""
    targets = heads[np.argsort(tails, kind="stable")].tolist()
    starts = offsets(np.bincount(tails, minlength=size)).tolist()
    cursor, order, low, label = starts[:-1], [-1] * size, [0] * size, [-1] * size
    pending: list[int] = []
    seen = 0
    for root in range(size):
        path = [root] if order[root] < 0 else []
        while path:
            node = path[-1]
            if order[node] < 0:
                order[node] = low[node] = seen
                seen += 1
                pending.append(node)
            for edge in range(cursor[node], starts[node + 1]):
                target = targets[edge]
                if order[target] < 0:
                    cursor[node] = edge
                    path.append(target)
                    break
                if label[target] < 0 and low[target] < low[node]:
                    low[node] = low[target]
            else:
                path.pop()
                while low[node] == order[node] and label[node] < 0:
                    label[pending.pop()] = node
    return np.array(label, dtype=np.int64)
