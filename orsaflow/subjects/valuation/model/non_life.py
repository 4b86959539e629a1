"""What changes where a product's disability cover is run with non-life techniques (NSLT).

Its cash flows are the same. The health part of its contracts is a premium provision, and its claims that are not yet on
file are a claims provision. Both bear premium and reserve risk in place of the SLT shocks, and a mass lapse of the same
40% (Art. 150). Its claims in payment are annuities, which stay SLT, and its life cover stays life business.
"""

from __future__ import annotations

from orsaflow.core.aggregation import Amounts
from orsaflow.subjects.modules import NSLT_LAPSE
from orsaflow.subjects.nslt import LineVolumes, NsltLine, years_bound_in_advance
from orsaflow.subjects.valuation.model.arrays import Array
from orsaflow.subjects.valuation.settings import Valuation

_SLT = "health.slt."


def is_non_life(terms: Valuation) -> bool:
    """Whether a product's disability cover is."""
    return terms.nslt_line == NsltLine.INCOME


def in_place_of(shock: str) -> str | None:
    """The shock that such contracts bear in place of one, by their names in the tree of modules; None if there is none.

    >>> in_place_of("life.cat"), in_place_of("health.slt.lapse.mass"), in_place_of("health.slt.expense")
    ('life.cat', 'health.nslt.lapse', None)
    """
    if shock == f"{_SLT}lapse.mass":
        return NSLT_LAPSE
    return None if shock.startswith(_SLT) else shock


def contract_volumes(
    last_year: Array, next_year: Array, months_left: Array, best_estimate: Array, terms: Valuation
) -> dict[str, Amounts]:
    """By name, from the health part of the contracts' annual premium and best estimate, and their months of cover.

    The premium in force stands for that of the `last_year` and that of the `next_year`, which differ only for a treaty
    that starts or ends. Art. 147(3) adds the bound cover beyond 12 months, and the part of the next renewal that lies
    over 12 months from its notice.
    """
    years_later = (months_left - 12).clip(min=0) / 12 + years_bound_in_advance(terms.notice_days)
    later = next_year * years_later
    line = LineVolumes(last_year + later, next_year + later, 0 * later, best_estimate, last_year)
    return {"nslt_premium": last_year, "nslt_prior_premium": last_year, **line.named(NsltLine.INCOME)}


def unreported_volumes(best_estimate: Amounts) -> dict[str, Amounts]:
    """By name, from the value of the claims that are not yet on file."""
    return {"income_protection_claims_provision": best_estimate, "income_protection_best_estimate": best_estimate}
