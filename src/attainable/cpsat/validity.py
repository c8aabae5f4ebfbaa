"""Reading a user's model, and refusing an invalid one."""

from ..backend.editing import narrowed_clone
from ..backend.guards import why_unsolvable
from ..backend.model_data import ModelData
from ..backend.model_files import is_about_size, refusal
from ..backend.ortools_types import CpModel
from ..backend.reading import read_model
from ..basics.errors import NoPoint
from ..structure.effort import Effort
from .linear_part import linear_relaxation
from .narrowing import narrow


def read_valid(model: CpModel) -> ModelData:
    """Return the model as plain data, or raise ``InputError``.

    What tightening may cure passes: numbers too large for CP-SAT, and a divisor that the constraints keep from 0.
    """
    data = read_model(model)
    if (reason := why_unsolvable(model)) and not is_about_size(reason) and not _is_cured(model, data):
        raise refusal(reason)
    return data


def _is_cured(model: CpModel, data: ModelData) -> bool:
    try:
        box = narrow(data, linear_relaxation(data), Effort())
    except NoPoint:
        return False
    reason = why_unsolvable(narrowed_clone(model, data, box.lower[: len(data)], box.upper[: len(data)]))
    return not reason or is_about_size(reason)
