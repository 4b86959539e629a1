"""Settings of private medical insurance, of the NSLT health charge and of health catastrophe."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from orsaflow.core.settings import Amount, Probability, Settings
from orsaflow.subjects.pmi.settings.risks import Correlation, Risks, Share

FEWEST_RUINS = 20


class Mcr(Settings):
    """The paper's minimum capital requirement, which is Solvency I's."""

    floor: Amount = 2_000_000
    """The fixed amount, in the study's currency."""
    premium_rates: tuple[Share, Share] = (0.18, 0.16)
    """Rates on gross premiums below and above the threshold."""
    premium_threshold: Amount = 50_000_000
    """Premiums above which the lower rate applies (not in the paper)."""
    claims_rates: tuple[Share, Share] = (0.26, 0.23)
    """Rates on gross claims below and above the threshold."""
    claims_threshold: Amount = 35_000_000
    """Claims above which the lower rate applies (not in the paper)."""
    least_retention: Share = 0.5
    """Floor of the reinsurance ratio."""


class Ecr(Settings):
    """Factors of the enhanced capital requirement. Those on assets also give the ICA's market and credit margins."""

    premiums: Share = 0.05
    """On net written premiums."""
    provisions: Share = 0.08
    """On net technical provisions."""
    equities: Share = 0.16
    """On equities."""
    bonds: Share = 0.035
    """On debt securities, corporate or not."""
    secured_loans: Share = 0.025
    """On secured loans."""
    property: Share = 0.075
    """On land and buildings (ours)."""
    debtors: Share = 0.045
    """On debtors (ours)."""
    reinsurance: Share = 0.025
    """On the reinsurers' share of provisions and on what else they owe (ours)."""


class Nslt(Settings):
    """Solvency II's charge for health business that is not run like life insurance."""

    usp: bool = False
    """Use the insurer's own premium volatility in every view. The law allows it with the supervisor's approval."""
    premium_capped: bool = False
    """Leave the last 12 months out of the premium volume, as Article 147(4) allows where the board has capped it."""
    future_premiums: Amount = 0
    """Present value of net premiums beyond 12 months that Article 147(3) adds. If 0, it is computed from the notice."""
    unexpired: Share = 0.5
    """Share of next year's cover that is already bound, for a product without a `renewal_date` (ours). It is raised
    where the unearned premium shows more."""


class Triangle(Settings):
    """The claims outstanding that `inputs.pmi_triangle` shows."""

    provision: Literal["tested", "bornhuetter_ferguson", "chain_ladder", "booked"] = "tested"
    """The claims provision. `tested` is the booked one, unless the triangle's back-test supports another. A method's
    name takes its figure whatever is booked. The triangle must end on the valuation date."""
    tail: float = Field(1.0, ge=1, le=2)
    """Factor for what is paid after the triangle's last period of development."""
    handling: Share = 0.0
    """Cost of handling the claims outstanding, as a share of them."""
    mature_share: Share = 0.9
    """An origin that has paid less than this share of its claims is reserved by Bornhuetter-Ferguson (ours)."""
    tolerance: Share = 0.05
    """The largest error in the back-test with which the triangle may lower the booked provision, and the furthest that
    one may lie below the triangle's (ours)."""


class Reinsurer(Settings):
    """Who bears the ceded amounts of the PMI accounts, plan and balance sheet."""

    name: str | None = None
    """The reinsurer's group, as a treaty's `reinsurer` would name it."""
    credit_step: int | None = Field(None, ge=0, le=6)
    """Its credit quality step; unrated if empty."""
    collateral: Amount = 0
    """Risk-adjusted value of what it has pledged."""


class Building(Settings):
    """A country's largest group of people with group income protection or workers' compensation in one building."""

    people: Amount = 0
    """People covered who work there."""
    death: Amount = 0
    """Their average benefit on accidental death."""
    permanent_disability: Amount = 0
    """Their average benefit on permanent disability, at present value."""
    disability_12_months: Amount = 0
    """Their average benefit for 12 months of disability."""
    medical_treatment: Amount = 0
    """Their average benefit for medical treatment."""


