"""Rows that are read as activities, but may be sums, the heads of sections or remarks. Each kind gets a note."""

import itertools
import math
import re
from collections.abc import Callable, Sequence
from typing import Any

from ...basics.display import listing
from ...basics.integers import is_missing
from ...model import inputs
from ..decoding import notes
from .entries import Entry

_SUMMARY = re.compile(
    r"\W*(?:(?:all|sums? of|whole|entire|overall|combined)\b(?![-&']).*|everything|(?:al)?together|budget|target|limit"
    r"|available|remaining|remainder|balance|difference|average|mean|median|count|min|max|tot|ttl|alle|tous|todos|[Σ∑])\W*",
    re.IGNORECASE,
)
_LAID_OUT_ROWS = 5000  # a layout by hand shows within these
_CHANCE = 0.1  # sums are passed over if chance gives as many more often than this


def note_doubtful_rows(activities: Sequence[Entry]) -> None:
    told: set[int] = set()
    for find, reason in _DOUBTS:
        rows = [i for i in find(activities) if i not in told]
        told.update(rows)
        if shown := [f"{inputs.shown(activities[i].label)} ({activities[i].row.place})" for i in rows]:
            read = "is read as an activity, though it" if len(rows) == 1 else "are read as activities, though each"
            advice = "Delete a row that is no activity, or make it a group by naming it in a column 'group'"
            notes.warning("%s %s %s. %s", listing(shown), read, reason, advice)


def _sums_of_neighbours(entries: Sequence[Entry]) -> list[int]:
    """Return the rows that hold the sums of two or more rows directly above or below them."""
    ends = [(_finite(entry.lower), _finite(entry.upper)) for entry in entries]
    scale = math.lcm(*{end.as_integer_ratio()[1] for pair in ends for end in pair})
    ends = ends if scale == 1 else [(int(lower * scale), int(upper * scale)) for lower, upper in ends]
    last = len(entries) - 1
    heads, feet = _runs_below(entries, ends), _runs_below(entries[::-1], ends[::-1])
    found = sorted({*heads, *(last - i for i in feet)})
    if any(_covers(runs, last) for runs in (heads, feet)):
        return found
    expected = 1.5 * (len(entries) / math.prod(map(_spread, zip(*ends, strict=True))))
    log_chance = len(found) * math.log(expected or 1e-300) - math.lgamma(len(found) + 1)  # bounds a Poisson tail
    return found if log_chance < math.log(_CHANCE) else []


def _runs_below(entries: Sequence[Entry], ends: list[tuple[int, int]]) -> dict[int, int]:
    """Map each row that sums a run of rows below it to the last row of the longest such run."""
    lowers, uppers = (list(itertools.accumulate(column)) for column in zip(*ends, strict=True))
    by_both = {sums: i for i, sums in enumerate(zip(lowers, uppers, strict=True))}
    by_upper = {upper: i for i, upper in enumerate(uppers)}
    runs = {}
    for i, (lower, upper) in enumerate(ends):
        if entries[i].lower is None:
            end = by_upper.get(uppers[i] + upper, i)
        else:
            end = by_both.get((lowers[i] + lower, uppers[i] + upper), i)
        if end > i + 1 and (lower or upper) and ends[i + 1] != ends[i] and not _are_siblings(entries[i : i + 3]):
            runs[i] = end
    return runs


def _covers(runs: dict[int, int], last: int) -> bool:
    """Tell whether the runs and their sums make up the whole sheet."""
    start = 0
    while start in runs:
        start = runs[start] + 1
    return start > last


def _are_siblings(entries: Sequence[Entry]) -> bool:
    """Names such as A, B, C or site 1, site 2, site 3 are of one rank."""
    return len({re.sub(r"\d+|\b\w$", "0", entry.label) for entry in entries}) == 1


def _spread(column: Sequence[int]) -> int:
    """Return about how many values the numbers of a column are drawn from."""
    return max(1, 2 * sum(map(abs, column)) // (len(column) * (math.gcd(*column) or 1)))


def _finite(end: Any) -> Any:
    return 0 if end is None or is_missing(end) else end


def _set_off_heads(entries: Sequence[Entry]) -> list[int]:
    """Return the rows that indentation, capitals, a colon or numbering set off from the rows below each."""
    entries = entries[:_LAID_OUT_ROWS]
    marks: list[Callable[[Entry], object]] = [
        lambda entry: not entry.row.indented and not re.match(r"[-\u2013•·>]+\s", entry.label),
        lambda entry: entry.label.endswith(":"),
        lambda entry: not re.match(r"\d+\.\d", entry.label),
    ]
    for mark in marks:
        if heads := _heads([bool(mark(entry)) for entry in entries]):
            return heads
    # These also occur among plain activities, so there must be two heads, and they must have room for their members.
    marks = [lambda entry: entry.label.isupper() and len(entry.label) > 3, lambda entry: entry.row.after_blank]
    for mark in marks:
        heads = _heads([not i or bool(mark(entry)) for i, entry in enumerate(entries)])
        sections = [entries[start:stop] for start, stop in itertools.pairwise([*heads, len(entries)])]
        if len(sections) > 1 and all(map(_has_room, sections)):
            return heads
    return [i for i in range(len(entries) - 2) if all(_is_part(entries[i + k], entries[i]) for k in (1, 2))]


def _heads(marked: list[bool]) -> list[int]:
    return [i for i in range(len(marked) - 1) if marked[i] and not marked[i + 1]] if marked[0] else []


def _has_room(section: Sequence[Entry]) -> bool:
    head, *members = section
    return len(members) > 1 and (head.upper is None or all(_finite(member.upper) <= head.upper for member in members))


def _is_part(entry: Entry, whole: Entry) -> bool:
    """Tell whether the names are like 'North / Harbour' and 'North'."""
    return entry.label.startswith(whole.label) and bool(re.match(r" ?[-/:>.] ?\w", entry.label[len(whole.label) :]))


def _summaries(entries: Sequence[Entry]) -> list[int]:
    return [i for i, entry in enumerate(entries) if _SUMMARY.fullmatch(entry.label)]


def _stated_totals(entries: Sequence[Entry]) -> list[int]:
    """Return a first or last row with one number that no other row reaches, and that they could add up to."""
    found = []
    for i, others in ((0, entries[1:]), (len(entries) - 1, entries[:-1])):
        if len(others) > 1 and (number := entries[i].upper) is not None and number == entries[i].lower:
            uppers = [math.inf if entry.upper is None else entry.upper for entry in others]
            if max(uppers) < number <= sum(uppers) and not _are_siblings(entries[-3:] if i else entries[:3]):
                found.append(i)
    return found


def _commented(entries: Sequence[Entry]) -> list[int]:
    return [i for i, entry in enumerate(entries) if re.match(r"#(?!\d)|//", entry.label)]


_DOUBTS = [
    (_sums_of_neighbours, "holds the sums of the columns over the rows next to it"),
    (_set_off_heads, "looks like the head of a section"),
    (_summaries, "is named like a summary"),
    (_stated_totals, "looks like the total"),
    (_commented, "starts like a remark"),
]
