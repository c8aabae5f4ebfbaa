"""The words for a sum that cannot be reached."""

from ...basics.display import number
from ...basics.integers import End


def distance(reach: End, wanted: End) -> str:
    return f"{number(wanted - reach)} short of" if reach < wanted else f"{number(reach - wanted)} over"


def sum_shortfall(reach: End, total: End) -> str:
    side = "upper" if reach < total else "lower"
    return f"the {side} bounds add up to {number(reach)}, {distance(reach, total)} the total {number(total)}"
