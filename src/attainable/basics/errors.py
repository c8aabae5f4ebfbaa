"""The errors that users see, and the internal signals that become them."""

from collections.abc import Iterable


class AttainableError(Exception):
    """The base of every error that this library raises."""


class InputError(AttainableError, ValueError):
    """The input is malformed."""


class InfeasibleError(AttainableError):
    """No point exists. ``conflict`` holds the names of the constraints that clash."""

    def __init__(self, message: str, conflict: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.conflict = tuple(conflict)


class UnboundedError(AttainableError):
    """A variable has no finite attainable bound."""


class LimitError(AttainableError):
    """The work is past a limit of size, or time ran out with nothing to return."""


class NoPoint(Exception):
    """A method proved that its system has no point. Public functions turn this into an ``InfeasibleError``."""


class OutOfTime(LimitError):
    """The deadline passed. Methods that have a partial result catch this and return it."""

    def __init__(self, message: str = "time ran out before a feasible point was found; raise time_limit") -> None:
        super().__init__(message)


class GaveUp(LimitError):
    """A method ran past its budget or a limit of size. The planner tries the next, and users see only the last."""


class OverBudget(GaveUp):
    """The method might finish with more work."""

    def __init__(self, message: str = "the work is past its budget") -> None:
        super().__init__(message)


def unbounded(name: str, side: str) -> UnboundedError:
    return UnboundedError(f"{name} has no finite {side} bound: give it one, or add a constraint that limits it")


def forbidden(proved_feasible: bool = True) -> InfeasibleError:
    """Return the error for an optimisation in which no point has a finite cost."""
    if proved_feasible:
        return InfeasibleError("every feasible point has an infinite cost, which forbids it", ["objective"])
    return InfeasibleError("no point satisfies the constraints at a finite cost")
