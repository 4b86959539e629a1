"""The PMI claims provision, from the triangle and from the balance sheet."""

from dataclasses import replace

import numpy as np
import pandas as pd

from orsaflow.core.errors import InputError, NotEnoughDataError
from orsaflow.core.formats import amount, plain
from orsaflow.engine.context import Context
from orsaflow.subjects.pmi.book import BalanceSheet
from orsaflow.subjects.pmi.chain_ladder import FEWEST_PERIODS, ChainLadder, chain_ladder
from orsaflow.subjects.pmi.triangle import Triangle, triangle

_UNFINISHED = 0.005  # growth in the last period of development that shows more to come
_APART = 0.1  # between a year's claims in the triangle and in the accounts
_WORDS = {"chain_ladder": "PMI claims provision from the claims triangle", "booked": "PMI claims provision as booked"}


def balance_sheet(ctx: Context) -> BalanceSheet:
    """The balance sheet, with the triangle's claims provision where that is used. Reinsurers keep their share of it."""
    rows = ctx.frame("pmi_balance")
    given = BalanceSheet.from_frame(rows)
    if ctx.has("pmi_reserve") and (found := ctx.frame("pmi_reserve").iloc[0]).used:
        ceded = given.ceded_claims_provision / given.claims_provision if given.claims_provision else 0.0
        return replace(given, claims_provision=found.provision, ceded_claims_provision=ceded * found.provision)
    if "claims_provision" not in set(rows.item):
        raise InputError(
            "inputs.pmi_balance: no row has the item claims_provision. Add one, with 0 if there is none, or give "
            "inputs.pmi_triangle up to the valuation date."
        )
    return given


def write_reserve(ctx: Context) -> None:
    """Write the chain ladder, and the provision that it gives beside the booked one."""
    settings, day = ctx.study.pmi.triangle, ctx.study.valuation_date
    cells = triangle(ctx.frame("pmi_triangle"), day)
    ladder = _fitted(ctx, cells)
    by_origin = {"paid": ladder.latest, "ultimate": ladder.ultimate, "reserve": ladder.reserves, "error": ladder.errors}
    origins = pd.DataFrame({"origin": cells.starts} | by_origin)
    ctx.write("pmi_chain_ladder", origins)
    share = 1 / (settings.tail * np.cumprod(ladder.factors[::-1])[::-1])
    factors = pd.DataFrame({"factor": ladder.factors, "sigma": ladder.sigmas, "share_paid": share})
    ctx.write("pmi_development", factors.rename_axis("period").reset_index())
    if ctx.has("pmi_accounts"):
        _reconcile(ctx, origins, cells.months)

    items = ctx.frame("pmi_balance").groupby("item").amount.sum() if ctx.has("pmi_balance") else pd.Series(dtype=float)
    reserve, booked, current = ladder.reserves.sum(), items.get("claims_provision"), cells.closed == day
    provision, used = max(reserve, 0.0) * (1 + settings.handling), current and settings.provision == "chain_ladder"
    row = {"months": cells.months, "closed": cells.closed, "reserve": reserve, "error": ladder.total_error}
    ctx.write("pmi_reserve", pd.DataFrame([row | {"provision": provision, "booked": booked, "used": used}]))
    if not current:
        ctx.note(
            "fallback",
            f"The PMI claims triangle ends on {plain(cells.closed)}, so the booked claims provision stands. Give "
            "inputs.pmi_triangle up to the valuation date, by quarter or by month.",
        )
    elif booked is not None:
        _compare(ctx, provision - booked, ladder.total_error, used)
        net = (provision - booked) * (1 - items.get("ceded_claims_provision", 0.0) / (booked or 1))
        other = "booked" if used else "chain_ladder"
        words = {"judgement": "pmi_provision", "label": _WORDS[settings.provision], "alternative": _WORDS[other]}
        effect = {"view": "standard", "best_estimate": -net if used else net, "scr": None, "module": None}
        ctx.write("judgement_effects", pd.DataFrame([words | effect | {"charge": None}]))


def _fitted(ctx: Context, cells: Triangle) -> ChainLadder:
    paid, tail = cells.paid, ctx.study.pmi.triangle.tail
    if cells.later:
        ctx.note("info", f"{cells.later:,} cells of the PMI triangle end after the valuation date, and are left out.")
    if min(paid.shape) < FEWEST_PERIODS:
        raise NotEnoughDataError(f"the chain ladder needs {FEWEST_PERIODS} origins and as many periods of development")
    if not np.where(np.isnan(paid[:, 1:]), 0, paid[:, :-1]).sum(axis=0).all():
        raise NotEnoughDataError("a period of development has no claims to develop from; use longer periods")
    ladder = chain_ladder(paid, tail)
    if tail == 1 and (growth := ladder.factors[-1] - 1) > _UNFINISHED:
        ctx.note(
            "warning",
            f"PMI claims still grow by {growth:.1%} in the triangle's last period, and one more such period would add "
            f"{amount(cost := growth * ladder.ultimate.sum())} to the provision. State pmi.triangle.tail.",
            cost=cost,
        )
    if not ladder.latest[-1]:
        ctx.note(
            "warning",
            f"The newest period of the PMI triangle has no payment, so the chain ladder holds nothing for it; the "
            f"period before it cost {amount(ladder.ultimate[-2])}. Consider pmi.triangle.provision: booked.",
            cost=ladder.ultimate[-2],
        )
    return ladder


def _reconcile(ctx: Context, origins: pd.DataFrame, months: int) -> None:
    """Set the last calendar year that both cover against the accounts."""
    years = origins.groupby([start.year for start in origins.origin]).ultimate.agg(["sum", "size"])
    claims = ctx.frame("pmi_accounts").groupby("year").claims.sum()
    both = years[years["size"] == 12 // months].join(claims[claims > 0], how="inner")
    for year, (ultimate, _, booked) in both.tail(1).iterrows():
        gap = f"PMI claims of {year} are {amount(ultimate)} in the triangle and {amount(booked)} in the accounts"
        if ctx.study.pmi.triangle.provision == "chain_ladder" and not 0.5 < ultimate / booked < 2:
            raise InputError(
                f"inputs.pmi_triangle: {gap}. Give the whole book's triangle, in the accounts' unit, or keep it for "
                "information with pmi.triangle.provision: booked."
            )
        if abs(share := booked / (ultimate or 1) - 1) > _APART:
            cost = share * origins.reserve.sum()
            ctx.note("warning", f"{gap}. Check that inputs.pmi_triangle holds the whole book, gross.", cost=cost)


def _compare(ctx: Context, gap: float, error: float, used: bool) -> None:
    if abs(gap) > 2 * error:
        ctx.note(
            "warning",
            f"The claims triangle puts the PMI claims provision {amount(abs(gap))} {'above' if gap > 0 else 'below'} "
            f"the booked one, which is over twice its standard error. The {'triangle' if used else 'booked one'} is "
            "used (pmi.triangle.provision); add the cost of handling the claims with pmi.triangle.handling.",
            cost=gap,
        )
