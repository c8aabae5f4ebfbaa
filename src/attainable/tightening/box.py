"""What every method of tightening returns."""

from dataclasses import dataclass

import numpy as np

from ..basics.integers import Array


@dataclass(frozen=True)
class Box:
    """Bounds that hold for every point. ``exact[i]`` tells that both ends of variable i are attained."""

    lower: Array
    upper: Array
    exact: Array
    method: str

    @classmethod
    def attained(cls, lower: Array, upper: Array, method: str) -> "Box":
        return cls(lower, upper, np.ones(len(lower), dtype=bool), method)

    @classmethod
    def unproved(cls, lower: Array, upper: Array, method: str = "propagation") -> "Box":
        return cls(lower, upper, np.zeros(len(lower), dtype=bool), method)


def ends_proved(proved: Array) -> str:
    """Word a mask of ends for the progress line."""
    return f"{np.count_nonzero(proved):,} of {proved.size:,} ends proved"
