"""The words for a sum that cannot be reached."""

from typing import Any

from ...basics.display import number


def distance(reach: Any, wanted: Any) -> str:
    return f"{number(wanted - reach)} short of" if reach < wanted else f"{number(reach - wanted)} over"


def sum_shortfall(reach: Any, total: Any) -> str:
    side = "upper" if reach < total else "lower"
    return f"the {side} bounds add up to {number(reach)}, {distance(reach, total)} the total {number(total)}"
