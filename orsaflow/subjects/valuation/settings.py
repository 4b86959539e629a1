"""Settings of the valuation, and the terms of each product."""

import re
from datetime import date
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field

from orsaflow.core.settings import Age, Amount, Probability, Rate, Settings

Inflation = Annotated[float, Field(gt=-0.5, le=0.5)]
Chance = Annotated[float, Field(ge=0, lt=1)]
Months = Annotated[int, Field(ge=1, le=1200)]
BenefitShare = Annotated[float, Field(ge=0, le=3)]
Boundary = Literal["maturity", "renewal"]
AfterCap = Literal["active", "ends"]
PremiumFollows = Literal["level", "loan_balance", "age"]
Frequency = Literal[1, 2, 3, 4, 6, 12]
NoticeDays = Annotated[int, Field(ge=0, le=1096)]


def _not_empty(rates: tuple[float, ...]) -> tuple[float, ...]:
    if not rates:
        raise ValueError("give one rate, or a list with the rate of the first policy year at least")
    return rates


ChanceByPolicyYear = Chance | Annotated[tuple[Chance, ...], AfterValidator(_not_empty)]


def _in_order_of_age(prices: dict[int, float]) -> dict[int, float]:
    if len(prices) < 2:
        raise ValueError("give the prices of two ages at least, such as {20: 1, 65: 6}")
    return dict(sorted(prices.items()))


def _a_day_of_the_year(text: str) -> str:
    remedy = 'give the month and then the day, such as "04-01" for 1 April'
    if not re.fullmatch(r"\d\d-\d\d", text):
        raise ValueError(remedy)
    try:
        date.fromisoformat(f"2000-{text}")
    except ValueError:
        raise ValueError(remedy) from None
    return text


PricesByAge = Annotated[dict[Age, Annotated[float, Field(gt=0)]], AfterValidator(_in_order_of_age)]
DayOfYear = Annotated[str, AfterValidator(_a_day_of_the_year)]


class Expenses(Settings):
    """The `valuation.expenses` block."""

    per_contract: Amount = 0.0
    """Yearly expense of a contract in force."""
    inflation: Inflation = 0.02
    """Yearly growth of `per_contract`."""
    of_premiums: Probability = 0.0
    """Commission, as a share of premiums. No inflation makes it grow."""
    of_benefits: Probability = 0.0
    """Share of disability benefits, for handling claims."""


class ProductExpenses(Settings):
    """A product's expenses. Each is that of `valuation.expenses` if empty."""

    per_contract: Amount | None = None
    """Yearly expense of a contract in force."""
    inflation: Inflation | None = None
    """Yearly growth of `per_contract`."""
    of_premiums: Probability | None = None
    """Commission, as a share of premiums."""
    of_benefits: Probability | None = None
    """Share of disability benefits, for handling claims."""


class Product(Settings):
    """One segment's terms. Each is that of the `valuation` block if empty."""

    deferred_days: int | None = Field(None, ge=0, le=3653)
    """Days of claim before the first day of benefit; `experience.deferred_days` if empty."""
    reporting_days: float | None = Field(None, ge=0, le=1826)
    """Mean days from the first day of benefit to the report; `experience.reporting_days` if empty."""
    deferred_recovery: Chance | None = None
    """Monthly chance of recovery inside the deferred period."""
    benefit_months: Months | None = None
    """The most paid on one claim, from its first day of benefit."""
    after_benefit_months: AfterCap | None = None
    """Whether the life is then active again, or the contract ends."""
    indexation: Rate | None = None
    """Yearly rise of a benefit in payment, on each anniversary of its first day."""
    revisable: bool | None = None
    """Whether its disability benefits and annuities bear the revision shock."""
    boundary: Boundary | None = None
    """Whether premiums and new claims stop at maturity, or at the next renewal."""
    renewal_date: DayOfYear | None = None
    """The anniversary of all its contracts, as month and day: "01-01"."""
    notice_days: NoticeDays | None = None
    """A renewal within so many days is already bound, and its year is valued."""
    premium_follows: PremiumFollows | None = None
    """Whether the premium is level, or follows the loan's balance or the life's age."""
    premium_by_age: PricesByAge | None = None
    """Relative prices by age, for `premium_follows: age`."""
    premium_frequency: Frequency | None = None
    """Payments a year, each in advance."""
    cover_growth: Rate | None = None
    """Yearly rise of the premium and of the cover."""
    cover_end_age: Age | None = None
    """Age at which cover ends, where a row has no `maturity_date` or `cover_end_date`."""
    premium_waiver: bool | None = None
    """Whether premiums stop in claim."""
    lapse_rate: ChanceByPolicyYear | None = None
    """Yearly probability that an active contract lapses, or a list of them by policy year."""
    surrender_share: Probability | None = None
    """Share of the survival benefit accrued to date that a lapse pays."""
    expenses: ProductExpenses = ProductExpenses()
    transfer_ends_contract: bool | None = None
    """Whether a transfer to permanent disability ends the premiums, the expenses and the other covers."""
    paid_after_transfer: bool | None = None
    """Whether the disability benefit goes on after a transfer."""
    incapacity_months: Months | None = None
    """The most months of incapacity, from onset. They do not limit the annuity after a transfer."""
    benefit_after_transfer: BenefitShare | None = None
    """The annuity after a transfer, as a share of the benefit in incapacity."""
    nslt_line: Literal["medical_expense", "income_protection"] | None = None
    """With `income_protection`, its disability cover is run with non-life techniques, and its claims in payment stay
    SLT. A product of `inputs.pmi_accounts` is `medical_expense` unless it says otherwise here."""


