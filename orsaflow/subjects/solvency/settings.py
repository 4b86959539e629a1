"""Settings of the solvency position."""

from datetime import date, timedelta
from difflib import get_close_matches
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from orsaflow.core.settings import Amount, Probability, Settings
from orsaflow.subjects.modules import INCOME, MEDICAL, MODULES, OWN_RISKS


class MarketCharges(Settings):
    """Market risk by sub-module; one left out is computed from any holdings. A number alone is the `total`."""

    total: Amount | None = None
    """The whole module, instead of its parts."""
    interest_up: Amount | None = None
    """Loss on assets and liabilities together from the rise in rates."""
    interest_down: Amount | None = None
    """The same from the fall in rates. Either figure supplies the whole of interest risk."""
    equity: Amount | None = None
    """Equity risk."""
    property: Amount | None = None
    """Property risk."""
    spread: Amount | None = None
    """Spread risk."""
    concentration: Amount | None = None
    """Concentration risk."""
    currency: Amount | None = None
    """Currency risk."""

    @model_validator(mode="before")
    @classmethod
    def _total_alone(cls, value: Any) -> Any:
        return {"total": value} if isinstance(value, int | float | str) else value

    @model_validator(mode="after")
    def _total_or_parts(self) -> Self:
        if self.total is not None and any(self.model_dump(exclude={"total"}).values()):
            raise ValueError("give the total or its sub-modules, and not both")
        return self


class TaxBalanceSheet(Settings):
    """The values for tax on the valuation date, without any deferred tax."""

    assets: Amount
    """Tax value of the assets that `position.assets` or the holdings cover, without reinsurance recoverables."""
    technical_provisions: float
    """Tax value of the technical provisions, net of reinsurance and of deferred acquisition costs."""
    other_liabilities: Amount | None = None
    """Tax value of `position.other_liabilities`; the same amount if empty."""
    losses: Amount = 0
    """Unused tax losses brought forward: the losses themselves, and not the tax on them."""


