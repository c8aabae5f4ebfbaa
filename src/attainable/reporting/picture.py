"""A report as a matplotlib figure. This module is loaded only when a plot is asked for."""

import io
import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..basics.display import number, one_line
from ..basics.integers import Array, End, is_missing
from ..enumeration.sampling.estimates import roughly
from ..model.problem import name_of, terms_of
from . import wording
from .figures import Figures
from .shading import shades

_SPECIFIED, _ATTAINABLE, _UNPROVED, _FEASIBLE, _MARK = "#c9ced6", "#1f6fb2", "#8fbbe0", "#e08a1e", "#6b7280"
_RARE, _COMMON = "#a9cdee", "#0a3566"
_SHADES = LinearSegmentedColormap.from_list("points", [_RARE, _ATTAINABLE, _COMMON])
_NAMED_ROWS = 40
_NAME_LENGTH = 28
_FAR = 20  # a bound this many times the attainable extent away would squeeze the rest out of sight
_LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}


class _Picture(Figure):
    """A figure that a notebook shows without pyplot."""

    def _repr_png_(self) -> bytes:
        self.savefig(image := io.BytesIO(), format="png")
        return image.getvalue()


def draw(report: Figures, figure: Figure | None = None) -> Figure:
    size = len(report.problem)
    height = 0.9 + 0.3 * max(size, 3) if size <= _NAMED_ROWS else 4.2
    if figure is None:
        figure = _Picture(figsize=(8 if size <= _NAMED_ROWS else 11, height + 2.4))
    figure.set_layout_engine("constrained", h_pad=0.1, w_pad=0.1)
    ranges, counts = figure.subplots(2, 1, height_ratios=[height - 0.6, 1.1])
    if size:
        _draw_ranges(ranges, report)
    _draw_counts(counts, report)
    for axes in (ranges, counts):
        axes.spines[["top", "right"]].set_visible(False)
    return figure