class Valuation(Settings):
    """How contracts and claims are valued, and the terms of every product that states none of its own."""

    cover_end_age: Age = 65
    """Age at which cover ends, where a row has no `maturity_date` or `cover_end_date`."""
    boundary: Boundary = "maturity"
    """With `renewal`, premiums and cover stop at the next anniversary; claims begun by then run to the end of cover."""
    renewal_date: DayOfYear | None = None
    """The anniversary of every contract, as month and day: "01-01". If empty, each has that of its `start_date`.
    Renewals, changes of price and instalments all count from it."""
    notice_days: NoticeDays = 1
    """With `boundary: renewal`, a renewal within so many days is already bound, and its year is valued (Art. 17). With
    1, a year that starts tomorrow counts."""
    premium_follows: PremiumFollows = "level"
    """With `loan_balance`, the premium falls with the balance of the row's loan. With `age`, it follows
    `premium_by_age` on each anniversary. A row's `annual_premium` is always today's."""
    premium_by_age: PricesByAge | None = None
    """Relative prices by age last birthday at the anniversary, such as `{20: 1, 45: 2.5, 65: 6}`. Between two ages the
    price grows by the same factor each year. The table must span every age at which a premium is set."""
    premium_frequency: Frequency | None = None
    """Payments a year, each in advance, with the unused part refunded on exit. If empty, premiums are paid evenly over
    time."""
    cover_growth: Rate = 0.0
    """Yearly rise of the premium and of the cover, as with salaries. A claim keeps the benefit insured at its onset."""
    benefit_months: Months | None = None
    """The most paid on one claim, from its first day of benefit; no limit if empty."""
    after_benefit_months: AfterCap = "active"
    """Whether the life is then active again, or the contract ends."""
    indexation: Rate = 0.0
    """Yearly rise of a benefit in payment, on each anniversary of its first day. `annual_benefit` is today's."""
    lapse_rate: ChanceByPolicyYear | None = None
    """Yearly probability that an active contract lapses; measured on the individual base if empty. A list gives one
    for each policy year from the first, and its last applies from then on."""
    surrender_share: Probability | None = None
    """Share of the survival benefit, accrued evenly over the term, paid on lapse. A row's `surrender_value` wins."""
    expenses: Expenses = Expenses()
    premium_waiver: bool = True
    """Whether a contract with disability cover stops paying premiums in claim."""
    transfer_ends_contract: bool = False
    """Whether a transfer to permanent disability ends the premiums, the expenses and the other covers."""
    paid_after_transfer: bool = True
    """Whether the disability benefit goes on after a transfer."""
    incapacity_months: Months | None = None
    """The most months of incapacity, from onset; no limit if empty. They do not limit the annuity after a transfer."""
    benefit_after_transfer: BenefitShare = 1.0
    """The annuity after a future transfer, as a share of the benefit in incapacity. A transferred claim's
    `annual_benefit` is its annuity."""
    nslt_line: Literal["income_protection"] | None = None
    """Set it where the contracts' disability cover is run with non-life techniques. It needs `boundary: renewal`."""
    transfers_reserved_elsewhere: bool = False
    """Whether to leave out the claims already transferred to permanent disability."""
    shock_deferred_months: int = Field(default=12, ge=0, le=120)
    """Months of a deferred period over which the recovery shock lets more claims outlast it. The default is ours."""
    deferred_recovery: Chance | None = None
    """Monthly chance of recovery inside the deferred period, for that shock; that of the days after it if empty."""
    revisable: bool | None = None
    """Whether disability benefits and annuities can rise with inflation, the law or the insured's health, and so bear
    the revision shock. If empty, those of a product with `indexation` do."""
    stress_step_months: Literal[1, 3, 6] = 6
    """Months in a step of the model points, which give the later years and the stresses. Today's best estimate and
    gross charges are always monthly."""

    def __hash__(self) -> int:
        """A table of prices has no hash of its own."""
        return hash(self.model_dump_json())

    @property
    def bears_revision(self) -> bool:
        """Whether the benefits bear the revision shock: as stated, or else where they are indexed."""
        return self.indexation != 0 if self.revisable is None else self.revisable

    def of(self, product: Product | None) -> Self:
        """These settings, with a product's own terms in place of the defaults."""
        own = product.model_dump(exclude_none=True, include=set(type(self).model_fields)) if product else {}
        return self.model_copy(update=own | {"expenses": self.expenses.model_copy(update=own.get("expenses"))})
