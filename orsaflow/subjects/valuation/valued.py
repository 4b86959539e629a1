"""The results of a valuation. Those of the parts of a book add up to the book's."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from orsaflow.core.curve import Curve
from orsaflow.subjects.valuation.continuance import Array

CHARGE_KEYS = ["treaty", "view", "module", "scenario", "business"]
FLOW_KEYS = ["treaty", "business", "module", "kind"]
GROSS = ""  # in place of a treaty's name
Key = tuple[str, ...]


def payment_times(kind: str, count: int) -> Array:
    """Years from the valuation date to each month's payment of a kind."""
    return (np.arange(count) + (0.0 if kind == "survival" else 0.5)) / 12


@dataclass(frozen=True, eq=False)
class Valued:
    """Losses by CHARGE_KEYS, and each month's payments by FLOW_KEYS."""

    losses: dict[Key, float]
    payments: dict[Key, Array]

    @classmethod
    def from_frames(cls, charges: pd.DataFrame, cash_flows: pd.DataFrame) -> Valued:
        """From the stored tables, with a column `treaty`."""
        payments = {
            key: np.asarray(np.bincount((12 * rows["time"] + 0.25).astype(int), rows["amount"]), dtype=float)
            for key, rows in cash_flows.groupby(FLOW_KEYS)
        }
        return cls(charges.set_index(CHARGE_KEYS)["amount"].to_dict(), payments)

    @classmethod
    def total(cls, parts: Iterable[Valued]) -> Valued:
        """The sum of some parts."""
        losses: dict[Key, float] = {}
        paid: dict[Key, list[Array]] = defaultdict(list)
        for part in parts:
            for key, loss in part.losses.items():
                losses[key] = losses.get(key, 0.0) + loss
            for key, amounts in part.payments.items():
                paid[key].append(amounts)
        payments = {key: np.zeros(max(map(len, each))) for key, each in paid.items()}
        for key, each in paid.items():
            for amounts in each:
                payments[key][: len(amounts)] += amounts
        return cls(dict(sorted(losses.items())), dict(sorted(payments.items())))

    def times(self, factor: float) -> Valued:
        """Every amount multiplied."""
        losses = {key: loss * factor for key, loss in self.losses.items()}
        return Valued(losses, {key: amounts * factor for key, amounts in self.payments.items()})

    @cached_property
    def charges(self) -> pd.DataFrame:
        """The table `charges`, by treaty."""
        return pd.DataFrame([(*key, loss) for key, loss in self.losses.items()], columns=[*CHARGE_KEYS, "amount"])

    @cached_property
    def cash_flows(self) -> pd.DataFrame:
        """The table `cash_flows`, by treaty."""
        due = {key: np.flatnonzero(amounts) for key, amounts in self.payments.items()}
        keys = pd.DataFrame(list(due), columns=FLOW_KEYS)
        rows = keys.take(np.repeat(np.arange(len(due)), [len(months) for months in due.values()]))
        times = [payment_times(key[-1], len(self.payments[key]))[months] for key, months in due.items()]
        amounts = [self.payments[key][months] for key, months in due.items()]
        return rows.reset_index(drop=True).assign(
            time=np.concatenate([[], *times]), amount=np.concatenate([[], *amounts])
        )

    def best_estimate(self, curve: Curve) -> pd.DataFrame:
        """The table `best_estimate`, by treaty."""
        rows = [
            (*key, amounts @ curve.discount(payment_times(key[-1], len(amounts))))
            for key, amounts in self.payments.items()
            if amounts.any()
        ]
        return pd.DataFrame(rows, columns=[*FLOW_KEYS, "amount"])
