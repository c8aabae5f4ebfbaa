"""Sequential importance sampling with resampling: give the variables their values one by one, in many particles."""

import heapq
from dataclasses import dataclass

import numpy as np

from ...basics.integers import Array, dtype_for, magnitude
from ...structure.effort import Effort
from ...structure.normal_form import quotients
from ...structure.rows import Rows
from .equations import rules
from .geometric import Geometric, ratio
from .guide import Outlook, Stage, stages
from .maximum_entropy import Laws

_UNEVEN = 0.5  # resample when the effective share of the particles is below this
_STEP_WORK = 3500
_BATCH_CELLS = 2**23


@dataclass(frozen=True)
class _Step:
    """A variable, and the ``sums`` that it is in: equations, then rules. It must leave the former within bounds."""

    variable: int
    stage: Stage
    sums: Array
    weights: Array
    least: Array
    most: Array


class Particles:
    """The plan of a pass through the variables. It takes ``overhead``, and ``work`` for each particle."""

    def __init__(self, laws: Laws, effort: Effort) -> None:
        equations, rows, self._laws = laws.equations, laws.equations.rows, laws
        rows_of = _by_column(rows, len(equations))[0]
        order = _order(rows, rows_of, laws.entropy, effort)
        self._rules, self._gapped = rules(equations, order, effort), laws.gapped(laws.centred.tilt)
        reach = max(magnitude(laws.span), *(rule.reach(equations.upper) for rule in self._rules.values()))
        self.dtype = object if equations.upper.dtype == object else dtype_for(2 * reach)
        self._upper = equations.upper.astype(self.dtype)
        self._sum_of = {i: len(rows) + k for k, i in enumerate(self._rules)}
        both = rows + Rows.of((dict(zip(r.columns, r.weights, strict=True)), 0, 0) for r in self._rules.values())
        sums, weights = _by_column(both, len(order))
        least, most = rows.lower.astype(self.dtype), rows.lower.astype(self.dtype)
        self._steps = []
        for i, stage in zip(reversed(order), reversed(stages(laws, order, rows_of, effort)), strict=True):
            effort.charge(200)
            mine, own = rows_of[i], weights[i].astype(self.dtype)
            self._steps.append(_Step(i, stage, sums[i], own[:, None], least[mine, None], most[mine, None]))
            terms = own[: len(mine)] * self._upper[i]
            least[mine] -= np.maximum(terms, 0)
            most[mine] -= np.minimum(terms, 0)
        self._steps.reverse()
        self.most = _BATCH_CELLS // (5 * len(rows))
        self.overhead = _STEP_WORK * len(order)
        self.work = particle_work(len(order), rows) * (6 if self.dtype is object else 1)

    def run(
        self, islands: int, size: int, rng: np.random.Generator, effort: Effort, points: Array | None = None
    ) -> Array:
        """Return logarithms of weights, a row for each independent island. A row's mean weight is an unbiased count.

        ``points``, if given, gets each particle's point as a column.
        """
        total = islands * size
        sums = np.zeros((len(self._laws.target) + len(self._rules), total), dtype=self.dtype)
        log_weight, outlook = np.zeros(total), Outlook(self._laws, total)
        parents: dict[int, Array] = {}
        for step in self._steps:
            effort.charge(_STEP_WORK + total * self.work / len(self._steps))
            i = step.variable
            values, log_gain = self._draw(step, sums, outlook, rng)
            log_weight += log_gain
            if points is not None:
                points[i] = values
            if step is self._steps[-1] or log_weight.max() == -np.inf:
                break
            sums[step.sums] += step.weights * values
            chosen = i not in self._rules or self._rules[i].step > 0
            outlook.advance(step.stage, ratio(values, self._upper[i] + 1), chosen)
            if resampled := _resampled((log_weight + outlook.log).reshape(islands, size), rng):
                line, log_score = resampled
                outlook.take(line)
                sums, log_weight = sums.take(line, axis=1), log_score - outlook.log
                if points is not None:
                    parents[i] = line
        if points is not None:
            line = np.arange(total)
            for step in reversed(self._steps):
                line = parents[step.variable][line] if step.variable in parents else line
                points[step.variable] = points[step.variable, line]
        return log_weight.reshape(islands, size)

    def _draw(self, step: _Step, sums: Array, outlook: Outlook, rng: np.random.Generator) -> tuple[Array, Array]:
        """Return each particle's next value, and minus the logarithm of its probability, or -inf at a dead end."""
        i, tilt, weights = step.variable, step.stage.tilt, step.weights[: len(step.least)]
        top, rule, law, so_far = self._upper[i], self._rules.get(i), self._gapped.get(i), sums[step.stage.rows]
        least, most = step.least - so_far, step.most - so_far
        if (weights != 1).any():
            least, most = quotients(least, most, weights)
        least, most = np.maximum(least.max(axis=0), 0), np.minimum(most.min(axis=0), top)
        first = rule.first(sums[self._sum_of[i]]) if rule else least
        allowed: Array | bool = True
        excess = None
        if rule and not rule.step:
            values, log_gain = first, np.zeros(len(first))
            allowed = law.allows(values) if law else True
        elif law:
            values, excess = law.draw(len(first), rng)
            log_gain = law.log_mass - tilt * ratio(values - top if tilt > 0 else values, top + 1)
            allowed = values % rule.step == first if rule else True
        else:
            stride = rule.step if rule else 1
            if rule:
                least = least + (first - least) % stride
            count = np.maximum((most - least) // stride if rule else most - least, 0) + 1
            unit, width = max(float(ratio(stride, top + 1)), 1e-150), ratio((count - 1) * stride, top + 1)
            slope = outlook.rate(step.stage, ratio(np.minimum(least, top), top + 1), width, unit) * (width + unit)
            geometric = Geometric(count, slope)
            steps, excess = geometric.draw(count.shape, rng)
            log_gain = geometric.log_mass + np.abs(slope) * ratio(steps, count)
            values = least + stride * np.where(slope > 0, count - 1 - steps, steps)
        allowed = allowed & (least <= values) & (values <= most)
        return values * allowed, np.where(allowed, log_gain if excess is None else log_gain + excess, -np.inf)


def particle_work(variables: int, rows: Rows) -> float:
    return variables * (2 + len(rows) / 30) + len(rows.columns) / 2


def _resampled(log_score: Array, rng: np.random.Generator) -> tuple[Array, Array] | None:
    """Return each particle's parent, by systematic resampling, and its island's mean score. None: they are even."""
    islands, size = log_score.shape
    peak = np.maximum(log_score.max(axis=1, keepdims=True), -1e300)
    score = np.exp(log_score - peak)
    mass = score.sum(axis=1, keepdims=True)
    if (mass**2).sum() >= _UNEVEN * size * np.vdot(score, score):
        return None
    score[mass[:, 0] == 0] = 1  # an island without a survivor keeps the weight 0
    ends = np.cumsum(score, axis=1)
    ends = np.minimum(ends / ends[:, -1:] * size + rng.random((islands, 1)), size).astype(np.int64)
    with np.errstate(divide="ignore"):
        log_mean = peak + np.log(mass / size)
    return np.repeat(np.arange(score.size), np.diff(ends, prepend=0).ravel()), np.repeat(log_mean.ravel(), size)


def _by_column(rows: Rows, size: int) -> tuple[list[Array], list[Array]]:
    """Return each variable's rows, in order, and its weights in them."""
    order = np.argsort(rows.columns, kind="stable")
    cuts = np.cumsum(np.bincount(rows.columns, minlength=size))[:-1]
    return np.split(rows.spread(np.arange(len(rows)))[order], cuts), np.split(rows.weights[order], cuts)


def _order(rows: Rows, rows_of: list[Array], entropy: Array, effort: Effort) -> list[int]:
    """Finish one equation after the other, the nearest to its end first, each with its widest variables last."""
    left = rows.sizes.tolist()
    queue = sorted((size, row) for row, size in enumerate(left))
    order: dict[int, None] = {}
    while queue and len(order) < len(entropy):
        size, row = heapq.heappop(queue)
        if size != left[row]:
            continue
        columns = rows.columns[rows.entries(row)]
        for i in columns[np.argsort(entropy[columns], kind="stable")].tolist():
            if i not in order:
                effort.charge(20 * len(rows_of[i]))
                order[i] = None
                for other in rows_of[i].tolist():
                    left[other] -= 1
                    heapq.heappush(queue, (left[other], other))
    return list(order)
