"""The risks of the PMI capital model: a block for each row of the working party's tables.

Sizes are the paper's unless marked as ours. We read its "unlikely" as 2% a year, its "possible" as 10%, and its "up to"
as the one-year 99.5% deviation.
"""

from collections.abc import Collection
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from orsaflow.core.settings import Amount, Probability, Settings

UNLIKELY, POSSIBLE = 0.02, 0.10
Share = Probability
Months = Annotated[float, Field(ge=0, le=12)]
Years = Annotated[int, Field(ge=1, le=10)]
Elasticity = Annotated[float, Field(ge=0, le=50)]
Coefficient = Annotated[float, Field(ge=-1, le=1)]
VARIANCES = ("claims", "pricing", "reserving", "expenses", "sales")


class Risk(Settings):
    """A risk. `off` in place of its block turns it off."""

    enabled: bool = True
    """Whether the risk is modelled. `off` in place of the whole block also turns it off."""

    @model_validator(mode="before")
    @classmethod
    def _switch(cls, value: Any) -> Any:
        switch = str(value).lower() in ("on", "off", "true", "false", "yes", "no")
        return {"enabled": value} if switch else value


class Claims(Risk):
    """Volatility of claims."""

    up_to: Share | None = None
    """One-year 99.5% deviation, as a share of claims. If empty: calibrated on the accounts, or 5% without a history."""
    market_wide: Share = 0.5
    """Share of the variance that the whole market suffers (ours)."""
    handling: Share = 0.2
    """Share of expenses that moves with claims (ours)."""
    persistence: Share = 0.0
    """Share of a year's deviation that is still unpriced a year later, as with unexpected claims inflation."""


class Pricing(Risk):
    """Pricing errors, which are the insurer's alone and are never recouped."""

    up_to: Share = 0.05
    """One-year 99.5% shortfall of premiums, as a share of claims."""


class Reserving(Risk):
    """Errors in the claims provision, which emerge in the next year."""

    months: Months = 0.5
    """One-year 99.5% error, in months of the previous year's net claims."""


class Expenses(Risk):
    """Expense variance."""

    up_to: Share = 0.075
    """One-year 99.5% deviation, as a share of expenses; the paper gives 5% to 10%."""
    persistence: Share = 0.0
    """Share of a year's deviation that remains a year later, as with unexpected expense inflation."""


class Sales(Risk):
    """Variability of new business."""

    up_to: Share = 0.5
    """One-year 99.5% deviation, as a share of planned new premiums (ours)."""


class Recovery(Risk):
    """Later premiums recover part of a market-wide loss, and give back the same part of a market-wide gain."""

    share: Share = 0.5
    """Part of the market-wide claims deviation and of an epidemic's cost that is passed on (ours)."""
    years: Years = 2
    """Following years over which it is spread (ours)."""


class Reaction(Risk):
    """Sales and lapses react to a pricing error."""

    group_sales: Elasticity = 5.0
    """Rise in group sales, in percent, for a price 1% too low (ours)."""
    group_renewals: Elasticity = 1.0
    """Fall in group renewals, in percent, for a price 1% too high (ours)."""
    individual_sales: Elasticity = 2.0
    """The same for individual sales (ours)."""
    individual_renewals: Elasticity = 0.3
    """The same for individual renewals (ours)."""


class NewBusiness(Risk):
    """The strain of writing new business."""

    strain: Share = 0.3
    """First-year cost, as a share of new premiums; the paper gives 25% to 35%."""
    in_plan: bool = False
    """Whether the plan's expenses already hold the strain of planned sales. Then only sales off plan add to it."""


class Cycle(Risk):
    """The insurance cycle: a sine wave in the market's premium rates."""

    amplitude: Annotated[float, Field(ge=0, le=0.5)] = 0.02
    """Greatest departure from the plan, as a share of premiums."""
    period: Annotated[float, Field(ge=2, le=50)] = 6.0
    """Years from one trough to the next (ours)."""
    trough_year: Annotated[float, Field(ge=0, le=50)] | None = None
    """Year of the projection in which rates are lowest; at random if empty."""


class Competition(Risk):
    """Competitive pricing: a spell of business written below the planned price."""

    probability: Probability = POSSIBLE
    """Chance that a spell starts in a year without one."""
    discount: Annotated[float, Field(ge=0, le=0.5)] = 0.02
    """Cut in premiums during the spell (ours)."""
    years: Years = 2
    """Length of the spell."""
    start_year: Years | None = None
    """For a cut already decided, the year of the projection in which it starts. It replaces the probability."""


class UnderwritingOption(Risk):
    """Healthy individuals leave for cheaper cover, and the price of the others lags."""

    probability: Probability = POSSIBLE
    """Chance in a year."""
    cost: Share = 0.01
    """Cost, as a share of the premiums of individual business over five years old."""
    seasoned: Share = 0.5
    """Share of individual premiums that is over five years old (ours)."""
    months: Months = 6.0
    """Months until prices catch up."""


