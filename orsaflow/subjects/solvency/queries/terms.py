"""The checks on the treaties and the adjustments, and the table of the latter."""

from __future__ import annotations

from collections.abc import Collection
from difflib import get_close_matches
from itertools import combinations, product

from orsaflow.core.errors import InputError
from orsaflow.core.formats import capital, listing
from orsaflow.core.messages import Note
from orsaflow.engine.context import Context
from orsaflow.subjects.business import KINDS
from orsaflow.subjects.modules import MODULES
from orsaflow.subjects.pmi.products import PMI
from orsaflow.subjects.pmi.reinsurance import covers
from orsaflow.subjects.solvency.queries.insurer import write_rows
from orsaflow.subjects.solvency.settings import Treaty
from orsaflow.subjects.treaties import IN_THE_ACCOUNTS, WHOLE_BUSINESSES
from orsaflow.subjects.valuation.queries.terms import accounts_products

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
    return found | segments_of_bases(ctx) | set(accounts_products(ctx))


def segments_of_bases(ctx: Context) -> set[str]:
    """Those of the contracts, the claims and the annuities."""
    bases = filter(ctx.has, ("individuals", "claims", "annuities"))
    names = (ctx.query(f"SELECT DISTINCT segment FROM {base} WHERE segment NOT NULL")["segment"] for base in bases)
    return set[str]().union(*names)


def _names(treaty: Treaty, segment: str | None, yearly: Collection[str]) -> bool:
    """Whether a treaty covers a segment. The name of all PMI stands for each of the `yearly` products."""
    return not treaty.segments or segment in treaty.segments or (segment in yearly and PMI in treaty.segments)


def _check_stop_losses(ctx: Context) -> None:
    """Refuse one that has nothing to cover, and two that would pay the same claims."""
    stop_losses = {name: treaty for name, treaty in ctx.study.reinsurance.items() if treaty.kind == "stop_loss"}
    products = accounts_products(ctx)
    for name, treaty in stop_losses.items():
        if not products:
            raise InputError(
                f"reinsurance.{name}: a stop loss covers the business of inputs.pmi_accounts, and the study has none. "
                "Add that input, or remove the treaty."
            )
        if not treaty.segments and (segments_of_bases(ctx) or ctx.has("individuals")):
            ctx.note(
                "info",
                Note(
                    "solvency.stop_loss_on_accounts_alone",
                    "The stop loss {treaty} covers the business of the PMI accounts alone.",
                    treaty=name,
                ),
            )
    for (name, one), (other_name, other) in combinations(stop_losses.items(), 2):
        is_shared = any(covers(one, segment) and covers(other, segment) for segment in products)
        lowest_top = min(one.to_ratio or 0.0, other.to_ratio or 0.0)
        if is_shared and one.overlaps(other) and max(one.from_ratio or 0.0, other.from_ratio or 0.0) < lowest_top:
            raise InputError(
                f"reinsurance: the stop losses {name} and {other_name} would pay the same claims. Give them other "
                "ratios, years or segments."
            )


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
    yearly = {PMI, *accounts_products(ctx)}
    of_contracts = (known - WHOLE_BUSINESSES - yearly) | segments_of_bases(ctx) if known else set()
    if IN_THE_ACCOUNTS in treaties:
        raise InputError(f"reinsurance.{IN_THE_ACCOUNTS}: the PMI accounts' own reinsurance has this name. Rename it.")
    for name, treaty in treaties.items():
        allowed = {"quota_share": known, "stop_loss": known & yearly}.get(treaty.kind, of_contracts)
        if wrong := min(set(treaty.segments) - allowed, default=None):
            raise InputError(f"reinsurance.{name}.segments: it cannot cover {wrong!r}. {among(wrong, allowed)}")
    first_years = {treaty.years[0] for treaty in treaties.values()}
    for segment, year in product((None, *sorted(known)), sorted(first_years)):
        shares = {
            name: treaty.share
            for name, treaty in treaties.items()
            if treaty.share and _names(treaty, segment, yearly) and treaty.years[0] <= year <= treaty.years[1]
        }
        if sum(shares.values()) > 1 + 1e-9:
            raise InputError(
                f"reinsurance: the quota shares {listing(shares)} cede {sum(shares.values()):.0%} of "
                f"{segment or 'the book'} between them. Lower them to 100% at most."
            )
    _check_stop_losses(ctx)
    if adjustments:
        rows = (
            (name, a.target, capital(_TARGETS[a.target]), a.amount, a.reason, a.owner, a.expiry)
            for name, a in adjustments.items()
        )
        write_rows(ctx, "adjustments", rows)
