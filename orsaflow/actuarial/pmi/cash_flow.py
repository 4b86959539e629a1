"""The deterministic cash-flow model: the plan, with its new-business strain, provisions and surplus."""

import numpy as np
import pandas as pd

from orsaflow.actuarial.pmi.book import Array, BalanceSheet, Book
from orsaflow.errors import InputError
from orsaflow.study.pmi import Pmi
from orsaflow.study.pmi_risks import NewBusiness


def expenses_and_strain(book: Book, new_business: NewBusiness) -> tuple[Array, Array]:
    """The running expenses and the strain of planned sales, by year and business."""
    strain = book.new_premium * new_business.strain * new_business.enabled
    expenses = book.expenses - strain * new_business.in_plan
    if (expenses < 0).any():
        raise InputError(
            "pmi.risks.new_business.in_plan: the strain is more than the plan's expenses, so they cannot hold it. "
            "Lower pmi.risks.new_business.strain, or set in_plan to false."
        )
    return expenses, strain


def provisions(book: Book, balance: BalanceSheet) -> pd.DataFrame:
    """Provisions at the end of each year from 0: those for claims follow claims, and the unearned follow premiums."""
    net_claims = balance.net_claims_provision * book.growth(book.net_claims)
    net_unearned = (balance.unearned_premium - balance.ceded_unearned_premium) * book.growth(book.net_premium)
    gross = balance.claims_provision * book.growth(book.claims) + balance.unearned_premium * book.growth(book.premium)
    return pd.DataFrame({"gross": gross, "net": net_claims + net_unearned, "net_claims": net_claims})


def cash_flow_model(book: Book, balance: BalanceSheet, settings: Pmi, capital: float) -> pd.DataFrame:
    """Each planned year's revenue account, cash flow and closing surplus, from an opening `capital`.

    The return on the surplus stays in the business whole; the payout applies to the rest of the profit.
    """
    expenses, strain = expenses_and_strain(book, settings.risks.new_business)
    held = provisions(book, balance).net.to_numpy()
    lines = {
        "premium": book.premium,
        "claims": book.claims,
        "reinsurance": book.ceded_premium - book.ceded_claims,
        "expenses": expenses,
        "strain": strain,
    }
    years = pd.DataFrame({name: line[1:].sum(axis=1) for name, line in lines.items()})
    underwriting = years.premium - years.claims - years.reinsurance - years.expenses - years.strain
    result = underwriting + settings.interest * held[:-1]
    payout = settings.payout * result.clip(lower=0)
    surplus = [capital]
    for retained in result - payout:
        surplus.append(surplus[-1] * (1 + settings.interest) + retained)
    investment = settings.interest * (held[:-1] + surplus[:-1])
    return years.assign(
        year=np.arange(1, book.years + 1),
        investment_income=investment,
        profit=underwriting + investment,
        payout=payout,
        cash_flow=np.diff(surplus) + np.diff(held),
        provisions=held[1:],
        surplus=surplus[1:],
    )
