"""Bounds for a model without search: exact methods on its linear part, in turns with interval arithmetic."""

import numpy as np

from ..backend.model_data import ModelData
from ..basics import limits
from ..basics.integers import magnitude
from ..structure.effort import Effort
from ..structure.system import System
from ..tightening.box import Box
from ..tightening.methods import attainable_box
from ..tightening.propagation import narrowed, propagate, sweep
from .interval_arithmetic import apply_definitions

_EXACT_ROUNDS = 3
_FREE_PASSES = 2  # made whatever the budget, since a model may be invalid without them
_PASS_WORK = 3_000
_TERM_WORK = 100


def narrow(data: ModelData, system: System, effort: Effort) -> Box:
    """Return valid bounds for a system that relaxes the model, or raise ``NoPoint``."""
    exact_budget, pass_budget = effort.quick(), effort.quick()
    methods: list[str] = []
    for _ in range(_EXACT_ROUNDS):
        box = attainable_box(system, exact_budget)
        methods += box.method.split(" + ")
        system = system.within(box.lower, box.upper)
        if not box.exact.all():
            system = _through_rows(system, pass_budget)  # the engine leaves a part untouched once its budget is spent
        if not data.others:
            return Box(system.lower, system.upper, box.exact, box.method)
        if (narrower := _through_definitions(data, system, pass_budget)) is system:
            break
        system = narrower
        methods.append("propagation")
    return Box.unproved(system.lower, system.upper, " + ".join(dict.fromkeys(methods)))


def _through_rows(system: System, effort: Effort) -> System:
    """Propagate, and follow long chains of rows if the budget allows or CP-SAT might refuse the bounds."""
    system = propagate(system, effort)
    if narrowed(system) is None or effort.expired:
        return system
    large = magnitude(system.lower, system.upper) * len(system) > limits.SOLVER_MAGNITUDE
    if large or effort.spend(_TERM_WORK * len(system.rows.columns)):
        return propagate(sweep(system, range(len(system.rows))))
    return system


def _through_definitions(data: ModelData, system: System, effort: Effort) -> System:
    """Pass bounds back and forth between the definitions and the rows; the same object tells that nothing moved."""
    if not data.definitions:
        return system
    terms = sum(1 + len(definition.arguments) for definition in data.definitions)
    work = _PASS_WORK + _TERM_WORK * terms + 2 * (len(system) + len(system.rows.columns))
    # A chain needs at most a pass for each definition, and a cycle is not followed to its end.
    for done in range(_FREE_PASSES + len(data.definitions)):
        if done >= _FREE_PASSES and (effort.expired or not effort.spend(work)):
            break
        lower, upper = apply_definitions(data.definitions, system.lower, system.upper)
        if np.array_equal(lower, system.lower) and np.array_equal(upper, system.upper):
            break
        system = system.within(lower, upper).snapped().computable()
        for _ in range(_FREE_PASSES):
            system = narrowed(system) or system
    return system