class _Scale:
    """The visible stretch of values, and their places as floats however large the integers are."""

    def __init__(self, report: Figures) -> None:
        terms = terms_of(report.problem)
        self.multipliers, self._denominator = terms.units.multipliers.astype(object), terms.units.denominator
        boxes = (terms.system, report._box)
        # The specified and the attainable ends, in a unit of which every step is a multiple.
        self.ends = [ends[: terms.size] * self.multipliers for box in boxes for ends in (box.lower, box.upper)]
        least, most = min(self.ends[2]), max(self.ends[3])
        reach = _FAR * max(1, most - least)
        ends = [*self.ends[0], *self.ends[1]]
        near = [end for end in ends if least - reach <= end <= most + reach]
        least, most = min([least, *near]), max([most, *near])
        margin = (most - least) // 12 + 1
        self.least, self.most = least - margin * (min(ends) < least), most + margin * (max(ends) > most)
        extent = max(1, self.most - self.least)
        self.origin = self.least // self._denominator if abs(self.least) > 10**9 * extent else 0
        self.exponent = int(math.log10(extent // self._denominator)) if extent > 10**9 * self._denominator else 0
        self.whole = terms.whole and not self.exponent

    def places(self, values: Iterable[End]) -> Array:
        origin, unit = self.origin * self._denominator, 10**self.exponent * self._denominator
        return np.array([(min(max(value, self.least), self.most) - origin) / unit for value in values], float)

    @property
    def label(self) -> str:
        shift = f" minus {_short(self.origin)}" if self.origin else ""
        return f"value{shift}" + f", in units of 1e{self.exponent}" * bool(self.exponent)


def _draw_ranges(axes: Axes, report: Figures) -> None:
    problem, found, scale = report.problem, report.bounds, _Scale(report)
    size = len(problem)
    named = size <= _NAMED_ROWS
    rows = np.arange(size)
    lines, values, variables = (axes.hlines, axes.xaxis, axes.yaxis) if named else (axes.vlines, axes.yaxis, axes.xaxis)
    thickness = 12 if named else max(0.3, 520 / size)
    inner = thickness * (0.7 if named else 1)
    colours = np.where(found.exact, _ATTAINABLE, _UNPROVED)

    def mark(where: Array, places: Array, **style: Any) -> None:
        points = (places[where], rows[where])
        axes.plot(*(points if named else points[::-1]), linestyle="none", clip_on=False, in_layout=False, **style)

    lower, upper, least, most = map(scale.places, scale.ends)
    lines(rows, lower, upper, color=_SPECIFIED, linewidth=thickness, rasterized=size > 5000)
    lines(rows, least, most, colors=colours, linewidth=inner, rasterized=size > 5000)
    cells, sampled = shades(report._system, size) if report._system and found.exact.all() else ([], False)
    for row, (each, multiplier) in enumerate(zip(cells, np.broadcast_to(scale.multipliers, size), strict=False)):
        edges, shade = scale.places(each.edges * Fraction(multiplier, 2)), _SHADES(each.levels)
        shade[(each.levels == 0) & (not sampled)] = to_rgba(_SPECIFIED)
        # Each cell runs on to the end, under the next, so that no seam shows.
        lines(np.full(len(shade), row), edges[:-1], edges[-1], colors=shade, linewidth=inner, antialiased=False)
    # A range of one value has no length.
    narrow = most - least < np.ptp(scale.places([scale.least, scale.most])) / 200 + 1e-9
    mark(narrow, least, marker="o", color=_ATTAINABLE, markersize=7 if named else max(2, thickness))
    open_below, open_above = scale.ends[0] < scale.least, scale.ends[1] > scale.most
    arrow = {"color": _MARK, "markersize": 10 if named else 4}
    mark(open_below, lower, marker="<" if named else "v", **arrow)
    mark(open_above, upper, marker=">" if named else "^", **arrow)

    values.set_major_locator(MaxNLocator(6, integer=scale.whole, steps=[1, 2, 5, 10], min_n_ticks=1))
    values.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.12g}"))
    values.set_label_text(scale.label)
    values.grid(color="#eceef1")
    axes.set_axisbelow(True)
    shown = rows if named else np.unique(np.linspace(0, size - 1, 25).round().astype(int))
    turned = {} if named else {"rotation": 45, "ha": "right", "rotation_mode": "anchor", "fontsize": 8}
    variables.set_ticks(shown, [_name(name_of(problem, i)) for i in shown.tolist()], **turned, **_LITERAL)
    if named:
        axes.set_ylim(size - 0.4, -0.6)
        _write_ranges(axes, report)
    else:
        axes.set_xlim(-1, size)
    handles = [Patch(color=_SPECIFIED, label="specified"), Patch(color=_ATTAINABLE, label="attainable")]
    if cells:
        more = "in more points" + " (sampled)" * sampled
        handles[1:] = [Patch(color=_RARE, label="attainable"), Patch(color=_COMMON, label=more)]
    handles += [Patch(color=_UNPROVED, label="not proved")] * (not found.exact.all())
    if open_below.any() or open_above.any():
        ends = [*scale.ends[0][open_below], *scale.ends[1][open_above]]
        label = "no bound" if all(map(is_missing, ends)) else "off the scale"
        handles += axes.plot([], [], ">" if named else "^", color=_MARK, label=label)
    axes.legend(handles=handles, loc="lower left", bbox_to_anchor=(0, 1), ncols=4, frameon=False, borderpad=0)


def _write_ranges(axes: Axes, report: Figures) -> None:
    ends = zip(report.bounds.lower.tolist(), report.bounds.upper.tolist(), strict=True)
    spans = [wording.stated_span(report.problem, i, *pair) for i, pair in enumerate(ends)]
    if max(map(len, spans)) <= _NAME_LENGTH:
        margin = axes.secondary_yaxis("right")
        margin.set_ticks(range(len(spans)), spans, color=_ATTAINABLE)
        margin.tick_params(length=0, pad=8)
        margin.spines["right"].set_visible(False)


def _draw_counts(axes: Axes, report: Figures) -> None:
    """Draw logarithms on a linear axis, since a count may be far past the range of a float."""
    counts = wording.stage_points(report)
    texts = list(map(_short, counts))
    if estimate := report.estimate:
        counts[-1], texts[-1] = estimate.points, f"about {roughly(estimate.points)} (estimate)"
    top = max(1.0, *(math.log10(count) for count in counts if count and not is_missing(count)))
    start = -0.02 * top  # so that a single point has a bar too
    for row, (count, colour) in enumerate(zip(counts, (_SPECIFIED, _ATTAINABLE, _FEASIBLE), strict=True)):
        end = start if count is None else 1.15 * top if is_missing(count) else math.log10(count)
        hatch = "///" if estimate and colour == _FEASIBLE else None
        axes.barh(row, end - start, 0.65, start, color=colour, hatch=hatch, edgecolor="white", linewidth=0)
        if is_missing(count):
            axes.plot(end, row, ">", color=_MARK, markersize=10)
        axes.annotate(texts[row], (end, row), (8, 0), textcoords="offset points", va="center")
    axes.set_yticks(range(len(counts)), wording.STAGES.values())
    axes.set(xlim=(start, (1.5 if estimate else 1.35) * top), ylim=(2.6, -0.6), xlabel="points (log scale)")
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda power, _: f"$10^{{{power:z.0f}}}$"))
    axes.set_title(wording.headline(report, _short), loc="left", fontsize=10)


def _short(value: End | None) -> str:
    """Return a number with three digits and an exponent where all its digits would crowd the picture."""
    if not isinstance(value, int) or abs(value) < 10**12:
        return wording.amount(value)
    return format(Decimal(number(value)), ".2e")


def _name(name: str) -> str:
    name, half = one_line(name), _NAME_LENGTH // 2
    return name if len(name) <= _NAME_LENGTH else f"{name[: half - 1]}…{name[-half:]}"
