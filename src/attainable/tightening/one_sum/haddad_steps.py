"""Figure 1 of Haddad (1989), run step by step."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ...basics.display import Displayed, Table, listing, number, span
from ...basics.errors import InputError
from ...basics.integers import Array, is_missing, pack
from ...model.hints import Value
from ...model.problem import Problem, terms_of
from ...structure.effort import Effort
from ..conflicts.explanation import explaining
from ..enclosure import finite_system
from ..methods import attainable_box

_CLOSED_FORM_STEPS = 6


@dataclass(frozen=True, eq=False)
class Explanation(Displayed):
    """The attainable bounds of one sum, the numbers behind them, and the steps that Figure 1 took.

    ``corollaries`` holds the numbers, from 2 to 5, of the corollaries whose conditions hold.
    """

    lower: Array
    upper: Array
    surplus: Value
    slack: Value
    widths: Array
    corollaries: tuple[int, ...]
    steps: int
    closed_form_steps: int
    _names: Sequence[str] = field(repr=False)

    def _sections(self) -> Sequence[Table | str]:
        def row(i: int) -> list[str]:
            return [self._names[i], number(self.widths.item(i)), span(self.lower.item(i), self.upper.item(i))]

        return [
            Table(["variable", "width", "attainable"], len(self.lower), row),
            f"Surplus {number(self.surplus)}, slack {number(self.slack)}. "
            f"Corollaries that apply: {listing([str(corollary) for corollary in self.corollaries])}. "
            f"Figure 1 takes {self.steps:,} steps, and the closed form {self.closed_form_steps:,}.",
        ]


def explain(problem: Problem, *, widest_first: bool = False) -> Explanation:
    """Find the attainable bounds of one plain sum by the paper's Figure 1, and count its steps.

    ``widest_first`` scans the widest variable before the others. A missing bound counts as the attainable one.

    >>> explain(Problem(15, lower=[4, 2, 3], upper=[5, 9, 5])).steps
    11
    """
    terms = terms_of(problem)
    system, exact = terms.system, problem.total is not None and not isinstance(problem.total, tuple)
    if not (exact and system.is_one_sum and len(set(terms.units.multipliers.tolist())) == 1):
        raise InputError(
            "explain needs one exact total, without weights, values or groups, and without steps but one common "
            "decimal one; use bounds"
        )
    with explaining(problem):
        finite = attainable_box(finite_system(problem, Effort()), Effort())
    lower, upper = (
        [found if is_missing(given) else given for given, found in zip(ends.tolist(), attained.tolist(), strict=True)]
        for ends, attained in [(system.lower, finite.lower), (system.upper, finite.upper)]
    )
    surplus, slack = system.rows.upper.item() - sum(lower), sum(upper) - system.rows.lower.item()
    widths = [high - low for low, high in zip(lower, upper, strict=True)]
    order = list(range(len(widths)))
    if widest_first and order:
        order.insert(0, order.pop(widths.index(max(widths))))
    if surplus >= slack:
        steps = _scan(lower, upper, surplus, slack, order)
    else:  # negating every variable swaps the roles
        near, far = [-end for end in upper], [-end for end in lower]
        steps = _scan(near, far, slack, surplus, order)
        lower, upper = [-end for end in far], [-end for end in near]
    conditions = {
        2: any(width >= max(surplus, slack) for width in widths),
        3: any(slack <= width <= surplus for width in widths),
        4: any(surplus <= width <= slack for width in widths),
        5: all(width <= min(surplus, slack) for width in widths),
    }
    corollaries = tuple(corollary for corollary, holds in conditions.items() if holds)
    closed_form = _CLOSED_FORM_STEPS * len(widths)
    least, most, spans = (terms.array(pack(own)) for own in (lower, upper, widths))
    room = terms.value(0, surplus), terms.value(0, slack)
    return Explanation(least, most, *room, spans, corollaries, steps, closed_form, problem.names)


def _scan(lower: list[int], upper: list[int], surplus: int, slack: int, order: list[int]) -> int:
    """Move the bounds in place, for ``surplus >= slack``, and return the number of steps."""
    steps, uppers_settled = 0, False
    for i in order:
        width = upper[i] - lower[i]
        if width < slack:
            steps += 4 if uppers_settled else 5
            continue
        steps += 5 if uppers_settled else 6
        if not uppers_settled and width >= surplus:  # Corollary 2: no other variable moves
            lower[i], upper[i] = upper[i] - slack, lower[i] + surplus
            break
        lower[i], uppers_settled = upper[i] - slack, True  # Corollary 3
    return steps
