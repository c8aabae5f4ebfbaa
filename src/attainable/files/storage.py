"""Reading a file within the limit of size, and replacing one atomically."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

from ..basics import limits
from ..basics.errors import InputError, LimitError
from ..model import inputs

_PIECE = 2**20


def path_name(path: Any) -> str:
    if not isinstance(path, str | os.PathLike) or not os.fsdecode(path) or "\0" in os.fsdecode(path):
        raise InputError(f"expected the path of a file, not {inputs.shown(path)}")
    return os.fsdecode(path)


def read_bytes(name: str) -> bytes:
    with _failing("read", name), open(name, "rb") as stream:
        check_size(os.fstat(stream.fileno()).st_size, name)
        return read_stream(stream, name)


def read_stream(stream: BinaryIO, name: str) -> bytes:
    data = bytearray()
    while piece := stream.read(_PIECE):
        data += piece
        check_size(len(data), name)
    return bytes(data)


def check_size(size: int, name: str) -> None:
    if size > limits.FILE_BYTES:
        raise LimitError(
            f"{name} is past the limit of {limits.FILE_BYTES:,} bytes for a file; "
            "build the problem or the model in Python, and use pickle to store a problem"
        )


def write_bytes(name: str, data: bytes) -> None:
    """Leave either the old contents or the new ones, whatever happens. Links and permissions are kept."""
    with _failing("write", name):
        if os.path.exists(name) and not os.path.isfile(name):
            Path(name).write_bytes(data)  # a pipe or a device must not be replaced
            return
        target = Path(os.path.realpath(name))
        draft = target.with_name(f".attainable-{secrets.token_hex(8)}.tmp")
        try:
            with draft.open("xb") as stream:
                if target.exists():
                    shutil.copymode(target, draft)
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)


@contextlib.contextmanager
def _failing(verb: str, name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot {verb} {name}: {error.strerror or error}") from error
