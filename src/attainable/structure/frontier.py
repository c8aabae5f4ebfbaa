"""One level of a decision diagram at a time: the distinct sums that the variables so far put into the open rows.

Each open row has a field of bits in some word, so that a node is a few integers however many rows are open, and the
next value of a variable adds a constant to them. Words may wrap around on the way, since every result fits.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..basics import integer_sets
from ..basics.errors import NoPoint
from ..basics.integers import Array, dtype_for, magnitude, offsets, pack, runs
from .normal_form import quotients
from .system import System

_WORD = 63
_PLACE_BITS = 24  # a place on a line may take this much of a sort key, and leave the rest to the line's hash
_HASH = np.int64(-0x61C8864680B583EB)


class PartialSums:
    """For each entry, in the order of the rows and then of the variables, what its row's sum can be after it.

    Sums are measured from the least that the terms so far can add. One outside ``floor..ceiling`` can no longer satisfy
    the row, and one within ``safe_from..safe_to`` satisfies it whatever follows.
    """

    def __init__(self, system: System) -> None:
        rows = system.rows.take(system.rows.sizes > 0)
        order = np.lexsort((rows.columns, rows.spread(np.arange(len(rows)))))
        self.rows = rows = replace(rows, columns=rows.columns[order], weights=rows.weights[order])
        self.low, high = rows.term_ranges(system.lower, system.upper)
        self.reach = self.running(high - self.low)
        rest = rows.spread(rows.fold(high - self.low)) - self.reach
        self.safe_from, self.ceiling = (rows.spread(end - rows.fold(self.low)) for end in (rows.lower, rows.upper))
        self.floor, self.safe_to = self.safe_from - rest, self.ceiling - rest
        self.firsts, self.lasts = rows.starts[:-1], rows.starts[1:] - 1

    def running(self, by_entry: Array) -> Array:
        sums = offsets(by_entry) if by_entry.dtype != float else np.append(0, by_entry.cumsum())
        return np.asarray(sums[1:] - self.rows.spread(sums[self.rows.starts[:-1]]))  # int64 may wrap around, and back


@dataclass(frozen=True)
class Runs:
    """The edges of one level. Run k leaves ``sources[k]`` with ``lengths[k]`` consecutive values from ``values[k]``.

    Its edges lead to consecutive slots from ``slots[k]``, or all to that one unless ``moving``. The slots are the
    nodes of the next level, or stand for the nodes ``merged[slot]``. Sources ascend, and then values.
    """

    sources: Array
    values: Array
    lengths: Array
    slots: Array
    moving: bool = False
    merged: Array | None = None


class Frontier:
    """The nodes of a computable system without steps, from the root down.

    ``pay(work, size)`` is called before each step, with its work and the integers that it holds at once.
    """

    def __init__(self, system: System, pay: Callable[[float, float], None]) -> None:
        self._system, self._pay, self._sums = system, pay, PartialSums(system)
        sums, rows = self._sums, self._sums.rows
        self._entries = np.argsort(rows.columns, kind="stable")
        self._starts = offsets(np.bincount(rows.columns, minlength=len(system))).tolist()
        self._dtype = object if object in (system.lower.dtype, rows.weights.dtype) else np.int64
        bits = [int(most).bit_length() for most in sums.ceiling[sums.lasts].tolist()]
        words, shifts = _fields(bits, rows.columns[sums.firsts], rows.columns[sums.lasts], self._dtype is object)
        self._word, self._shift = rows.spread(words), rows.spread(shifts).astype(self._dtype)
        self._field = rows.spread(np.array([(1 << length) - 1 for length in bits], dtype=self._dtype))
        self._read = self._field.copy()  # a row that is only now opened has nothing in its field
        self._read[sums.firsts] = 0
        self._stays = np.ones(len(rows.columns), dtype=bool)
        self._stays[sums.lasts] = False
        self._settles = self._stays & (np.maximum(sums.safe_from, 0) < np.minimum(sums.safe_to, sums.reach))
        self._nodes = np.zeros((int(words.max(initial=0)) + 1, 1), dtype=self._dtype)

    def __len__(self) -> int:
        return int(self._nodes.shape[1])

    def advance(self, level: int) -> Runs:
        """Choose the value of the next variable, and return the edges that do. Raises ``NoPoint``."""
        sums, entries = self._sums, self._entries[self._starts[level] : self._starts[level + 1]]
        self._charge(len(self), len(entries))
        word, shift, weights = self._word[entries], self._shift[entries], sums.rows.weights[entries]
        fields = (self._nodes[word] >> shift[:, None]) & self._read[entries, None]
        low = sums.low[entries]
        floor, ceiling = ((end[entries] + low)[:, None] - fields for end in (sums.floor, sums.ceiling))
        least, most = quotients(floor, ceiling, weights[:, None])
        least = least.max(axis=0, initial=self._system.lower[level])
        sources, values, lengths = self._runs(level, least, most.min(axis=0, initial=self._system.upper[level]))

        stays, nodes = self._stays[entries], self._nodes
        for k in np.flatnonzero(~stays).tolist():
            nodes[word[k]] -= fields[k] << shift[k]
        step, start = np.zeros((2, len(nodes), 1), dtype=self._dtype)
        np.add.at(step[:, 0], word[stays], weights[stays] << shift[stays])
        np.add.at(start[:, 0], word[stays], -low[stays] << shift[stays])
        if not stays.any():
            return Runs(sources, values, lengths, self._keep_distinct(nodes.take(sources, axis=1)))
        if (edges := lengths.sum(dtype=object if lengths.dtype == object else float)) <= _few_edges(len(sources)):
            self._charge(edges)
            lengths = pack(lengths)
            sources, values = sources.repeat(lengths), runs(values, lengths)
            targets = self._settled(nodes.take(sources, axis=1) + start + step * values, entries)
            return Runs(sources, values, np.ones(len(values), dtype=np.int64), self._keep_distinct(targets))
        pivot = stays.argmax()
        places = (fields[pivot][sources] - low[pivot]) // weights[pivot] + values
        slots = self._keep_lines(nodes.take(sources, axis=1) + start + step * (values - places), step, places, lengths)
        merged = self._keep_distinct(self._settled(self._nodes, entries)) if self._settles[entries].any() else None
        return Runs(sources, values, lengths, slots, True, merged)

    def _charge(self, nodes: float, fields: int = 0) -> None:
        size = float(min(nodes, 2**62)) * (len(self._nodes) + fields + 3)
        self._pay(*((4 * size, 4 * size) if self._dtype is object else (size / 3, size)))

    def _runs(self, level: int, least: Array, most: Array) -> tuple[Array, Array, Array]:
        """Return the source, the first value and the length of each run of allowed values between these ends."""
        sources = np.flatnonzero(least <= most)
        least, most = least[sources], most[sources]
        if level in self._system.values and len(sources):
            useful = integer_sets.clipped(self._system.values[level], int(least.min()), int(most.max()))
            self._charge(sum(1 if piece.step == 1 else _size(piece) for piece in integer_sets.pieces(useful)), 20)
            firsts, lasts = np.array(useful.intervals, dtype=least.dtype).reshape(-1, 2).T
            begin = lasts.searchsorted(least)
            counts = firsts.searchsorted(most, "right") - begin
            self._charge(counts.sum())
            pieces = runs(begin, counts)
            sources, least, most = (array.repeat(counts) for array in (sources, least, most))
            least, most = np.maximum(least, firsts[pieces]), np.minimum(most, lasts[pieces])
        if not len(sources):
            raise NoPoint
        return sources, least, most - least + 1

    def _settled(self, nodes: Array, entries: Array) -> Array:
        """Give one value to all the sums that satisfy their row whatever follows."""
        entries = entries[self._settles[entries]]
        self._pay(nodes.shape[1] * len(entries) / 5 + 150 * len(entries), 0)
        for entry in entries.tolist():
            word, shift = nodes[self._word[entry]], self._shift[entry]
            field = (word >> shift) & self._field[entry]
            excess = np.maximum(field - self._sums.safe_from[entry], 0)
            word -= (excess * (field <= self._sums.safe_to[entry])) << shift
        return nodes

    def _keep_distinct(self, nodes: Array) -> Array:
        """Make the distinct ones the frontier, and return the place of each in it."""
        order = (nodes[0] if len(nodes) == 1 else _hashed(nodes)).argsort()
        nodes = nodes.take(order, axis=1)
        new, places = _changes(nodes), np.empty(len(order), dtype=np.int64)
        places[order] = new.cumsum() - 1
        self._nodes = nodes.compress(new, axis=1)
        return places

    def _keep_lines(self, lines: Array, step: Array, places: Array, lengths: Array) -> Array:
        """Make the frontier the union of ``line + step * place`` over runs of places. Return where each run starts."""
        self._charge(len(places), 4)
        origin = places.min()
        places, keys = pack(places - origin), _hashed(lines)
        if (bits := magnitude(places).bit_length()) <= _PLACE_BITS and keys.dtype != object:
            order = (keys >> bits << bits | places).argsort()
        else:
            order = places.argsort()
            order = order[keys[order].argsort(kind="stable")]
        lines, places, lengths = lines.take(order, axis=1), places[order], lengths[order]
        # Laid end to end with room between them, the lines become one on which the runs start in order.
        room = magnitude(places) + magnitude(lengths) + 1
        starts = _changes(lines).cumsum().astype(dtype_for(room * (len(order) + 2))) * room + places
        covered = np.maximum.accumulate(starts + lengths)
        heads = np.flatnonzero(np.append(True, starts[1:] > covered[:-1]))
        sizes = covered[np.append(heads[1:], 0) - 1] - starts[heads]
        self._charge(sizes.sum())
        sizes, slots = pack(sizes), np.empty(len(order), dtype=np.int64)
        slots[order] = starts + np.repeat(offsets(sizes)[:-1] - starts[heads], np.diff(heads, append=len(order)))
        along = runs(places[heads].astype(self._dtype) + origin, sizes)
        self._nodes = lines.take(heads, axis=1).repeat(sizes, axis=1) + step * along
        return slots


def _few_edges(runs: int) -> int:
    """Up to here, sorting the edges is quicker than joining their runs."""
    return 2 * runs + 500


def _size(piece: range) -> int:
    return piece.index(piece[-1]) + 1


def _fields(bits: list[int], opens: Array, closes: Array, endless: bool) -> tuple[Array, Array]:
    """Return the word and the shift of each row. A row that has closed leaves its field to a later one."""
    places = np.zeros((2, len(bits)), dtype=np.int64)
    free: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    held: dict[int, tuple[int, int, int]] = {}
    word = used = 0
    lasting = np.flatnonzero(opens < closes)
    for event in np.argsort(np.concatenate([closes[lasting], opens[lasting]]), kind="stable").tolist():
        row = lasting.item(event % len(lasting))
        if event < len(lasting):
            length, *place = held.pop(row)
            free[length].append((place[0], place[1]))
        elif length := min((length for length in free if length >= bits[row] and free[length]), default=0):
            held[row] = (length, *free[length].pop())
        else:
            if used + bits[row] > _WORD and not endless:
                word, used = word + 1, 0
            held[row], used = (bits[row], word, used), used + bits[row]
        if row in held:
            places[:, row] = held[row][1:]
    return places[0], places[1]


def _hashed(nodes: Array) -> Array:
    """Nodes that share a hash by chance may stay apart, which costs a little work and changes no path."""
    if nodes.dtype == object:
        return np.asarray(nodes[0])
    keys = nodes[0] * _HASH
    for word in nodes[1:]:
        keys = (keys ^ (keys >> 29) ^ word) * _HASH
    return np.asarray(keys)


def _changes(nodes: Array) -> Array:
    """Mark each node that differs from the one before it."""
    new = np.ones(nodes.shape[1], dtype=bool)
    new[1:] = (nodes[:, 1:] != nodes[:, :-1]).any(axis=0)
    return new
