"""A term structure of annual spot rates."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    import pandas as pd

Array = NDArray[np.float64]
MATURITIES = np.arange(1.0, 151.0)


@dataclass(frozen=True, eq=False)
class Curve:
    """Annually compounded spot rates at ascending maturities, in years.

    The forward rate is constant between maturities, and the last one holds for ever.

    >>> Curve.flat(0.25).discount([0, 1, 2]).round(12).tolist()
    [1.0, 0.8, 0.64]
    """

    maturities: Array
    rates: Array

    def __post_init__(self) -> None:
        if not len(self.maturities) or np.any(np.diff(self.maturities, prepend=0) <= 0):
            raise ValueError("a curve needs positive, ascending maturities")
        if not np.all(self.rates > -1):
            raise ValueError("a rate must be above -100%")

    @classmethod
    def flat(cls, rate: float) -> Curve:
        """One rate at every maturity."""
        return cls(MATURITIES, np.full(len(MATURITIES), float(rate)))

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> Curve:
        """From the columns `maturity` and `rate`."""
        rows = frame.sort_values("maturity")
        return cls(rows["maturity"].to_numpy(float), rows["rate"].to_numpy(float))

    def to_frame(self) -> pd.DataFrame:
        """The columns `maturity` and `rate`."""
        import pandas as pd

        return pd.DataFrame({"maturity": self.maturities, "rate": self.rates})

    def discount(self, times: ArrayLike) -> Array:
        """The value today of 1 paid at each time."""
        return np.exp(-self._accumulated_force(np.asarray(times, dtype=float)))

    def spot(self, times: ArrayLike) -> Array:
        """The annual spot rate to each positive time."""
        years = np.asarray(times, dtype=float)
        return np.expm1(self._accumulated_force(years) / years)

    def shifted(self, change: ArrayLike) -> Curve:
        """The curve with a change added to its rates."""
        return Curve(self.maturities, self.rates + np.asarray(change, dtype=float))

    def forward(self, years: float) -> Curve:
        """The curve that today's implies for a date some years ahead."""
        force = self._accumulated_force(MATURITIES + years) - self._accumulated_force(np.asarray(years, dtype=float))
        return Curve(MATURITIES, np.expm1(force / MATURITIES))

    def _accumulated_force(self, times: Array) -> Array:
        knots = np.concatenate([[0.0], self.maturities])
        force = np.concatenate([[0.0], self.maturities * np.log1p(self.rates)])
        last_forward = (force[-1] - force[-2]) / (knots[-1] - knots[-2])
        return np.interp(times, knots, force) + last_forward * np.maximum(times - knots[-1], 0)
