"""Each product's part of operational risk (Art. 204), at each year-end from one on."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from orsaflow.core.curve import Array
from orsaflow.subjects.profitability.euler import quotient
from orsaflow.subjects.solvency.figures import Figures
from orsaflow.subjects.solvency.net import Net
from orsaflow.subjects.solvency.standard_formula import operational_on_premiums, operational_on_provisions

_NO_PREMIUM = 1e-3  # what rounding may leave of the long-term premiums of a book that has none


@dataclass(frozen=True, eq=False)
class OperationalRisk:
    """It follows what binds for the whole insurer: gross premiums, gross provisions, or the cap on its `bscr`."""

    net: Net
    bscr: Array

    @cached_property
    def on_basic_scr(self) -> Array:
        """The charge for each 1 of the basic SCR, where the cap binds."""
        cap = self.net.rules.operational.cap
        return np.asarray(cap * (cap * self.bscr < np.maximum(self._on_premiums, self._on_provisions)))

    def of(self, gross: Figures) -> Array:
        """The charge on some of the business, where the cap does not bind."""
        volumes = gross.volumes
        later = slice(self.net.year, None)
        share = quotient(volumes.annual_premium - volumes.nslt_premium, self._long_term_premiums)
        own = {
            "best_estimate": (gross.provisions(self.net.obligations.discount) - volumes.nslt_best_estimate)[later],
            "nslt_provisions": volumes.nslt_best_estimate[later],
            "nslt_annual_premium": volumes.nslt_premium[later],
            "nslt_prior_premium": volumes.nslt_prior_premium[later],
        }
        return self._charge_on(own | self._earned(share))

    @property
    def on_stated_premiums(self) -> Array:
        """The charge on the earned premiums that the study states for a book that has no premium in force."""
        return self._charge_on(self._earned(1.0 * (self._long_term_premiums == 0)))

    def _charge_on(self, volumes: dict[str, Array]) -> Array:
        return np.sum([self._slopes[name] * size for name, size in volumes.items()], axis=0)

    def _earned(self, share: Array) -> dict[str, Array]:
        """The earned premiums of long-term business, for a share of the premiums in force at each year-end."""
        shares = {"earned_premium": share, "prior_earned_premium": np.append(share[0], share[:-1])}
        return {name: self.net.figures[name] * each[self.net.year :] for name, each in shares.items()}

    @cached_property
    def _long_term_premiums(self) -> Array:
        volumes = self.net.book.gross.volumes
        premiums = volumes.annual_premium - volumes.nslt_premium
        return np.where(premiums > _NO_PREMIUM, premiums, 0.0)

    @cached_property
    def _on_premiums(self) -> Array:
        return np.asarray(operational_on_premiums(self.net.figures, self.net.rules))

    @cached_property
    def _on_provisions(self) -> Array:
        return np.asarray(operational_on_provisions(self.net.figures, self.net.rules))

    @cached_property
    def _slopes(self) -> dict[str, Array]:
        """The derivative of the charge with respect to each volume."""
        law = self.net.rules.operational
        figures = self.net.figures
        is_uncapped = self.on_basic_scr == 0
        by_premiums = is_uncapped & (self._on_premiums >= self._on_provisions)
        by_provisions = is_uncapped & ~by_premiums

        def with_growth(factor: float, last_year: str, year_before: str) -> dict[str, Array]:
            has_grown = figures[last_year] > law.growth_threshold * figures[year_before]
            return {
                last_year: factor * by_premiums * (1.0 + has_grown),
                year_before: -factor * by_premiums * has_grown * law.growth_threshold,
            }

        return {
            "best_estimate": law.life_provisions * by_provisions * (figures["best_estimate"] > 0),
            "nslt_provisions": law.non_life_provisions * by_provisions * (figures["nslt_provisions"] > 0),
            **with_growth(law.life_premium, "earned_premium", "prior_earned_premium"),
            **with_growth(law.non_life_premium, "nslt_annual_premium", "nslt_prior_premium"),
        }
