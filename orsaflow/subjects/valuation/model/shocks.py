"""The life and SLT health shocks of the standard formula (Articles 137 to 143 and 152 to 159), as changes to a basis.

A charge is the value of a policy's payments in one module on the shocked basis, less that on the basis itself.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from orsaflow.core.rules import LifeTechniqueShocks, RuleSet
from orsaflow.subjects.valuation.model.arrays import AGES, Array, by_year, chance, force
from orsaflow.subjects.valuation.model.basis import Basis, Period
from orsaflow.subjects.valuation.model.continuance import Exit
from orsaflow.subjects.valuation.model.payments import CoverModule
from orsaflow.subjects.valuation.model.rates import RateTable
from orsaflow.subjects.valuation.model.recovery_shock import RecoveryShock, ShockStep

_PARENT = {CoverModule.LIFE: "life", CoverModule.HEALTH: "health.slt"}


@dataclass(frozen=True, eq=False)
class Calibration:
    """The sizes of the shocks: the law's, and a table of the insurer's `own` for each view beside the standard one."""

    rules: RuleSet
    recovery_step: ShockStep = "month"
    own: Mapping[str, pd.DataFrame] = field(default_factory=dict)


class Shock(NamedTuple):
    """One shock to one module, named as in the table `charges`."""

    module: CoverModule
    risk: str
    basis: Basis
    scenario: str = "shock"
    view: str = "standard"
    selective: bool = False
    """Whether it applies only to the policies whose provisions it raises."""
    sizes: DisabilitySizes | None = None
    """Those of a disability shock, which is larger in its first year."""

    @property
    def sub_module(self) -> str:
        """Such as health.slt.lapse."""
        return f"{_PARENT[self.module]}.{self.risk}"

    @property
    def strikes_claims(self) -> bool:
        """Whether a disability claim that has begun bears it. Such a claim is health business, and cannot lapse."""
        return self.module is CoverModule.HEALTH and self.risk != "lapse"

    @property
    def strikes_life_claims(self) -> bool:
        """Whether a survivor's or a child's annuity bears it. Those are life business."""
        return self.module is CoverModule.LIFE and self.risk in ("longevity", "expense", "revision")

    def loss(self, rise_in_provisions: Array) -> Array:
        """What each policy adds to the charge."""
        return np.maximum(rise_in_provisions, 0) if self.selective else rise_in_provisions


def shocks(basis: Basis, calibration: Calibration) -> list[Shock]:
    """Every shock of both modules."""
    return [*_shocks_of(CoverModule.LIFE, basis, calibration), *_shocks_of(CoverModule.HEALTH, basis, calibration)]


def _shocks_of(module: CoverModule, basis: Basis, calibration: Calibration) -> Iterator[Shock]:
    rules = calibration.rules
    law = rules.life if module is CoverModule.LIFE else rules.health_slt

    # Articles 137, 138, 152 and 153
    yield Shock(module, "mortality", with_mortality(basis, 1 + law.mortality), selective=True)
    yield Shock(module, "longevity", with_mortality(basis, 1 - law.longevity), selective=True)

    # Articles 142 and 159
    lapse_rate = chance(basis.rates.lapse.forces)
    rise = law.lapse_up * lapse_rate
    fall = np.minimum(law.lapse_down * lapse_rate, law.lapse_down_limit)
    yield Shock(module, "lapse", _with_lapse_rate(basis, lapse_rate + rise), "up", selective=True)
    yield Shock(module, "lapse", _with_lapse_rate(basis, lapse_rate - fall), "down", selective=True)
    yield Shock(module, "lapse", replace(basis, lapsed_today=law.mass_lapse), "mass", selective=True)

    # Articles 140 and 157
    yield Shock(module, "expense", replace(basis, expense_rise=law.expense, expense_inflation=law.expense_inflation))

    # Articles 139 and 156. Only health's has the test on the size of the rate of recovery.
    threshold = 1 - rules.health_slt.recovery_threshold if module is CoverModule.HEALTH else None
    scenario = "income" if module is CoverModule.HEALTH else "shock"
    sizes = {"standard": DisabilitySizes.standard(law)}
    sizes |= {view: DisabilitySizes.own(law, table) for view, table in calibration.own.items()}
    for view, size in sizes.items():
        recovery = RecoveryShock(size.recovery, calibration.recovery_step, threshold)
        yield Shock(module, "disability", _with_disability(basis, size, recovery), scenario, view, sizes=size)

    # Article 143
    if module is CoverModule.LIFE:
        yield Shock(module, "cat", replace(basis, catastrophe=rules.life.cat), selective=True)

    # Articles 141 and 158
    if basis.terms.bears_revision:
        yield Shock(module, "revision", replace(basis, revision=law.revision))


@dataclass(frozen=True, eq=False)
class DisabilitySizes:
    """Sizes by age: of the rise in incidence in the first year and later, and of the fall in recovery.

    `recovery` has a column for each year of claim.
    """

    first_year: Array
    later: Array
    recovery: Array

    @property
    def first_year_rise(self) -> Array:
        """How much more incidence there is in the first year than later."""
        return (1 + self.first_year) / (1 + self.later) - 1

    @classmethod
    def standard(cls, law: LifeTechniqueShocks, claim_years: int = 1) -> DisabilitySizes:
        """The law's sizes."""
        return cls(
            first_year=np.full(AGES, law.incidence_first_year),
            later=np.full(AGES, law.incidence_later),
            recovery=np.full((AGES, claim_years), law.recovery),
        )

    @classmethod
    def own(cls, law: LifeTechniqueShocks, adopted: pd.DataFrame) -> DisabilitySizes:
        """The sizes in the table `adopted_shocks`, and the law's where it has none.

        A row without a year of claim applies to all years, and one with a year then overrides it.
        """
        claim_years = np.nan_to_num(adopted["claim_year"].to_numpy(float, na_value=np.nan)).astype(int)
        columns = (adopted[name].tolist() for name in ("risk", "first_age", "last_age", "shock"))
        rows = sorted(zip(claim_years, *columns, strict=True), key=lambda row: row[0])
        sizes = cls.standard(law, claim_years=claim_years.max(initial=0) + 1)
        of_incidence = {"incidence_first_year": sizes.first_year, "incidence_later": sizes.later}
        for claim_year, risk, first_age, last_age, size in rows:
            ages = slice(first_age, last_age + 1)
            if risk != "recovery":
                of_incidence[risk][ages] = size
            elif claim_year:
                sizes.recovery[ages, claim_year - 1] = size
            else:
                sizes.recovery[ages] = size
        return sizes


