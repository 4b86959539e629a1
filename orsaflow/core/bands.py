"""Bands of age, and Cochran's rule for merging those with too few claims."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

ALL = "all"
COCHRAN = 5
"""Expected claims below which a rate's normal approximation is not trusted."""


@dataclass(frozen=True)
class Bands:
    """Consecutive bands: the first age of each, and the last age of the last."""

    starts: tuple[int, ...]
    last_age: int

    @classmethod
    def cut(cls, ages: tuple[int, int], at: Iterable[int]) -> Bands:
        """A range of ages, cut at those of `at` that fall inside it."""
        return cls((ages[0], *sorted({int(age) for age in at if ages[0] < age <= ages[1]})), ages[1])

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def ranges(self) -> list[tuple[int, int]]:
        """Each band's first and last age."""
        return list(zip(self.starts, [*(age - 1 for age in self.starts[1:]), self.last_age], strict=True))

    @property
    def labels(self) -> list[str]:
        """Each band as `25-29`."""
        return [f"{first}-{last}" if first < last else str(first) for first, last in self.ranges]

    def index(self, ages: ArrayLike) -> NDArray[np.intp]:
        """The position of each age's band."""
        ages = np.asarray(ages)
        if ages.dtype.kind == "i" and ages.size > self.starts[-1] + 1:  # many lives, so each age is sought once
            return self.index(np.arange(self.starts[-1] + 1)).take(ages, mode="clip")
        return np.searchsorted(self.starts[1:], ages, side="right")

    def merged(self, expected: ArrayLike) -> Bands:
        """These bands, with neighbours merged until each meets Cochran's rule."""
        return Bands(tuple(self.starts[first] for first in group_starts(expected, COCHRAN)), self.last_age)


def group_starts(counts: ArrayLike, least: float) -> list[int]:
    """Where runs of neighbours begin that each add up to `least`. A short remainder joins the run before it."""
    starts, total = [0], 0.0
    for position, count in enumerate(np.asarray(counts).tolist()):
        total += count
        if total >= least:
            starts.append(position + 1)
            total = 0.0
    return starts[:-1] or [0]