class Catastrophe(Settings):
    """Solvency II's health catastrophe charge, for all the health business of the study."""

    countries: dict[str, Share] = Field(default_factory=dict)
    """Share of the insured in each country, as `{BE: 0.7, LU: 0.3}`, or just `BE`. If empty, the median ratio."""
    accident_cost: Amount | None = None
    """Average insured cost of treating one victim of an accident. If empty, the paper's 10,000 stands in."""
    hospital_cost: Amount | None = None
    """Insured cost of one stay in hospital in a pandemic. If empty, our 5,000 stands in."""
    consultation_cost: Amount | None = None
    """Insured cost of one person's consultations in a pandemic. If empty, our 100 stands in."""
    no_care_cost: Amount = 0
    """Insured cost of a person who seeks no formal care in a pandemic."""
    accidental_death: Amount = 0
    """Total benefits on accidental death under health contracts. Life covers are in the life module."""
    buildings: list[Building] | None = None
    """For accident concentration, one building for each country; `[]` states that there is no such group cover."""
    ceded: Share = 0
    """Share of a catastrophe's cost that reinsurers bear."""

    @field_validator("countries", mode="before")
    @classmethod
    def _codes(cls, given: Any) -> Any:
        shares = {given: 1} if isinstance(given, str) else given
        if not isinstance(shares, dict):
            return given
        spellings = {"GB": "UK", "EL": "GR"}
        return {spellings.get(str(code).upper(), str(code).upper()): share for code, share in shares.items()}

    @field_validator("countries")
    @classmethod
    def _whole(cls, shares: dict[str, float]) -> dict[str, float]:
        from orsaflow.core.rules import rule_sets  # not at the top, so that commands that only read start quickly

        known = set.intersection(*(set(rules.health_cat.mass_accident_ratios) for rules in rule_sets().values()))
        if unknown := sorted(shares.keys() - known):
            raise ValueError(f"{unknown[0]} is not among {', '.join(sorted(known))}")
        if shares and abs(sum(shares.values()) - 1) > 1e-6:
            raise ValueError(f"the shares add up to {sum(shares.values()):g}; make them add up to 1")
        return shares


class Pmi(Settings):
    """Yearly health cover that is given by its accounts, and the catastrophe risk of all health business."""

    ruin_probability: Annotated[Probability, Field(gt=0, le=0.5)] = 0.02
    """The ICA keeps the chance of a negative surplus, at any year-end of the horizon, under this."""
    horizon: int = Field(5, ge=1, le=10)
    """Years projected."""
    paths: int = Field(200_000, ge=1_000, le=5_000_000)
    """Paths simulated."""
    capital: float | None = None
    """Capital held for this business. If empty, the insurer's assets less its liabilities, and less the capital for the
    underwriting risk of its other business."""
    interest: float = Field(0.0, ge=-0.1, le=0.25)
    """Yearly return on the surplus and the net provisions."""
    payout: Share = 0.0
    """Share of a year's profit that leaves in tax and dividends. A loss brings no relief."""
    fixed_expenses: Share = 0.4
    """Share of expenses that does not move with the volume of business (ours)."""
    operational: Share = 0.12
    """The ICA's loading for operational risk."""
    corporate_default: Share = 0.01
    """The credit margin's further shock on corporate bonds (ours)."""
    exclude_years: list[int] = Field(default_factory=list)
    """Years of the accounts that the calibration of claims volatility leaves out, such as those of a lockdown."""
    year_to_date_weight: Share | None = None
    """How far the year to date moves the rest of its year from the budget. If empty, a rise counts in full, and a fall
    by the share of the year that has run (ours)."""
    reinsurer: Reinsurer = Reinsurer()
    risks: Risks = Risks()
    correlation: Correlation = Correlation()
    mcr: Mcr = Mcr()
    ecr: Ecr = Ecr()
    triangle: Triangle = Triangle()
    nslt: Nslt = Nslt()
    catastrophe: Catastrophe = Catastrophe()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.paths * self.ruin_probability < FEWEST_RUINS:
            raise ValueError(
                f"pmi.paths are too few to measure a pmi.ruin_probability of {self.ruin_probability:g}; "
                f"give at least {FEWEST_RUINS / self.ruin_probability:,.0f}"
            )
        if self.fixed_expenses + self.risks.claims.handling > 1 + 1e-12:
            raise ValueError(
                "pmi.fixed_expenses and pmi.risks.claims.handling are shares of one total; keep their sum to 1"
            )
        return self
