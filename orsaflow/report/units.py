"""The unit of the board's tables: thousands or millions."""

from dataclasses import dataclass
from typing import Any

from orsaflow.core.formats import EMPTY, is_empty, number, signed
from orsaflow.core.messages import say


@dataclass(frozen=True)
class Unit:
    """The unit of a table's amounts. It is also their format."""

    size: float
    decimals_of_millions: int = 1

    @classmethod
    def of(cls, scale: float | None) -> "Unit":
        """For an insurer whose SCR, or another leading amount, is of this scale."""
        return cls(1e6 if abs(scale or 0) >= 1e7 else 1e3)

    @property
    def name(self) -> str:
        """As in "Amounts are in millions"."""
        return say("millions") if self.size == 1e6 else say("thousands")

    @property
    def step(self) -> float:
        """The amount for which the last printed digit stands."""
        return self.size / 10.0**self._decimals

    def __call__(self, value: Any) -> str:
        return EMPTY if is_empty(value) else number(value / self.size, self._decimals)

    @property
    def _decimals(self) -> int:
        return self.decimals_of_millions if self.size == 1e6 else 0

    def as_printed(self, value: float) -> float:
        """The amount that a reader takes from the table."""
        return round(value / self.size, self._decimals) * self.size

    def change(self, value: Any) -> str:
        """The same, with its sign."""
        return signed(self(value))
