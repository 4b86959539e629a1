"""The trace of one contract."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from orsaflow.core.curve import Curve
from orsaflow.subjects.cash_flows import CashFlowKind
from orsaflow.subjects.valuation.model import policy
from orsaflow.subjects.valuation.model.arrays import Array, accumulated, chance
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.claim_flows import ClaimFlows
from orsaflow.subjects.valuation.model.open_claim import open_claim_flows
from orsaflow.subjects.valuation.model.payments import Timing
from orsaflow.subjects.valuation.model.policy import Policy
from orsaflow.subjects.valuation.model.premiums import cover_level
from orsaflow.subjects.valuation.model.states import Lives, forces_of, project, spared_by_catastrophe
from orsaflow.subjects.valuation.model.value import CashFlow, contract_cash_flows, new_claims_of
from orsaflow.subjects.valuation.trace.premiums import premium_columns, premium_constants, premium_formula
from orsaflow.subjects.valuation.trace.table import (
    EXPENSE_SHOCK,
    Constant,
    Matrix,
    PolicyTrace,
    TraceColumn,
    benefit_constants,
    by_month,
    discount_columns,
    padded,
    present_values,
    remainder,
    time_columns,
)


def trace_contract(contract: Policy, life: Lives, basis: Basis, curve: Curve) -> PolicyTrace:
    """A contract's trace. The chances are shown before a mass lapse or a catastrophe, whose effect is `spared`."""
    months = max(int(life.claim_months.item()), 1)
    states = _States(life, basis, months)
    cash_flows = contract_cash_flows(contract, life, basis, curve)
    columns = [
        *time_columns(months),
        *states.rate_columns(),
        *states.state_columns(),
        *states.event_columns(),
        *_amount_columns(contract, basis, months),
        *premium_columns(contract, life, basis.terms, months),
        *_cash_flow_columns(cash_flows, basis, months),
        *discount_columns(curve, months),
        *_value_columns(cash_flows, curve, months),
    ]
    return PolicyTrace(_constants(contract, life, basis), columns, states.matrices())


def _constants(contract: Policy, life: Lives, basis: Basis) -> list[Constant]:
    expenses = basis.terms.expenses
    transferred = int(life.claims.transferred.item()) if life.claims else 0
    degree = basis.rates.degree_of_benefit[life.risk_class].item()
    return [
        Constant("contracts", contract.contracts.item(), "Contracts that the row stands for; amounts are for them all"),
        Constant("months_to_boundary", life.months.item(), "Months until premiums and cover stop"),
        Constant("months_of_cover", life.claim_months.item(), "Months for which a claim can be paid"),
        *premium_constants(contract),
        Constant(
            "cover_growth", basis.terms.cover_growth, "Yearly rise of premium and cover; see also the sheet Benefit"
        ),
        Constant("annual_benefit", contract.disability.item(), "A year's benefit in claim"),
        Constant("degree_of_benefit", degree, "The mean share of it that a new claim is paid"),
        Constant("level_death_benefit", contract.death.item(), "The level sum paid on death"),
        Constant("instalment", contract.instalment.item(), "A year's instalments of the loan that death repays"),
        Constant("loan_force", contract.loan_force.item(), "Its force of interest, ln(1 + rate)"),
        Constant("survival_benefit", contract.survival.item(), "The sum paid at the end of cover"),
        Constant("surrender_today", contract.surrender.item(), "The surrender value today"),
        Constant("surrender_share", contract.surrender_share.item(), "The share of the survival benefit it reaches"),
        Constant("active_today", int(life.claims is None), "1 unless the life is in claim or transferred"),
        Constant("transferred_today", transferred, "1 if it is transferred"),
        Constant("expense_per_contract", expenses.per_contract, "Yearly expense of a contract in force"),
        Constant("commission", expenses.of_premiums, "Commission, as a share of premiums"),
        *benefit_constants(basis),
        Constant("mass_lapse", basis.lapsed_today, "Shock: share of the contracts that lapse today"),
    ]


