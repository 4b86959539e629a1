"""Settings of the plan and its stresses."""

from typing import Any, Self

from pydantic import (
    Field,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)

from orsaflow.core.settings import Amount, AmountsByYear, ByYear, Probability, Rate, Settings
from orsaflow.subjects.assets.kinds import KINDS, traded_kinds


class Plan(Settings):
    """The business plan. A yearly setting is one figure, or a list whose last figure holds for the later years."""

    years: int = Field(5, ge=1, le=30)
    """Years projected."""
    new_business: AmountsByYear | dict[str, AmountsByYear] = (1,)
    """Contracts written in each year, as a multiple of those written in the last 12 months; 0 closes the book. It may
    be by segment, as in `{all: 1, mortgage: [1.2, 0], medical: 2}`. Renewals go on whatever it is."""
    acquisition_cost: float = Field(0, ge=0, le=10)
    """Cost of writing a contract, as a multiple of its annual premium."""
    excess_return: Rate = 0
    """Yearly return above the forward rate: of the equities and property in `inputs.assets`, or else of all assets."""
    other_profit: ByYear = (0,)
    """Each year's profit before tax from all that is not modelled, such as overheads and coupons; a cost is
    negative."""
    tax_rate: Probability = 0
    """Tax on a year's gain in own funds. A loss releases any deferred tax liability, and is then carried forward."""
    dividends: AmountsByYear = (0,)
    """Each year's fixed dividend."""
    payout: Probability = 0
    """Share of a year's profit after tax that is paid out, on top of the fixed dividend."""

    @field_validator("new_business", mode="wrap")
    @classmethod
    def _multiples(cls, value: Any, read: ValidatorFunctionWrapHandler) -> Any:
        try:
            return read(value)
        except ValidationError:
            raise ValueError("give a number of 0 or more, a list of them by year, or either by segment") from None


Path = float | tuple[float, ...]
Paths = Path | dict[str, Path]
BOUNDS: dict[str, tuple[float, float]] = {
    **dict.fromkeys(("incidence", "recovery", "mortality", "lapse", "medical_claims"), (-1, 10)),
    **dict.fromkeys(("medical_inflation", "inflation", "spread"), (-0.2, 0.2)),
    **dict.fromkeys(("assets", "equity", "property", "currency"), (-1, 1)),
    **dict.fromkeys(("mass_lapse", "reinsurer_default", "quota_share"), (0, 1)),
    "rates": (-0.1, 0.1),
    "downgrade": (0, 6),
    "price": (-0.5, 1),
    "price_lapse": (0, 10),
    "new_business": (-1, 10),
    "renewals": (-1, 0),
}


def _bounded(value: Any, read: ValidatorFunctionWrapHandler, risk: str) -> Paths:
    """A key's figures, each within its bounds."""
    try:
        setting: Paths = read(value)
    except ValidationError:
        forms = {"quota_share": "one number", "rates": "a number, or a list by year"}
        raise ValueError(f"give {forms.get(risk, 'a number, a list by year, or either by name')}") from None
    low, high = BOUNDS[risk]
    for path in setting.values() if isinstance(setting, dict) else [setting]:
        sizes = path if isinstance(path, tuple) else (path,)
        if not sizes or not all(low <= size <= high for size in sizes):
            raise ValueError(f"give figures from {low:g} to {high:g}, with a share as a fraction: 0.1 is 10%")
    return setting