class Position(Settings):
    """What the insurer supplies. A charge given here takes the place of the computed one."""

    authorisation: Literal["life", "non_life", "composite"] | None = None
    """What the insurer is authorised for, which sets the MCR's absolute floor. A `composite` has both life and accident
    and sickness (classes 1 and 2). If empty, the one with the highest floor that the business allows."""
    disability_activity: Literal["life", "non_life"] | None = None
    """The activity under which a composite writes its SLT disability cover: `life` as supplementary or permanent health
    insurance, or `non_life` as classes 1 and 2. If empty, `non_life`, unless `life` gives a higher floor."""
    classes_10_to_15: bool | None = None
    """Whether it is also authorised for liability, credit or suretyship, which raises the non-life floor to the life
    one. If empty, it is taken to be so where `non_life` is above 0."""
    market: MarketCharges | None = None
    """The market risk charge: one amount, or its sub-modules. If empty, computed from `inputs.assets`."""
    default: Amount | None = None
    """The counterparty default charge. If empty, computed from `inputs.assets` and the treaties."""
    symmetric_adjustment: float | None = Field(None, ge=-0.13, le=0.13)
    """EIOPA's symmetric adjustment to the equity shocks on the valuation date; 0.079 is 7.9 points. 0 if empty."""
    non_life: Amount | None = None
    """The non-life underwriting charge; 0 if there is no such business. If empty, the SCR is marked as lacking it."""
    not_written: tuple[Literal["life", "health.slt", "health.nslt", "health.cat"], ...] = ()
    """Modules in which the insurer has no business, so that the SCR is not marked as lacking them."""
    adjustment: float | None = Field(None, le=0)
    """Adjustment for the loss-absorbing capacity of deferred taxes; zero or negative. If empty, it is computed."""
    tax_rate: Probability | None = None
    """Rate at which a loss saves tax; `plan.tax_rate` if empty."""
    deferred_tax_liability: Amount = 0
    """Net deferred tax liability, which is among `other_liabilities`."""
    tax_balance_sheet: TaxBalanceSheet | None = None
    """The values for tax, from which deferred tax is computed. Assets, `other_liabilities` and `tier3` must then hold
    no deferred tax."""
    future_profits: Amount = 0
    """Taxable profits that the insurer can show to be probable after the loss of the SCR. Under stress and in later
    years they count only as far as the plan shows them."""
    intangible_assets: Amount = 0
    """Intangible assets, which are among `assets`."""
    earned_premiums: tuple[Amount, Amount] | None = None
    """Gross life and SLT health premiums earned in the last 12 months and in the 12 before, for operational risk.
    If empty, the annual premiums in force stand for both."""
    assets: Amount | None = None
    """Total assets at market value, without the reinsurers' share of provisions. If empty, the holdings' sum; or, for
    an insurer that has only PMI, the assets of `inputs.pmi_balance`."""
    other_liabilities: Amount = 0
    """All liabilities but the technical provisions that orsaflow values and the debt that counts as own funds. Those of
    `inputs.pmi_balance` are added, unless this is large enough to include them."""
    foreseeable_dividends: Amount | None = None
    """Dividends declared or expected out of profits to date, and not among `other_liabilities`. They come off own
    funds, and the plan pays them in its first year, on top of its own. 0 if empty."""
    asset_duration: float | None = Field(None, ge=0, le=50)
    """Duration of total assets in years, for stresses on rates without holdings. If empty, they do not respond."""
    restricted_tier1: Amount = 0
    """The part of basic own funds that is restricted tier 1."""
    tier2: Amount = 0
    """The part of basic own funds that is tier 2."""
    tier3: Amount = 0
    """The part of basic own funds that is tier 3."""
    ancillary: Amount = 0
    """Approved ancillary own funds of tier 2, which are off the balance sheet."""

    @model_validator(mode="after")
    def _within_the_authorisation(self) -> Self:
        if self.authorisation == "life" and self.classes_10_to_15:
            raise ValueError("classes 10 to 15 are non-life: remove classes_10_to_15, or change the authorisation")
        if self.authorisation not in (None, "composite") and self.disability_activity not in (None, self.authorisation):
            raise ValueError("only a composite has two activities: remove disability_activity, or change authorisation")
        return self

    @model_validator(mode="after")
    def _tax_is_a_liability(self) -> Self:
        if self.tax_balance_sheet and self.deferred_tax_liability:
            raise ValueError(
                "deferred tax is computed from tax_balance_sheet, so remove deferred_tax_liability, and take it out "
                "of other_liabilities"
            )
        if self.deferred_tax_liability > self.other_liabilities:
            raise ValueError("deferred_tax_liability is part of other_liabilities, so add it to them")
        return self


class OmittedRisk(Settings):
    """A risk that the standard formula omits. It has an `amount` or a `stress`."""

    amount: Amount | None = None
    """The loss within a year that is exceeded once in 200 years, net of reinsurance and before tax."""
    stress: str | None = Field(None, min_length=1)
    """The name of one of `stresses.scenarios`, or of a default stress. The charge is the loss just after it strikes."""
    correlation: Probability = 1
    """Its correlation with the basic SCR. At 1 it earns no diversification against it, and at 0 it is independent."""

    @model_validator(mode="after")
    def _amount_or_stress(self) -> Self:
        if (self.amount is None) == (self.stress is None):
            raise ValueError("give either its amount or the name of its stress, as in {amount: 5000000}")
        return self


