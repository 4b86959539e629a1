"""The part of a contract's trace that shows how its premium moves, and when it is paid."""

from __future__ import annotations

import numpy as np

from orsaflow.subjects.valuation.model import policy
from orsaflow.subjects.valuation.model.policy import Policy
from orsaflow.subjects.valuation.model.premiums import PremiumSchedule, price_level
from orsaflow.subjects.valuation.model.states import Lives
from orsaflow.subjects.valuation.settings import Valuation
from orsaflow.subjects.valuation.trace.table import Constant, TraceColumn


def premium_constants(contract: Policy) -> list[Constant]:
    """Today's premium."""
    return [
        Constant("waived_premium", contract.waived_premium.item(), "A year's premium, if it stops in claim"),
        Constant("other_premium", contract.premium.item(), "A year's premium, if it does not"),
        Constant("on_balance", contract.on_balance.item(), "1 if the premium follows the loan's balance"),
    ]


def premium_columns(contract: Policy, life: Lives, terms: Valuation, months: int) -> list[TraceColumn]:
    """The premium's level in each month and, where it is paid in advance, the part that is unused."""
    month = np.arange(months)
    balance = policy.balance_level(contract, np.linspace(0.5, months - 0.5, months))
    schedule = PremiumSchedule.of(terms, life.dates, life.months, months, step=1)
    level = schedule.level[:, 0] * balance * (month < life.months)
    term = "(MAX(months_of_cover,1)/12)"
    owed = f"IF(loan_force=0,1-{{time}}/{term},(1-EXP(-loan_force*({term}-{{time}})))/(1-EXP(-loan_force*{term})))"
    columns = [
        TraceColumn(
            "price_level",
            price_level(terms, life.dates, month[:, None])[:, 0],
            "The price of the life's age at the last anniversary, against today's",
            working=True,
        ),
        TraceColumn(
            "premium_level",
            level,
            "The yearly premium in the middle of the month, against today's",
            f"{{price_level}}*{{cover_level}}*IF(on_balance=1,{owed},1)*{{covered}}",
            working=terms.premium_follows == "level" and not terms.cover_growth,
        ),
    ]
    if not schedule.instalments:
        return columns

    # A formula reads no later row. So each period's whole premium is an assumption, which the months then use up.
    unused = schedule.instalments.unused(balance[:, None])[:, 0]
    is_due = schedule.instalments.due[:, 0]
    return [
        *columns,
        TraceColumn("premium_due", 1 * is_due, "1 if an instalment falls due as the month opens"),
        TraceColumn(
            "period_premium",
            unused * (is_due | (month == 0)),
            "The sum of premium_level / 12 from this month to the next due date, in the first month of a period",
            working=True,
        ),
        TraceColumn(
            "premium_unused",
            unused,
            "The premium from the month's opening to the next due date, for each 1 of today's yearly premium",
            "IF({premium_due}=1,{period_premium},{previous.premium_unused}-{previous.premium_level}/12)",
            first="{period_premium}",
        ),
    ]


def premium_formula(terms: Valuation, spared: str) -> tuple[str, str]:
    """The formula of the expected premiums, and that of their first month, which has a mass lapse's refund."""
    earned = f"(waived_premium*{{years_active}}+other_premium*{{years_in_force}})*{spared}*{{premium_level}}"
    if not terms.premium_frequency:
        return f"-{earned}", f"-{earned}"
    staying = "{in_force_at_end}*{spared_at_end}"

    def formula(in_force: str) -> str:
        refunds = f"({in_force}*(1-{{premium_due}})-{staying})*{{premium_unused}}"
        return f"(waived_premium+other_premium)*({refunds}+{staying}*{{premium_level}}/12)-{earned}"

    return formula("{in_force}*{spared}"), formula("{in_force}")
