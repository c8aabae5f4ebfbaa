"""What tightening removes, as text, HTML, plain data and a picture."""

from .questions import report
from .summary import Report

__all__ = ["Report", "report"]
