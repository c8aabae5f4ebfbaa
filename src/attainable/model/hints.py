"""The types of public signatures. They need no pandas: a Series or a DataFrame fits by what it can do."""

from collections.abc import Hashable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, Protocol, TypeAlias, TypeVar

import numpy as np

_Item_co = TypeVar("_Item_co", covariant=True)
_Item = TypeVar("_Item")


class Labelled(Protocol[_Item_co]):
    """A mapping, or a pandas object."""

    def items(self) -> Iterable[tuple[Any, _Item_co]]: ...


Integer: TypeAlias = int | np.integer[Any]
Number: TypeAlias = int | float | Decimal | Fraction | np.integer[Any] | np.floating[Any]
Label: TypeAlias = Hashable  # a name, a position or a key of the user's own
Each: TypeAlias = Iterable[_Item] | Labelled[_Item]  # an item for each variable, in order or by label
Numbers: TypeAlias = Number | Each[Number]
Ends: TypeAlias = Number | Each[Number | None] | None  # the bounds of one side, of which any may be missing
Cells: TypeAlias = Ends | Each[Each[Number | None]]  # the same for a table, flat or in its shape
Total: TypeAlias = Number | Iterable[Number | None] | None  # exact, or a pair (least, most)
Allowed: TypeAlias = Number | Iterable[Number | Iterable[Number]]
Seed: TypeAlias = "Integer | np.random.Generator | np.random.SeedSequence | np.random.BitGenerator | None"

# A result is an int unless a step is fractional. Typed so, it needs no cast as an int, and is still refused as a str.
Value: TypeAlias = int | Any
Point: TypeAlias = tuple[Value, ...]
