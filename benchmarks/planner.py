"""How far the planner's choice is from the fastest method, and what each method is worth."""

import importlib
import math
import multiprocessing
import pkgutil

from attainable import LimitError
from attainable.structure.planner import steering

from . import choices
from .measure import Figure, seconds, timed

_LIMIT = 10.0
_NOISE = 0.02
_RIVAL = 5  # a rival gets this many times the planner's time, which is enough to tell both ratios
_TARGET = 3


def run(only=()):
    worth = {}
    for module in pkgutil.iter_modules(choices.__path__):
        if only and module.name not in only:
            continue
        for label, table, call in importlib.import_module(f"{choices.__name__}.{module.name}").rows():
            for method in table.methods:
                worth.setdefault((table.question, method.name), (0.0, "it was never chosen"))
            figure, chosen, gains = _compare(label, table, call)
            for name in chosen:
                worth[table.question, name] = max(worth[table.question, name], (gains[name], label))
            yield figure
    for (question, name), (gain, label) in worth.items():
        yield Figure(f"{question}: {name}", "times slower without it, at best", gain, label, at_least=_TARGET)


def _compare(label, table, call):
    with steering(table.question) as steered:
        spent, answer = timed(lambda: call(_LIMIT), 1)
    if answer is None:
        return Figure(label, "the planner's time over the fastest", math.inf, "unfinished", at_most=_TARGET), [], {}
    chosen = list(dict.fromkeys(steered.ran))
    ours = min(spent, _time(call, answer, _LIMIT, table.question))
    limit = _RIVAL * ours + 3 * _NOISE
    rivals = {
        name: _time(call, answer, limit, table.question, force=name) for name in steered.applicable if [name] != chosen
    }
    gains = {name: min(_time(call, answer, limit, table.question, without=[name]), limit) / ours for name in chosen}
    fastest, best = min(rivals.items(), key=lambda rival: rival[1], default=("", math.inf))
    ratio = 1.0 if ours <= best + _NOISE else ours / best
    detail = f"{', then '.join(chosen) or 'no method needed'}: {seconds(ours)}"
    detail += f"; {fastest}: {seconds(best)}" if best < math.inf else ""
    return Figure(label, "the planner's time over the fastest", ratio, detail, at_most=_TARGET), chosen, gains


def _time(call, expected, limit, question, **how):
    """Time a call in a process of its own, since not every question takes a time limit. Unfinished is infinite."""

    def child():
        try:
            with steering(question, **how):
                spent, answer = timed(lambda: call(limit), 1)
                if answer is not None and spent < 0.2:
                    spent = min(spent, timed(lambda: call(limit), 2)[0])
        except LimitError:
            answer = None
        theirs.send((math.inf, True) if answer is None else (spent, _agree(answer, expected)))

    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    theirs.close()
    try:
        spent, right = ours.recv() if ours.poll(limit + 0.7) else (math.inf, True)
    finally:
        process.kill()
        process.join()
    assert right, f"{question} with {how} gave another answer"
    return spent


def _agree(answer, expected):
    return math.isclose(answer, expected, rel_tol=1e-8) if isinstance(expected, float) else bool(answer == expected)
