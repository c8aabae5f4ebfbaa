"""What each command does. The docstrings are the help."""

import io
import itertools
from argparse import Namespace
from pathlib import PurePath
from typing import Any

from .. import enumeration, reporting, tightening
from ..basics.errors import InputError
from ..files import storage
from ..files.formats import write, write_model
from ..model.problem import with_stated_bounds
from ..optimization.objectives import Linear, Separable
from ..optimization.questions import maximize, minimize
from . import loading, output


def report(options: Namespace) -> None:
    """show the attainable ranges, and how many infeasible points they remove"""
    found = reporting.report(
        loading.problem(loading.source(options), options), walk=options.walk, time_limit=options.time_limit
    )
    if options.plot is not None:
        _save_picture(found, storage.path_name(options.plot))
    output.result(found, options)


def bounds(options: Namespace) -> None:
    """show the least and the greatest value that each variable takes"""
    source = loading.source(options)
    if source.is_model:
        from .. import cpsat

        found = cpsat.bounds(source.model(options.total, options.step), time_limit=options.time_limit)
    else:
        found = tightening.bounds(loading.problem(source, options), time_limit=options.time_limit)
    output.bounds(found, options)


def count(options: Namespace) -> None:
    """count the feasible points exactly"""
    problem = loading.problem(loading.source(options), options)
    points = enumeration.count(problem)
    output.count(points, options)
    if not points:
        tightening.bounds(problem)  # which says why there is no point


def list_points(options: Namespace) -> None:
    """list the feasible points in lexicographic order, as CSV"""
    problem = loading.problem(loading.source(options), options)
    stop = None if options.limit is None else options.start + options.limit
    points = enumeration.points(problem, start=options.start, stop=stop)
    first = list(itertools.islice(points, 1))
    if not first and options.limit != 0 and not (options.start and enumeration.count(problem)):
        tightening.bounds(problem)  # which says why there is no point
    output.points(problem.names, itertools.chain(first, points), options)


def sample(options: Namespace) -> None:
    """draw feasible points uniformly at random, as CSV"""
    problem = loading.problem(loading.source(options), options)
    drawn = enumeration.sample(problem, options.size, rng=options.seed)
    output.points(problem.names, (tuple(point.tolist()) for point in drawn), options)


def solve(options: Namespace) -> None:
    """find the feasible point of least cost"""
    source = loading.source(options)
    objective: Any
    if options.costs is not None:
        problem = loading.problem(source, options)
        objective = Separable(loading.cost_tables(problem.names, options))
    else:
        problem, costs = loading.with_unit_costs(source, options)
        objective = Linear(costs)
    best = maximize if options.maximize else minimize
    output.solution(best(problem, objective, time_limit=options.time_limit, workers=options.workers), options)


def tighten(options: Namespace) -> None:
    """narrow the bounds of a CP-SAT model or a problem, keeping every solution"""
    source = loading.source(options)
    if source.is_model:
        from .. import cpsat

        tightened = cpsat.tighten(source.model(options.total, options.step), time_limit=options.time_limit)
        if options.output is not None:
            write_model(tightened.model, storage.path_name(options.output))
        output.result(tightened, options)
        return
    problem = loading.problem(source, options)
    found = tightening.bounds(problem, time_limit=options.time_limit)
    if options.output is not None:
        write(with_stated_bounds(problem, found.lower, found.upper), options.output)
    output.bounds(found, options)


def _save_picture(found: reporting.Report, name: str) -> None:
    kind = PurePath(name).suffix.lower().removeprefix(".")
    if kind not in ("png", "svg", "pdf", "jpg", "jpeg"):
        raise InputError(f"cannot tell which format to write: {name} does not end in .png, .svg, .pdf or .jpg")
    try:
        figure = found.plot()
    except ModuleNotFoundError as error:
        raise InputError(str(error)) from None
    picture = io.BytesIO()
    figure.savefig(picture, format=kind, dpi=150)
    storage.write_bytes(name, picture.getvalue())
