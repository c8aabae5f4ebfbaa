"""The polynomials that count each of some nested sums.

They are planned first and computed later, so that their cost is known before any of it is spent.
"""

import heapq
import math
from collections.abc import Container, Iterator

import numpy as np

from ...basics import integer_sets
from ...basics.errors import NoPoint
from ...basics.integer_sets import Domain
from ...basics.integers import Array, exact_product, offsets
from ...structure.effort import Effort
from ...structure.forest import Forest
from ..ranking.suffixes import Peeling
from . import power_series as series

_NODE_COST = 500

_Choice = tuple["_Node", Array, Array]  # a node, the sum that each point gives it, and the point's rank within that sum
_Spread = Iterator[tuple["_Node | int", Array]]


class _Node:
    """``counts[k]`` ways, each below ``2^bits``, for some variables to add up to ``least + k``, up to ``most``."""

    least: int
    most: int
    bits: int
    counts: Array
    children: tuple["_Node", ...] = ()
    additions = 0

    @property
    def length(self) -> int:
        return self.most - self.least + 1

    def compute(self, effort: Effort) -> None:
        raise NotImplementedError

    def choose(self, sums: Array, ranks: Array, columns: Array, effort: Effort) -> Iterator[_Choice]:
        """Write the node's own variables, and pass the rest on. Sums are counted from ``least``."""
        raise NotImplementedError

    def spread(self, outside: Array, wanted: Container[int], bits: int, effort: Effort) -> _Spread:
        """Given the ways for all other variables to complete each sum, yield the same for each child.

        For a wanted variable of the node's own, yield it with the number of points for each distance from its origin.
        """
        raise NotImplementedError


class _Gapped(_Node):
    """One variable with gaps, given by the amounts that it can add."""

    def __init__(self, variable: int, weight: int, amounts: Domain) -> None:
        if not amounts:
            raise NoPoint
        self._variable, self._weight, self._amounts = variable, weight, amounts
        self.least, self.most = integer_sets.ends(amounts)
        self.bits = amounts.size.bit_length()

    def compute(self, effort: Effort) -> None:
        self.counts = np.zeros(self.length, dtype=np.int64)
        self.counts[(integer_sets.to_array(self._amounts) - self.least).astype(np.int64)] = 1

    def choose(self, sums: Array, ranks: Array, columns: Array, effort: Effort) -> Iterator[_Choice]:
        columns[self._variable] = (sums.astype(columns.dtype) + self.least) // self._weight
        return iter(())

    def spread(self, outside: Array, wanted: Container[int], bits: int, effort: Effort) -> _Spread:
        if self._variable in wanted:
            yield self._variable, (self.counts * outside)[:: self._weight]


class _Product(_Node):
    def __init__(self, left: _Node, right: _Node, cap: int) -> None:
        self.children = left, right
        self.least, self.most = left.least + right.least, min(cap, left.most + right.most)
        self.bits = left.bits + right.bits
        self.additions = series.product_cost(left.length, right.length, left.bits, right.bits)

    def compute(self, effort: Effort) -> None:
        left, right = self.children
        self.counts = series.product(left.counts, right.counts, self.length, self.bits, effort)

    def choose(self, sums: Array, ranks: Array, columns: Array, effort: Effort) -> Iterator[_Choice]:
        left, right = (child.counts.astype(self.counts.dtype) for child in self.children)
        shares, ranks = np.empty_like(sums), ranks.astype(self.counts.dtype)
        order = sums.argsort()
        for alike in np.split(order, np.flatnonzero(np.diff(sums[order])) + 1):
            effort.check()
            total = sums.item(alike[0])
            low, high = max(0, total - len(right) + 1), min(total, len(left) - 1)
            before = offsets(left[low : high + 1] * right[total - high : total - low + 1][::-1])
            picks = before.searchsorted(ranks[alike], "right") - 1
            shares[alike] = low + picks
            ranks[alike] -= before[picks]
        ways = right[sums - shares]
        yield self.children[0], shares, ranks // ways
        yield self.children[1], sums - shares, ranks % ways

    def spread(self, outside: Array, wanted: Container[int], bits: int, effort: Effort) -> _Spread:
        for child, other in self.children, self.children[::-1]:
            ways = series.resized(series.product(outside[::-1], other.counts, self.length, bits, effort), self.length)
            yield child, series.resized(ways[::-1], child.length)


