"""The PMI claims outstanding, from the triangle and from the balance sheet."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd

from orsaflow.core.curve import Array
from orsaflow.core.day_count import months_ended
from orsaflow.core.errors import InputError, NotEnoughDataError
from orsaflow.core.formats import amount, listing
from orsaflow.core.language import translatable
from orsaflow.core.messages import Aside, BoardNote, Note
from orsaflow.engine.context import Context
from orsaflow.inputs.reading.period_labels import read_period
from orsaflow.subjects.pmi.book import BalanceSheet
from orsaflow.subjects.pmi.chain_ladder import FEWEST_PERIODS, ChainLadder, chain_ladder
from orsaflow.subjects.pmi.months import WHOLE_BOOK, monthly_book
from orsaflow.subjects.pmi.queries.book import closed_accounts
from orsaflow.subjects.pmi.reserving import Reserving, Trial, Verdict, back_test, backlog, can_develop, tested_provision
from orsaflow.subjects.pmi.triangle import Corner, Triangle, first_day, triangle

_UNFINISHED = 0.005  # growth in the last period of development that shows more to come
_APART = 0.1  # between a year's claims in the triangle and in the accounts
_ROUNDING = 1e-9  # of the claims paid
_BOOKED = translatable("The claims provision of yearly health cover as booked")
_ESTIMATED = translatable("The claims provision of yearly health cover as past payments show it")
_MOVED = ("raised", "lowered")
_USED = (*_MOVED, "moved_by_product", "none_booked", "chosen")
_NOT_LOWERED = {
    "untested": Aside("it is too short to be back-tested"),
    "unreliable": Aside("its back-test erred by more than pmi.triangle.tolerance"),
    "confirmed": Aside("its back-test, a backlog or a surge in the latest claims could explain the gap"),
}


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
            "inputs.pmi_triangle for the whole book up to the valuation date."
        )
    return given


def with_periods(rows: pd.DataFrame) -> pd.DataFrame:
    """A triangle's rows, with what the label of each one's origin says, as `triangle` takes them."""
    periods = [read_period(label) for label in rows["origin"]]
    return rows.assign(
        origin_first=[period.first if period else np.nan for period in periods],
        origin_months=[period.months if period else np.nan for period in periods],
        origin_last_day=[bool(period and period.last_day) for period in periods],
    )


def write_reserve(ctx: Context) -> None:
    """Write the triangle's estimates, their back-test, and the provision that stands."""
    settings = ctx.study.pmi.triangle
    cells = triangle(with_periods(ctx.frame("pmi_triangle")), ctx.study.valuation_date)
    for corner in cells.corners:
        _note_corner(ctx, corner)
    ladder = _fitted(ctx, cells)
    premiums = _premiums_by_month(ctx)
    parts, lacking = _parts(ctx, cells, premiums)
    exposures = {name: _exposure(cells, premiums, name) for name in parts}
    today = Reserving(parts, exposures, 12 // cells.months, settings)
    is_open = cells.elapsed < 1
    if is_open:
        today = _incurred_so_far(ctx, cells, today)
        ladder = chain_ladder(cells.paid, settings.tail, today.elapsed)
    # What an origin had incurred by some earlier day within it never comes to be known.
    trials = [] if is_open else back_test(today)
    _write_ladder(ctx, cells, ladder)
    _write_estimates(ctx, cells, today, trials)
    if premiums is not None:
        _reconcile(ctx, cells, today, lacking)

    items = ctx.frame("pmi_balance").groupby("item").amount.sum() if ctx.has("pmi_balance") else pd.Series(dtype=float)
    booked = items.get("claims_provision")
    reserve = ladder.reserves.sum() if settings.provision == "chain_ladder" else today.reserve
    is_negative = reserve < -_ROUNDING * ladder.latest.sum()
    estimate = (reserve if is_negative else max(reserve, 0.0)) * (1 + settings.handling)
    if cells.closed != ctx.study.valuation_date:
        verdict = Verdict(estimate, "earlier")
    elif lacking:
        verdict = Verdict(estimate, "partial")
    else:
        verdict = _verdict(ctx, cells, today, trials, estimate, booked)
    used = verdict.reason in _USED and settings.provision != "booked"
    if is_negative and used and verdict.provision <= 0:
        raise InputError(
            f"inputs.pmi_triangle: its reserve is negative, {amount(reserve)}, as its cumulative claims fall. If they "
            "are each period's own amounts, read them as payments. If recoveries do exceed what is still to pay, give "
            "the claims_provision in inputs.pmi_balance, and set pmi.triangle.provision: booked."
        )
    _note_negative_reserves(ctx, today, reserve if is_negative else 0.0)
    provision = verdict.provision if used else estimate
    row = {
        "months": cells.months,
        "closed": cells.closed,
        "reserve": ladder.reserves.sum(),
        "error": ladder.total_error,
        "provision": provision,
        "booked": booked,
        "used": used,
        "estimate": today.reserve,
        "backlog": backlog(today),
        "reason": verdict.reason,
    }
    ctx.write("pmi_reserve", pd.DataFrame([row]))

    if fallback := _why_booked_stands(verdict.reason, cells, lacking, estimate):
        ctx.note("fallback", fallback)
    elif booked is None:
        _note_backlog(ctx, today)
    else:
        if verdict.reason != "moved_by_product":
            _compare(ctx, estimate, booked, ladder.total_error, verdict, used)
        net = (provision - booked) * (1 - items.get("ceded_claims_provision", 0.0) / (booked or 1))
        label, alternative = (_ESTIMATED, _BOOKED) if used else (_BOOKED, _ESTIMATED)
        words = {"judgement": "pmi_provision", "label": label, "alternative": alternative, "wording": None}
        effect = {"view": "standard", "best_estimate": -net if used else net, "scr": None, "module": None}
        ctx.write("judgement_effects", pd.DataFrame([words | effect | {"charge": None, "wording": None}]))


def _verdict(
    ctx: Context, cells: Triangle, today: Reserving, trials: list[Trial], estimate: float, booked: float | None
) -> Verdict:
    """On a triangle of the whole book that ends on the valuation date."""
    is_tested = today.settings.provision == "tested"
    if cells.elapsed < 1:
        holds_claims_to_come = today.elapsed == 1
        if holds_claims_to_come or (is_tested and booked is not None):
            return Verdict(estimate, "open_origin")
    if not is_tested:
        return Verdict(estimate, "chosen")
    if any(corner.unseen > 0 for corner in cells.corners):
        return tested_provision(today, [], booked)  # a reserve that is known to lack something can only raise
    return _tested_by_product(ctx, today) or tested_provision(today, trials, booked)


def _why_booked_stands(reason: str, cells: Triangle, lacking: list[str], estimate: float) -> Note | None:
    """Why the triangle's `estimate` cannot be set against the booked provision, if it cannot."""
    if reason == "earlier":
        return Note(
            "pmi.triangle_ends_early",
            "The PMI claims triangle ends on {closed}, so the booked claims provision stands. Give "
            "inputs.pmi_triangle up to the valuation date, by quarter or by month.",
            closed=cells.closed,
        )
    if lacking:
        return Note(
            "pmi.triangle_lacks_products",
            "The PMI claims triangle lacks {products:and}, so the booked claims provision stands. Add their payments "
            "to inputs.pmi_triangle.",
            products=lacking,
        )
    if reason == "open_origin":
        return Note(
            "pmi.open_origin_not_used",
            "The newest period of the PMI claims triangle has not ended, so its figure, {estimate:amount}, does not "
            "replace the booked claims provision. Give inputs.pmi_triangle by quarter or by month of treatment.",
            estimate=estimate,
        )
    return None


def _note_corner(ctx: Context, corner: Corner) -> None:
    lack = Aside(
        "{whose} has no payment before {opens}, so {origins:count} of its origins lack their first cells.",
        whose=Aside("The triangle of {product}", product=corner.part) if corner.part else Aside("The PMI triangle"),
        opens=corner.opens,
        origins=corner.origins,
    )
    if not corner.left_out:
        kept = Note(
            "pmi.first_cells_in_later_ones",
            "{lack} Their later cells are taken to include what was paid before.",
            lack=lack,
        )
        ctx.note("info", kept)
        return
    later = Aside(
        " They show about {unseen:amount} still to pay beyond the others' last period, which the reserve lacks unless "
        "pmi.triangle.tail allows for it.",
        unseen=corner.unseen,
    )
    left_out = BoardNote(
        "pmi.origins_left_out",
        "The record of payments on the oldest claims of yearly health cover is incomplete, so their provision may be "
        "too low.",
        "{lack} They are left out.{later} Extract the payments from the first origin on.",
        lack=lack,
        later=later if corner.unseen > 0 else "",
    )
    ctx.note("warning", left_out, cost=corner.unseen)


def _incurred_so_far(ctx: Context, cells: Triangle, whole: Reserving) -> Reserving:
    """Without the rest of an origin that has not ended. Its claims are taken to fall evenly, if the pattern allows."""
    newest = Aside(
        "The newest period of the PMI triangle has run for {age} of its {months} months",
        age=cells.first_age,
        months=cells.months,
    )
    share_paid = max(float(estimate.share_paid[-1]) for estimate in whole.estimates.values())
    to_come = (1 - cells.elapsed) * sum(float(estimate.prior[-1]) for estimate in whole.estimates.values())
    if share_paid > cells.elapsed:
        note = Note(
            "pmi.open_origin_uneven",
            "{newest}, by when {share_paid:percent} of such a period's claims are paid. So they do not fall evenly, "
            "and the triangle's reserve includes claims that have yet to occur.",
            newest=newest,
            share_paid=share_paid,
        )
        ctx.note("warning", note)
        return whole
    note = Note(
        "pmi.open_origin_taken_as_even",
        "{newest}. Its claims are taken to fall evenly, so {to_come:amount} of them have yet to occur, and are not in "
        "the reserve. Seasons make that share uncertain: give inputs.pmi_triangle by quarter or by month.",
        newest=newest,
        to_come=to_come,
    )
    ctx.note("warning", note)
    return replace(whole, elapsed=cells.elapsed)


def _note_negative_reserves(ctx: Context, today: Reserving, total: float) -> None:
    """Tell of each part that has one, or else of a negative `total` by the study's method."""
    reserves = {
        name: float(estimate.reserves.sum())
        for name, estimate in today.estimates.items()
        if estimate.reserves.sum() < -_ROUNDING * estimate.paid.sum()
    }
    for name, reserve in (reserves or ({WHOLE_BOOK: total} if total else {})).items():
        note = BoardNote(
            "pmi.negative_reserve",
            "Past payments give yearly health cover a negative claims provision, {reserve:rounded}, so the data may be "
            "wrong.",
            "The triangle of {product} gives a negative reserve, {reserve:amount}, as its cumulative claims fall. "
            "Check that they are cumulative, and that recoveries have the right sign.",
            product=name or Aside("PMI claims"),
            reserve=reserve,
        )
        ctx.note("warning", note, cost=reserve)


def _tested_by_product(ctx: Context, today: Reserving) -> Verdict | None:
    """Where several products each have a triangle and a booked provision, so that one's margin cannot hide another's
    shortfall."""
    if len(today.paid) < 2 or not ctx.has("pmi_balance"):
        return None
    rows = ctx.query("FROM pmi_balance WHERE item = 'claims_provision'")
    booked = rows.groupby("segment")["amount"].sum().to_dict()
    if rows["segment"].isna().any() or not today.paid.keys() <= booked.keys():
        return None
    verdicts = {name: Verdict(provision, "untested") for name, provision in booked.items()}
    for name in today.paid:
        own = today.part(name)
        verdicts[name] = verdict = tested_provision(own, back_test(own), booked[name])
        if verdict.reason in _MOVED:
            ctx.note("warning", _product_moved(name, booked[name], verdict), cost=verdict.provision - booked[name])
    table = pd.DataFrame([{"segment": name, "booked": booked[name], **verdicts[name]._asdict()} for name in booked])
    ctx.write("pmi_reserve_products", table)
    is_moved = table["reason"].isin(_MOVED).any()
    return Verdict(table["provision"].sum(), "moved_by_product" if is_moved else "stands_by_product")


def _product_moved(product: str, booked: float, verdict: Verdict) -> BoardNote:
    return BoardNote(
        "pmi.product_provision_moved",
        "Before discounting, this report takes the claims provision of “{product}” at {provision:rounded}, as past "
        "payments support, and not at the {booked:rounded} booked.",
        "The claims provision of {product} is {moved} from {booked:amount} to {provision:amount}, as its triangle "
        "supports (pmi.triangle.provision).",
        product=product,
        moved=verdict.reason,
        booked=booked,
        provision=verdict.provision,
    )


def _fitted(ctx: Context, cells: Triangle) -> ChainLadder:
    paid, settings = cells.paid, ctx.study.pmi.triangle
    if cells.later:
        ctx.note(
            "info",
            Note(
                "pmi.cells_after_valuation_date",
                "{cells:count} cells of the PMI triangle end after the valuation date, and are left out.",
                cells=cells.later,
            ),
        )
    if min(paid.shape) < FEWEST_PERIODS:
        raise NotEnoughDataError(f"the chain ladder needs {FEWEST_PERIODS} origins and as many periods of development")
    if not can_develop(paid):
        raise NotEnoughDataError("a period of development has no claims to develop from; use longer periods")
    ladder = chain_ladder(paid, settings.tail)
    _note_what_ladder_lacks(ctx, ladder)
    return ladder


def _note_what_ladder_lacks(ctx: Context, ladder: ChainLadder) -> None:
    settings = ctx.study.pmi.triangle
    if settings.tail == 1 and (growth := ladder.factors[-1] - 1) > _UNFINISHED:
        more = growth * ladder.ultimate.sum()
        note = BoardNote(
            "pmi.no_tail",
            "The oldest claims of yearly health cover are still being paid, so the provision that past payments give "
            "may be too low.",
            "PMI claims still grow by {growth:percent} in the triangle's last period, and one more such period would "
            "add {more:amount} to the provision. State pmi.triangle.tail.",
            growth=growth,
            more=more,
        )
        ctx.note("warning", note, cost=more)
    if not ladder.latest[-1] and settings.provision == "chain_ladder":
        note = BoardNote(
            "pmi.newest_origin_unpaid",
            "The provision that past payments give for yearly health cover holds nothing for the newest claims, as "
            "none has been paid yet.",
            "The newest period of the PMI triangle has no payment, so the chain ladder holds nothing for it; the "
            "period before it cost {before:amount}. Remove pmi.triangle.provision.",
            before=ladder.ultimate[-2],
        )
        ctx.note("warning", note, cost=ladder.ultimate[-2])


def _write_ladder(ctx: Context, cells: Triangle, ladder: ChainLadder) -> None:
    by_origin = {"paid": ladder.latest, "ultimate": ladder.ultimate, "reserve": ladder.reserves, "error": ladder.errors}
    ctx.write("pmi_chain_ladder", pd.DataFrame({"origin": cells.starts} | by_origin))
    share = _shares_by_period(ladder, ctx.study.pmi.triangle.tail)[:-1]
    factors = pd.DataFrame({"factor": ladder.factors, "sigma": ladder.sigmas, "share_paid": share})
    ctx.write("pmi_development", factors.rename_axis("period").reset_index())


def _shares_by_period(ladder: ChainLadder, tail: float) -> Array:
    return np.asarray(1 / (tail * np.append(np.cumprod(ladder.factors[::-1])[::-1], 1.0)))


def _premiums_by_month(ctx: Context) -> pd.DataFrame | None:
    """With a column for each product; None without a year of accounts."""
    if not ctx.has("pmi_accounts"):
        return None
    plan = ctx.frame("pmi_plan") if ctx.has("pmi_plan") else None
    try:
        months = monthly_book(ctx.frame("pmi_accounts"), plan, ctx.study.valuation_date, horizon=1).months
    except NotEnoughDataError:
        return None
    past = months[months["month"] < months_ended(ctx.study.valuation_date)]
    return past.pivot_table("premium", "month", "segment", "sum")


def _parts(ctx: Context, cells: Triangle, premiums: pd.DataFrame | None) -> tuple[dict[str, Array], list[str]]:
    """The triangles of the products, or else that of the whole book; and the products that the triangle lacks."""
    whole = {WHOLE_BOOK: cells.paid}
    rows = ctx.frame("pmi_triangle")
    named = rows[rows["segment"].notna()]
    products = list(cells.parts if premiums is None else premiums.columns)
    if len(unknown := named[~named["segment"].isin(products)]):
        first = unknown.iloc[0]
        raise InputError(
            f"{first['file']}, line {first['line']}, column segment: the PMI accounts have no such product. Write "
            f"{listing(products, 'or')}, or name the parts of the book in the column business."
        )
    if WHOLE_BOOK in cells.parts or not cells.parts.keys() <= set(products):
        return whole, []
    lacking = (
        [] if premiums is None else [name for name in products if name not in cells.parts and premiums[name].any()]
    )
    if thin := [name for name, paid in cells.parts.items() if not can_develop(paid)]:
        ctx.note(
            "fallback",
            Note(
                "pmi.triangle_too_thin",
                "The triangle of {products:and} is too thin, so the PMI products are reserved together.",
                products=thin,
            ),
        )
        return whole, lacking
    return cells.parts, lacking


def _exposure(cells: Triangle, premiums: pd.DataFrame | None, segment: str) -> Array:
    """Each origin's premiums. Where the accounts lack some origins, those have the first that they have."""
    origins = np.arange(len(cells.paid))
    if premiums is None:
        return np.ones(len(origins))
    by_month = premiums.sum(axis=1) if segment == WHOLE_BOOK else premiums[segment]
    by_origin = by_month.groupby((by_month.index - cells.first) // cells.months).agg(["sum", "size"])
    known = by_origin["sum"][(by_origin["size"] == cells.months) & (by_origin["sum"] > 0)].reindex(origins)
    # A gap in the last years would be taken for growth, so premiums serve only if they have no gap there.
    if known.iloc[-(24 // cells.months + 2) :].isna().any():
        return np.ones(len(origins))
    return np.asarray(known.bfill())


def _write_estimates(ctx: Context, cells: Triangle, today: Reserving, trials: list[Trial]) -> None:
    origins = []
    patterns = []
    for name, estimate in today.estimates.items():
        figures = estimate._asdict() | {"reserve": estimate.reserves, "ultimate": estimate.ultimate}
        origins.append(pd.DataFrame({"segment": name, "origin": cells.starts} | figures))
        shares = _shares_by_period(today.ladders[name], today.settings.tail)
        patterns.append(pd.DataFrame({"segment": name, "period": range(len(shares)), "share_paid": shares}))
    ctx.write("pmi_origins", pd.concat(origins))
    if cells.first_age == cells.months:  # a pattern is by the ends of whole periods
        ctx.write("pmi_patterns", pd.concat(patterns))
    end = months_ended(cells.closed)
    rows = [
        (first_day(end - trial.periods_ago * cells.months) - timedelta(1), *trial[1:], trial.error)
        for trial in reversed(trials)
    ]
    ctx.write("pmi_reserve_tests", pd.DataFrame(rows, columns=["closed", *Trial._fields[1:], "error"]))


def _reconcile(ctx: Context, cells: Triangle, today: Reserving, lacking: list[str]) -> None:
    """Set the last calendar year that both cover against the accounts."""
    ultimate = pd.Series(np.sum([estimate.ultimate for estimate in today.estimates.values()], axis=0))
    ended = len(ultimate) - (cells.elapsed < 1)
    years = ultimate[:ended].groupby([start.year for start in cells.starts[:ended]]).agg(["sum", "size"])
    accounts = closed_accounts(ctx)
    claims = accounts[~accounts["segment"].isin(lacking)].groupby("year").claims.sum()
    both = years[years["size"] == 12 // cells.months].join(claims[claims > 0], how="inner")
    for year, (in_triangle, _, booked) in both.tail(1).iterrows():
        gap = Aside(
            "PMI claims of {year} are {in_triangle:amount} in the triangle and {booked:amount} in the accounts",
            year=year,
            in_triangle=in_triangle,
            booked=booked,
        )
        if ctx.study.pmi.triangle.provision != "booked" and not 0.5 < in_triangle / booked < 2:
            raise InputError(
                f"inputs.pmi_triangle: {gap}. Give the whole book's triangle, in the accounts' unit, or keep it for "
                "information with pmi.triangle.provision: booked."
            )
        if abs(share := booked / (in_triangle or 1) - 1) > _APART:
            note = BoardNote(
                "pmi.triangle_differs_from_accounts",
                "The record of payments and the accounts disagree on the claims of yearly health cover in {year}, so "
                "the claims provision may be wrong.",
                "{gap}. Check that inputs.pmi_triangle holds the whole book, gross.",
                year=year,
                gap=gap,
            )
            ctx.note("warning", note, cost=share * today.reserve)


def _note_backlog(ctx: Context, today: Reserving) -> None:
    if (owed := backlog(today)) > today.settings.tolerance * today.reserve:
        note = BoardNote(
            "pmi.backlog",
            "The latest payments on yearly health cover are {owed:rounded} less than expected, and if that is a "
            "backlog the claims provision is as much too low.",
            "The last period of the PMI triangle paid {owed:amount} less than expected. If that is a backlog, the "
            "claims provision is as much too low. Give the booked claims_provision in inputs.pmi_balance.",
            owed=owed,
        )
        ctx.note("warning", note, cost=owed)


def _compare(ctx: Context, estimate: float, booked: float, error: float, verdict: Verdict, used: bool) -> None:
    gap = estimate - booked
    if abs(gap) <= 2 * error and verdict.reason != "lowered":
        return
    if handling := ctx.study.pmi.triangle.handling:
        with_handling = Aside("with {handling:percent} for handling", handling=handling)
    else:
        with_handling = Aside("without the cost of handling the claims")
    note = BoardNote(
        "pmi.provision_differs_from_triangle",
        "Past payments put the claims provision of yearly health cover at {estimate:rounded}, against {booked:rounded} "
        "booked, and this report uses {provision:rounded} before discounting.",
        "The claims triangle puts the PMI claims provision {gap:amount} {side} the booked one, {with_handling} "
        "(pmi.triangle.handling). {outcome} (pmi.triangle.provision).",
        estimate=estimate,
        booked=booked,
        provision=verdict.provision if used else booked,
        gap=abs(gap),
        side=Aside("above") if gap > 0 else Aside("below"),
        with_handling=with_handling,
        outcome=_outcome(gap, verdict, used),
    )
    ctx.note("warning", note, cost=gap)


def _outcome(gap: float, verdict: Verdict, used: bool) -> Aside:
    if verdict.reason == "lowered":
        return Aside(
            "The back-test supports a provision of {provision:amount}, which is used", provision=verdict.provision
        )
    if gap < 0 and verdict.reason in _NOT_LOWERED:
        return Aside("The booked one stands, as {reason}", reason=_NOT_LOWERED[verdict.reason])
    return Aside("The triangle is used") if used else Aside("The booked one is used")
