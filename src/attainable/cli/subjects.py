"""The questions of the commands, put to a problem or to a CP-SAT model alike."""

import itertools
import re
from argparse import Namespace
from collections.abc import Iterator, Sequence
from typing import Any

from .. import enumeration, reporting, tightening
from ..basics.display import listing
from ..basics.errors import InputError, LimitError
from ..enumeration.questions import listed
from ..files.sources import Source
from ..model.hints import Point
from ..model.problem import Problem, terms_of
from ..model.results import Bounds
from ..structure.effort import Effort
from . import loading

_TIMED_ROWS = 1024


class ProblemSubject:
    def __init__(self, problem: Problem, options: Namespace) -> None:
        self.problem, self._options, self._timed = problem, options, {"time_limit": options.time_limit}

    @property
    def names(self) -> Sequence[str]:
        return self.problem.names

    def report(self) -> reporting.Report:
        return reporting.report(self.problem, walk=self._options.walk, **self._timed)

    def bounds(self) -> Bounds:
        return tightening.bounds(self.problem, **self._timed)

    def count(self) -> int:
        return enumeration.count(self.problem, **self._timed)

    def estimate(self) -> enumeration.Estimate:
        return enumeration.estimate(self.problem, error=self._options.error, rng=self._options.seed, **self._timed)

    def points(self, start: int, stop: int | None) -> Iterator[Point]:
        if self._options.time_limit is None:
            return enumeration.points(self.problem, start=start, stop=stop)
        return self._timed_points(start, stop, Effort(self._options.time_limit))

    def _timed_points(self, start: int, stop: int | None, effort: Effort) -> Iterator[Point]:
        for block in listed(self.problem, _TIMED_ROWS, start, stop, effort=effort):
            if effort.expired:
                raise LimitError("time ran out before the last point; raise time_limit")
            yield from terms_of(self.problem).tuples(block)

    def sample(self) -> Any:
        options = self._options
        return enumeration.sample(
            self.problem, options.size, rng=options.seed, exact=not options.inexact, **self._timed
        )


class ModelSubject:
    """The ``variables`` of a model that the patterns name, or all of them."""

    def __init__(self, source: Source, options: Namespace) -> None:
        from .. import cpsat
        from ..backend.reading import read_model
        from ..cpsat.conversion import unique_names

        self.model, self._cpsat, self._options = source.model(options.total, options.step), cpsat, options
        self.data = read_model(self.model)
        names = unique_names(map(self.data.name, range(len(self.data))))
        self.chosen = _matching(names, options.variables) if options.variables else range(len(names))
        self.names: Sequence[str] = [names[i] for i in self.chosen]
        self.variables = {names[i]: self.model.get_int_var_from_proto_index(i) for i in self.chosen}
        self._settings = {"within": options.within, "time_limit": options.time_limit}

    def as_problem(self) -> ProblemSubject | None:
        """A whole linear model is a problem, whose points have an order and which takes every option."""
        if self.data.others or self._options.variables or self._options.within is not None:
            return None
        return ProblemSubject(self._cpsat.to_problem(self.model), self._options)

    def report(self) -> reporting.Report:
        self.refuse("walk")
        return self._cpsat.report(self.model, self.variables, **self._settings)

    def bounds(self) -> Bounds:
        return self._cpsat.bounds(self.model, self.variables if self._options.variables else None, **self._settings)

    def count(self) -> int:
        return self._cpsat.count(self.model, self.variables, **self._settings)

    def estimate(self) -> enumeration.Estimate:
        from ..cpsat.solutions.questions import estimate

        return estimate(self.model, self.variables, self._options.error, self._options.seed, **self._settings)

    def points(self, start: int, stop: int | None) -> Iterator[Point]:
        self.refuse("start")
        return itertools.islice(self._cpsat.points(self.model, self.variables, **self._settings), stop)

    def sample(self) -> Any:
        options = self._options
        return self._cpsat.sample(self.model, options.size, self.variables, rng=options.seed, **self._settings)

    def refuse(self, option: str) -> None:
        if getattr(self._options, option):
            raise InputError(f"--{option} needs a problem or a linear model, without --variables or --within")


Subject = ProblemSubject | ModelSubject


def subject(options: Namespace) -> Subject:
    source = loading.source(options)
    if not source.is_model:
        return ProblemSubject(loading.problem(source, options), options)
    model = ModelSubject(source, options)
    return model.as_problem() or model


def _matching(names: Sequence[str], patterns: Sequence[str]) -> list[int]:
    """Only ``*`` and ``?`` are special, since names such as ``x[1,2]`` hold brackets and commas."""
    chosen: list[int] = []
    for pattern in patterns:
        expression = re.compile(".*".join(re.escape(part).replace(r"\?", ".") for part in re.split(r"\*+", pattern)))
        found = [i for i, name in enumerate(names) if expression.fullmatch(name)]
        if not found and len(parts := re.split(r",\s*(?![^\[(]*[\])])", pattern)) > 1:
            found = _matching(names, parts)
        if not found:
            raise InputError(f"no variable is named like {pattern!r}; there are {listing(names) or 'none'}")
        chosen += found
    return list(dict.fromkeys(chosen))
