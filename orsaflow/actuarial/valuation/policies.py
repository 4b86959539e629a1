"""Present values and cash flows of policies, from a projection.

A value is linear in a policy's amounts. So unit values are accumulated once for each starting state and term, and each
policy looks its own up. Payments fall in the middle of their month, and a survival benefit at the end of the last.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from orsaflow.actuarial.solvency.curve import Curve
from orsaflow.actuarial.valuation import loans
from orsaflow.actuarial.valuation.basis import Expenses
from orsaflow.actuarial.valuation.continuance import Array, Integers
from orsaflow.actuarial.valuation.projection import MONTH, Projection

AMOUNTS = ("contracts", "waived_premium", "premium", "disability", "death", "instalment", "survival")
Flows = dict[tuple[str, str], Array]


@dataclass(frozen=True, eq=False)
class Values:
    """Each policy's present values, in three parts. `shared` is its expenses less its premiums."""

    life_benefits: Array
    health_benefits: Array
    shared: Array

    def by_module(self, life_share: Array) -> dict[str, Array]:
        """The best estimate in each module, given life's share of premiums and expenses."""
        life = self.shared * life_share
        return {"life": self.life_benefits + life, "health": self.health_benefits + self.shared - life}


class Policies:
    """Policies or groups of them. `column` gives each one's starting state in a projection.

    The frame has `months` of cover left, `loan_force`, and those of AMOUNTS that apply: the number of `contracts`, a
    year's premium (`waived_premium` where it stops in claim), a year's `disability` benefit, a level `death` benefit, a
    year's `instalment` of a loan that is repaid on death, and a `survival` benefit.
    """

    def __init__(self, frame: pd.DataFrame, column: Integers, curve: Curve, expenses: Expenses) -> None:
        self._terms = np.rint(frame["months"].to_numpy(float)).astype(np.int64)
        self.months = max(int(self._terms.max()), 1)
        self.columns = int(column.max()) + 1
        self.cell = self._terms * self.columns + column
        self.amounts = {name: frame[name].to_numpy(float) for name in AMOUNTS if name in frame and frame[name].any()}
        self.expenses = expenses
        self._frame = frame
        self._discount = curve.discount((np.arange(self.months) + 0.5) * MONTH)[:, None]
        self._discount_at_ends = curve.discount(np.arange(self.months + 1) * MONTH)[:, None]
        self._overhead = expenses.per_contract * (1 + expenses.inflation) ** ((np.arange(self.months) + 0.5) * MONTH)

    @cached_property
    def _loans(self) -> tuple[loans.Balances, Array]:
        """The balances at the interpolation's nodes, and each policy's (columns) instalment on each node."""
        instalment, forces = self.amounts["instalment"], self._frame["loan_force"].to_numpy(float)
        nodes, weights = loans.interpolation(
            np.where(instalment != 0, forces, forces[instalment != 0][0]), self.months / 12
        )
        return loans.Balances(nodes, self.months), weights * instalment

    def value(self, amount: str, flow: Array) -> Array:
        """Each policy's present value of one of its amounts times a monthly flow."""
        if amount not in self.amounts:
            return np.zeros(len(self.cell))
        units = np.zeros((self.months + 1, self.columns))
        np.cumsum(flow * self._discount, axis=0, out=units[1:])
        return self.amounts[amount] * units.take(self.cell)

    def values(self, projection: Projection) -> Values:
        """Each policy's present values."""
        covered = projection.covered
        life = self.value("death", projection.deaths)
        if "instalment" in self.amounts:
            balances, instalments = self._loans
            for instalment, due in zip(instalments, balances.due(projection.deaths * self._discount), strict=True):
                life += instalment * due.take(self.cell)
        if "survival" in self.amounts:
            life += self.amounts["survival"] * (projection.in_force * self._discount_at_ends).take(self.cell)
        premiums = self.value("waived_premium", projection.active) + self.value("premium", covered)
        return Values(
            life,
            self.value("disability", projection.paid) * (1 + self.expenses.of_benefits),
            self.value("contracts", covered * self._overhead[:, None]) - premiums * (1 - self.expenses.of_premiums),
        )

    def due_on_death(self) -> Array:
        """What each policy would pay on a death today."""
        due = self.amounts.get("death", np.zeros(len(self.cell)))
        if "instalment" in self.amounts:
            years = self._terms * MONTH
            due = due + self.amounts["instalment"] * loans.annuity_certain(years, self._frame["loan_force"])
        return due

    def covered(self, amount: str, share: Array | float = 1.0) -> Array:
        """An amount summed over the policies still covered, by month and starting state."""
        return self._by_term(self.amounts.get(amount, 0.0) * share)[:0:-1].cumsum(axis=0)[::-1]

    def _by_term(self, amounts: Array | float) -> Array:
        weights = np.broadcast_to(amounts, self.cell.shape)
        sums = np.bincount(self.cell, weights, (self.months + 1) * self.columns)
        return np.asarray(sums, dtype=float).reshape(-1, self.columns)

    def totals(self, life_share: Array) -> Totals:
        """The amounts summed over policies, from which any projection's cash flows follow at no cost per policy."""
        covered, by_term = self.covered, self._by_term
        shares = {"life": life_share, "health": 1 - life_share}
        death = covered("death")
        if "instalment" in self.amounts:
            balances, instalments = self._loans
            death += balances.outstanding(np.stack([by_term(instalment) for instalment in instalments]))
        return Totals(
            shared={
                module: (
                    covered("waived_premium", s),
                    covered("premium", s),
                    covered("contracts", s) * self._overhead[:, None],
                )
                for module, s in shares.items()
            },
            disability=covered("disability"),
            death=death,
            survival=by_term(self.amounts.get("survival", 0.0)),
            expenses=self.expenses,
        )


@dataclass(frozen=True, eq=False)
class Totals:
    """Amounts covered by month and starting state. `shared` has each module's two premiums and its overheads."""

    shared: dict[str, tuple[Array, Array, Array]]
    disability: Array
    death: Array
    survival: Array
    expenses: Expenses

    def cash_flows(self, projection: Projection) -> Flows:
        """The expected payments in each month, by module and kind."""
        covered = projection.covered
        flows = {
            ("health", "disability"): _total(self.disability, projection.paid),
            ("life", "death"): _total(self.death, projection.deaths),
            ("life", "survival"): _total(self.survival, projection.in_force),
        }
        for module, (waived, premium, overhead) in self.shared.items():
            premiums = _total(waived, projection.active) + _total(premium, covered)
            flows[module, "premium"] = -premiums
            flows[module, "expense"] = _total(overhead, covered) + self.expenses.of_premiums * premiums
        flows["health", "expense"] += self.expenses.of_benefits * flows["health", "disability"]
        return flows


def _total(amounts: Array, flow: Array) -> Array:
    return np.einsum("ij,ij->i", amounts, flow)


def payment_times(kind: str, count: int) -> Array:
    """Years from the valuation date to each payment of a kind."""
    return (np.arange(count) + (0.0 if kind == "survival" else 0.5)) * MONTH
