"""Which variables of a model have one value, at most, once the named ones have theirs."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np

from ...backend.model_data import Expression, ModelData
from ...basics.integers import End
from ...structure.system import System

_Rule = tuple[Collection[int], Collection[int]]  # the first variables determine the second


def determined(data: ModelData, system: System, named: Iterable[int]) -> set[int]:
    """Return variables of the model's linear relaxation that the named ones determine. It may miss some."""
    known = {*named, *np.flatnonzero(system.lower == system.upper).tolist()}
    if len(known) == len(system):
        return known
    # An equation determines whichever of its variables is the last; a rule waits for all of its causes.
    equations = [system.rows.terms(row) for row in np.flatnonzero(system.rows.lower == system.rows.upper).tolist()]
    rules: list[_Rule] = [*((terms, terms) for terms in equations), *_definitions(data), *_switches(data)]
    missing = [len(set(causes) - known) - (k < len(equations)) for k, (causes, _) in enumerate(rules)]
    waiting = defaultdict(list)
    for k, (causes, _) in enumerate(rules):
        for variable in set(causes) - known:
            waiting[variable].append(k)
    ready = [k for k, count in enumerate(missing) if count <= 0]
    while ready:
        for variable in set(rules[ready.pop()][1]) - known:
            known.add(variable)
            for k in waiting[variable]:
                missing[k] -= 1
                if not missing[k]:
                    ready.append(k)
    return known


def _definitions(data: ModelData) -> Iterator[_Rule]:
    for definition in data.definitions:
        if len(definition.target.terms) == 1:
            yield {i for argument in definition.arguments for i in argument.terms}, definition.target.terms


def _switches(data: ModelData) -> Iterator[_Rule]:
    """A Boolean follows from a sum that it confines to disjoint sets, and a variable from an equation for each side."""
    sides: defaultdict[int, tuple[list[tuple[Expression, Sequence[tuple[End, End]]]], ...]]
    sides = defaultdict(lambda: ([], []))
    for index, kind in data.others.items():
        if kind == "enforced linear" and (own := data.constraints[index]) and len(own.enforcement) == 1:
            (literal,) = own.enforcement
            sides[min(literal.terms)][literal.offset].append((own.fields["sum"], own.fields["domain"]))
    for switch, (when_on, when_off) in sides.items():
        by_variables = defaultdict(list)
        for total, domain in when_off:
            for variable in total.terms:
                by_variables[variable].append((total, domain))
        for total, domain in when_on:
            for variable in total.terms:
                for other, other_domain in by_variables[variable][:8]:
                    if total.terms == other.terms and _are_disjoint(domain, other_domain):
                        yield total.terms, [switch]
                    if _is_one_value(domain) and _is_one_value(other_domain):
                        yield {switch, *total.terms, *other.terms} - {variable} | {switch}, [variable]


def _are_disjoint(left: Sequence[tuple[End, End]], right: Sequence[tuple[End, End]]) -> bool:
    return all(a[1] < b[0] or b[1] < a[0] for a in left for b in right)


def _is_one_value(domain: Sequence[tuple[End, End]]) -> bool:
    return len(domain) == 1 and domain[0][0] == domain[0][1]
