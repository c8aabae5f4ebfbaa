"""The shares, as floats that guide and as integers that decide."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ...basics.integers import Array, pack

MARGIN = 1e-12  # far above the relative error of any float that is computed from the guide
_NOISE = 1e-15
_RANGE = 1e50


@dataclass(frozen=True)
class Shares:
    """Positive numbers: int64, float64, or objects."""

    given: Array

    @cached_property
    def guide(self) -> Array | None:
        """The shares as floats, unless they are so large or small that a float might overflow on the way."""
        if not 1 / _RANGE < self.given.min() <= self.given.max() < _RANGE:
            return None
        return self.given.astype(np.float64, copy=False)

    def whole(self, items: Array) -> Array:
        """Return integers in the proportions of these shares."""
        own = self.given[items]
        if own.dtype == np.int64:
            return own
        distinct, places = (own, slice(None)) if own.dtype == object else np.unique(own, return_inverse=True)
        ratios = list(map(_ratio, distinct.tolist()))
        common = math.lcm(*{below for _, below in ratios})
        return pack(above * (common // below) for above, below in ratios)[places]


def _ratio(share: Any) -> tuple[int, int]:
    """A float stands for the short decimal that it is but for noise, and failing that for its own binary value."""
    if isinstance(share, float) and not share.is_integer():
        short = f"{share:.13g}"
        share = Fraction(short) if math.isclose(float(short), share, rel_tol=_NOISE) else share
    return share.as_integer_ratio()
