"""What each command does. The docstrings are the help."""

import io
import itertools
from argparse import Namespace
from pathlib import PurePath

from .. import reporting, tightening
from ..basics.errors import InputError
from ..files import storage
from ..files.formats import write, write_model
from ..model.problem import with_stated_bounds
from ..optimization.apportionment.questions import apportion as apportioned
from . import loading, output, solving
from .subjects import ModelSubject, ProblemSubject, subject


def report(options: Namespace) -> None:
    """show the attainable ranges, and how many infeasible points they remove"""
    found = subject(options).report()
    if options.plot is not None:
        _save_picture(found, storage.path_name(options.plot))
    output.result(found, options)


def bounds(options: Namespace) -> None:
    """show the least and the greatest value that each variable takes"""
    source = loading.source(options)
    asked = (
        ModelSubject(source, options) if source.is_model else ProblemSubject(loading.problem(source, options), options)
    )
    output.bounds(asked.bounds(), options)


def count(options: Namespace) -> None:
    """count the feasible points, exactly or within an interval"""
    if not options.estimate and (options.error is not None or options.seed is not None):
        raise InputError("--error and --seed are for --estimate")
    asked = subject(options)
    if options.estimate:
        options.error = options.error or 0.01
        output.estimate(guess := asked.estimate(), options)
        points = guess.high
    else:
        output.count(points := asked.count(), options)
    if not points:
        asked.bounds()  # which says why there is no point


def list_points(options: Namespace) -> None:
    """list the feasible points, as CSV"""
    asked = subject(options)
    points = asked.points(options.start, None if options.limit is None else options.start + options.limit)
    first = list(itertools.islice(points, 1))
    if not first and options.limit != 0 and not (options.start and asked.count()):
        asked.bounds()  # which says why there is no point
    output.points(asked.names, itertools.chain(first, points), options)


def sample(options: Namespace) -> None:
    """draw feasible points uniformly at random, as CSV"""
    asked = subject(options)
    drawn = asked.sample()
    output.points(asked.names, (tuple(point.tolist()) for point in drawn), options)


def solve(options: Namespace) -> None:
    """find the feasible point of least cost, or the best few"""
    found = solving.solutions(loading.source(options), options)
    if options.best is None:
        output.solution(next(found), options)
    else:
        output.ranking(found, options)


def apportion(options: Namespace) -> None:
    """share a total in proportion, in whole seats or in steps"""
    shares, *own = loading.shares(options)
    lower, upper = (
        {name: given if end is None else end for name, end in ends.items()}
        for given, ends in zip((options.lower, options.upper), own, strict=True)
    )
    step = 1 if options.step is None else options.step
    output.values(apportioned(options.total, shares, lower, upper, step=step, method=options.method), options)


def tighten(options: Namespace) -> None:
    """narrow the bounds of a CP-SAT model or a problem, keeping every solution"""
    source = loading.source(options)
    if source.is_model:
        from .. import cpsat

        model = source.model(options.total, options.step)
        tightened = cpsat.tighten(model, within=options.within, time_limit=options.time_limit)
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
