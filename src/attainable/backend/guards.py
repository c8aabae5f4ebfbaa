"""Steering a model round the known faults of ortools. docs/cpsat.md lists them."""

import functools
import operator
from typing import Any

from ..basics import limits
from .building import new_variable, weighted_sum
from .model_data import Constraint, Expression
from .model_files import is_message, refusal, to_message, why_invalid
from .ortools_types import CpModel, IntVar, LinearExpr
from .reading.constraints import Constraints

_LARGE_SUM = 2**30  # half of what presolve gets wrong, since it adds constraints together
_DIVISIONS = ("int_div", "int_mod")
_FAULTY = (*_DIVISIONS, "no_overlap_2d", "reservoir")


def guarded(model: CpModel, presolve: bool = True) -> tuple[CpModel, dict[str, object]]:
    """Return a model with the same solutions, and the parameters with which CP-SAT is right about it.

    The model is the caller's own or a clone, whose further variables come last and are determined by the others.
    """
    if not presolve and not _has_faulty_kind(model):  # such a solve is too short to read the whole model for
        return model, {"presolve_inclusion_work_limit": 0}
    message = to_message(model)
    settings: dict[str, object] = {"presolve_inclusion_work_limit": 0} if _has_large_sums(message) else {}
    rewriter = _Rewriter(model, message)
    for index, constraint in enumerate(message.constraints):
        if (kind := constraint.WhichOneof("constraint")) in _DIVISIONS:
            settings["cp_model_presolve"] = True
            rewriter.division(index)
        elif kind == "no_overlap_2d":
            rewriter.boxes(index)
        elif kind == "reservoir":
            rewriter.reservoir(index)
    return rewriter.model, settings


def why_unsolvable(model: CpModel) -> str:
    """Return CP-SAT's reason for refusing the guarded model, or nothing if it accepts it."""
    return why_invalid(model) and why_invalid(guarded(model)[0])


def check_solvable(model: CpModel) -> None:
    if reason := why_unsolvable(model):
        raise refusal(reason)


def _has_faulty_kind(model: CpModel) -> bool:
    constraints = model.proto.constraints
    if is_message(model.proto):
        return any(constraint.WhichOneof("constraint") in _FAULTY for constraint in constraints)
    return any(
        own.has_int_div() or own.has_int_mod() or own.has_no_overlap_2d() or own.has_reservoir()
        for own in map(constraints.__getitem__, range(len(constraints)))
    )


def _has_large_sums(message: Any) -> bool:
    """Tell whether presolve may meet a large weight, which it can make from a wide domain too."""
    sizes = [max(map(abs, variable.domain[:]), default=0) for variable in message.variables]
    if max(sizes, default=0) >= _LARGE_SUM:
        return True
    size_of = (sizes + sizes[::-1]).__getitem__  # a negative reference counts from the end

    def reach(part: Any) -> int:
        return int(sum(map(operator.mul, map(abs, part.coeffs[:]), map(size_of, part.vars[:]))))

    def largest(constraint: Any) -> int:
        """Of the other kinds, presolve writes the expressions into sums."""
        if (kind := constraint.WhichOneof("constraint")) == "linear":
            return reach(constraint.linear)
        if kind is None or not (fields := _expression_fields(constraint.DESCRIPTOR.fields_by_name[kind].message_type)):
            return 0
        total, body = 0, getattr(constraint, kind)
        for name in fields:
            parts = [value] if is_message(value := getattr(body, name)) else value
            total += sum(abs(part.offset) + (reach(part) if part.vars else 0) for part in parts)
        return total

    try:
        return max(map(largest, message.constraints), default=0) >= _LARGE_SUM
    except IndexError:
        return True  # and CP-SAT will refuse the model


@functools.cache
def _expression_fields(descriptor: Any) -> list[str]:
    return [
        own.name for own in descriptor.fields if own.message_type and own.message_type.name == "LinearExpressionProto"
    ]


