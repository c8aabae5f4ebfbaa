"""Exactly uniform random integers of any size."""

from typing import Any

import numpy as np

from ...basics.errors import InputError
from ...basics.integers import Array
from ...model import inputs


def generator(rng: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(f"rng must be a seed of 0 or more, or a numpy Generator, not {inputs.shown(rng)}") from None


def below(limit: int, size: int, rng: np.random.Generator) -> Array:
    """Return ``size`` integers from ``range(limit)``."""
    if limit < 2**63:
        return rng.integers(limit, size=size)
    bits = limit.bit_length()
    length = -(-bits // 8)
    found: list[int] = []
    while missing := size - len(found):
        data = rng.bytes(length * missing)
        tries = (int.from_bytes(data[at : at + length]) >> (-bits % 8) for at in range(0, len(data), length))
        found += [value for value in tries if value < limit]
    return np.array(found, dtype=object)
