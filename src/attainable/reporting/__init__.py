"""What tightening removes, as text, HTML, plain data and a picture."""

from .summary import Report, report

__all__ = ["Report", "report"]
