"""Knapsacks, long tables and the best plans, on which the searches differ. All data is made up."""

import attainable as at
from attainable.optimization.methods import OPTIMUM
from attainable.optimization.pruning.searches.methods import SEARCHES
from attainable.optimization.ranking.questions import NEXT_POINTS

from .. import knapsack_instances as recipes
from ..plans import portfolio
from ..points import market_split
from ..pruning import SHAPES, SIZES, instance
from .optima import optimum, ranges


def _best(label, problem, objective):
    def call(time_limit):
        plans = list(at.best(problem, objective, limit=10, maximize=True, time_limit=time_limit))
        return [plan.value for plan in plans] if plans[-1].status == "optimal" else None

    return f"`best`, {label}", NEXT_POINTS, call


def _losses(case):
    return case.name, case.problem(), at.Linear([-profit for profit in case.profits])


def rows():
    knapsacks = [
        recipes.pisinger("strongly correlated", 1000, 10**4, 0),
        recipes.martello_toth("C", 10, 100, 0),
        recipes.chu_beasley(5, 100, 0.5, 0),
        recipes.discounted("weakly correlated", 300, 0),
    ]
    for case in knapsacks:
        for table in OPTIMUM, SEARCHES:
            label, _, call = optimum(*_losses(case))
            yield f"{label} ({table.question})", table, call
    for sides in 0, 3:
        case = instance(SIZES[0], SHAPES[0], sides, 0)
        yield optimum(case.name, case.problem(), at.Separable(case.costs))
        yield ranges(case.name, case.problem(), at.Separable(case.costs), 10)
    split = market_split(4)
    yield optimum("a market split", split, at.Linear(range(len(split))))
    yield optimum("coins for 10^9", at.Problem(10**9 + 7, weights=[7, 103, 1009, 10007]), at.Linear([9, 99, 999, 9999]))
    yield ranges(*_losses(recipes.chu_beasley(5, 30, 0.5, 0)), 20)
    yield ranges(*_losses(recipes.pisinger("weakly correlated", 200, 1000, 0)), 20)
    problem, gains = portfolio(0)
    yield _best("200 projects under nested groups", problem, at.Linear(gains))
    yield _best("a bottleneck", at.Problem(60, [0] * 6), at.Bottleneck(lambda i, x: (i + 2) * x))
