"""The Solvency II rule sets of data/rules/, typed, and the choice between them."""

from __future__ import annotations

from datetime import date
from functools import cache
from typing import Any

from orsaflow.core.market_rules import (
    Cited,
    Concentration,
    Currency,
    Default,
    Equity,
    Extrapolation,
    Frozen,
    Interest,
    Property,
    Spread,
)
from orsaflow.core.resources import documents
from orsaflow.core.settings import Rules

EXTRAPOLATION_SETTINGS = ("rules.first_smoothing_point", "rules.forward_weights", "rules.phasing_in")


class Correlation(Cited):
    """A correlation matrix: each risk's row, with columns in the order of the rows."""

    rows: dict[str, tuple[float, ...]]

    @property
    def names(self) -> list[str]:
        """The risks, in order."""
        return list(self.rows)

    @property
    def matrix(self) -> list[tuple[float, ...]]:
        """The rows, in order."""
        return list(self.rows.values())

    def between(self, first: str, second: str) -> float:
        """The correlation of two risks."""
        return self.rows[first][self.names.index(second)]


class Correlations(Frozen):
    """The matrices of the standard formula."""

    bscr: Correlation
    life: Correlation
    health: Correlation
    health_slt: Correlation
    health_nslt: Correlation
    health_cat: Correlation
    market_up: Correlation
    market_down: Correlation


class LifeTechniqueShocks(Cited):
    """The shocks that life and SLT health have in common, each as a positive size.

    A lapse rate falls by `lapse_down` of itself, but by no more than `lapse_down_limit`.
    """

    mortality: float
    longevity: float
    incidence_first_year: float
    incidence_later: float
    recovery: float
    expense: float
    expense_inflation: float
    revision: float
    lapse_up: float
    lapse_down: float
    lapse_down_limit: float
    mass_lapse: float


class LifeShocks(LifeTechniqueShocks):
    """Life underwriting. `cat` is added to the next twelve months' mortality rate."""

    mass_lapse_group_pension: float
    cat: float


class HealthSltShocks(LifeTechniqueShocks):
    """SLT health. Recovery rates under `recovery_threshold` fall by `recovery`; otherwise `persistency` applies."""

    medical: float
    medical_inflation: float
    persistency: float
    recovery_threshold: float


class Sigmas(Frozen):
    """A segment's standard deviations."""

    premium: float
    reserve: float


class HealthNslt(Cited):
    """NSLT health."""

    multiple: float
    undiversified_share: float
    future_premium_share: float
    premium_reserve_correlation: float
    segment_correlation: float
    mass_lapse: float
    segments: dict[str, Sigmas]


class HealthCat(Cited):
    """Health catastrophe. `mass_accident_ratios` is by two-letter country code."""

    event_shares: dict[str, float]
    pandemic_income: float
    pandemic_medical: float
    care_shares: dict[str, float]
    mass_accident_ratios: dict[str, float]


class Usp(Cited):
    """Credibility by years of data: `credibility` for health, `credibility_long` for non-life segments 1, 5 and 6."""

    credibility: dict[int, float]
    credibility_long: dict[int, float]

    def credibility_for(self, years: int, long: bool = False) -> float:
        """The factor for a history of this length; 0 where it is too short."""
        table = self.credibility_long if long else self.credibility
        return table.get(min(years, max(table)), 0.0)


class Intangibles(Cited):
    """The charge on intangible assets."""

    factor: float


class Operational(Cited):
    """Operational risk."""

    cap: float
    life_premium: float
    non_life_premium: float
    growth_threshold: float
    life_provisions: float
    non_life_provisions: float
    unit_linked_expenses: float


class McrFactors(Frozen):
    """A segment's alpha and beta."""

    provisions: float
    premiums: float


class Mcr(Cited):
    """The minimum capital requirement. `floor` and `cap` are shares of the SCR."""

    floor: float
    cap: float
    guaranteed: float
    discretionary: float
    unit_linked: float
    other_life: float
    capital_at_risk: float
    segments: dict[str, McrFactors]
    absolute_floors: dict[str, float]


class TierLimits(Cited):
    """The limits on lower-quality own funds."""

    restricted_of_tier1: float
    lower_tiers_of_scr: float
    tier3_of_scr: float
    tier2_of_mcr: float


class RiskMargin(Cited):
    """The cost of capital; year t's SCR has the weight max(decay ** t, least_weight)."""

    cost_of_capital: float
    decay: float
    least_weight: float


class RuleSet(Frozen):
    """Every parameter of one version of the standard formula."""

    name: str
    title: str
    applies_from: date
    correlations: Correlations
    life: LifeShocks
    health_slt: HealthSltShocks
    health_nslt: HealthNslt
    health_cat: HealthCat
    usp: Usp
    intangibles: Intangibles
    operational: Operational
    mcr: Mcr
    tiers: TierLimits
    risk_margin: RiskMargin
    interest: Interest
    equity: Equity
    property: Property
    spread: Spread
    concentration: Concentration
    currency: Currency
    default: Default


def _amended(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    return base | {
        key: _amended(base[key], new)
        if isinstance(new, dict) and key in base and isinstance(next(iter(new)), str)
        else new
        for key, new in changes.items()
    }


@cache
def rule_sets() -> dict[str, RuleSet]:
    """The rule sets by name, oldest first."""
    files = documents("data", "rules")
    versions = [files["solvency2"], _amended(files["solvency2"], files["solvency2_2027"])]
    return {version["name"]: RuleSet(**version) for version in versions}


def rule_set(day: date, choice: Rules | None = None) -> RuleSet:
    """The rules in force on a day, unless the study names a set. Days before Solvency II take its first set."""
    sets = rule_sets()
    if choice is not None and choice.set != "by_date":
        return sets[choice.set]
    return next((rules for rules in reversed(sets.values()) if rules.applies_from <= day), sets["current"])


def chosen_rules(day: date, choice: Rules, name: str | None = None) -> RuleSet:
    """The rules of a day, or a named set, with the study's choices for the extrapolation.

    Whatever shocks or extrapolates a curve needs these, and its stage must declare EXTRAPOLATION_SETTINGS.
    """
    weights = tuple(choice.forward_weights.items())
    phased_year = day.year if choice.phasing_in else None
    return _with_choices(name or rule_set(day, choice).name, choice.first_smoothing_point, weights, phased_year)


def extrapolation_for(day: date, choice: Rules) -> Extrapolation:
    """That of the 2027 rules with the study's choices, even before they apply."""
    extrapolation = chosen_rules(day, choice, "2027").interest.extrapolation
    assert extrapolation is not None
    return extrapolation


@cache
def _with_choices(name: str, point: int | None, weights: tuple[tuple[int, float], ...], year: int | None) -> RuleSet:
    rules = rule_sets()[name]
    law = rules.interest.extrapolation
    if law is None:
        return rules
    changes: dict[str, Any] = {}
    if weights:
        changes["weights"] = dict(weights)
    elif point not in (None, law.first_smoothing_point):
        changes["weights"] = {point: 1.0}
    if year is not None:
        changes["convergence"] = law.phased_convergence.get(max(year, rules.applies_from.year), law.convergence)
    if not changes:
        return rules
    interest = rules.interest.model_copy(update={"extrapolation": law.model_copy(update=changes)})
    return rules.model_copy(update={"interest": interest})
