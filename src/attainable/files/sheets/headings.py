"""What the heading of a column stands for, and how sure that is."""

import enum
import functools
import re
from collections.abc import Sequence

from ...basics.display import listing
from ...basics.errors import InputError
from ...model import inputs
from . import name_cells
from .grid import Row


class Fit(enum.IntEnum):
    """How well a heading fits a role, from the best."""

    EXACT = enum.auto()  # Max
    QUALIFIED = enum.auto()  # Max quantity
    MENTION = enum.auto()  # Max nurses
    SYNONYM = enum.auto()  # Capacity
    DOUBTFUL = enum.auto()  # Max price

    @property
    def is_guess(self) -> bool:
        return self in (Fit.MENTION, Fit.DOUBTFUL)


_QUANTITY = (
    "(?:bounds?|limit|qty|quantity|amount|value|units|count|spend|budget|order|allocation|level|hours|allowed|size)"
)
# For each role and fit, a pattern for the words of a heading, run together.
_PATTERNS = {
    "name": {Fit.EXACT: "names?"},
    "lower": {
        Fit.EXACT: "lower|min|minimum|lb|low|lowerbound",
        Fit.QUALIFIED: f"(?:lower|lowest|min|minimum){_QUANTITY}+|{_QUANTITY}+(?:min|minimum)",
        Fit.SYNONYM: f"{_QUANTITY}*floor|atleast|least|not?(?:less|fewer)than|lo|lowest|moq|>=|≥",
        Fit.DOUBTFUL: "from",
    },
    "upper": {
        Fit.EXACT: "upper|max|maximum|ub|high|upperbound",
        Fit.QUALIFIED: f"(?:upper|highest|max|maximum){_QUANTITY}+|{_QUANTITY}+(?:max|maximum)",
        Fit.SYNONYM: f"{_QUANTITY}*(?:cap|ceiling|limit)|capacity|atmost|most|not?morethan|upto|hi|highest|<=|≤",
        Fit.DOUBTFUL: "to",
    },
    "step": {
        Fit.EXACT: "steps?|stepsize",
        Fit.SYNONYM: "(?:in|order)?(?:increments?|multiples?)(?:of)?|(?:in)?stepsof|granularity",
        Fit.DOUBTFUL: "(?:pack|package|lot|batch|case|box|bundle)(?:size|qty|quantity|of)?|casepack",
    },
    "weight": {Fit.EXACT: "weights?"},
    "group": {
        Fit.EXACT: "groups?|groupname",
        Fit.DOUBTFUL: "(?:parent|department|dept|division|category|section|region|team|area|family|partof|belongsto"
        "|businessunit|costcent(?:er|re)|programme|program|portfolio|segment|class|type|parentgroup)(?:name)?",
    },
}
_FITS = [(role, fit, re.compile(pattern)) for role, fits in _PATTERNS.items() for fit, pattern in fits.items()]
_OTHER_NAMES = ("activity", "variable", "item", "label")
_PRICES = {"price", "cost", "rate", "profit", "margin", "date"}
_UNIT = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$|(%)\s*$")


def words(heading: str) -> list[str]:
    """Return the words of a heading in lower case, without its unit. A capital starts a word, as in ``MaxStaff``."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", _UNIT.sub("", heading)).casefold())


def unit(heading: str) -> str:
    """Return what a heading has in brackets at its end, or its percent sign."""
    return "".join(found.groups("")).strip().casefold() if (found := _UNIT.search(heading)) else ""


def mentions(heading: str) -> set[str]:
    """Return the roles that the single words of a heading allude to."""
    named = {"name" for word in words(heading) if word in _OTHER_NAMES}
    return named | {role for word in words(heading) for role, fit in _fits(word).items() if fit is Fit.EXACT}


def qualifier(heading: str) -> list[str]:
    """Return the words that say what a bound is a bound on."""
    return [word for word in words(heading) if not _fits(word) and word not in ("bound", "limit", "lowest", "highest")]


def fit_of(heading: str, role: str) -> Fit | None:
    if fit := _fits(_joined(heading)).get(role):
        return fit
    if role in ("name", "lower", "upper") and mentions(heading) == {role}:
        return Fit.DOUBTFUL if role != "name" and _PRICES.intersection(words(heading)) else Fit.MENTION
    return None


def find_column(header: Row, heading: str) -> int | None:
    """Return the column that fits a role best, or that has any other heading. Two that fit alike are an error."""
    role = next((role for role, fit in _fits(_joined(heading)).items() if fit is Fit.EXACT), None)
    if role is None:
        found = [i for i, cell in enumerate(header.cells) if cell and _joined(cell) == _joined(heading)]
    else:
        fits = {i: fit for i, cell in enumerate(header.cells) if cell and (fit := fit_of(cell, role))}
        best = min(fits.values(), default=None)
        found = [i for i, fit in fits.items() if fit is best]
        found = found[:1] if role == "name" and best is Fit.MENTION else found
    if len(found) > 1:
        headings = listing([inputs.shown(header.cells[i]) for i in found])
        choice = ", or choose with --columns or columns=" * (role is not None)
        raise InputError(f"{header.place}: the columns {headings} all give {heading!r}; keep one{choice}")
    return found[0] if found else None


def headed(header: Row, heading: str) -> int | None:
    """Return the column with a heading that the user spelled out, in any case and with or without its unit."""
    for key in (str.strip, name_cells.folded, _joined):
        if len(found := [i for i, cell in enumerate(header.cells) if cell and key(cell) == key(heading)]) > 1:
            raise InputError(f"{header.place}: {len(found)} columns are headed {inputs.shown(heading)}; keep one")
        if found:
            return found[0]
    return None


def name_column(header: Row, taken: Sequence[int | None]) -> int | None:
    """Return the column of names: the one so headed, or else the first, if it has no other use."""
    found = find_column(header, "name")
    first = max(0, min((i for i in taken if i is not None), default=0) - 1)
    first = next((i for i, cell in enumerate(header.cells[:first]) if cell), first)
    return found if found is not None or first in taken else first


def _joined(heading: str) -> str:
    return "".join(words(heading)) or heading


@functools.lru_cache(1024)
def _fits(joined: str) -> dict[str, Fit]:
    return {role: fit for role, fit, pattern in reversed(_FITS) if len(joined) < 50 and pattern.fullmatch(joined)}
