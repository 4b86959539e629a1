"""Settings of data validation."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, field_validator

from orsaflow.core.settings import Amount, Probability, Settings, as_list

Base = Literal["claims", "individuals"]
Bases = Annotated[tuple[Base, ...], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]
WithStatus = Literal["claims", "individuals", "annuities", "medical_policies"]


class Quality(Settings):
    """When the checks of the inputs stop a run, or warn."""

    tolerance: Probability = 0.01
    """Share of an input's rows that may be quarantined; above it the run stops. The default is ours."""
    reconciliation_gap: Probability = 0.05
    """Relative gap between two bases' exposure or deaths in a year above which the run warns. The default is ours."""
    allow_stale: bool | Bases = False
    """Value bases whose events stop well before the valuation date: `true`, or a list of `claims` and `individuals`.
    The report's first page then says so."""
    allow_contradictions: Annotated[tuple[WithStatus, ...], BeforeValidator(as_list)] = ()
    """The inputs whose run goes on although most rows of one status contradict their dates. The warnings remain."""
    suites: dict[str, str] = {}
    """For an input, the path of your Great Expectations suite, in JSON or YAML. A critical failure stops the run."""
    largest_change: float = Field(0.2, gt=0, le=10)
    """Change over a quarter in an input's rows or totals above which the run warns; half of it for a group's share.
    A longer gap to the comparative, or a small input, is allowed more. The default is ours."""


ExpenseKind = Literal["administration", "investment", "claims_handling", "acquisition", "overhead"]


class Account(Settings):
    """A line's figures in the financial statements, from the start of the financial year to the valuation date."""

    written: float
    """Premiums written."""
    earned: float
    """Premiums earned."""
    claims: float
    """Claims incurred: those paid, and the change in the statements' claims provision, without claims handling."""
    expenses: float | dict[ExpenseKind, float]
    """Expenses incurred: one amount or, as the yearly filing needs, one for any of `administration`, `investment`,
    `claims_handling`, `acquisition` and `overhead`. Under `ceded`, the reinsurers' commissions."""


class LineAccount(Account):
    """A line of business, gross of reinsurance."""

    ceded: Account | None = None
    """The reinsurers' share; none if empty."""
    surrenders: Amount | None = None
    """The surrenders among the claims of `health` or `life`."""


class Ledger(Settings):
    """The ledger's totals, to which the inputs are reconciled, and the accounts that S.05.01 shows."""

    premiums: Amount | dict[Literal["contracts", "medical", "pmi"], Amount] | None = None
    """Gross premiums earned in the period: one amount, or one for any of `contracts`, `medical` and `pmi`."""
    claims_paid: Amount | dict[Literal["disability", "death", "survival", "annuities", "pmi"], Amount] | None = None
    """Gross benefits paid in the period, without lifelong medical cover and surrenders: one amount, or one for any of
    `disability`, `death`, `survival` and `pmi`."""
    assets: Amount | None = None
    """Assets at market value on the valuation date, without reinsurance recoverables."""
    months: int = Field(12, ge=1, le=120)
    """Length of the period, which ends on the valuation date: 3 for the quarter, 9 for a year to September."""
    tolerance: Probability = 0.05
    """Relative gap in premiums or claims paid above which the run warns. The default is ours."""
    asset_tolerance: Probability = 0.005
    """The same for assets, which need no estimate."""
    inputs: dict[str, dict[str, float]] = {}
    """Control totals: for an input, its `rows` and the sum of any of our columns of amounts, as the source system
    reports them, such as `claims: {rows: 1200, annual_benefit: 9800000}`. A gap beyond rounding stops the run."""
    lines: dict[Literal["medical_expense", "income_protection", "health", "life"], LineAccount] = {}
    """The accounts by line of business, for S.05.01. The first two are NSLT health, and `health` is SLT."""
    other_expenses: dict[Literal["non_life", "life"], float] = {}
    """Technical expenses that belong to no line, less such income, for S.05.01."""

    @field_validator("lines")
    @classmethod
    def _only_life_is_surrendered(cls, lines: dict[str, LineAccount]) -> dict[str, LineAccount]:
        if any(account.surrenders is not None for name, account in lines.items() if name not in ("health", "life")):
            raise ValueError("only health and life have surrenders: remove them from the other lines")
        return lines

    @property
    def lacks(self) -> str | None:
        """What the study must add for there to be anything to reconcile."""
        return "totals under ledger" if (self.premiums, self.claims_paid, self.assets) == (None, None, None) else None
