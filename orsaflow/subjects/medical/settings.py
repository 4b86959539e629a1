"""Settings of lifelong medical cover."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from orsaflow.core.settings import Age, AgeRange, Amount, Probability, Settings, as_list


def _distinct(values: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(sorted(set(values)))


Drift = Annotated[float, Field(ge=-0.1, le=0.5)]
Volatility = Annotated[float, Field(ge=0, le=0.5)]
Correlation = Annotated[float, Field(ge=-1, le=1)]
Interest = Annotated[float, Field(ge=-0.05, le=0.25)]
Growth = Annotated[float, Field(ge=-0.5, le=0.5)]
PricesByAge = Annotated[dict[Age, Annotated[float, Field(gt=0)]], Field(min_length=2)]
EntryAges = Annotated[tuple[Age, ...], BeforeValidator(as_list), Field(min_length=1), AfterValidator(_distinct)]


class HeligmanPollard(Settings):
    """The first Heligman-Pollard law: q / (1 - q) = a^((x+b)^c) + d exp(-e (ln x - ln f)²) + g h^x."""

    a: Probability
    """Level of child mortality."""
    b: Amount
    """Its displacement in age."""
    c: Probability
    """Its rate of decline."""
    d: Probability
    """Height of the accident hump."""
    e: Amount
    """Its narrowness."""
    f: float = Field(gt=0, le=120)
    """The age of its peak."""
    g: Probability
    """Level of old-age mortality."""
    h: float = Field(ge=1, le=2)
    """Its rise with each year of age."""


class Makeham(Settings):
    """Makeham's law as survivors: l(x) = k s^x g^(c^x)."""

    k: float = Field(1.0, gt=0)
    """Scale; it matters only where tables are averaged."""
    s: float = Field(gt=0, le=1)
    """Yearly survival from the hazard that does not depend on age."""
    g: float = Field(gt=0, le=1)
    """Level of the hazard that rises with age."""
    c: float = Field(ge=1, le=2)
    """Its rise with each year of age."""


class MortalityLaw(Settings):
    """Mortality from one of two laws."""

    heligman_pollard: HeligmanPollard | None = None
    """The constants a to h."""
    makeham: Annotated[tuple[Makeham, ...], BeforeValidator(as_list), Field(min_length=1)] | None = None
    """The constants k, s, g and c, or a list of such tables, whose survivors are averaged."""
    last_age: Age = 120
    """The age that nobody outlives."""

    @model_validator(mode="after")
    def _one_law(self) -> Self:
        if (self.heligman_pollard is None) == (self.makeham is None):
            raise ValueError("give either heligman_pollard or makeham")
        return self


class Index(Settings):
    """The model of the two medical indices. A parameter that is not stated is estimated from `medical_indices`."""

    delta_c: Drift | None = None
    """Yearly drift of the company's index."""
    sigma_c: Volatility | None = None
    """Yearly volatility of the company's index."""
    delta_m: Drift | None = None
    """Yearly drift of the market's index."""
    sigma_m: Volatility | None = None
    """Yearly volatility of the market's index."""
    rho: Correlation | None = None
    """Correlation of the two indices' yearly shocks."""
    form: Literal["additive", "geometric"] | None = None
    """Whether each year's change is added to the index, as in the paper, or compounds. If empty: additive where both
    drifts are stated, and geometric where one is estimated, as an estimate is of compound growth."""
    floor: float = Field(0.25, ge=0.05, le=0.9)
    """The level below which the market's index cannot fall, from 1 today. The floor is ours."""

    @property
    def chosen_form(self) -> Literal["additive", "geometric"]:
        """The stated form, or else the default."""
        return self.form or ("geometric" if None in (self.delta_c, self.delta_m) else "additive")

    def stated(self) -> dict[str, float]:
        """The parameters that the study gives."""
        return self.model_dump(exclude={"form", "floor"}, exclude_none=True)


