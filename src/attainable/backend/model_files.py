"""CP-SAT models as protobuf messages and as the contents of files.

Up to ortools 9.14 ``model.proto`` is a protobuf message. From 9.15 it wraps a C++ object that is slow to read, and in
which reading the wrong field changes the model, so everything is read from a message.
"""

import re
import tempfile
from pathlib import Path
from typing import Any

from google.protobuf import text_format
from google.protobuf.message import DecodeError, Message
from ortools.sat import cp_model_pb2
from ortools.sat.python import cp_model

from ..basics.errors import GaveUp, InputError
from .ortools_types import CpModel

_REASON_LENGTH = 200
_TOO_LARGE = re.compile("overflow|int64|too large", re.IGNORECASE)
_LONG_TEXT = 100_000  # the wrapper parses far faster, but prints its complaints instead of raising them


def check_model(model: object) -> None:
    if not isinstance(model, cp_model.CpModel):
        raise InputError(f"expected a CpModel, not {type(model).__name__}")


def why_invalid(model: CpModel) -> str:
    """Return the start of CP-SAT's reason for refusing the model, or nothing if it accepts it."""
    return " ".join(model.validate().split())[:_REASON_LENGTH]


def is_about_size(reason: str) -> bool:
    return bool(_TOO_LARGE.search(reason))


def refusal(of_model: str, of_parameters: str = "") -> GaveUp | InputError:
    """Return ``GaveUp`` if CP-SAT's reason is that numbers are too large, and ``InputError`` for any other."""
    if is_about_size(of_model or of_parameters):
        return GaveUp(f"CP-SAT refuses the model ({of_model or of_parameters}); use larger units or narrower bounds")
    if of_model:
        return InputError(f"CP-SAT refuses the model: {of_model}")
    return InputError(f"CP-SAT refuses the model or its parameters: {of_parameters[:_REASON_LENGTH]}")


def is_message(proto: Any) -> bool:
    return isinstance(proto, Message)


def to_message(model: CpModel) -> Any:
    """Return a copy of the model as a protobuf message."""
    return cp_model_pb2.CpModelProto.FromString(_binary(model))


def _binary(model: CpModel) -> bytes:
    check_model(model)
    if is_message(model.proto):
        return bytes(model.proto.SerializeToString())
    # The wrapper gives its binary form only to a file. Its text is the slow way round a full or read-only disk.
    try:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "model.pb")
            if model.export_to_file(str(path)):
                return path.read_bytes()
    except OSError:
        pass
    return bytes(text_format.Parse(str(model.proto), cp_model_pb2.CpModelProto()).SerializeToString())


def serialize_model(model: CpModel, text: bool) -> bytes:
    """Return the contents of a text or a binary model file."""
    return str(to_message(model)).encode() if text else _binary(model)


def parse_model(data: bytes, text: bool) -> CpModel:
    """Return the ``CpModel`` in the contents of a text or a binary model file."""
    message = _parse_text(data) if text else _parse_binary(data)
    if not message.variables:
        raise InputError("not a CP-SAT model: it has no variables")
    model = cp_model.CpModel()
    if is_message(model.proto):
        model.proto.CopyFrom(message)
    elif not model.proto.parse_text_format(str(message)):
        raise InputError("not a CP-SAT model that this release of ortools can read")
    return model.clone()  # which rebuilds the model's own tables of variables and constants


def _parse_text(data: bytes) -> Any:
    try:
        text, model = data.decode("utf-8-sig"), cp_model.CpModel()
        if len(text) > _LONG_TEXT and not is_message(model.proto) and model.proto.parse_text_format(text):
            return to_message(model)
        return text_format.Parse(text, cp_model_pb2.CpModelProto())
    except (text_format.ParseError, DecodeError, ValueError) as error:
        raise InputError(f"not a CP-SAT model in text format: {str(error)[:200]}") from None


def _parse_binary(data: bytes) -> Any:
    try:
        message = cp_model_pb2.CpModelProto.FromString(data)
    except (DecodeError, ValueError):
        raise InputError("not a CP-SAT model in binary format") from None
    size = message.ByteSize()
    message.DiscardUnknownFields()
    if message.ByteSize() != size:
        raise InputError("not a CP-SAT model in binary format, or one with fields that this release of ortools lacks")
    return message