class Own(Settings):
    """What the own view adopts on top of the usp view. A model that is left empty is taken wherever it ran, and the
    report calls it orsaflow's default. `true` adopts it as the insurer's own, and `false` leaves it out."""

    predictive_shocks: bool | None = None
    """Replace the usp view's disability shocks with the predictive ones. `false` brings the usp view's back."""
    medical_index: bool | None = None
    """Replace the medical expense charge with the medical index model's SCR, option 2."""
    pmi: bool | None = None
    """Replace NSLT premium and reserve risk with the PMI model's one-year 99.5% loss."""
    dependence: bool | None = None
    """Add the effect of the trend model's correlation between mortality and disability to the basic SCR."""
    whole_contracts: bool = False
    """Keep a contract that has both life and disability cover whole, in SLT health, so its parts do not diversify."""
    credit: tuple[Literal["predictive_shocks", "medical_index", "pmi", "dependence"], ...] = ()
    """Models that may lower the SCR even where they are in doubt, as in `[medical_index]`. Others may only raise it."""
    risks: dict[str, OmittedRisk] = {}
    """Risks that the standard formula omits, by name. They join the own view, and no other."""

    @field_validator("risks")
    @classmethod
    def _named(cls, risks: dict[str, OmittedRisk]) -> dict[str, OmittedRisk]:
        if not all(name.strip() for name in risks):
            raise ValueError("give each risk a name")
        return risks

    def takes(self, model: str) -> bool:
        """Whether a model is adopted, by the study or by default."""
        return getattr(self, model) is not False

    def adopts(self, model: str) -> bool:
        """Whether the study itself adopts it. To ask for a model's credit is to adopt it."""
        return getattr(self, model) is True or (self.takes(model) and model in self.credit)


class Appetite(Settings):
    """The board's limits."""

    ratio: float = Field(1.5, ge=1, le=10)
    """Lowest acceptable ratio of eligible own funds to the SCR; 1.5 is 150%."""
    deviation: Probability = 0.1
    """Gap between a model's figure and the standard formula's, as a share of the latter, that is significant."""
    odds: dict[Literal["appetite", "scr", "mcr"], Probability] = {}
    """By limit, the highest acceptable chance of falling under it at any year-end of the plan, before management acts,
    as in `{scr: 0.05, mcr: 0.005}`."""


_OF_STOP_LOSS = ("from_ratio", "to_ratio", "premium_rate")
# By kind of treaty, the terms that it needs and those that it cannot have.
_TERMS = {
    "quota_share": (("share",), ("retention", "limit", *_OF_STOP_LOSS)),
    "surplus": (("retention",), ("share", *_OF_STOP_LOSS)),
    "excess": (("retention",), ("share", *_OF_STOP_LOSS)),
    "stop_loss": (_OF_STOP_LOSS, ("share", "retention", "limit", "margin")),
}