class _States:
    """A life's rates, and its chances in each month."""

    def __init__(self, life: Lives, basis: Basis, months: int) -> None:
        self._life = life
        self._basis = basis
        self._months = months
        self._forces = forces_of(life, basis.rates, months, step=1)
        (self._new_claim,) = new_claims_of(life, basis)
        self._column = self._new_claim.column(life.risk_class, self._forces.age)[:, 0]
        self._projection = project(basis.rates, basis.claims, [self._new_claim], life, step=1)
        self._covered = np.arange(months) < life.months
        self._open_claim = ClaimFlows(*np.zeros((len(ClaimFlows._fields), months, 1)))
        if life.claims:
            self._open_claim = open_claim_flows(basis.claims, life.claims, months, step=1)
        self._outlasts_month = (self._new_claim.begin - self._new_claim.flows.returns(basis.terms)[0])[self._column]
        self._transferred_today = life.claims.transferred.item() if life.claims else 0
        self._open_claim_transfers = self._net_transfers(self._open_claim)
        self._open_claim_transfers[0] -= self._transferred_today

    def _each_month(self, values: Array) -> Array:
        return padded(values, self._months)

    def _rate(self, force: Array) -> Array:
        return np.broadcast_to(force, (self._months, 1))[:, 0]

    def _net_transfers(self, flows: ClaimFlows) -> Array:
        return (flows.transfers - flows.deaths_after_transfer - flows.recoveries_after_transfer) * (
            not self._basis.terms.transfer_ends_contract
        )

    def _by_onset(self, flow: Array) -> Array:
        """[month of onset, month]: a flow of the claim that begins in each month."""
        lag = np.arange(self._months) - np.arange(self._months)[:, None]
        return np.where(lag >= 0, flow[np.maximum(lag, 0), self._column[:, None]], 0.0)

    def matrices(self) -> list[Matrix]:
        """The flows of a new claim. A life that cannot claim needs none."""
        if not self._forces.incidence.any():
            return []
        flows = self._new_claim.flows
        terms = self._basis.terms
        benefit = self._by_onset(flows.years_paid) * cover_level(terms, np.arange(self._months)[:, None] + 0.5)
        return [
            Matrix("Returns", self._by_onset(flows.returns(terms)), "Chance of becoming active again", True),
            Matrix("Benefit", benefit, "Years of benefit, after the growth of cover until onset and indexation since"),
            Matrix("Deaths", self._by_onset(flows.insured_deaths(terms)), "Chance of dying under cover"),
            Matrix(
                "Terminations", self._by_onset(flows.terminations(terms)), "Chance that the claim ends the contract"
            ),
            Matrix("Transfers", self._by_onset(self._net_transfers(flows)), "Transfers, less the deaths after them"),
        ]

    def rate_columns(self) -> list[TraceColumn]:
        """The assumptions of each month."""
        forces = self._forces
        terms = self._basis.terms
        claim = self._open_claim
        of_open_claim = {
            "open_claim_returns": claim.returns(terms),
            "open_claim_deaths": claim.insured_deaths(terms),
            "open_claim_terminations": claim.terminations(terms),
            "open_claim_transfers": self._open_claim_transfers,
        }
        return [
            TraceColumn("age", forces.age[:, 0], "Age last birthday"),
            TraceColumn("policy_year", forces.policy_year[:, 0] + 1, "Year of the contract, from 1"),
            TraceColumn("incidence", self._rate(forces.incidence), "New claims for each year spent active"),
            TraceColumn("death_rate", chance(self._rate(forces.mortality)), "Yearly chance of death while active"),
            TraceColumn("lapse_rate", chance(self._rate(forces.lapse)), "Yearly chance of lapse while active"),
            TraceColumn(
                "outlasts_month", self._outlasts_month, "New claims still open as their month ends", working=True
            ),
            *(
                TraceColumn(name, flow[:, 0], "The same flow as in the matrices, of the claim open today", working=True)
                for name, flow in of_open_claim.items()
            ),
        ]

    def state_columns(self) -> list[TraceColumn]:
        """The chance of each state as the month opens."""
        projection = self._projection
        onsets = self._each_month(projection.onsets)
        active = self._each_month(projection.active)
        in_force = self._each_month(projection.in_force) * self._covered
        net_transfers = onsets @ self._by_onset(self._net_transfers(self._new_claim.flows))
        net_transfers += self._open_claim_transfers[:, 0]
        transferred = (self._transferred_today + accumulated(net_transfers)[:-1]) * self._covered
        lapsed = accumulated(self._each_month(projection.lapses))[:-1]
        dead = accumulated(self._each_month(projection.deaths))[:-1]
        return [
            TraceColumn(
                "covered", 1 * self._covered, "1 until the boundary", "1*({month}<=months_to_boundary)", working=True
            ),
            TraceColumn(
                "in_force",
                in_force,
                "Chance that the contract is in force as the month opens",
                "{previous.in_force_at_end}*{covered}",
                first="{covered}",
                working=True,
            ),
            TraceColumn(
                "active",
                active,
                "Chance that the life is active as the month opens",
                "({previous.active}+{previous.returns}-{previous.years_active}*{previous.leaving})*{covered}",
                first="active_today*{covered}",
            ),
            TraceColumn(
                "in_claim",
                remainder(in_force - active - transferred),
                "Chance that it is in claim",
                "{in_force}-{active}-{transferred}",
            ),
            TraceColumn(
                "transferred",
                transferred,
                "Chance that it is transferred to permanent disability, with its contract in force",
                "({previous.transferred}+{previous.net_transfers})*{covered}",
                first="transferred_today*{covered}",
            ),
            TraceColumn(
                "lapsed", lapsed, "Chance that the contract has lapsed", "{previous.lapsed}+{previous.lapses}", "0"
            ),
            TraceColumn(
                "dead", dead, "Chance that the life has died under cover", "{previous.dead}+{previous.deaths}", "0"
            ),
            TraceColumn(
                "ended",
                remainder(1 - in_force - lapsed - dead),
                "Chance that the contract has ended otherwise: by a claim, or at its boundary",
                "1-{in_force}-{lapsed}-{dead}",
            ),
            TraceColumn(
                "net_transfers",
                net_transfers,
                "Transfers in the month, less the deaths after them",
                "{open_claim_transfers}+{over_onsets.Transfers}",
                working=True,
            ),
        ]

    def event_columns(self) -> list[TraceColumn]:
        """What is expected within the month."""
        projection = self._projection
        terms = self._basis.terms
        onsets = self._each_month(projection.onsets)
        returns = onsets @ np.triu(self._by_onset(self._new_claim.flows.returns(terms)), 1)
        forces = self._forces
        leaving = self._rate(forces.mortality + forces.lapse) + self._rate(forces.incidence) * self._outlasts_month
        leaving = np.maximum(leaving, 1e-6)
        spared = spared_by_catastrophe(self._basis, self._life, self._months)[:, 0] * (1 - self._basis.lapsed_today)
        no_event = not (self._basis.catastrophe or self._basis.lapsed_today)
        return [
            TraceColumn(
                "returns",
                returns + self._open_claim.returns(terms)[:, 0],
                "Chance of becoming active again in the month",
                "{open_claim_returns}+{over_onsets.Returns}",
                working=True,
            ),
            TraceColumn(
                "leaving",
                leaving,
                "Yearly force of leaving the active state",
                "MAX({incidence}*{outlasts_month}-LN(1-{death_rate})-LN(1-{lapse_rate}),1E-6)",
                working=True,
            ),
            TraceColumn(
                "stayer",
                chance(leaving / 12) / leaving,
                "Years spent active in the month, by a life that is active as it opens",
                "(1-EXP(-{leaving}/12))/{leaving}",
                working=True,
            ),
            TraceColumn(
                "years_active",
                self._each_month(projection.years_active),
                "Years spent active in the month",
                "({active}*{stayer}+{returns}*(1-12*{stayer})/{leaving})*{covered}",
            ),
            TraceColumn("new_claims", onsets, "Claims that begin in the month", "{years_active}*{incidence}"),
            TraceColumn(
                "deaths",
                self._each_month(projection.deaths),
                "Deaths in the month, in any state",
                "(-{years_active}*LN(1-{death_rate})+{open_claim_deaths}+{over_onsets.Deaths})*{covered}",
            ),
            TraceColumn(
                "lapses",
                self._each_month(projection.lapses),
                "Lapses in the month",
                "-{years_active}*LN(1-{lapse_rate})",
            ),
            TraceColumn(
                "in_force_at_end",
                self._each_month(projection.in_force[1:]) * self._covered,
                "Chance that the contract is in force as the month ends",
                "({in_force}-{deaths}-{lapses}-{open_claim_terminations}-{over_onsets.Terminations})*{covered}",
                working=True,
            ),
            TraceColumn(
                "years_in_force",
                self._each_month(projection.years_in_force),
                "Years for which the contract is in force in the month",
                "({in_force}+{in_force_at_end})/24",
            ),
            TraceColumn(
                "years_paid",
                self._each_month(projection.years_paid),
                "Years of today's full benefit in the month on new claims, after indexation",
                "degree_of_benefit*{over_onsets.Benefit}",
            ),
            TraceColumn("spared", spared[:-1], "Shock: share left by a mass lapse or a catastrophe", working=no_event),
            TraceColumn("spared_at_end", spared[1:], "The same as the month ends", working=no_event),
        ]


