"""Find policies in a table of unit values."""

import math

import numpy as np

from orsaflow.core.numbering import one_of_each
from orsaflow.subjects.valuation.continuance import Array, Integers


class Lookup:
    """Where each policy lies in a table whose first axis is the term in steps. Between cells, it takes from both."""

    def __init__(self, *axes: tuple[Array | Integers, int], alike: Integers | None = None) -> None:
        """Each axis is given as the policies' positions along it, and its length.

        Policies with the same number in `alike` have the same positions, and are interpolated only once.
        """
        self.shape, self._alike = tuple(size for _, size in axes), alike
        if alike is not None:
            each = one_of_each(alike)
            axes = tuple((position.take(each), size) for position, size in axes)
        # [corner, place]. Weights are left out while each place is one cell.
        self._cells = np.zeros((1, len(axes[0][0])), np.intp)
        self._weights: Array | None = None
        for position, size in axes:
            position = np.minimum(position, size - 1)  # a mean may pass the last cell by a rounding error
            low = position.astype(np.intp)
            self._cells, above = self._cells * size + low, (position - low).astype(float, copy=False)
            if above.any():
                self._cells = np.concatenate([self._cells, self._cells + (above > 0)])
                self._weights = np.concatenate([self._spread(1 - above), self._spread(above)])

    def _spread(self, amounts: Array) -> Array:
        return amounts[None] if self._weights is None else self._weights * amounts

    def values(self, amounts: Array, table: Array, onto: Array | None = None) -> Array:
        """[basis, policy]: each policy's amount times its entry in a table that has one more axis, of bases.

        They are added `onto` earlier values, in place.
        """
        corners = table.reshape(-1, table.shape[-1]).take(self._cells, axis=0)
        units = corners[0] if self._weights is None else np.einsum("cp,cpb->pb", self._weights, corners)
        found = np.ascontiguousarray(units.T)
        found = found if self._alike is None else found.take(self._alike, axis=1, mode="clip")
        found *= amounts
        return found if onto is None else np.add(onto, found, out=onto)

    def by_term(self, amounts: Array) -> Array:
        """The amounts, summed into the table's cells."""
        if self._alike is not None:
            amounts = np.asarray(np.bincount(self._alike, amounts), dtype=float)
        sums = np.bincount(self._cells.ravel(), self._spread(amounts).ravel(), math.prod(self.shape))
        return np.asarray(sums, dtype=float).reshape(self.shape)

    def covered(self, amounts: Array) -> Array:
        """The amounts of the policies still covered in each step."""
        return self.by_term(amounts)[:0:-1].cumsum(axis=0)[::-1]