class Treaty(Settings):
    """A reinsurance treaty. It covers new business too."""

    kind: Literal["quota_share", "surplus", "excess", "stop_loss"]
    """A share of every contract; of each contract above a retention; of each claim's benefit above one; or a layer of
    each calendar year's loss ratio, on the business in `inputs.pmi_accounts`."""
    share: Probability | None = None
    """The share that a quota share cedes."""
    cover: Literal["disability", "death"] = "disability"
    """What `retention` and `limit` measure: a year's disability benefit, or the sum that a death today would cost."""
    retention: Amount | None = None
    """The amount of each contract or claim that the insurer keeps under a surplus or an excess."""
    limit: float | None = Field(None, gt=0)
    """The most that is ceded above the retention; no limit if empty."""
    from_ratio: float | None = Field(None, ge=0, le=10)
    """The loss ratio above which a stop loss pays, after the proportional treaties; 0.9 is 90%."""
    to_ratio: float | None = Field(None, gt=0, le=10)
    """The loss ratio above which it pays no more."""
    premium_rate: Probability | None = None
    """What a stop loss costs, as a share of the premiums on which its loss ratio is measured."""
    segments: tuple[str, ...] = ()
    """The segments covered; all if empty. A quota share may also name `medical`, and it or a stop loss `pmi`."""
    covers_incurred: bool = True
    """Whether it covers the claims that began by the valuation date."""
    first_year: int | None = Field(None, ge=1900, le=2300)
    """The first calendar year of occurrence that it covers; no limit if empty."""
    last_year: int | None = Field(None, ge=1900, le=2300)
    """The last one. It goes on paying the claims that began by then, and takes no later premium."""
    price: Amount | None = None
    """What the insurer has yet to pay for the claims already incurred and the unearned premium that it takes. If
    empty, nothing is owed; but a `what-if` that cedes more of them charges their value and the risk margin released."""
    commission: Probability = 0
    """Share of the ceded premiums that the reinsurer pays back."""
    profit_commission: Probability = 0
    """Share of the reinsurer's profit that it pays back: of its premiums, less commission and claims."""
    margin: float = Field(0, ge=0, le=10)
    """Loading on the ceded premiums. Those of an excess are its expected cost."""
    reinsurer: str | None = None
    """The reinsurer's group. Treaties with the same one are one name for default risk."""
    credit_step: int | None = Field(None, ge=0, le=6)
    """The reinsurer's credit quality step; unrated if empty."""
    collateral: Amount = 0
    """Risk-adjusted value of what the reinsurer has pledged."""
    collateral_segregated: bool = False
    """Whether the insurer's share of an insolvent reinsurer's estate would ignore that collateral, which then counts in
    full for default risk (Art. 197(7))."""
    encumbered: bool = False
    """Whether 60% or more of the reinsurer's assets are pledged, so that its default loses 90% and not 50%."""

    @model_validator(mode="after")
    def _terms_of_its_kind(self) -> Self:
        needed, foreign = _TERMS[self.kind]
        if missing := [name for name in needed if getattr(self, name) is None]:
            raise ValueError(f"a treaty of the kind {self.kind} needs its {missing[0]}")
        if stated := [name for name in foreign if getattr(self, name) != type(self).model_fields[name].default]:
            raise ValueError(f"a treaty of the kind {self.kind} has no {stated[0]}: remove it, or change the kind")
        if self.kind == "stop_loss" and (self.to_ratio or 0.0) <= (self.from_ratio or 0.0):
            raise ValueError("its to_ratio must be above its from_ratio, as in from_ratio: 0.9 and to_ratio: 1.05")
        if self.years[0] > self.years[1]:
            raise ValueError("its last_year is before its first_year: exchange them")
        return self

    @property
    def has_years(self) -> bool:
        """Whether it covers some years of occurrence only."""
        return self.first_year is not None or self.last_year is not None

    @property
    def years(self) -> tuple[int, int]:
        """The first and the last year of occurrence that it covers."""
        return self.first_year or date.min.year, self.last_year or date.max.year

    def overlaps(self, other: Self) -> bool:
        """Whether both cover some year."""
        return max(self.years[0], other.years[0]) <= min(self.years[1], other.years[1])

    def ends_or_starts_after(self, day: date) -> bool:
        """Whether it covers only a part of the time after a day."""
        return self.last_year is not None or date(self.years[0], 1, 1) > day + timedelta(1)


PROVISIONS = ("best_estimate", "risk_margin", "contracts", "claims", "unreported", "medical", "pmi")
CHARGES = tuple(
    name
    for name, module in MODULES.items()
    if (not module.scenario or name in (INCOME, MEDICAL))
    and name not in ("scr", "bscr", "dependence", OWN_RISKS, "adjustment")
)


class Adjustment(Settings):
    """An amount booked by judgement."""

    target: str
    """`own_funds`; a provision (`best_estimate`, `risk_margin`, or a business, such as `claims`); or a module of the
    table `scr`, such as `health.slt.lapse`."""
    amount: float
    """What is added to the target; negative to lower it."""
    reason: str = Field(min_length=1)
    """Why, for the report."""
    owner: str = Field(min_length=1)
    """Who answers for it."""
    expiry: date
    """The last valuation date on which it may be used."""

    @field_validator("target")
    @classmethod
    def _known(cls, target: str) -> str:
        targets = ("own_funds", *PROVISIONS, *CHARGES)
        if target not in targets:
            near = get_close_matches(target, targets, 3, 0.5) or ["own_funds", "best_estimate", "health"]
            raise ValueError(f"give own_funds, a provision or a module of the SCR, such as {' or '.join(near)}")
        return target
