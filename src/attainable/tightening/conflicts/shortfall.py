"""The words for a sum that cannot be reached."""

from collections.abc import Callable

from ...basics.display import number
from ...basics.integers import End


def distance(reach: End, wanted: End, stated: Callable[[End], object]) -> str:
    return f"{number(stated(abs(wanted - reach)))} {'short of' if reach < wanted else 'over'}"


def sum_shortfall(reach: End, total: End, stated: Callable[[End], object] = lambda own: own) -> str:
    """``stated`` turns a sum into the user's units."""
    side = "upper" if reach < total else "lower"
    miss = distance(reach, total, stated)
    return f"the {side} bounds add up to {number(stated(reach))}, {miss} the total {number(stated(total))}"