class ReinsurerFailure(Risk):
    """Failure of the reinsurer, independent of claims."""

    probability: Probability = UNLIKELY
    """Chance in a year."""
    loss: Share = 0.035
    """Share of the reinsurance balance that is lost."""


class NonPerformance(Risk):
    """The reinsurer rejects some claims until the treaty is renegotiated."""

    probability: Probability = UNLIKELY
    """Chance in a year."""
    loss: Share = 0.05
    """Share of expected recoveries that is rejected."""
    months: Months = 6.0
    """Months for which it lasts."""


class SingleEvent(Risk):
    """A single-event catastrophe."""

    probability: Probability = POSSIBLE
    """Chance in a year; raise it for a book of large groups."""
    lives: Amount = 20
    """People who claim."""
    cost: Amount = 10_000
    """Cost of each claim, in the study's currency."""


class Epidemic(Risk):
    """An epidemic. Its cost is market-wide."""

    probability: Probability = UNLIKELY
    """Chance that one starts in a year without one."""
    share: Share = 0.02
    """Share of lives who claim, over the whole epidemic."""
    cost: Amount = 500
    """Cost of each claim, in the study's currency."""
    years: Years = 1
    """Years over which the claims are spread; the paper gives 1 to 2."""


class DrugList(Risk):
    """A change in the public drug list, borne until the next pricing review."""

    probability: Probability = POSSIBLE
    """Chance in a year."""
    cost: Share = 0.005
    """Rise in that year's claims (ours; the paper says "limited")."""


class Strike(Risk):
    """A strike of the public system's doctors. There is none during an epidemic."""

    probability: Probability = UNLIKELY
    """Chance in a year without an epidemic."""
    increase: Annotated[float, Field(ge=0, le=10)] = 0.2
    """Rise in claims while it lasts."""
    months: Months = 1.0
    """Months for which it lasts."""


class Risks(Settings):
    """The `pmi.risks` block."""

    new_business: NewBusiness = NewBusiness()
    claims: Claims = Claims()
    pricing: Pricing = Pricing()
    reserving: Reserving = Reserving()
    expenses: Expenses = Expenses()
    sales: Sales = Sales()
    reaction: Reaction = Reaction()
    cycle: Cycle = Cycle()
    competition: Competition = Competition()
    underwriting_option: UnderwritingOption = UnderwritingOption()
    reinsurer_failure: ReinsurerFailure = ReinsurerFailure()
    non_performance: NonPerformance = NonPerformance()
    single_event: SingleEvent = SingleEvent()
    epidemic: Epidemic = Epidemic()
    drug_list: DrugList = DrugList()
    strike: Strike = Strike()
    recovery: Recovery = Recovery()

    def active(self) -> list[str]:
        """The risks that are on."""
        return [name for name, risk in self if risk.enabled]

    def only(self, names: Collection[str]) -> Self:
        """These risks as they are set, and the others off."""
        off = {name: risk.model_copy(update={"enabled": False}) for name, risk in self if name not in names}
        return self.model_copy(update=off)


class Correlation(Settings):
    """Correlations between a year's variances. The paper names the links; the figures are ours."""

    claims_pricing: Coefficient = 0.5
    """High claims with prices that are too low."""
    claims_reserving: Coefficient = 0.25
    """High claims with provisions that are too low."""
    claims_expenses: Coefficient = 0.25
    """High claims with high expenses, beyond the cost of handling them."""
    claims_sales: Coefficient = 0.0
    """High claims with high sales."""
    pricing_reserving: Coefficient = 0.0
    """Low prices with low provisions."""
    pricing_expenses: Coefficient = 0.0
    """Low prices with high expenses."""
    pricing_sales: Coefficient = 0.0
    """Low prices with high sales, beyond the reaction to the price."""
    reserving_expenses: Coefficient = 0.0
    """Low provisions with high expenses."""
    reserving_sales: Coefficient = 0.0
    """Low provisions with high sales."""
    expenses_sales: Coefficient = 0.0
    """High expenses with high sales, beyond the strain."""

    def matrix(self) -> list[list[float]]:
        """The matrix, in the order of VARIANCES."""
        pairs = dict(self)
        return [[pairs.get(f"{a}_{b}", pairs.get(f"{b}_{a}", 1.0)) for b in VARIANCES] for a in VARIANCES]

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if not all(field.default == getattr(self, name) for name, field in type(self).model_fields.items()):
            import numpy as np  # not at the top, so that commands that only read start quickly

            if (least := np.linalg.eigvalsh(self.matrix())[0]) < -1e-10:
                used = ", ".join(f"{name} {value:g}" for name, value in self if value)
                raise ValueError(
                    f"these correlations cannot hold together ({used}): their matrix has the negative eigenvalue "
                    f"{least:.3g}. Bring the largest closer to 0"
                )
        return self
