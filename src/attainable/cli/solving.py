"""The command ``solve``: which objective is meant, and which function finds its optimum."""

from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ..basics.errors import InputError
from ..files.sources import Source
from ..model.problem import Problem
from ..model.results import Solution
from ..optimization.objectives import Linear, Separable
from ..optimization.questions import maximize, minimize
from ..optimization.ranking.questions import best
from . import loading
from .subjects import ModelSubject


def solutions(source: Source, options: Namespace) -> Iterator[Solution]:
    """Yield the optimum, or as many of the best points as are asked for."""
    if source.is_model:
        return _of_model(ModelSubject(source, options), options)
    if options.costs is None:
        problem, costs = loading.with_unit_costs(source, options)
        return _of_problem(problem, Linear(costs), options.maximize, options)
    problem = loading.problem(source, options)
    return _of_problem(problem, Separable(loading.cost_tables(problem.names, options)), options.maximize, options)


def _of_problem(problem: Problem, objective: Any, greatest: bool, options: Namespace) -> Iterator[Solution]:
    if options.best is not None:
        return best(problem, objective, limit=options.best, maximize=greatest, time_limit=options.time_limit)
    settings = {"gap": options.gap, "time_limit": options.time_limit, "workers": options.workers}
    return iter([(maximize if greatest else minimize)(problem, objective, **settings)])


def _of_model(subject: ModelSubject, options: Namespace) -> Iterator[Solution]:
    from .. import cpsat

    own, settings = subject.data.objective, {"time_limit": options.time_limit, "workers": options.workers}
    if options.costs is None and (options.cost is not None or own is None):
        raise InputError(f"the model has no {'columns' if own else 'objective'}; give a table of costs with --costs")
    if options.costs is None and own and options.maximize and own.scale > 0:
        raise InputError("the model minimises its objective; --maximize is for the costs of --costs")
    if not (linear := subject.as_problem()):
        subject.refuse("best")
    if options.costs is not None:
        tables = Separable(loading.cost_tables(subject.names, options))
        if linear:
            return _of_problem(linear.problem, tables, options.maximize, options)
        optimum = cpsat.maximize if options.maximize else cpsat.minimize
        return iter([optimum(subject.model, subject.variables, tables, gap=options.gap, **settings)])
    if linear and own and options.best is not None:
        return _by_own_objective(linear.problem, own, options)
    found = cpsat.solve(subject.model, gap=options.gap, **settings)
    return iter([replace(found, x=tuple(found.x[i] for i in subject.chosen), _names=subject.names)])


def _by_own_objective(problem: Problem, own: Any, options: Namespace) -> Iterator[Solution]:
    if own.domain:
        raise InputError("--best cannot follow an objective that has a domain of its own")
    scale, offset = (int(value) if value % 1 == 0 else value for value in (own.scale, own.scale * own.offset))
    objective = Linear([scale * own.terms.get(i, 0) for i in range(len(problem))])
    for found in _of_problem(problem, objective, scale < 0, options):
        yield replace(found, value=found.value + offset, bound=found.bound + offset)
