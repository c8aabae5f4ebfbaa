"""Splitting a reduced system into independent parts, and recognising each."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..basics.integer_sets import Domain
from ..basics.integers import Array, offsets
from .forest import Forest, as_forest
from .graphs import components
from .network import Network, as_network
from .rows import Rows
from .subtotals import Subtotals, without_subtotals
from .system import System


@dataclass(frozen=True)
class Part:
    """Some variables with their rows. ``shape``, if one is recognised, describes ``subtotals.system``."""

    variables: Array
    system: System
    networks: bool = True
    forest: Forest | None = None

    @property
    def shape(self) -> Forest | Network | None:
        return self._recognised[0]

    @property
    def subtotals(self) -> Subtotals:
        return self._recognised[1]

    @cached_property
    def _recognised(self) -> tuple[Forest | Network | None, Subtotals]:
        forms = [Subtotals.none(self.system)]
        if forest := self.forest or as_forest(self.system):
            return forest, forms[0]
        if substituted := without_subtotals(self.system):
            forms.append(substituted)
            if forest := as_forest(substituted.system):
                return forest, substituted
        for form in forms if self.networks else ():
            if network := as_network(form.system):
                return network, form
        return None, forms[0]

    def __str__(self) -> str:
        """Name the structure that was found, for the log."""
        rows = len(self.system.rows)
        if rows <= 1:
            kind = "one sum" if rows else "free variables"
        elif self.shape is None:
            kind = "general rows"
        else:
            kind = "nested sums" if isinstance(self.shape, Forest) else "network"
        substituted = len(self.system) - len(self.subtotals.system)
        return f"{kind} ({self.system}{f', {substituted:,} subtotals' * bool(substituted)})"


def recognise(
    system: System, variables: Array | None = None, *, networks: bool = True, forest: Forest | None = None
) -> Part:
    """Return a computable system as a part. Its simplest shape is sought when it is first asked for.

    A ``forest`` that is already known spares that search.
    """
    return Part(np.arange(len(system)) if variables is None else variables, system, networks, forest)


def is_plain(part: Part) -> bool:
    """Tell whether the part is plain nested sums or a network, where every vertex is an integer point."""
    return isinstance(part.shape, Network) or (isinstance(part.shape, Forest) and part.shape.plain)


class Split:
    """A system in an order that makes each independent part, and any run of parts, a slice.

    The variables that are in no row come first, as one part. Parts with unit weights and no gaps follow.
    """

    def __init__(self, system: System) -> None:
        rows, size = system.rows, len(system)
        firsts = rows.columns[rows.starts[:-1]]
        label = components(size, rows.spread(firsts), rows.columns)
        awkward = np.zeros(size, dtype=bool)
        awkward[label[rows.columns[np.abs(rows.weights) != 1]]] = True
        awkward[label[list(system.values)]] = True
        key = np.where(np.bincount(rows.columns, minlength=size) > 0, label + size * awkward[label], -1)
        keys, part = np.unique(key, return_inverse=True)
        self.simple = int(np.searchsorted(keys, size))
        self._variables = np.argsort(part, kind="stable")
        self._starts = offsets(np.bincount(part, minlength=len(keys)))
        self._row_starts = offsets(np.bincount(part[firsts], minlength=len(keys)))
        position = np.empty(size, dtype=np.int64)
        position[self._variables] = np.arange(size)
        rows = rows.take(np.argsort(part[firsts], kind="stable"))
        self._rows = replace(rows, columns=position[rows.columns])
        self._system = system

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __iter__(self) -> Iterator[tuple[Array, System]]:
        return (self.run(part, part + 1) for part in range(len(self)))

    def run(self, first: int, stop: int) -> tuple[Array, System]:
        """Return the variables and the system of consecutive parts."""
        system, rows = self._system, self._rows
        variables = self._variables[self._starts[first] : self._starts[stop]]
        top, bottom = self._row_starts[first], self._row_starts[stop]
        entries = slice(rows.starts[top], rows.starts[bottom])
        rows = Rows(
            rows.starts[top : bottom + 1] - entries.start,
            rows.columns[entries] - self._starts[first],
            rows.weights[entries],
            rows.lower[top:bottom],
            rows.upper[top:bottom],
        )
        values: dict[int, Domain] = {}
        if system.values:
            values = {i: system.values[j] for i, j in enumerate(variables.tolist()) if j in system.values}
        return variables, System(system.lower[variables], system.upper[variables], rows, None, values)


def parts(system: System) -> Iterator[Part]:
    """Yield independent parts. Plain nested ones stay together where they can, since one pass serves them all."""
    if system.rows.unit and not system.values and (forest := as_forest(system)):
        yield recognise(system, forest=forest)
        return
    split = Split(system)
    pending = [(part, part + 1) for part in range(split.simple, len(split))] + [(0, split.simple)] * (split.simple > 0)
    while pending:
        first, stop = pending.pop()
        variables, inner = split.run(first, stop)
        part = recognise(inner, variables, networks=stop - first == 1)
        if stop - first == 1 or is_plain(part):
            yield part
        else:
            pending += [((first + stop) // 2, stop), (first, (first + stop) // 2)]
