"""The bases of the standard formula's life and SLT health shocks (Articles 137 to 143 and 152 to 159)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import numpy as np
import pandas as pd

from orsaflow.core.rules import LifeTechniqueShocks, RuleSet
from orsaflow.subjects.valuation.basis import Basis, chance, force
from orsaflow.subjects.valuation.continuance import AGES, Array, Step

PREFIX = {"life": "life", "health": "health.slt"}


@dataclass(frozen=True, eq=False)
class DisabilityShocks:
    """Sizes by age: of incidence in the first year and later, and of recovery by year of claim (columns)."""

    first_year: Array
    later: Array
    recovery: Array

    @classmethod
    def standard(cls, rules: LifeTechniqueShocks, years: int = 1) -> DisabilityShocks:
        """The law's sizes."""
        first_year, later = np.full(AGES, rules.incidence_first_year), np.full(AGES, rules.incidence_later)
        return cls(first_year, later, np.full((AGES, years), rules.recovery))

    @classmethod
    def own(cls, rules: LifeTechniqueShocks, adopted: pd.DataFrame) -> DisabilityShocks:
        """The sizes in the table `adopted_shocks`, and the law's where it has none."""
        rows = adopted.assign(claim_year=adopted["claim_year"].astype(float).fillna(0)).sort_values("claim_year")
        sizes = cls.standard(rules, years=int(max(rows["claim_year"], default=0)) + 1)
        for row in rows.itertuples():
            ages = slice(row.first_age, row.last_age + 1)
            if row.risk == "recovery":
                sizes.recovery[ages, int(row.claim_year) - 1 if row.claim_year else slice(None)] = row.shock
            else:
                {"incidence_first_year": sizes.first_year, "incidence_later": sizes.later}[row.risk][ages] = row.shock
        return sizes


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Each shock's basis. Equal shocks give the same object, so that it is projected once.

    `own` has, for each view beside the `standard` one, the table of the insurer's own shocks.
    """

    basis: Basis
    rules: RuleSet
    step: Step = "month"
    own: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    @property
    def shocks(self) -> dict[str, LifeTechniqueShocks]:
        """The law's sizes in each module."""
        return {"life": self.rules.life, "health": self.rules.health_slt}

    @cached_property
    def selective(self) -> dict[tuple[str, str, str], Basis]:
        """By module, risk and scenario, the shocks that apply only to policies whose provisions they raise."""
        basis, rate = self.basis, chance(self.basis.lapse)
        mortality = cache(basis.with_mortality)
        lapses = cache(lambda size, limit: replace(basis, lapse=force(rate + np.maximum(size * rate, -limit))))
        bases = {}
        for module, shocks in self.shocks.items():
            bases[module, "mortality", "shock"] = mortality(1 + shocks.mortality)
            bases[module, "longevity", "shock"] = mortality(1 - shocks.longevity)
            bases[module, "lapse", "up"] = lapses(shocks.lapse_up, 0)
            bases[module, "lapse", "down"] = lapses(-shocks.lapse_down, shocks.lapse_down_limit)
        return bases

    @cached_property
    def disability(self) -> dict[tuple[str, str], Basis]:
        """The disability shock by view and module."""
        sizes = {("standard", module): DisabilityShocks.standard(shocks) for module, shocks in self.shocks.items()}
        for view, table in self.own.items():
            sizes |= {(view, module): DisabilityShocks.own(shocks, table) for module, shocks in self.shocks.items()}
        bases: dict[tuple[str, str], Basis] = {}
        for (view, module), size in sizes.items():
            basis = self.disabled(size, module, self.step)
            bases[view, module] = next((other for other in bases.values() if _alike(basis, other)), basis)
        return bases

    def disabled(self, sizes: DisabilityShocks, module: str, step: Step) -> Basis:
        """The disability shock. Only health's has the test on the size of the rate."""
        threshold = 1 - self.rules.health_slt.recovery_threshold if module == "health" else None
        reach = self.basis.terms.shock_deferred_months
        return self.basis.with_incidence(1 + np.stack([sizes.first_year, sizes.later])).with_claims(
            (sizes.recovery.tobytes(), step, threshold, reach),
            lambda claims: claims.with_recovery_shock(sizes.recovery, step, threshold, reach),
        )


def _alike(first: Basis, second: Basis) -> bool:
    """Whether two disability shocks of one basis come to the same."""
    pairs = [
        (getattr(a, name), getattr(b, name))
        for a, b in zip(first.claims, second.claims, strict=True)
        for name in ("recovered", "outlasting")
    ]
    return all(np.array_equal(*pair) for pair in [(first.incidence, second.incidence), *pairs])
