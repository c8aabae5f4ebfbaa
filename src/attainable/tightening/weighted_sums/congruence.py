"""What one equation says about remainders: in ``2a + 2b + c = 7``, c is odd."""

import math
from dataclasses import replace
from itertools import accumulate

from ...basics import integer_sets
from ...structure.system import System


def with_remainders(system: System) -> System | None:
    """Return a reduced system of one row with some variable kept to its only possible remainder; None if none is.

    Reducing the result divides the numbers, and leaves a plain sum where there are two variables.
    """
    rows = system.rows
    if len(rows) != 1 or rows.lower[0] != rows.upper[0]:
        return None
    weights = rows.weights.tolist()
    before = [0, *accumulate(weights, math.gcd)]
    after = [0, *accumulate(reversed(weights), math.gcd)][::-1]
    for k, i in enumerate(rows.columns.tolist()):
        modulus = math.gcd(before[k], after[k + 1])
        if modulus > 1 and system.lower[i] < system.upper[i]:
            remainder = rows.lower.item() * pow(weights[k], -1, modulus) % modulus
            allowed = integer_sets.intersection(
                system.domain(i), integer_sets.between(remainder, system.upper.item(i), modulus)
            )
            return replace(system, values={**system.values, i: allowed})
    return None