class Clause(Settings):
    """How premiums follow a rise R of the market's index. The Belgian decree behind the defaults is unconfirmed."""

    factor: float = Field(1.5, ge=0, le=5)
    """Premiums rise by this multiple of R. Give 1 where the series is a published index that already has the uplift."""
    margin: Probability = 0.02
    """They rise by no more than R plus this."""
    may_fall: bool = True
    """Whether premiums fall when the index does."""


class Grid(Settings):
    """The market scenarios against which the company's index is set."""

    delta_m: tuple[Drift, Drift, Drift] | None = None
    """Three market drifts; if empty, the company's, and one point either side."""
    sigma_m: tuple[Volatility, Volatility, Volatility] | None = None
    """Three market volatilities; if empty, half, once and twice the company's."""
    rho: Annotated[tuple[Correlation, ...], Field(min_length=1, max_length=5), AfterValidator(_distinct)] = (0, 0.5, 1)
    """The correlations."""


class Expenses(Settings):
    """Expenses of the medical policies, in the best estimate and the standard formula."""

    per_policy: Amount = 0.0
    """Yearly amount for each policy, at today's prices."""
    premium_share: Probability = 0.0
    """Share of each premium."""
    inflation: Growth = 0.02
    """Yearly growth of the amount for each policy. The default is ours."""


class Medical(Settings):
    """Lifelong medical cover: the index SCR and the standard formula."""

    technical_rate: Interest = 0.01
    """Interest rate at which level premiums are set."""
    entry_ages: EntryAges | None = None
    """Ages at which a new policy is valued; if empty, those of 30, 50 and 70 that the basis covers."""
    mortality: MortalityLaw | None = None
    """A law of mortality, in place of a table."""
    index: Index = Index()
    first_year: int | None = Field(None, ge=1900, le=2200)
    """First year of the index series to use; their earliest common year if empty."""
    clause: Clause = Clause()
    grid: Grid = Grid()
    expenses: Expenses = Expenses()
    pass_through: float = Field(0.0, ge=0, le=1.5)
    """Points that premium growth gains from each point of a shock or stress to medical inflation. The default is ours:
    the shock is the company's alone."""
    premium_follows: Literal["level", "age"] | None = None
    """Whether a policy's premium is level apart from indexing, or also follows its attained age. If empty: `age` where
    `premium_by_age` is given, and otherwise `level`, with a warning if the policies show the contrary."""
    premium_by_age: PricesByAge | None = None
    """Relative prices by age, such as `{30: 1, 60: 2.5, 90: 6}`: geometric between these ages, and level outside them.
    A policy's `annual_premium` is today's, and moves with the price on each anniversary."""

    @model_validator(mode="after")
    def _prices_go_with_age(self) -> Self:
        if self.premium_follows == "age" and not self.premium_by_age:
            raise ValueError("premium_follows: age needs premium_by_age, such as {30: 1, 60: 2.5, 90: 6}")
        if self.premium_follows == "level" and self.premium_by_age:
            raise ValueError("a level premium takes no premium_by_age: remove it, or state premium_follows: age")
        return self


class Indexing(Settings):
    """How medical inflation is shared between the premium and the reserve."""

    technical_rate: Interest | None = None
    """Interest rate of premiums and reserves; `medical.technical_rate` if empty."""
    inflation: Annotated[tuple[Growth, ...], BeforeValidator(as_list), Field(min_length=1)] = (0.025,)
    """Yearly medical inflation: a rate, or a list by year whose last rate then holds. The default is ours."""
    entry_ages: EntryAges | None = None
    """Ages at which a contract is followed; if empty, those of 25, 40, 55 and 70 that the basis covers."""
    reserve_increase: Growth = 0.01
    """Yearly increase of the reserve under the rule that fixes it. The default is ours."""
    alpha: float | None = Field(None, ge=-1, le=10)
    """The α with which contracts are followed under the (1 + α) rule; each entry age's fair α if empty."""
    entrants: AgeRange | dict[Age, Amount] | None = None
    """New entrants: a range of ages with equal numbers, or numbers by age. If empty, the policies that started in the
    last five years, or else equal numbers aged 20 to 55."""