class Trade(Settings):
    """A sale of one kind of holding for another, at market value. The plan's allocation moves with it."""

    sell: str
    """A kind of holding, such as `equity_type_1`, or all of `equity` or `debt` that the plan trades."""
    buy: str
    """The same, for what is bought."""
    share: float | None = Field(None, gt=0, le=1)
    """Share of the holding that is sold."""
    amount: float | None = Field(None, gt=0)
    """Value that is sold, in place of a share."""

    @field_validator("sell", "buy")
    @classmethod
    def _is_traded(cls, name: str) -> str:
        if not traded_kinds(name):
            traded = ", ".join(own for own, kind in KINDS.items() if kind.traded)
            raise ValueError(f"the plan does not trade {name}; choose among equity, debt, {traded}")
        return name

    @model_validator(mode="after")
    def _can_be_done(self) -> Self:
        if (self.share is None) == (self.amount is None):
            raise ValueError("give either share or amount")
        if set(traded_kinds(self.buy)) <= set(traded_kinds(self.sell)):
            raise ValueError("it would buy back what it sells; name single kinds in sell, and another in buy")
        return self


class Stress(Settings):
    """Changes that strike together. Each is a figure that lasts, a list by year whose last figure lasts, or either of
    them by segment, sector or treaty, as in `{all: 0.1, mortgage: [0.5, 0]}`."""

    incidence: Paths = 0
    """Relative change in disability incidence; 0.25 is a quarter more."""
    recovery: Paths = 0
    """Relative change in recovery rates."""
    mortality: Paths = 0
    """Relative change in mortality."""
    lapse: Paths = 0
    """Relative change in lapse rates."""
    mass_lapse: Paths = 0
    """Share of contracts that lapse at once; in a list, at the start of each year listed."""
    medical_inflation: Paths = 0
    """Addition to yearly medical inflation; 0.01 is one point."""
    medical_claims: Paths = 0
    """Relative change in medical claims, which prices do not follow."""
    inflation: Paths = 0
    """Addition to the yearly rise of expenses, medical costs, indexed benefits and index-linked bonds."""
    rates: Path = 0
    """Addition to risk-free rates at every maturity."""
    assets: Paths = 0
    """Relative change in the value of total assets."""
    equity: Paths = 0
    """Relative change in the value of equities."""
    property: Paths = 0
    """Relative change in the value of property."""
    spread: Paths = 0
    """Addition to credit spreads."""
    downgrade: Paths = 0
    """Credit quality steps by which bonds, banks and reinsurers fall."""
    currency: Paths = 0
    """Relative change in the value of foreign currencies."""
    reinsurer_default: Paths = 0
    """Share of each treaty whose reinsurer fails; 1 is all of it."""
    quota_share: float = 0
    """Share of the net business that is ceded to a reinsurer."""
    price: Paths = 0
    """Relative change in the premiums of new business, and of renewals that are not yet bound; 0.05 is 5% more."""
    price_lapse: Paths = 0
    """Share of the repriced policies that leave, for each 1 of rise; with 0.4, a rise of 5% loses 2% of them."""
    new_business: Paths = 0
    """Relative change in each year's sales, PMI's among them; -1 stops them."""
    renewals: Paths = 0
    """Relative change in each year's renewals that are not yet bound; -1 stops them. Those lost do not come back."""
    trade: Trade | None = None
    """A trade on the valuation date, before any other change strikes."""

    @field_validator(*BOUNDS, mode="wrap")
    @classmethod
    def _within_bounds(cls, value: Any, read: ValidatorFunctionWrapHandler, field: ValidationInfo) -> Paths:
        return _bounded(value, read, str(field.field_name))


class Stresses(Settings):
    """The stress tests."""

    scenarios: dict[str, Stress] = {}
    """The insurer's own stresses, by name. One that has the name of a default stress replaces it."""
    defaults: bool = True
    """Whether to run the default set: each risk that the insurer bears, a recession, a pandemic and a quota share."""
    reverse: bool = True
    """Whether to find the size of each stress that takes the ratio to the risk appetite and to 100%."""
    reinsurance_margin: Probability = 0.02
    """What a quota share in a stress or an action costs, above its expected outgo, as a share of the ceded premiums."""
    reinsurance_floor: float = Field(1, ge=0, le=10)
    """The least that it costs, as a multiple of the risk margin that it releases. The rest is paid at once."""
    reinsurer_step: int = Field(2, ge=0, le=6)
    """The credit quality step of that quota share's reinsurer."""

    @field_validator("scenarios")
    @classmethod
    def _base_is_taken(cls, scenarios: dict[str, Stress]) -> dict[str, Stress]:
        if "base" in scenarios:
            raise ValueError("base is the name of the plan without a stress: choose another")
        return scenarios