def _amount_columns(contract: Policy, basis: Basis, months: int) -> list[TraceColumn]:
    middle = np.linspace(0.5, months - 0.5, months)
    years_left = "(months_of_cover/12-{time})"
    balance = f"instalment*IF(loan_force=0,{years_left},(1-EXP(-loan_force*{years_left}))/loan_force)"
    accrual = "(surrender_share*survival_benefit-surrender_today)*12*{time}/MAX(months_of_cover,1)"
    cover = cover_level(basis.terms, middle)
    return [
        TraceColumn(
            "cover_level",
            cover,
            "The cover in the middle of the month, against today's",
            "(1+cover_growth)^{time}",
            working=not basis.terms.cover_growth,
        ),
        TraceColumn(
            "death_benefit",
            policy.death_benefit(contract, middle) * cover,
            "The sum paid on a death in the middle of the month",
            f"(level_death_benefit+{balance})*{{cover_level}}",
        ),
        TraceColumn(
            "surrender_value",
            policy.surrender_value(contract, middle) * cover,
            "The sum paid on a lapse then",
            f"(surrender_today+{accrual})*{{cover_level}}",
        ),
    ]


def _cash_flow_columns(flows: Sequence[CashFlow], basis: Basis, months: int) -> list[TraceColumn]:
    spared = "({spared}+{spared_at_end})/2"
    overhead = f"contracts*expense_per_contract*(1+expense_inflation)^{{time}}*{{years_in_force}}*{spared}"
    maturing = next(flow for flow in flows if flow.payment.timing is Timing.AT_MATURITY)
    paid_today = by_month(flows, CashFlowKind.SURRENDER, months, Timing.TODAY)
    paid_today[0] += maturing.expected[0]
    return [
        TraceColumn(
            "premium",
            by_month(flows, CashFlowKind.PREMIUM, months),
            "Expected premiums, less refunds. Income is negative",
            *premium_formula(basis.terms, spared),
        ),
        TraceColumn(
            "death",
            by_month(flows, CashFlowKind.DEATH, months),
            "Expected death benefits",
            f"{{death_benefit}}*({{deaths}}*{spared}+({{spared}}-{{spared_at_end}})*12*{{years_in_force}})",
        ),
        TraceColumn(
            "disability",
            by_month(flows, CashFlowKind.DISABILITY, months),
            "Expected benefits on new claims",
            f"annual_benefit*(1+benefit_revision)*{{years_paid}}*{spared}",
        ),
        TraceColumn(
            "surrender",
            by_month(flows, CashFlowKind.SURRENDER, months),
            "Expected surrender values",
            f"{{surrender_value}}*{{lapses}}*{spared}",
        ),
        TraceColumn(
            "expense",
            by_month(flows, CashFlowKind.EXPENSE, months),
            "Expected commission, expenses for each contract, and handling of claims",
            f"-{{premium}}*commission*(1+expense_rise)+({overhead}+{{disability}}*claim_handling)*{EXPENSE_SHOCK}",
        ),
        TraceColumn(
            "survival",
            by_month(flows, CashFlowKind.SURVIVAL, months, Timing.AT_MATURITY),
            "Expected survival benefit, paid as the month ends",
            "survival_benefit*(1+cover_growth)^({month}/12)*{in_force_at_end}*{spared_at_end}*({month}=months_of_cover)",
        ),
        TraceColumn(
            "paid_today",
            paid_today,
            "Paid on the valuation date: on a mass lapse, or on cover that ends within half a month",
            "0",
            first="mass_lapse*surrender_today+(1-mass_lapse)*survival_benefit*(months_of_cover=0)",
            working=not (basis.lapsed_today or paid_today.any()),
        ),
    ]


def _value_columns(flows: Sequence[CashFlow], curve: Curve, months: int) -> list[TraceColumn]:
    ends = np.arange(1, months + 1) / 12
    return [
        TraceColumn(
            "spot_rate_at_end", curve.spot(ends), "Risk-free yearly rate to the end of the month", working=True
        ),
        TraceColumn(
            "discount_factor_at_end",
            curve.discount(ends),
            "Value today of 1 paid as the month ends",
            "(1+{spot_rate_at_end})^(-{month}/12)",
        ),
        TraceColumn(
            "present_value",
            present_values(flows, months),
            "Value today of the month's payments",
            "({premium}+{death}+{disability}+{surrender}+{expense})*{discount_factor}"
            "+{survival}*{discount_factor_at_end}+{paid_today}",
        ),
    ]
