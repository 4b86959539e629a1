"""Say what the valuation assumed of annuities and of sums due, and measure what the limits on a claim take away."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from orsaflow.core.day_count import DAYS_IN_MONTH, DAYS_IN_YEAR
from orsaflow.core.messages import Aside, BoardNote, Note
from orsaflow.core.remarks import as_printed
from orsaflow.engine.context import Context
from orsaflow.subjects.business import Business
from orsaflow.subjects.cash_flows import CashFlowKind, present_value
from orsaflow.subjects.experience.bases import ANY, NO_SEGMENT
from orsaflow.subjects.valuation.assumptions import Assumptions
from orsaflow.subjects.valuation.bulk.claims_portfolio import ClaimsPortfolio
from orsaflow.subjects.valuation.bulk.shocked import ShockedBasis
from orsaflow.subjects.valuation.future.book import GroupedBook
from orsaflow.subjects.valuation.model.basis import annuity_share, cap_in_days, limit_in_days
from orsaflow.subjects.valuation.model.continuance import Exit, stay_between
from orsaflow.subjects.valuation.queries import on_file
from orsaflow.subjects.valuation.queries.annuities import DAYS_WITHOUT_START
from orsaflow.subjects.valuation.queries.book import read_assumptions
from orsaflow.subjects.valuation.queries.in_force import term
from orsaflow.subjects.valuation.queries.rows import RowsToValue
from orsaflow.subjects.valuation.queries.terms import terms_of
from orsaflow.subjects.valuation.settings import Product

_LONG_UNPAID = 2 * DAYS_IN_YEAR
_MATERIAL = 0.005  # of the value of the disability benefits
_FEW_PASS = 0.25  # of the claims that are open a month before the limit on incapacity
_FEWEST_AT_LIMIT = 10  # claims whose ends show what happens there
_TYPICAL_AGE = 45
_REMEDY = "If that limit is on incapacity alone, state incapacity_months, which counts from onset, in its place."


def first_line(rows: pd.DataFrame) -> Aside:
    """Where the first of some rows is."""
    return Aside("the first is on line {line} of {file}", line=rows["line"].iloc[0], file=rows["file"].iloc[0])


def note_annuities(ctx: Context, rows: RowsToValue, valued: pd.DataFrame) -> None:
    """Note what is assumed of annuities and of sums due on death. Each of the `valued` rows has its `value`."""
    if len(old := valued[valued["days_unpaid"] > _LONG_UNPAID]):
        warning = BoardNote(
            "valuation.old_deaths_unpaid",
            "The provisions hold the sums of {deaths:# death|# deaths} of over two years ago as still due, though "
            "they may have been paid.",
            "The sums of {deaths:# death|# deaths} of over two years ago are valued as still due ({first}). If they "
            "are paid, give their settlement_date, or empty their amount_due.",
            deaths=len(old),
            first=first_line(old),
        )
        ctx.note("warning", warning, cost=old["value"].sum())
    if len(over := rows.claims[rows.claims["listed"] & ~rows.claims["valued"]]):
        warning = BoardNote(
            "valuation.annuities_past_cover",
            "Nothing is reserved for {annuities:# annuity|# annuities} still on file after the end of cover.",
            "Nothing is valued for {annuities:# annuity|# annuities} with no end_date, and past the end of cover "
            "({first}). Check cover_end_date, end_age and cover_end_age.",
            annuities=len(over),
            first=first_line(over),
        )
        ctx.note("warning", warning, cost=(over["disability"] + over["annuity"]).sum())
    _note_listed_annuities(ctx, valued[valued["listed"]])
    if ctx.has("annuities") and ctx.has("claims"):
        _note_overlap(ctx, valued)


def _note_listed_annuities(ctx: Context, listed: pd.DataFrame) -> None:
    if len(undated := listed[listed["undated"] & (listed["months_transferred"] + listed["days_open"] > 0)]):
        note = Note(
            "valuation.annuities_undated",
            "There is no start_date for {annuities:# annuity|# annuities} ({first}). Each is taken to have been paid "
            "for {years:number.1} years.",
            annuities=len(undated),
            first=first_line(undated),
            years=DAYS_WITHOUT_START / DAYS_IN_YEAR,
        )
        ctx.note("fallback", note)
    if (listed["annuity"] > 0).any():
        note = Note(
            "valuation.survivors_annuities",
            "Survivors' and children's annuities are valued on the mortality of active lives, with no future "
            "improvement. A survivor's remarriage and a child's end of studies do not stop them.",
        )
        ctx.note("info", note)
    if ctx.has("invalidity_table"):
        note = Note(
            "valuation.invalidity_table",
            "After a transfer, annuities end as the invalidity table says. Beyond its last year for an age at entry, "
            "they end only at the mortality of disabled lives.",
        )
        ctx.note("info", note)


def _note_overlap(ctx: Context, valued: pd.DataFrame) -> None:
    open_or_transferred = "cover = 'disability' AND outcome IN ('ongoing', 'transferred')"
    if replaced := ctx.value(f"SELECT count(*) FROM claims WHERE {open_or_transferred} AND {on_file.HAS_ANNUITY}"):
        note = Note(
            "valuation.annuities_replace_claims",
            "The annuities take the place of {claims:# claim|# claims} that they follow.",
            claims=replaced,
        )
        ctx.note("info", note)
    is_spell = ~valued["listed"] & (valued["death"] == 0) & ~valued["past_limit"]
    unmatched = valued[is_spell & (valued["transferred"] == 1)]
    if len(unmatched) and ctx.value("SELECT count(*) FROM annuities WHERE kind = 'invalidity'"):
        warning = BoardNote(
            "valuation.transfers_without_annuity",
            "The provisions may count twice {claims:# claim|# claims} that passed to permanent disability, as no "
            "matching annuity is found.",
            "No annuity is found for {claims:# transferred claim|# transferred claims} ({first}), and each is valued "
            "beside the invalids' annuities, which may count it twice. Give the annuities a claim_id or a "
            "contract_id. If they list every invalid, set valuation.transfers_reserved_elsewhere.",
            claims=len(unmatched),
            first=first_line(unmatched),
        )
        ctx.note("warning", warning, cost=unmatched["value"].sum())


def note_past_limit(ctx: Context, rows: RowsToValue, valued: pd.DataFrame) -> None:
    """Note the open claims that have outlasted their incapacity."""
    past = rows.claims[rows.claims["past_limit"] & ~rows.claims["past_cap"]]
    if len(paid := valued[valued["past_limit"]]):
        warning = BoardNote(
            "valuation.past_incapacity_transferred",
            "The provisions treat {claims:# open claim|# open claims} past the limit on incapacity as permanent "
            "disability.",
            "The limit on incapacity has passed for {claims:# open claim|# open claims} ({first}). Each is valued as "
            "transferred. Give their outcome, or check incapacity_months.",
            claims=len(paid),
            first=first_line(paid),
        )
        ctx.note("warning", warning, cost=paid["value"].sum())
    if len(unpaid := past[~past["valued"]]):
        warning = BoardNote(
            "valuation.past_incapacity_unpaid",
            "Nothing more is reserved for {claims:# open claim|# open claims} past the limit on incapacity.",
            "Nothing more is valued for {claims:# open claim|# open claims} past the limit on incapacity ({first}), "
            "as nothing is paid after a transfer. Check incapacity_months.",
            claims=len(unpaid),
            first=first_line(unpaid),
        )
        ctx.note("warning", warning, cost=unpaid["insured"].sum())


def note_capped_annuities(ctx: Context, rows: RowsToValue) -> None:
    """Warn of what `benefit_months` takes from the annuities of the claims on file, past transfers and future ones."""
    terms = terms_of(ctx.study)
    claims = rows.claims[rows.claims["uncapped"] == 0]
    own = {name: terms.of(name) for name in claims["segment"].unique()}
    capped = [name for name, each in own.items() if each.benefit_months and each.paid_after_transfer]
    claims = claims[claims["segment"].isin(capped)]
    if terms.defaults.transfers_reserved_elsewhere:
        claims = claims[claims["transferred"] == 0]
    if claims.empty:
        return

    assumptions = read_assumptions(ctx, own_shocks=False)
    parts = []
    for number, part in rows.portfolios.of_claims(claims).items():
        classes = rows.portfolios.classes[number]
        shocked = ShockedBasis(assumptions.basis(classes, 1), assumptions.calibration, range(1), 1)
        portfolio = ClaimsPortfolio(shocked, [assumptions.bases.of(*each) for each in classes], assumptions.curve)
        lost = portfolio.unshocked(part.assign(uncapped=1)) - portfolio.unshocked(part)
        parts.append(part.assign(lost=lost))
    ended = pd.concat(parts).query("lost > 0.005").sort_values("row")
    if ended.empty:
        return
    ctx.note("warning", _capped_annuities_note(ended), cost=ended["lost"].sum())


def _capped_annuities_note(ended: pd.DataFrame) -> BoardNote:
    """Each of these claims has the value that it has `lost`."""
    losses = []
    if len(past := ended[ended["transferred"] == 1]):
        in_payment = Aside(
            "{lost:amount} from {annuities:# annuity|# annuities} already in payment ({first})",
            lost=as_printed(past["lost"].sum()),
            annuities=len(past),
            first=first_line(past),
        )
        losses.append(in_payment)
    if future := ended["lost"][ended["transferred"] == 0].sum():
        losses.append(Aside("{lost:amount} from the future transfers of the open claims", lost=as_printed(future)))
    return BoardNote(
        "valuation.annuities_capped",
        "The limit on the months of benefit is taken to end the annuities for permanent disability too, which lowers "
        "the provisions for the claims on file.",
        "benefit_months also ends the annuity after a transfer. It takes {losses:and}. {remedy}",
        losses=losses,
        remedy=_REMEDY,
    )


def note_limits(ctx: Context, book: GroupedBook) -> None:
    """Warn of what the limits on a claim take from the annuities of transfers that have yet to happen."""
    given = replace(book.assumptions, calibration=replace(book.assumptions.calibration, own={}))
    segments = {name or None for points in (book.contracts, book.claims) for name in points["segment"].fillna("")}
    paying = [name for name in sorted(segments, key=str) if annuity_share(given.terms.of(name))]

    def rise(other: Assumptions, counts: Callable[[str], bool]) -> float:
        """In the value of the disability benefits of some businesses, or zero if it is not material."""
        before = _benefits(book.exact, given, counts)
        change = _benefits(book.change_on(other), given, counts)
        return change if change > _MATERIAL * before else 0.0

    capped = [name for name in paying if _transfers_before_cap(given, name)]
    if capped and (cost := rise(_caps_as_limits(given, segments, capped), lambda name: name != "claims")):
        ctx.note("warning", _future_annuities_note(cost), cost=cost)

    silent = [name for name in paying if _few_pass_at_limit(given, name)]
    silent = [] if ctx.has("transfer_table") or not silent or _claims_show_limit(ctx, given) else silent
    if silent and (cost := rise(_all_pass_at_limit(given, silent), lambda _: True)):
        ctx.note("warning", _few_pass_note(cost), cost=cost)


def _future_annuities_note(cost: float) -> BoardNote:
    return BoardNote(
        "valuation.future_annuities_capped",
        "The limit on the months of benefit is taken to end the annuities of future claims too, which lowers the "
        "provisions by about {cost:rounded}.",
        "benefit_months also ends the annuities of claims that are not yet on file or have yet to begin, which takes "
        "about {cost:amount} from the best estimate. {remedy}",
        cost=cost,
        remedy=_REMEDY,
    )


def _few_pass_note(cost: float) -> BoardNote:
    return BoardNote(
        "valuation.few_pass_to_invalidity",
        "Most claims that reach the limit on incapacity are taken to end there, and the provisions would be about "
        "{cost:rounded} higher if all passed to permanent disability.",
        "The continuance transfers few or none of the claims that reach incapacity_months, so they end there. If all "
        "passed to invalidity, the best estimate would be about {cost:amount} higher. Give inputs.transfer_table or "
        "the claims that have reached the limit, or set paid_after_transfer: false.",
        cost=cost,
    )


def _benefits(parts: Iterable[Business], given: Assumptions, counts: Callable[[str], bool]) -> float:
    return sum(present_value(part.flows, given.curve, [CashFlowKind.DISABILITY]) for part in parts if counts(part.name))


def _usual_wait(given: Assumptions, segment: str | None) -> float:
    waits = given.bases.of(segment, None).deferred
    return float(waits["days"] @ waits["share"] / waits["share"].sum())


def _transfers_before_cap(given: Assumptions, segment: str | None) -> bool:
    terms = given.terms.of(segment)
    table = given.bases.of(segment, None).continuance
    if not terms.benefit_months or table is None:
        return False
    return bool(table["transferred"][table["day"] <= _usual_wait(given, segment) + cap_in_days(terms)].any())


def _caps_as_limits(given: Assumptions, segments: set[str | None], capped: list[str | None]) -> Assumptions:
    """The same, with each of these segments' `benefit_months` made a limit on incapacity that falls about as late."""

    def limits(segment: str | None) -> Mapping[str, int | None]:
        own = given.terms.of(segment)
        if segment not in capped or not own.benefit_months:
            return {"benefit_months": own.benefit_months, "incapacity_months": own.incapacity_months}
        months = own.benefit_months + round(_usual_wait(given, segment) / DAYS_IN_MONTH)
        return {"benefit_months": None, "incapacity_months": min(months, own.incapacity_months or months)}

    # A product's empty term is the default. So the defaults state none, and rows with no segment are a product too.
    terms = given.terms
    products = {
        name or "": terms.products.get(name or "", Product()).model_copy(update=limits(name)) for name in segments
    }
    defaults = terms.defaults.model_copy(update={"benefit_months": None, "incapacity_months": None})
    return replace(given, terms=replace(terms, defaults=defaults, products=products))


