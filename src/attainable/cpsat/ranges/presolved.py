"""The domains that CP-SAT's presolve finds, when it is made to keep every solution."""

import contextlib
from collections.abc import Callable, Iterator

import numpy as np

from ...backend import editing, solving
from ...backend.guards import why_unsolvable
from ...backend.model_data import ModelData
from ...backend.options import Options
from ...backend.ortools_types import CpModel
from ...basics.errors import GaveUp, NoPoint
from ...basics.integers import Array, assigned, pack
from ...structure.effort import Effort

_POLL_SECONDS = 0.1
# Without the second, and with an objective, presolve drops solutions that it has no need of.
_SETTINGS = {
    "stop_after_presolve": True,
    "keep_all_feasible_solutions_in_presolve": True,
    "fill_tightened_domains_in_response": True,
    "num_workers": 1,
}

Cut = Callable[[Array, Array, float], tuple[Array, Array]]


@contextlib.contextmanager
def presolving(model: CpModel, data: ModelData, effort: Effort, options: Options | None) -> Iterator[Cut]:
    """Presolve in the background, since on a large model that can take far longer than our own methods.

    Yields a function of bounds and of seconds. If presolve ends within that time, it cuts the bounds of the model's
    variables to presolve's, or raises ``NoPoint``.
    """
    clone = editing.feasibility_clone(model, data, data.lower, data.upper)
    if effort.expired or why_unsolvable(clone):
        yield lambda lower, upper, seconds: (lower, upper)
        return
    with solving.start(clone, Effort(effort.left), options, None, None, **_SETTINGS) as running:

        def cut(lower: Array, upper: Array, seconds: float) -> tuple[Array, Array]:
            patience = effort.within(seconds)
            while not running.wait(min(patience.left, _POLL_SECONDS)):
                if patience.expired:
                    return lower, upper
            try:
                outcome = running.outcome()
            except GaveUp:  # presolve made numbers that CP-SAT cannot hold
                return lower, upper
            if outcome.verdict is solving.Verdict.INFEASIBLE:
                raise NoPoint
            domains = [list(own.domain) for own in outcome.solver.response_proto.tightened_variables][: len(data)]
            known = slice(len(domains))
            least, most = pack(own[0] for own in domains), pack(own[-1] for own in domains)
            lower = assigned(lower, known, np.maximum(lower[known], least))
            upper = assigned(upper, known, np.minimum(upper[known], most))
            if (lower > upper).any():
                raise NoPoint
            return lower, upper

        yield cut
