"""The trace of a survivor's or a child's annuity, or of a sum that is due on a death."""

from __future__ import annotations

import numpy as np

from orsaflow.core.curve import Curve
from orsaflow.subjects.cash_flows import CashFlowKind
from orsaflow.subjects.valuation.model.arrays import chance
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.life_annuities import annuity_course
from orsaflow.subjects.valuation.model.open_claim import OpenClaims
from orsaflow.subjects.valuation.model.payments import Timing
from orsaflow.subjects.valuation.model.policy import Policy
from orsaflow.subjects.valuation.model.value import claim_cash_flows
from orsaflow.subjects.valuation.trace.table import (
    EXPENSE_SHOCK,
    Constant,
    PolicyTrace,
    TraceColumn,
    benefit_constants,
    by_month,
    discount_columns,
    present_values,
    time_columns,
)


def trace_life_claim(claim: Policy, state: OpenClaims, basis: Basis, curve: Curve) -> PolicyTrace:
    """The trace of what follows a death."""
    months = max(int(claim.claim_months.item()), 1)
    course = annuity_course(basis, state, months)
    cash_flows = claim_cash_flows(claim, state, basis, curve)
    constants = [
        Constant("annual_benefit", claim.annuity.item(), "A year's annuity today"),
        Constant("amount_due", claim.death.item(), "The sum on death that is not yet paid"),
        Constant("months_of_cover", claim.claim_months.item(), "Months to the annuity's term"),
        *benefit_constants(basis),
    ]
    columns = [
        *time_columns(months),
        TraceColumn("age", (state.age + np.arange(months)) // 12, "Age last birthday"),
        TraceColumn("death_rate", chance(course.mortality[:, 0]), "Yearly chance of death"),
        TraceColumn("benefit_level", course.level[:, 0], "Level of the annuity after indexation, against today's"),
        TraceColumn(
            "alive",
            course.alive[:, 0],
            "Chance that the beneficiary is alive as the month opens",
            "{previous.alive}*(1-{previous.death_rate})^(1/12)",
            first="1",
        ),
        TraceColumn(
            "years_paid",
            course.years_paid[:, 0],
            "Years of annuity expected in the month, at today's level",
            "{benefit_level}*{alive}*(1-{death_rate})^(1/24)/12",
        ),
        TraceColumn(
            "annuity",
            by_month(cash_flows, CashFlowKind.ANNUITY, months),
            "Expected annuity",
            "annual_benefit*(1+benefit_revision)*{years_paid}*({month}<=months_of_cover)",
        ),
        TraceColumn(
            "death",
            by_month(cash_flows, CashFlowKind.DEATH, months, Timing.OVERDUE),
            "The sum due, which is paid in the first month",
            "amount_due*({month}=1)",
        ),
        TraceColumn(
            "expense",
            by_month(cash_flows, CashFlowKind.EXPENSE, months),
            "Expected expense of handling the annuity",
            f"{{annuity}}*claim_handling*{EXPENSE_SHOCK}",
        ),
        *discount_columns(curve, months),
        TraceColumn(
            "present_value",
            present_values(cash_flows, months),
            "Value today of the month's payments",
            "({annuity}+{death}+{expense})*{discount_factor}",
        ),
    ]
    return PolicyTrace(constants, columns)
