"""The trace of one claim."""

from __future__ import annotations

import numpy as np

from orsaflow.core.curve import Curve
from orsaflow.core.day_count import DAYS_IN_MONTH, DAYS_IN_YEAR
from orsaflow.subjects.cash_flows import CashFlowKind
from orsaflow.subjects.valuation.model.arrays import Array, accumulated, chance, month_ends
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.continuance import Exit
from orsaflow.subjects.valuation.model.open_claim import OpenClaims, course_of, open_claim_flows, share_after_transfer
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
    remainder,
    time_columns,
)


def trace_claim(claim: Policy, state: OpenClaims, likelihood: float, basis: Basis, curve: Curve) -> PolicyTrace:
    """A claim's trace. `likelihood` is the chance that it is as `state` describes it, and is not yet in its amount."""
    months = max(int(claim.claim_months.item()), 1)
    course = course_of(basis.claims, state, months, 1, list(Exit))
    flows = open_claim_flows(basis.claims, state, months, 1)
    cash_flows = [
        flow._replace(expected=flow.expected * likelihood) for flow in claim_cash_flows(claim, state, basis, curve)
    ]

    expired = accumulated(flows.expiries)
    still_open = np.maximum(course.stay.survival - expired, 0)[:-1, 0]
    in_claim = likelihood * still_open
    transferred = likelihood * course.transferred.alive[:-1, 0]
    died_before = (1 - likelihood) * state.transferred
    dead = died_before + likelihood * accumulated(flows.deaths_in_claim + flows.deaths_after_transfer)[:-1, 0]

    def if_open(flow: Array) -> Array:
        return np.divide(flow[:, 0], still_open, out=np.zeros(months), where=still_open > 1e-300)

    constants = [
        Constant("annual_benefit", claim.disability.item(), "A year's benefit today"),
        Constant("months_of_cover", claim.claim_months.item(), "Months to the end of cover"),
        Constant("open_today", in_claim[0], "Chance that the claim is open once its deferred period is over"),
        Constant("transferred_today", transferred[0], "Chance that the life is transferred, and alive"),
        Constant("dead_today", dead[0], "Chance that it has died, or else recovered, since its transfer"),
        Constant(
            "paid_after_transfer",
            float(share_after_transfer(basis.terms, state).item()),
            "Share of that benefit that is paid after a transfer",
        ),
        *benefit_constants(basis),
    ]
    leaving = "{previous.recovery_rate}+{previous.death_rate}+{previous.transfer_rate}+{previous.expiry_rate}"
    exits_after_transfer = "{previous.transferred}+{previous.in_claim}*{previous.transfer_rate}-{transferred}"
    deaths_after_transfer = f"({exits_after_transfer})*{{previous.death_share}}"
    columns = [
        *time_columns(months),
        TraceColumn("age", (state.age + np.arange(months)) // 12, "Age last birthday"),
        TraceColumn(
            "days_in_claim", (state.days_open + month_ends(months - 1)) * (1 - state.transferred), "Since onset"
        ),
        TraceColumn("recovery_rate", if_open(flows.recoveries), "Chance that an open claim recovers in the month"),
        TraceColumn("death_rate", if_open(flows.deaths_in_claim), "Chance that it ends by death in the month"),
        TraceColumn(
            "transfer_rate", if_open(course.stay.exits[Exit.TRANSFER]), "Chance that it is transferred in the month"
        ),
        TraceColumn(
            "expiry_rate", if_open(flows.expiries), "Chance that it reaches the limit on benefit or on incapacity"
        ),
        TraceColumn(
            "disabled_death_rate", chance(12 * course.hazards.death[:, 0]), "Yearly chance of death after a transfer"
        ),
        TraceColumn(
            "invalid_recovery_rate",
            chance(12 * course.hazards.recovery[:, 0]),
            "Yearly chance of recovery after a transfer, by the table of invalidity",
            working=basis.claims.today.invalidity is None,
        ),
        TraceColumn(
            "death_share",
            course.hazards.death_share[:, 0],
            "Share of deaths among the exits after a transfer",
            "IF({invalid_recovery_rate}>0,LN(1-{disabled_death_rate})"
            "/LN((1-{disabled_death_rate})*(1-{invalid_recovery_rate})),1)",
            working=True,
        ),
        TraceColumn("days_paid_if_open", if_open(course.stay.open_days), "Days of benefit expected of an open claim"),
        TraceColumn(
            "share_due", course.share_due[:, 0], "Share of the month for which an annuity can be due", working=True
        ),
        TraceColumn("benefit_level", course.level[:, 0], "Level of the benefit after indexation, against today's"),
        TraceColumn(
            "half_month_survival",
            np.exp(-course.hazards.total[:, 0] / 2),
            "Chance that a transferred life stays so for half the month",
            "((1-{disabled_death_rate})*(1-{invalid_recovery_rate}))^(1/24)",
            working=True,
        ),
        TraceColumn(
            "in_claim",
            in_claim,
            "Chance that the claim is open as the month opens",
            f"{{previous.in_claim}}*(1-({leaving}))",
            first="open_today",
        ),
        TraceColumn(
            "transferred",
            transferred,
            "Chance that the life is transferred to permanent disability, and alive",
            "({previous.transferred}*{previous.half_month_survival}+{previous.in_claim}*{previous.transfer_rate})"
            "*{previous.half_month_survival}",
            first="transferred_today",
        ),
        TraceColumn(
            "dead",
            dead,
            "Chance that it has died, in claim or after a transfer",
            f"{{previous.dead}}+{{previous.in_claim}}*{{previous.death_rate}}+{deaths_after_transfer}",
            first="dead_today",
        ),
        TraceColumn(
            "ended",
            remainder(1 - in_claim - transferred - dead),
            "Chance that the claim has ended otherwise: by recovery, or at the limit",
            "1-{in_claim}-{transferred}-{dead}",
        ),
        TraceColumn(
            "years_paid",
            likelihood * flows.years_paid[:, 0],
            "Years of benefit expected in the month, at today's level",
            "{benefit_level}*({in_claim}*{days_paid_if_open}+paid_after_transfer*{share_due}"
            f"*{DAYS_IN_MONTH}*({{transferred}}*{{half_month_survival}}+{{in_claim}}*{{transfer_rate}}/2))"
            f"/{DAYS_IN_YEAR}",
        ),
        TraceColumn(
            "disability",
            by_month(cash_flows, CashFlowKind.DISABILITY, months),
            "Expected benefit",
            "annual_benefit*(1+benefit_revision)*{years_paid}*({month}<=months_of_cover)",
        ),
        TraceColumn(
            "expense",
            by_month(cash_flows, CashFlowKind.EXPENSE, months),
            "Expected expense of handling it",
            f"{{disability}}*claim_handling*{EXPENSE_SHOCK}",
        ),
        *discount_columns(curve, months),
        TraceColumn(
            "present_value",
            present_values(cash_flows, months),
            "Value today of the month's payments",
            "({disability}+{expense})*{discount_factor}",
        ),
    ]
    return PolicyTrace(constants, columns)
