"""The name under which pickles hold a ``Domain``. The class itself lies below the model, since methods use it too."""

from ..basics.integer_sets import Domain

__all__ = ["Domain"]

Domain.__module__ = __name__