def _few_pass_at_limit(given: Assumptions, segment: str | None) -> bool:
    terms = given.terms.of(segment)
    if not terms.incapacity_months or given.bases.of(segment, None).continuance is None:
        return False
    continuance = given.basis([(segment, None)], 1).claims.today.continuance
    band = continuance.band_of(np.zeros(1, np.int64), np.array([_TYPICAL_AGE]))
    last_month = np.array([[limit_in_days(terms) - int(DAYS_IN_MONTH)], [limit_in_days(terms)]])
    return bool(stay_between(continuance, band, last_month, [Exit.TRANSFER]).exits[Exit.TRANSFER].item() < _FEW_PASS)


def _claims_show_limit(ctx: Context, given: Assumptions) -> bool:
    """Whether enough claims have ended at the limit, and nearly all without a transfer."""
    if not ctx.has("claims"):
        return False
    at_limit = f"abs(end_date + 1 - start_date - {term(given.terms, limit_in_days)}) <= {DAYS_IN_MONTH}"
    ended, transferred = ctx.db.execute(
        f"SELECT count(*), count(*) FILTER (outcome = 'transferred') FROM claims WHERE {at_limit}"
    ).fetchall()[0]
    return bool(ended >= _FEWEST_AT_LIMIT and transferred < _FEW_PASS * ended)


def _all_pass_at_limit(given: Assumptions, segments: list[str | None]) -> Assumptions:
    """The same, with a certain transfer on the last day of these segments' incapacity."""
    tables = dict(given.bases.rows["continuance"])
    for segment in segments:
        table = given.bases.of(segment, None).continuance
        assert table is not None
        limit = limit_in_days(given.terms.of(segment))
        last_day = table.drop_duplicates("first_age").assign(day=limit, recovered=0.0, died=0.0, transferred=1.0)
        tables[segment or NO_SEGMENT, ANY] = pd.concat([table[table["day"] < limit], last_day])
    return replace(given, bases=replace(given.bases, rows={**given.bases.rows, "continuance": tables}))