class _Rewriter:
    """Replaces constraints by others that say the same. ``model`` becomes a clone at the first change."""

    def __init__(self, model: CpModel, message: Any) -> None:
        self.model, self._original = model, model
        self._message, self._constraints = message, Constraints(message)

    def division(self, index: int) -> None:
        """Divide unconditionally into a fresh variable, and equate that with the target under the literals."""
        constraint: Constraint = self._constraints[index]
        (top, bottom), is_division = constraint.fields["exprs"], constraint.kind == "int_div"
        literals, (least, most) = self._literals(index), self._ends(bottom)
        size = max(map(abs, self._ends(top)))
        by_quotient = not is_division and least < most and size * most <= limits.SOLVER_MAGNITUDE
        if not literals and not (by_quotient and least > 0):
            return
        model = self._without(index)
        dividend, divisor = self._written(top), self._written(bottom)
        if least <= 0 and (most >= 0 or not is_division):
            # The divisor need be valid only under the literals. Otherwise its copy stands at 1.
            divisor = new_variable(model, [(least, -1)] * (is_division and least < 0) + [(1, max(most, 1))])
            self._enforce(model.add(divisor == self._written(bottom)), literals)
            for literal in literals:
                self._enforce(model.add(divisor == 1), [~literal])
        fresh = model.new_int_var(-size, size, "")
        result: LinearExpr = fresh
        (model.add_division_equality if is_division or by_quotient else model.add_modulo_equality)(
            fresh, dividend, divisor
        )
        if by_quotient:
            model.add_multiplication_equality(multiple := model.new_int_var(-size, size, ""), [fresh, divisor])
            result = dividend - multiple
        self._enforce(model.add(result == self._written(constraint.fields["target"])), literals)

    def boxes(self, index: int) -> None:
        """Give the two sides of each box the same literal."""
        own = self._message.constraints[index].no_overlap_2d
        for box, sides in enumerate(zip(own.x_intervals, own.y_intervals, strict=False)):
            if not all(0 <= side < len(self._constraints) for side in sides):
                return  # and CP-SAT will refuse the model
            across, down = map(self._literals, sides)
            if across == down or any(self._constraints[side].kind != "interval" for side in sides):
                continue
            present = self._all_of([*across, *down])
            for side, field in zip(sides, ("x_intervals", "y_intervals"), strict=True):
                start, size, end = (
                    self._written(self._constraints[side].fields[end]) for end in ("start", "size", "end")
                )
                copy = self.model.new_optional_interval_var(start, size, end, present, "")
                getattr(self.model.proto.constraints[index].no_overlap_2d, field)[box] = copy.index

    def reservoir(self, index: int) -> None:
        """Write out the level at each event, if some events are optional."""
        fields, literals = self._constraints[index].fields, self._literals(index)
        actives = self._message.constraints[index].reservoir.active_literals
        optional = any(self._ends(active) != (1, 1) for active in fields["active_literals"])
        regular = len(actives) == len(fields["time_exprs"]) == len(fields["level_changes"])
        if not (optional and regular and fields["min_level"] <= 0 <= fields["max_level"]):
            return
        model, times = self._without(index), [self._written(time) for time in fields["time_exprs"]]
        for now in times:
            level: list[LinearExpr] = []
            for time, change, active in zip(times, fields["level_changes"], actives, strict=True):
                counted = self._all_of([active]) if time is now else self._is_past(time - now, active)
                if change.terms:
                    least, most = self._ends(change)
                    level.append(model.new_int_var(min(least, 0), max(most, 0), ""))
                    model.add(level[-1] == self._written(change)).only_enforce_if(counted)
                    model.add(level[-1] == 0).only_enforce_if(~counted)
                else:
                    level.append(change.offset * counted)
            total = LinearExpr.sum(level)
            self._enforce(model.add_linear_constraint(total, fields["min_level"], fields["max_level"]), literals)

    def _is_past(self, delay: LinearExpr, active: int) -> IntVar:
        past = self.model.new_bool_var("")
        self.model.add(delay <= 0).only_enforce_if(past)
        self._enforce(self.model.add(past == 0), [~active])
        self._enforce(self.model.add(delay >= 1), [active, ~past.index])
        return past

    def _without(self, index: int) -> CpModel:
        self._changed().proto.constraints[index].bool_and.literals.extend([])  # which replaces whatever was there
        return self.model

    def _all_of(self, literals: list[int]) -> IntVar:
        model = self._changed()
        every = model.new_bool_var("")
        for literal in literals:
            self._enforce(model.add(every == 0), [~literal])
        self._enforce(model.add(every == 1), literals)
        return every

    def _changed(self) -> CpModel:
        if self.model is self._original:
            self.model = self._original.clone()
        return self.model

    def _literals(self, index: int) -> list[int]:
        return list(self._message.constraints[index].enforcement_literal)

    def _enforce(self, added: Any, literals: list[int]) -> None:
        self.model.proto.constraints[added.index].enforcement_literal.extend(literals)

    def _written(self, expression: Expression) -> LinearExpr:
        variables = [self.model.get_int_var_from_proto_index(index) for index in expression.terms]
        return weighted_sum(variables, list(expression.terms.values())) + expression.offset

    def _ends(self, expression: Expression) -> tuple[int, int]:
        domains = self._message.variables
        reaches = [[weight * end for end in domains[i].domain] for i, weight in expression.terms.items()]
        return expression.offset + sum(map(min, reaches)), expression.offset + sum(map(max, reaches))
