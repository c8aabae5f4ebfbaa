"""A report as tables and sentences."""

from collections.abc import Callable

from ..basics.display import Table, number
from ..basics.integers import End, is_missing
from ..enumeration.sampling.estimates import roughly
from ..model import decimals
from ..model.problem import Problem, name_of, terms_of
from .figures import Figures

# Each strategy of walking, and the points that it visits.
STAGES = {"specified": "specified box", "tightened": "tightened box", "incremental": "feasible set"}


def sections(report: Figures) -> list[Table | str]:
    return [_ranges(report), _counts(report), f"{headline(report)} Method: {report.bounds.method}", *report.notes]


def stage_points(report: Figures) -> list[End | None]:
    return [report.specified_points, report.tightened_points, report.feasible_points]


def amount(points: End | None) -> str:
    return "unknown" if points is None else "infinite" if is_missing(points) else number(points, ",")


def headline(report: Figures, amount: Callable[[End], str] = amount) -> str:
    removed, infeasible = report.removed_points, report.infeasible_points
    if is_missing(removed):
        return "Tightening makes an infinite box finite."
    if infeasible is None:
        return f"Tightening removes {amount(removed)} infeasible point{'s' * (removed != 1)}."
    if not infeasible:
        return "Every point of the specified box is feasible."
    points = f"infeasible point{'s' * (infeasible != 1)}"
    return f"Tightening removes {amount(removed)} of {amount(infeasible)} {points} ({_percent(removed, infeasible)})."


def stated_span(problem: Problem, variable: int, *ends: End) -> str:
    """Word a range with at least as many decimal places as the variable's step has, as money is written."""
    places = len(decimals.text(terms_of(problem).units.unit(variable)).partition(".")[2])

    def padded(end: End) -> str:
        if not places or is_missing(end) or "/" in (text := decimals.text(end)):
            return number(end)
        whole, _, fraction = text.partition(".")
        return f"{whole}.{fraction:0<{places}}"

    return "..".join(map(padded, ends))


def _percent(part: int, whole: int) -> str:
    """Round a share, but never to all or to nothing."""
    text = f"{100 * part / whole:.1f}%"
    if 0 < part < whole:
        return {"0.0%": "under 0.1%", "100.0%": "over 99.9%"}.get(text, text)
    return text


def _ranges(report: Figures) -> Table:
    problem, found = report.problem, report.bounds
    header = ["variable", "specified", "attainable"] + ["exact"] * (not found.exact.all())

    def row(i: int) -> list[str]:
        ranges = [stated_span(problem, i, box.lower.item(i), box.upper.item(i)) for box in (problem, found)]
        return [name_of(problem, i), *ranges, "yes" if found.exact[i] else "not proved"][: len(header)]

    return Table(header, len(problem), row)


def _counts(report: Figures) -> Table:
    header = ["", "points"] + ["visited", "seconds"] * bool(report.walks)
    rows = []
    for (strategy, stage), points in zip(STAGES.items(), stage_points(report), strict=True):
        walk = report.walks.get(strategy)
        measured = [amount(walk.visited), f"{walk.seconds:.4f}"] if walk else ["skipped", ""]
        figure = f"about {roughly(report.estimate.points)}" if points is None and report.estimate else amount(points)
        rows.append([stage, figure, *measured][: len(header)])
    return Table(header, len(rows), rows.__getitem__)
