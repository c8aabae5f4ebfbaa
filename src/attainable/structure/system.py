"""The form in which every method sees a problem: no names, only arrays."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..basics import integer_sets
from ..basics.errors import NoPoint
from ..basics.integer_sets import Domain
from ..basics.integers import Array, End, assigned, ceil_div, dtype_for, magnitude, offsets, pack, split_missing
from .rows import Rows


@dataclass(frozen=True)
class System:
    """Integer variables in a box, with steps, allowed values and linear rows.

    Bounds may be missing until ``tightening.enclosure`` has made the box finite, and the bounds of rows until
    ``computable`` has been called. Each line ``(flag, variable, sign)`` of ``flags`` says that the variable ``flag`` is
    1 where ``sign * x[variable] > 0``, and 0 elsewhere. That takes a finite box to write as rows; ``linked`` does it.
    """

    lower: Array
    upper: Array
    rows: Rows
    step: Array | None = None
    values: Mapping[int, Domain] = field(default_factory=dict)
    flags: Array | None = None

    def __len__(self) -> int:
        return len(self.lower)

    def __str__(self) -> str:
        """Describe the size and what makes it hard, for the log."""
        rows = self.rows
        facts = [f"{len(self):,} variable{'s' * (len(self) != 1)}", f"{len(rows):,} row{'s' * (len(rows) != 1)}"]
        facts += ["weights"] * (not rows.unit) + ["steps"] * (self.step is not None) + ["gaps"] * bool(self.values)
        return ", ".join(facts)

    @property
    def is_one_sum(self) -> bool:
        """Whether this is the paper's problem: one plain sum over all the variables."""
        rows = self.rows
        plain = self.step is None and not self.values and self.flags is None
        return plain and len(rows) == 1 and rows.sizes[0] == len(self) and rows.ones

    def within(self, lower: Array, upper: Array) -> "System":
        return replace(self, lower=lower, upper=upper)

    def restricted(self, variable: int, lower: int, upper: int) -> "System":
        """Return the system with one variable's bounds intersected with these."""
        return self.within(
            assigned(self.lower, variable, max(lower, self.lower.item(variable))),
            assigned(self.upper, variable, min(upper, self.upper.item(variable))),
        )

    def with_prefix(self, prefix: Array) -> "System":
        """Return the system with its first variables fixed."""
        first = slice(len(prefix))
        return self.within(assigned(self.lower, first, prefix), assigned(self.upper, first, prefix))

    def first_variables(self, size: int) -> "System":
        """Return the domains of the first variables, without the rows. Those that follow are the sums of groups."""
        step = None if self.step is None else self.step[:size]
        values = {i: allowed for i, allowed in self.values.items() if i < size}
        return System(self.lower[:size], self.upper[:size], Rows.of([]), step, values)

    def with_sums(self, sums: Mapping[int, Domain | None]) -> "System":
        """Append, for each of these rows, a variable that equals its sum and takes the given values."""
        if not sums:
            return self
        rows, chosen = self.rows, np.array(list(sums), dtype=np.int64)
        added = np.arange(len(self), len(self) + len(chosen))
        ends = rows.starts[chosen + 1]
        order = np.argsort(chosen)
        rows = Rows(
            offsets(rows.sizes + np.bincount(chosen, minlength=len(rows))),
            np.insert(rows.columns, ends[order], added[order]),
            np.insert(rows.weights, ends[order], -1),
            assigned(rows.lower, chosen, 0),
            assigned(rows.upper, chosen, 0),
        )
        values = {i: allowed for i, allowed in zip(added.tolist(), sums.values(), strict=True) if allowed is not None}
        return System(
            np.concatenate([self.lower, self.rows.lower[chosen]]),
            np.concatenate([self.upper, self.rows.upper[chosen]]),
            rows,
            None if self.step is None else np.concatenate([self.step, np.ones(len(chosen), dtype=np.int64)]),
            {**self.values, **values},
            self.flags,
        )

    def linked(self) -> "System":
        """Return a finite system with its ``flags`` as big-M rows, which go after the others."""
        if self.flags is None:
            return self
        lower, upper = self.lower.tolist(), self.upper.tolist()
        links: list[tuple[dict[int, int], End, End]] = []
        for flag, variable, sign in self.flags.tolist():
            least, most = sorted((sign * lower[variable], sign * upper[variable]))
            if least > 0:
                lower[flag] = 1
            elif most <= 0:
                upper[flag] = 0
            else:
                if variable in self.values:
                    side = integer_sets.clipped(self.values[variable], *sorted((sign, sign * most)))
                    nearest = min(map(abs, integer_sets.ends(side))) if side else 1
                else:
                    nearest = 1 if self.step is None else self.step.item(variable)
                links.append(({variable: sign, flag: -most}, min(least, -most), 0))
                links.append(({variable: sign, flag: least - nearest}, least, most))
        rows = self.rows + Rows.of(links)
        return replace(self, lower=pack(lower), upper=pack(upper), rows=rows, flags=None).snapped()

    def permuted(self, order: Array) -> "System":
        """Return a linked system in which variable i is this one's ``order[i]``."""
        system, place = self.linked(), np.argsort(order)
        return System(
            system.lower[order],
            system.upper[order],
            replace(system.rows, columns=place[system.rows.columns]),
            None if self.step is None else self.step[order],
            dict(sorted((place.item(i), allowed) for i, allowed in self.values.items())),
        )

    def domain(self, variable: int) -> Domain:
        """Return the values of one variable, which needs finite bounds or allowed values."""
        lower, upper = self.lower.item(variable), self.upper.item(variable)
        step = 1 if self.step is None else self.step.item(variable)
        if variable in self.values:
            return integer_sets.clipped(self.values[variable], lower, upper, step)
        return integer_sets.between(ceil_div(lower, step) * step, upper, step)

    def allows(self, variable: int, value: int) -> bool:
        return bool(
            self.lower.item(variable) <= value <= self.upper.item(variable)
            and (self.step is None or value % self.step.item(variable) == 0)
            and (variable not in self.values or value in self.values[variable])
        )

    def sizes(self) -> Array:
        """Return the number of values of each variable in a finite, snapped box."""
        dtype = dtype_for(magnitude(self.lower, self.upper))
        widths = self.upper.astype(dtype) - self.lower.astype(dtype)
        sizes = (widths if self.step is None else widths // self.step) + 1
        for variable in self.values:
            sizes[variable] = self.domain(variable).size
        return sizes

    def snapped(self) -> "System":
        """Move each bound inward to a value that its variable may take."""
        lower, upper = self.lower, self.upper
        if self.step is not None:
            lower, upper = _to_multiple(lower, self.step, -math.inf), _to_multiple(upper, self.step, math.inf)
        values = {variable: self.domain(variable) for variable in self.values}
        if not all(values.values()):
            raise NoPoint
        if values:
            firsts, lasts = zip(*map(integer_sets.ends, values.values()), strict=True)
            lower, upper = assigned(lower, list(values), pack(firsts)), assigned(upper, list(values), pack(lasts))
        if (lower > upper).any():
            raise NoPoint
        return replace(self, lower=pack(lower), upper=pack(upper), values=values)

    def computable(self) -> "System":
        """Return a finite box in a type where no sum wraps around, with each row's bounds cut to its reach."""
        if self.flags is not None:
            return self.linked().computable()
        rows = self.rows
        largest = (magnitude(self.lower, self.upper) + 1) * (1 if rows.unit else magnitude(rows.weights))
        dtype = dtype_for(2 * largest * int(rows.sizes.max(initial=1)))
        lower, upper = self.lower.astype(dtype, copy=False), self.upper.astype(dtype, copy=False)
        if rows.weights.dtype != dtype:
            rows = replace(rows, weights=rows.weights.astype(dtype))
        least, most = rows.reach(lower, upper)
        least, most = np.maximum(least, rows.lower), np.minimum(most, rows.upper)
        if (least > most).any():
            raise NoPoint
        rows = replace(rows, lower=least.astype(dtype), upper=most.astype(dtype))
        return replace(self, lower=lower, upper=upper, rows=rows)


def _to_multiple(ends: Array, step: Array, infinity: float) -> Array:
    finite, missing = split_missing(ends, infinity)
    finite = finite.astype(dtype_for(magnitude(finite, step)))
    moved = finite // step * step if infinity > 0 else ceil_div(finite, step) * step
    return np.where(missing, ends, moved) if missing.any() else moved