class _Sum(_Node):
    """A row: the product of what lies below it, times its own ``(variable, weight, width)``, cut to its bounds."""

    def __init__(self, below: _Node | None, own: list[tuple[int, int, int]], least: int, most: int) -> None:
        self.children, self._own = (below,) if below else (), own
        self._base, top, bits = (below.least, below.most, below.bits) if below else (0, 0, 0)
        self.least = max(least, self._base)
        self.most = min(most, top + sum(weight * width for _, weight, width in own))
        if self.least > self.most:
            raise NoPoint
        self.span = self.most - self._base + 1
        self.bits = bits + series.count_bits((width for _, _, width in own), self.span - 1)
        self.additions = series.cost(2 * len(own) * self.span, self.bits) + _NODE_COST * len(own)

    def compute(self, effort: Effort) -> None:
        variables = sorted(((weight, width) for _, weight, width in self._own), key=math.prod)
        if self.children:
            below = self.children[0].counts[: self.span].astype(series.dtype_of(self.bits))
            self._uncut = series.with_variables(below, variables, self.span, effort)
        else:
            self._uncut = series.of_variables(variables, self.span, self.bits, effort)
        self.counts = self._uncut[self.least - self._base :]

    def choose(self, sums: Array, ranks: Array, columns: Array, effort: Effort) -> Iterator[_Choice]:
        sums, ranks = sums + (self.least - self._base), ranks.astype(self.counts.dtype)
        peeling = Peeling(self._uncut)
        for variable, weight, width in self._own:
            effort.check()
            values, ranks = peeling.without(weight, width, int(sums.max())).choose(sums, ranks)
            columns[variable] = values
            sums = sums - weight * values
        return ((child, sums, ranks) for child in self.children)

    def spread(self, outside: Array, wanted: Container[int], bits: int, effort: Effort) -> _Spread:
        """Series here run by the room that is left below ``most``. A variable is divided out of the whole product."""
        rest = outside[::-1]
        if own := [item for item in self._own if item[0] in wanted]:
            yield from self._own_tallies(own, rest, bits, effort)
        for child in self.children:
            ways = series.with_variables(rest, (own[1:] for own in self._own), self.span, effort)
            yield child, series.resized(series.resized(ways, self.span)[::-1], child.length)

    def _own_tallies(self, own: list[tuple[int, int, int]], rest: Array, bits: int, effort: Effort) -> _Spread:
        if (rest == rest[0]).all():
            whole = self._uncut.astype(rest.dtype, copy=False)
            whole = series.with_variables(whole, [(1, len(rest) - 1)] * (len(rest) > 1), self.span, effort) * rest[:1]
        else:
            whole = series.product(rest, self._uncut, self.span, bits, effort)
        differences, tallies = {}, {}
        for variable, weight, width in own:
            effort.check()
            if weight not in differences:
                differences[weight] = series.times(whole[(self.span - 1) % weight :: weight], 1)[::-1]
            if (weight, width) not in tallies:
                tallies[weight, width] = series.folded(differences[weight], width + 1)
            yield variable, tallies[weight, width]


