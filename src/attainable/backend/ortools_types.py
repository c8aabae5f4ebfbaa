"""The types of ortools that signatures name. A module that must load without ortools imports them for mypy only."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from ortools.sat import sat_parameters_pb2
from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar, LinearExpr

__all__ = ["CpModel", "CpSolver", "IntVar", "LinearExpr", "Parameters", "SatParameters", "Variables"]

if TYPE_CHECKING:
    SatParameters: TypeAlias = sat_parameters_pb2.SatParameters | cp_model.SatParameters
else:
    # From 9.15 ``solver.parameters`` is a wrapper and no longer the protobuf message.
    SatParameters = sat_parameters_pb2.SatParameters | type(CpSolver().parameters)

Parameters: TypeAlias = Mapping[str, object] | SatParameters
_Nested: TypeAlias = "LinearExpr | int | Iterable[_Nested] | Mapping[Any, _Nested]"
Variables: TypeAlias = LinearExpr | Iterable[_Nested] | Mapping[Any, _Nested]
