"""The charges and cash flows of some policies. Those of the parts of a book add up to the book's."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from orsaflow.core.curve import Curve
from orsaflow.subjects.cash_flows import CashFlowKind
from orsaflow.subjects.modules import NSLT_LAPSE, charge_name
from orsaflow.subjects.nslt import NSLT
from orsaflow.subjects.valuation.model import non_life
from orsaflow.subjects.valuation.model.arrays import Array
from orsaflow.subjects.valuation.model.payments import CoverModule
from orsaflow.subjects.valuation.model.shocks import Shock

CHARGE_KEYS = ["treaty", "view", "module", "scenario", "business"]
FLOW_KEYS = ["treaty", "business", "module", "kind"]
Key = tuple[str, ...]

GROSS = ""
"""In place of a treaty's name: the whole of each policy."""
IN_FORCE = "contracts"
"""As a business: the contracts in force."""
UNREPORTED = "unreported"
"""As a business: the claims that have begun and are not yet on file."""
NEW = "new"
"""As a business: the contracts of the last twelve months, as if all began today."""
SPLIT = "split"
"""As a business: the contracts in force that have both life and health cover."""


def payment_times(kind: str, count: int) -> Array:
    """Years from the valuation date to each month's payment of a kind."""
    return (np.arange(count) + (0.0 if kind == CashFlowKind.SURVIVAL else 0.5)) / 12


def added_by_month(flows: Sequence[Array]) -> Array:
    """The sum of some monthly flows that all start today, and may end in different months."""
    total = np.zeros(max(map(len, flows)))
    for flow in flows:
        total[: len(flow)] += flow
    return total


def charges_of(rises: Iterable[tuple[Shock, Array]], parts: Mapping[tuple[str, str], Array]) -> dict[Key, float]:
    """Each shock's loss on each treaty and business, from the policies' rises and their weights in each."""
    charges: dict[Key, float] = {}
    for shock, rise in rises:
        loss = shock.loss(rise)
        for (treaty, business), weights in parts.items():
            charges[treaty, shock.view, shock.sub_module, shock.scenario, business] = float(loss @ weights)
    return charges


@dataclass(frozen=True, eq=False)
class Totals:
    """Losses by CHARGE_KEYS, and each month's payments by FLOW_KEYS."""

    losses: dict[Key, float]
    payments: dict[Key, Array]

    @classmethod
    def sum(cls, parts: Iterable[Totals]) -> Totals:
        """The sum of some parts."""
        losses: dict[Key, float] = defaultdict(float)
        paid: dict[Key, list[Array]] = defaultdict(list)
        for part in parts:
            for key, loss in part.losses.items():
                losses[key] += loss
            for key, amounts in part.payments.items():
                paid[key].append(amounts)
        payments = {key: added_by_month(flows) for key, flows in paid.items()}
        return cls(dict(sorted(losses.items())), dict(sorted(payments.items())))

    def as_non_life(self) -> Totals:
        """Those of contracts, or of claims not yet on file, whose disability cover is run with non-life techniques."""
        losses: dict[Key, float] = {}
        for (treaty, view, module, scenario, business), loss in self.losses.items():
            shock = non_life.in_place_of(charge_name(module, scenario))
            if shock == NSLT_LAPSE:
                losses[treaty, view, NSLT_LAPSE, "shock", business] = loss
            elif shock:
                losses[treaty, view, module, scenario, business] = loss
        payments: dict[Key, Array] = {
            (treaty, business, NSLT if module == CoverModule.HEALTH else module, kind): amounts
            for (treaty, business, module, kind), amounts in self.payments.items()
        }
        return Totals(losses, payments)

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