def after_first_year(shock: Shock, basis: Basis) -> Basis:
    """A shock to a basis as it is from its second year on, in every year."""
    if shock.sizes is None:
        return shock.basis
    return replace(shock.basis, rates=with_incidence(basis, 1 + shock.sizes.later[None]).rates)


def with_mortality(basis: Basis, factor: float) -> Basis:
    """Every chance of death multiplied: while active, in claim and after a transfer."""
    mortality = RateTable(force(chance(basis.rates.mortality.forces) * factor))
    periods = tuple(with_deaths(period, factor) for period in basis.claims.periods)
    return replace(
        basis, rates=replace(basis.rates, mortality=mortality), claims=replace(basis.claims, periods=periods)
    )


def with_deaths(period: Period, factor: float) -> Period:
    """The chances of death in claim and after a transfer multiplied."""
    continuance = period.continuance.with_chances(Exit.DEATH, period.continuance.chances[Exit.DEATH] * factor)
    invalidity = period.invalidity
    if invalidity:
        invalidity = replace(invalidity, deaths=force(chance(invalidity.deaths) * factor))
    return Period(period.first_year, continuance, force(chance(period.disabled_mortality) * factor), invalidity)


def with_incidence(basis: Basis, factors: Array) -> Basis:
    """Incidence multiplied by a factor for each year of projection (rows) and age."""
    forces = basis.rates.incidence.forces
    if not forces.any():
        return basis
    years = np.arange(max(len(factors), forces.shape[1]))
    incidence = RateTable(forces.take(years, axis=1, mode="clip") * by_year(factors, years)[:, None, :])
    return replace(basis, rates=replace(basis.rates, incidence=incidence))


def _with_lapse_rate(basis: Basis, rate: Array) -> Basis:
    return replace(basis, rates=replace(basis.rates, lapse=RateTable(force(rate))))


def _with_disability(basis: Basis, sizes: DisabilitySizes, recovery: RecoveryShock) -> Basis:
    claims = basis.claims
    periods = tuple(
        replace(
            period,
            continuance=recovery.from_onset(period.continuance, claims),
            invalidity=recovery.after_transfer(period.invalidity),
        )
        for period in claims.periods
    )
    more_claims = with_incidence(basis, 1 + np.stack([sizes.first_year, sizes.later]))
    return replace(more_claims, claims=replace(claims, periods=periods))
