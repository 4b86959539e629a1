"""Settings of the valuation."""

from pydantic import Field

from orsaflow.study.base import Age, Amount, Probability, Settings


class ExpenseSettings(Settings):
    """The `valuation.expenses` block."""

    per_contract: Amount = 0.0
    """Yearly expense of a contract in force."""
    inflation: float = Field(default=0.02, gt=-0.5, le=0.5)
    """Yearly growth of `per_contract`."""
    of_premiums: Probability = 0.0
    """Share of premiums."""
    of_benefits: Probability = 0.0
    """Share of disability benefits, for handling claims."""


class Valuation(Settings):
    """How the contracts in force and the claims in payment are valued."""

    cover_end_age: Age = 65
    """Age at which cover ends, where a row has no `maturity_date` or `cover_end_date`."""
    lapse_rate: float | None = Field(default=None, ge=0, lt=1)
    """Yearly probability that an active contract lapses; measured on the individual base if empty."""
    expenses: ExpenseSettings = ExpenseSettings()
    premium_waiver: bool = True
    """Whether a contract with disability cover stops paying premiums in claim."""
    transfers_reserved_elsewhere: bool = False
    """Whether to leave out the claims already transferred to permanent disability."""
    shock_deferred_months: int = Field(default=12, ge=0, le=120)
    """Months of a deferred period over which the recovery shock lets more claims outlast it. The default is ours."""
    revisable: bool = False
    """Whether disability benefits can be revised, and so bear the revision shock."""
