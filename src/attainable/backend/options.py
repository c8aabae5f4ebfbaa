"""The user's settings for CP-SAT, checked once."""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from google.protobuf import text_format
from ortools.sat import sat_parameters_pb2

from ..basics.errors import InputError
from ..model import inputs
from ..structure.effort import Effort
from .ortools_types import Parameters, SatParameters

# With one of these, CP-SAT's "optimal" or "infeasible" is about another model, or it stops with neither.
_VOIDING = {
    "absolute_gap_limit": "lets CP-SAT call a point optimal that is not",
    "relative_gap_limit": "lets CP-SAT call a point optimal that is not",
    "fix_variables_to_their_hinted_value": "leaves out the solutions that differ from the hint",
    "use_optional_variables": "can leave out solutions",
    "instantiate_all_variables": "lets CP-SAT return a point that is no solution",
    "disable_constraint_expansion": "leaves out constraints",
    "enumerate_all_solutions": "changes the question; cpsat.points lists solutions",
    **dict.fromkeys(
        ("stop_after_first_solution", "stop_after_presolve", "stop_after_root_propagation"),
        "stops CP-SAT short of a proof",
    ),
    **dict.fromkeys(("use_lns_only", "use_ls_only"), "leaves CP-SAT no search that can prove"),
    **dict.fromkeys(
        ("max_deterministic_time", "max_num_deterministic_batches", "max_number_of_conflicts"),
        "stops CP-SAT short of a proof; give time_limit",
    ),
}
_MOST_GAP = 1e-4  # CP-SAT's default absolute gap, which every solve here replaces by 0


@dataclass(frozen=True)
class Options:
    """The number of threads, None for CP-SAT's choice, and further parameters in text format. It can be pickled."""

    workers: int | None = None
    parameters: str = ""


def read_options(
    time_limit: float | None, workers: int | None = None, parameters: Parameters | None = None
) -> tuple[Effort, Options]:
    """Check the arguments of a public function. A time limit or a number of workers among the parameters counts too."""
    effort = Effort(time_limit)
    workers = None if workers is None else inputs.natural(workers, "workers", 1)
    if parameters is None:
        return effort, Options(workers)
    message = _message(parameters)
    for field, value in message.ListFields():
        harmless = value == field.default_value or (field.name == "absolute_gap_limit" and 0 <= value <= _MOST_GAP)
        if field.name in _VOIDING and not harmless:
            raise InputError(f"the parameter {field.name}={value} would void a proof: it {_VOIDING[field.name]}")
    if not message.max_time_in_seconds >= 0:
        raise InputError(f"the parameter max_time_in_seconds must be 0 or more, not {message.max_time_in_seconds}")
    effort = effort.within(message.max_time_in_seconds)
    if threads := message.num_workers or message.num_search_workers:
        workers = workers or inputs.natural(threads, "the parameter num_workers", 1)
    for name in ("max_time_in_seconds", "num_workers", "num_search_workers", "catch_sigint_signal", *_VOIDING):
        if name in message.DESCRIPTOR.fields_by_name:
            message.ClearField(name)
    return effort, Options(workers, text_format.MessageToString(message))


def _message(parameters: Parameters) -> Any:
    message = sat_parameters_pb2.SatParameters()
    if isinstance(parameters, Mapping):
        for name, value in parameters.items():
            message.MergeFrom(_one_parameter(name, value))
    elif isinstance(parameters, SatParameters):
        text_format.Parse(str(parameters), message)
    else:
        raise InputError(f"parameters must be a mapping or a SatParameters, not {inputs.shown(parameters)}")
    return message


def _one_parameter(name: str, value: Any) -> Any:
    field = sat_parameters_pb2.SatParameters.DESCRIPTOR.fields_by_name.get(name) if isinstance(name, str) else None
    if field is None:
        raise InputError(f"CP-SAT has no parameter {inputs.shown(name)}")
    if field.enum_type and not isinstance(value, numbers.Number) and hasattr(value, "name"):
        value = value.name
    try:
        if value is None:
            raise TypeError
        return sat_parameters_pb2.SatParameters(**{name: value.item() if hasattr(value, "item") else value})
    except (TypeError, ValueError):
        raise InputError(f"the parameter {name} cannot be {inputs.shown(value)}") from None
