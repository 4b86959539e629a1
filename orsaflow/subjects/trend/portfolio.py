"""The contracts in force as one product, held by a cohort for each year of age.

Reserves are linear in the amounts, and lives of one age share their probabilities. So amounts are summed by age and
future year once, and nothing after that depends on the number of contracts.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from orsaflow.core.curve import Curve
from orsaflow.subjects.trend.book import Book, Outlook
from orsaflow.subjects.trend.multistate.chain import Array, Payments, living
from orsaflow.subjects.valuation.bulk.batches import AMOUNTS, columns_of, policy_of
from orsaflow.subjects.valuation.bulk.lookup import Lookup
from orsaflow.subjects.valuation.bulk.model_points import between_steps
from orsaflow.subjects.valuation.model import policy
from orsaflow.subjects.valuation.model.payments import Timing
from orsaflow.subjects.valuation.model.policy import Amount
from orsaflow.subjects.valuation.settings import Expenses


def crossed(**keys: Any) -> pd.DataFrame:
    """A row for each combination of the keys' values, the last key changing fastest."""
    return pd.MultiIndex.from_product(list(keys.values()), names=list(keys)).to_frame(index=False)


def grouped_query(contracts: str) -> str:
    """A query's contracts summed by year of age and month of term. Decimal sums do not depend on the rows' order."""
    sums = ", ".join(f"sum({name}::DECIMAL(38, 8))::DOUBLE AS {name}" for name in AMOUNTS)
    return f"""
        SELECT * EXCLUDE (interest), if(instalment = 0, 0, interest / instalment) AS loan_force FROM (
            SELECT age // 12 * 12 + 6 AS age, months, on_balance, {sums},
                sum((instalment * loan_force)::DECIMAL(38, 8))::DOUBLE AS interest
            FROM ({contracts}) WHERE NOT over GROUP BY ALL
        ) ORDER BY age, months, on_balance"""


def yearly_cover(points: pd.DataFrame, curve: Curve, expenses: Expenses, lapse: float) -> pd.DataFrame:
    """The table `trend_cover`, from the main valuation's model points and by its rules for premiums and expenses.

    A year's monthly amounts are averaged. A sum due on survival is shared between the year ends on either side of it.
    """
    ages, cohort = np.unique(points["age"], return_inverse=True)
    by_month = between_steps(points.assign(cohort=cohort), "months", AMOUNTS, step=1)
    policies = policy_of(columns_of(by_month.assign(claim_months=by_month["months"])))
    lookup = Lookup(policies, by_month["cohort"].to_numpy(), len(ages), step=1)
    steps = max(int(policies.claim_months.max()), 1)

    def due(amount: Amount, timing: Timing = Timing.DURING_COVER, steps: int = steps) -> Array:
        return lookup.due(amount, timing, np.ones(len(by_month)), steps)

    months = np.arange(steps + 1)
    years = np.arange(-(-steps // 12) + 1)
    prices = (1 + expenses.inflation) ** ((months[:-1, None] + 0.5) / 12)
    overhead = due(policy.number_of_contracts) * expenses.per_contract * prices
    waived = due(policy.premium_while_active) * (1 - expenses.of_premiums)
    premium = due(policy.premium_while_in_force) * (1 - expenses.of_premiums)
    disability = due(policy.disability_benefit) * (1 + expenses.of_benefits)
    in_year = (months[:-1] // 12 == years[:, None]) / 12
    nearness = (1 - np.abs(months / 12 - years[:, None])).clip(min=0)
    amounts = {
        "active": in_year @ (overhead - waived - premium),
        "disabled": in_year @ (overhead - premium + disability),
        "death": in_year @ due(policy.death_benefit),
        "survival": nearness @ due(policy.survival_benefit, Timing.AT_MATURITY, steps + 1),
    }
    cover = crossed(age=ages / 12, year=years)
    interest = np.log(curve.discount(cover.year) / curve.discount(cover.year + 1))
    return cover.assign(**{name: part.T.ravel() for name, part in amounts.items()}, lapse=lapse, interest=interest)


def portfolio_book(cover: pd.DataFrame, outlook_of: Callable[[Array, int, float], Outlook]) -> Book:
    """The book of `yearly_cover`. `outlook_of` takes the cohorts' ages, the years to run-off and the force of lapse."""
    table = cover.pivot(index="age", columns="year")
    running = (table[["active", "disabled", "death", "survival"]] != 0).T.groupby("year").any().T.to_numpy()
    table = table.iloc[np.argsort(-(running * np.arange(running.shape[1])).max(axis=1), kind="stable")]  # longest first
    years = running.shape[1] - 1
    outlook = outlook_of(table.index.to_numpy(), years, float(cover.lapse.iloc[0]))
    chain, alive = outlook.chain, living(outlook.chain)
    payments = Payments.stack([Payments.of(chain, years)] * len(table))
    for state in alive:
        number = chain.states.index(state)
        payments.due[..., number] = table["survival"]
        payments.continuous[..., number] = table["active" if state == "active" else "disabled"].iloc[:, :-1]
        payments.on_transition[..., chain.transitions.index((state, "dead"))] = table["death"].iloc[:, :-1]
    return outlook.book(("portfolio",), table["interest"].to_numpy()[0, :-1], payments[None])
