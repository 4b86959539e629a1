"""The products, and the rows that stand beside them."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from orsaflow.core.language import translatable
from orsaflow.subjects.run_off import RunOff

INVESTMENTS = "investments"
UNALLOCATED = "unallocated"
"""What belongs to no segment."""
OTHER_SEGMENTS = translatable("other segments")
OTHER_YEARLY_PRODUCTS = translatable("other yearly products")
ALL_SEGMENTS = translatable("contracts and claims")
"""The name of the pool of segments, where no segment is shown beside it."""
POOLS = (OTHER_SEGMENTS, OTHER_YEARLY_PRODUCTS, ALL_SEGMENTS)
OUR_NAMES = (INVESTMENTS, UNALLOCATED, *POOLS)


class RowKind(StrEnum):
    """What a row of the results stands for."""

    SEGMENT = "segment"
    MEDICAL = "medical"
    YEARLY = "yearly"
    INVESTMENTS = "investments"
    UNALLOCATED = "unallocated"


@dataclass(frozen=True, eq=False)
class Product:
    """A product with its `parts` as it is valued on its own: one for each business, treaty and cohort.

    `new_contracts` is the number of contracts or medical policies that stand for a year's sales. A pool holds the
    segments or the yearly products that are not shown on their own.
    """

    name: str
    kind: RowKind
    parts: Sequence[RunOff] = field(repr=False)
    new_contracts: int = 0
    is_pool: bool = False


def free_name(name: str, suffix: str, taken: Collection[str]) -> str:
    """A name that no other row has, even in another case.

    >>> free_name("Investments", "segment", OUR_NAMES), free_name("mortgage", "segment", OUR_NAMES)
    ('Investments (segment)', 'mortgage')
    """
    while name.casefold() in map(str.casefold, taken):
        name = f"{name} ({suffix})"
    return name