class Plan:
    """The nodes for the weights times ``sign``, children first. ``sums`` has the node of each row.

    A variable adds the size of its weight times its distance from 0, or from its width if it is ``mirrored``.
    """

    def __init__(self, forest: Forest, sign: int) -> None:
        system, none = forest.system, len(forest.parent)
        self.forest, self._sign, self.mirrored = forest, sign, sign * forest.weights < 0
        self.nodes: list[_Node] = []
        self.roots: list[_Node] = []
        self.sums: dict[int, _Node] = {}
        parents, weights, widths = forest.parent.tolist(), np.abs(forest.weights).tolist(), system.upper.tolist()
        shifts = forest.gather(np.where(self.mirrored, np.abs(forest.weights) * system.upper, 0))
        for row in reversed(forest.order):
            shifts[parents[row]] += shifts[row]
        self._shifts = shifts
        ends = zip(*(end.tolist() for end in forest.node_ranges()), shifts, strict=False)
        ranges = [sorted((sign * least + shift, sign * most + shift)) for least, most, shift in ends]
        for row in forest.order:
            if parents[row] != none:
                ranges[row][1] = min(ranges[row][1], ranges[parents[row]][1])

        below: list[list[_Node]] = [[] for _ in range(none)] + [self.roots]
        own: list[list[tuple[int, int, int]]] = [[] for _ in range(none)]
        for variable, row in enumerate(forest.home.tolist()):
            weight, width = weights[variable], widths[variable]
            cap = weight * width if row == none else ranges[row][1]
            if variable in system.values or row == none:
                origin, factor = (weight * width, -weight) if self.mirrored[variable] else (0, weight)
                amounts = integer_sets.clipped(integer_sets.stretched(system.domain(variable), origin, factor), 0, cap)
                below[row].append(self._added(_Gapped(variable, weight, amounts)))
            else:
                own[row].append((variable, min(weight, cap + 1), min(width, cap // weight)))
        spans = 0
        for row in reversed(forest.order):
            self.sums[row] = node = _Sum(self._product(below[row], ranges[row][1]), own[row], *ranges[row])
            below[parents[row]].append(self._added(node))
            spans += series.footprint(node.span, node.bits)
        self.work = sum(_NODE_COST + node.additions for node in self.nodes)
        self.choice_work = sum(2 if node.bits <= 62 else 15 for node in self.nodes) + 5 * len(system)
        self.memory = 2 * spans + sum(series.footprint(node.length, node.bits) for node in self.nodes)

    def compute(self, effort: Effort) -> None:
        for node in self.nodes:
            effort.check()
            node.compute(effort)
        if not all(root.counts.any() for root in self.roots):
            raise NoPoint

    def count(self, effort: Effort) -> int:
        self.compute(effort)
        return exact_product(sum(root.counts.tolist()) for root in self.roots)

    def tallying_work(self) -> int | None:
        bits = sum(root.bits for root in self.roots)
        inner = (node for node in self.sums.values() if isinstance(node, _Sum) and node not in self.roots)
        work = 2 * self.work + sum(series.product_cost(node.length, node.span, bits, node.bits) for node in inner)
        work += sum(
            2 * series.product_cost(n.length, n.length, bits, n.bits) for n in self.nodes if isinstance(n, _Product)
        )
        return work if series.fits(work, 2 * self.memory) else None

    def tallies(self, wanted: Container[int], effort: Effort) -> dict[int, tuple[Array, Array]]:
        """Return the values of the wanted variables and rows, which follow them, and the points that have each."""
        count, system, found = self.count(effort), self.forest.system, {}
        bits, rows = sum(root.bits for root in self.roots), {node: row for row, node in self.sums.items()}
        pending = [
            (root, np.full(root.length, count // sum(root.counts.tolist()), dtype=series.dtype_of(bits)))
            for root in self.roots
        ]
        while pending:
            node, outside = pending.pop()
            if node in rows and len(system) + (row := rows[node]) in wanted:
                sums = np.arange(node.length).astype(system.upper.dtype) + (node.least - self._shifts[row])
                found[len(system) + row] = sums * self._sign // self.forest.scale[row], node.counts * outside
            for item, ways in node.spread(outside, wanted, bits, effort):
                if isinstance(item, _Node):
                    pending.append((item, ways.astype(outside.dtype, copy=False)))
                else:
                    first = node.least // abs(self.forest.weights.item(item)) if isinstance(node, _Gapped) else 0
                    values = np.arange(len(ways)).astype(system.upper.dtype) + first
                    found[item] = system.upper[item] - values if self.mirrored[item] else values, ways
        return {item: (v, ways) if v[0] <= v[-1] else (v[::-1], ways[::-1]) for item, (v, ways) in found.items()}

    def _added(self, node: _Node) -> _Node:
        self.nodes.append(node)
        return node

    def _product(self, factors: list[_Node], cap: int) -> _Node | None:
        """Multiply the shortest factors first. Each pair must leave room for the least of the others."""
        room = cap - sum(factor.least for factor in factors)
        if room < 0:
            raise NoPoint
        heap = sorted((factor.length, -i, factor) for i, factor in enumerate(factors))
        while len(heap) > 1:
            left, right = heapq.heappop(heap)[2], heapq.heappop(heap)[2]
            node = self._added(_Product(left, right, left.least + right.least + room))
            heapq.heappush(heap, (node.length, len(self.nodes), node))
        return heap[0][2] if heap else None


def cheaper_plan(forest: Forest) -> Plan | None:
    """Measure the variables from the end that makes the polynomials shorter, if they fit. Raises ``NoPoint``."""
    plans = (Plan(forest, sign) for sign in (1, -1))
    return min((plan for plan in plans if series.fits(plan.work, plan.memory)), key=lambda p: p.work, default=None)
