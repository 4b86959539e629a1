"""A list of holdings as arrays, and the pooling that keeps a long one quick."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orsaflow.core.curve import Array
from orsaflow.subjects.assets.kinds import EXEMPT, KINDS, UNRATED, UNRATED_AS, of_family

Codes = NDArray[np.int64]
Mask = NDArray[np.bool_]
CODE = {name: code for code, name in enumerate(KINDS)}
NAMELESS = -1  # too small a share of any issuer to be a concentration
SMALL_NAME = 0.004  # of the assets; the lowest threshold is nearly four times as much
_DURATION_BANDS = (1, 5, 10, 15, 20, 50)
_KEYS = ("kind", "currency", "sector", "name", "step", "frequency", "linked")


@cache
def _among(kinds: tuple[str, ...]) -> Mask:
    return np.isin(list(KINDS), kinds)


@dataclass(frozen=True, eq=False)
class Lines:
    """One element for each holding. `currency`, `sector` and `name` number the portfolio's labels.

    `downgrade_steps` are those since the valuation date, and `duration` is that for spread risk. Debt
    pays `coupon` times `face` a year, in `frequency` parts, until `maturity`. Where `reset` is positive its rate
    floats, and is fixed for so many years at a time. `linked` debt follows inflation.
    """

    kind: Codes
    value: Array
    currency: Codes
    sector: Codes
    name: Codes
    step: Codes
    downgrade_steps: Array
    duration: Array
    face: Array
    coupon: Array
    frequency: Codes
    maturity: Array
    reset: Array
    spread: Array
    linked: Mask

    def __len__(self) -> int:
        return len(self.value)

    def __getitem__(self, chosen: Any) -> Lines:
        return Lines(*(getattr(self, name)[chosen] for name in _FIELDS))

    @classmethod
    def joined(cls, parts: Sequence[Lines]) -> Lines:
        """Several lists as one."""
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in _FIELDS))

    def are(self, *kinds: str) -> Mask:
        """Which are of these kinds."""
        return _among(kinds)[self.kind]

    @cached_property
    def debt(self) -> Mask:
        """Which are bonds, loans or term deposits."""
        return self.are(*of_family("debt"))

    @cached_property
    def exempt(self) -> Mask:
        """Which bear no spread or concentration charge. A general change in spreads or steps spares them too."""
        return self.are(*EXEMPT)

    @cached_property
    def as_equity(self) -> Mask:
        """Which are equities, or are charged and stressed as such."""
        return self.are(*of_family("equity", "fund"))

    @cached_property
    def fixed(self) -> Mask:
        """Which are priced from their cash flows."""
        return self.debt & (self.reset == 0) & (self.face != 0)

    @cached_property
    def long(self) -> Array:
        """The values, with nothing for a short position: it earns no credit in a charge."""
        return np.maximum(self.value, 0)

    def at_step(self, figures: Sequence[float]) -> Array:
        """Each line's figure in a table by credit step, after any downgrade."""
        step = np.where(self.step >= UNRATED, UNRATED_AS, self.step) + self.downgrade_steps
        return np.interp(step, np.arange(len(figures)), figures)

    def by_kind(self, amounts: Array | None = None) -> Array:
        """The values, or other amounts, summed for each kind."""
        return np.bincount(self.kind, self.value if amounts is None else amounts, len(KINDS)).astype(float)

    def scaled(self, factor: Array | float) -> Lines:
        """With so many times as much of each."""
        return replace(self, value=self.value * factor, face=self.face * factor)

    def merged(self, *keys: NDArray[Any]) -> Lines:
        """With the lines that agree in all their labels and in these keys made one. Averages are weighted by size."""
        group = np.zeros(len(self), np.int64)
        for key in (*(getattr(self, name) for name in _KEYS), self.value > 0, self.reset > 0, *keys):
            levels, code = np.unique(key, return_inverse=True)
            first, group = np.unique(group * len(levels) + code, return_index=True, return_inverse=True)[1:]

        def mean(name: str, weights: Array) -> Array:
            total = np.bincount(group, weights)
            return np.bincount(group, weights * getattr(self, name)) / np.where(total == 0, 1, total)

        means = {
            name: mean(name, self.value) for name in ("downgrade_steps", "duration", "maturity", "reset", "spread")
        }
        sums = {name: np.bincount(group, getattr(self, name)) for name in ("value", "face")}
        changes: dict[str, Any] = means | sums | {"coupon": mean("coupon", self.face)}
        return replace(self[first], **changes)

    def without_small_names(self) -> Lines:
        """With no name on the issuers that are far below every threshold of concentration."""
        invested = self.long * ~self.are(*of_family("cash", "receivable", "derivative"))
        small = np.bincount(self.name + 1, invested)[self.name + 1] < SMALL_NAME * invested.sum()
        return replace(self, name=np.where(small & ~self.are("cash"), NAMELESS, self.name))

    def pooled(self) -> Lines:
        """With like holdings as one. Each pool lies in one band of the spread charge and matures in one year."""
        return self.without_small_names().merged(
            np.searchsorted(_DURATION_BANDS, self.duration), np.ceil(self.maturity)
        )


_FIELDS = [field.name for field in fields(Lines)]
