"""Finding the shape of listed costs, and holding them to a declared one."""

import itertools
from collections.abc import Callable, Sequence
from typing import NoReturn

import numpy as np

from ...basics.display import listing, number
from ...basics.errors import InputError
from ...basics.integers import Array, magnitude
from .arithmetic import TOLERANCE, finite, is_float, roomy, signed
from .cost_table import PIECE, CostTable

_NOISE = 1e-14  # the share of a float that a few operations may have rounded


class Contradiction(InputError):
    """The costs do not have the declared shape."""


def _bulge(table: CostTable, sign: int, share: float, noise: Array | None = None) -> int | None:
    """Return the first place where ``sign`` times a finite cost lies above the line between its neighbours.

    Floats may lie above it by a ``share`` of the neighbours' costs, plus their variable's ``noise``.
    """
    for start, (owners, values, costs) in zip(itertools.count(0, PIECE), table.overlapping_pieces()):
        gaps = np.diff(roomy(values))
        costs, slack = roomy(signed(costs, sign), 4 * magnitude(gaps)), 0
        if is_float(costs):
            gaps, slack = gaps.astype(np.float64), share * (np.abs(costs[:-2]) + np.abs(costs[2:]))
            slack = (slack if noise is None else slack + noise[owners[1:-1]]) * (gaps[1:] + gaps[:-1])
        rises = np.diff(costs)
        above = (rises[:-1] * gaps[1:] - rises[1:] * gaps[:-1] > slack) & (owners[:-2] == owners[2:])
        if above.any():
            return start + int(above.argmax()) + 1
    return None


def is_convex(table: CostTable, *, declared: bool = False) -> bool:
    """Tell whether finite costs are convex. Undeclared, rounding is excused only where it cannot add up to matter."""
    share = TOLERANCE if declared else min(_NOISE, TOLERANCE / int(table.sizes.max(initial=1)) ** 2)
    return _bulge(table, 1, share) is None


def is_straight(table: CostTable) -> bool:
    """Tell whether each variable's finite costs lie on a line, but for the rounding of each float."""
    if table.sizes.max(initial=0) <= 2:
        return True
    if not is_float(table.costs):
        return _bulge(table, 1, 0) is None and _bulge(table, -1, 0) is None
    (first, last), ends = table.spans(), (table.costs[table.starts[:-1]], table.costs[table.starts[1:] - 1])
    slopes = (ends[1] - ends[0]) / np.maximum(roomy(last) - first, 1).astype(np.float64)
    for owners, values, costs in table.overlapping_pieces():
        line = ends[0][owners] + slopes[owners] * (roomy(values) - first[owners]).astype(np.float64)
        if (np.abs(costs - line) > _NOISE * (np.abs(costs) + np.abs(slopes[owners]))).any():
            return False
    return True


def check_shape(
    table: CostTable, curvature: str | None, monotone: bool, names: Sequence[str], text: Callable[[int, int], str]
) -> None:
    """Raise a ``Contradiction`` if the finite costs contradict a declaration. ``text`` spells a variable's value."""

    def refuse(places: Sequence[int], shape: str) -> NoReturn:
        variable = table.owners.item(places[0])
        seen = [f"{number(table.costs.item(k))} at {text(variable, table.values.item(k))}" for k in places]
        raise Contradiction(f"the cost of {names[variable]!r} is declared {shape} but is {listing(seen)}")

    if curvature or monotone:
        table = table.only(finite(table.costs))
    if curvature and (place := _bulge(table, 1 if curvature == "convex" else -1, TOLERANCE, _noise(table))):
        refuse(range(place - 1, place + 2), curvature)
    if monotone and (places := turn(table)):
        refuse(places, "monotone")


def _noise(table: CostTable) -> Array:
    """A float near 0 may be the difference of large numbers, so a variable's largest cost sets its rounding."""
    noise, filled = np.zeros(len(table), dtype=table.costs.dtype), table.sizes > 0
    if is_float(table.costs) and filled.any():
        ends = (np.abs(op.reduceat(table.costs, table.starts[:-1][filled])) for op in (np.minimum, np.maximum))
        noise[filled] = _NOISE * np.maximum(*ends)
    return noise


def turn(table: CostTable) -> list[int] | None:
    """Return the places of a rise and a fall in one variable's finite costs, each more than the rounding of floats."""
    seen, noise = np.full((2, len(table)), -1), _noise(table)
    for start, (owners, _, costs) in zip(itertools.count(0, PIECE), table.overlapping_pieces()):
        rises, slack = np.diff(roomy(costs)), noise[owners[1:]]
        for side, moved in enumerate((rises > slack, rises < -slack)):
            places = np.flatnonzero(moved & (owners[1:] == owners[:-1]))[::-1]
            seen[side, owners[places]] = start + places
        for i in np.flatnonzero((seen[:, owners[0] : owners[-1] + 1] >= 0).all(axis=0))[:1] + owners[0]:
            return sorted({*seen[:, i].tolist(), *(seen[:, i] + 1).tolist()})
    return None