class Climate(Settings):
    """The test of whether climate risk is material, and the long scenarios."""

    sectors: tuple[str, ...] = (
        *("A", "B", "C19", "C20", "C23", "C24", "C29", "D", "F", "H", "L68"),
        *("energy", "materials", "real estate", "transport", "utilities"),
    )
    """The holdings' sectors that count as exposed, as NACE codes or names. Buildings always do."""
    materiality: Probability = 0.05
    """Share of the investments from which the exposure is material."""
    below_2c: Stress | None = None
    """The scenario in which warming stays under 2 °C, written as a stress is."""
    above_2c: Stress | None = None
    """That in which it goes well over."""
    years: int = Field(25, ge=1, le=30)
    """Years over which the plan is continued."""
    illustrative: bool = False
    """Whether the report is to call their sizes illustrations."""

    @property
    def scenarios(self) -> dict[str, Stress]:
        """Those that are given."""
        return {name: stress for name, stress in self if isinstance(stress, Stress)}


class Liquidity(Settings):
    """Cash in against cash out."""

    haircuts: dict[str, Probability] = {}
    """By kind of holding, the share of its value that a quick sale loses; 1 if it cannot be sold. Others take ours."""
    liquid_share: Probability | None = None
    """Without `inputs.assets`, the share of total assets that is liquid, after haircuts."""

    @field_validator("haircuts")
    @classmethod
    def _known_kinds(cls, haircuts: dict[str, float]) -> dict[str, float]:
        if unknown := sorted(haircuts.keys() - KINDS.keys()):
            raise ValueError(f"{', '.join(unknown)} is no kind of holding; choose among {', '.join(KINDS)}")
        return haircuts


class Action(Settings):
    """What management does once the ratio, at a year-end or just after a stress, is below a trigger."""

    trigger: float = Field(gt=0, le=10)
    """The ratio; 1.4 is 140%."""
    delay: int = Field(0, ge=0, le=10)
    """Years that it takes. A dividend is passed at once."""
    pass_dividend: bool = False
    """Whether to pay no dividend that would leave the ratio below the trigger."""
    cut_new_business: Probability = 0
    """Share by which the new long-term business of all later years is cut."""
    sell_equities: Probability = 0
    """Share of the equities in `inputs.assets` that is sold for government bonds."""
    cede: Probability = 0
    """Share of the net business that is ceded by a quota share, priced after the stress."""
    raise_capital: Amount = 0
    """New unrestricted tier 1 capital."""
    price: Paths = 0
    """As in a stress, for the cover that is not yet bound when the action is taken. A list starts in that year."""
    price_lapse: Paths = 0
    """As in a stress."""
    new_business: Paths = 0
    """As in a stress, from the year in which the action is taken."""
    renewals: Paths = 0
    """As in a stress, from the year in which the action is taken."""
    trade: Trade | None = None
    """As in a stress, at the prices of the day. It sells at most what is then held."""

    @field_validator("price", "price_lapse", "new_business", "renewals", mode="wrap")
    @classmethod
    def _within_bounds(cls, value: Any, read: ValidatorFunctionWrapHandler, field: ValidationInfo) -> Paths:
        return _bounded(value, read, str(field.field_name))

    @model_validator(mode="after")
    def _does_something(self) -> Self:
        if not any(self.model_dump(exclude={"trigger", "delay", "price_lapse"}).values()):
            raise ValueError(
                "give pass_dividend, cut_new_business, sell_equities, cede, raise_capital, price, new_business, "
                "renewals or trade"
            )
        return self
