"""Holding listed costs to a declared shape."""

from collections.abc import Sequence

import numpy as np

from ...basics.display import listing as in_words
from ...basics.display import number
from ...basics.errors import InputError
from ...basics.integers import Array, magnitude
from .arithmetic import TOLERANCE, finite, is_float, roomy, signed
from .cost_table import Listing


class Contradiction(InputError):
    """The costs do not have the declared shape."""


def bulges(listing: Listing, tolerance: float) -> Array:
    """Return the places where a finite cost lies above the line between its neighbours."""
    gaps = np.diff(roomy(listing.values))
    costs = roomy(listing.costs, 4 * magnitude(gaps))
    if is_float(costs):
        gaps = gaps.astype(np.float64)
    rises = np.diff(costs)
    excess = rises[:-1] * gaps[1:] - rises[1:] * gaps[:-1]
    noise = 0
    if is_float(costs) and tolerance:
        # A cost near 0 may be the difference of large numbers, so the variable's largest cost sets the scale.
        scale = np.zeros(len(listing))
        np.maximum.at(scale, listing.owners, np.abs(costs))
        near = np.abs(costs[:-2]) + np.abs(costs[2:])
        noise = tolerance * (near + 1e-5 * scale[listing.owners[1:-1]]) * (gaps[1:] + gaps[:-1])
    return np.flatnonzero((excess > noise) & (listing.owners[:-2] == listing.owners[2:])) + 1


def check_curvature(listing: Listing, curvature: str | None, names: Sequence[str]) -> None:
    """Raise a ``Contradiction`` if the finite costs contradict the curvature."""
    if curvature is None:
        return
    listing = listing.only(finite(listing.costs))
    upright = Listing(listing.starts, listing.values, signed(listing.costs, 1 if curvature == "convex" else -1))
    for place in bulges(upright, TOLERANCE)[:1].tolist():
        raise _contradiction(listing, range(place - 1, place + 2), curvature, names)


def _turns(listing: Listing) -> Array:
    """Return the variables whose finite costs both rise and fall."""
    costs, owners = listing.costs, listing.owners
    same = owners[:-1] == owners[1:]
    return np.intersect1d(owners[1:][same & (costs[1:] > costs[:-1])], owners[1:][same & (costs[1:] < costs[:-1])])


def check_monotone(listing: Listing, names: Sequence[str]) -> None:
    listing = listing.only(finite(listing.costs))
    for i in _turns(listing)[:1].tolist():
        first = listing.starts[i]
        costs = listing.costs[first : listing.starts[i + 1]]
        rise, fall = first + np.argmax(costs[1:] > costs[:-1]), first + np.argmax(costs[1:] < costs[:-1])
        raise _contradiction(listing, sorted({rise, rise + 1, fall, fall + 1}), "monotone", names)


def _contradiction(listing: Listing, places: Sequence[int], shape: str, names: Sequence[str]) -> Contradiction:
    seen = [f"{number(listing.costs.item(k))} at {number(listing.values.item(k))}" for k in places]
    return Contradiction(
        f"the cost of {names[listing.owners[places[0]]]!r} is declared {shape} but is {in_words(seen)}"
    )
