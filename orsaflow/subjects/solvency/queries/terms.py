"""The checks on the treaties and the adjustments, and the table of the latter."""

from __future__ import annotations

from collections.abc import Collection
from difflib import get_close_matches
from itertools import product

from orsaflow.core.errors import InputError
from orsaflow.core.formats import capital, listing
from orsaflow.engine.context import Context
from orsaflow.subjects.business import KINDS
from orsaflow.subjects.modules import MODULES
from orsaflow.subjects.solvency.queries.insurer import write_rows
from orsaflow.subjects.treaties import WHOLE_BUSINESSES

_TARGETS = {
    "own_funds": "Own funds",
    "best_estimate": "Best estimate",
    "risk_margin": "Risk margin",
    **{name: f"Provision for {kind.label}" for name, kind in KINDS.items()},
    **{name: f"Capital charge: {module.label}" for name, module in MODULES.items()},
}


def segments(ctx: Context) -> set[str]:
    """The names of the segments in the bases, and of the businesses that a setting names as one."""
    found = {name for name in WHOLE_BUSINESSES if any(key.startswith(KINDS[name].inputs) for key in ctx.study.inputs)}
    for base in filter(ctx.has, ("individuals", "claims", "annuities")):
        found |= set(ctx.query(f"SELECT DISTINCT segment FROM {base} WHERE segment NOT NULL")["segment"])
    return found


def among(name: str, known: Collection[str]) -> str:
    """The remedy for a name that is not known."""
    if not known:
        return "The inputs have no such names, so leave it out."
    nearest = get_close_matches(name, known, 5, 0)
    return f"Choose among {listing(nearest)}{', or another in the inputs' * (len(known) > len(nearest))}."


def write_terms(ctx: Context) -> None:
    """Refuse an expired adjustment and treaties that cannot be, and list the adjustments."""
    today, adjustments, treaties = ctx.study.valuation_date, ctx.study.adjustments, ctx.study.reinsurance
    for name, booked in adjustments.items():
        if booked.expiry < today:
            raise InputError(
                f"adjustments.{name} expired on {booked.expiry}, before the valuation date, {today}. Ask its owner, "
                f"{booked.owner}, to renew its expiry, or remove it."
            )
    known = segments(ctx) if any(treaty.segments for treaty in treaties.values()) else set()
    for name, treaty in treaties.items():
        allowed = known if treaty.kind == "quota_share" else known - WHOLE_BUSINESSES
        if wrong := min(set(treaty.segments) - allowed, default=None):
            raise InputError(f"reinsurance.{name}.segments: it cannot cover {wrong!r}. {among(wrong, allowed)}")
    first_years = {treaty.years[0] for treaty in treaties.values()}
    for segment, year in product((None, *sorted(known)), sorted(first_years)):
        shares = {
            name: treaty.share
            for name, treaty in treaties.items()
            if treaty.share and segment in (treaty.segments or [segment]) and treaty.years[0] <= year <= treaty.years[1]
        }
        if sum(shares.values()) > 1 + 1e-9:
            raise InputError(
                f"reinsurance: the quota shares {listing(shares)} cede {sum(shares.values()):.0%} of "
                f"{segment or 'the book'} between them. Lower them to 100% at most."
            )
    if adjustments:
        rows = (
            (name, a.target, capital(_TARGETS[a.target]), a.amount, a.reason, a.owner, a.expiry)
            for name, a in adjustments.items()
        )
        write_rows(ctx, "adjustments", rows)
