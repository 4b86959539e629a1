"""Read the products' terms, and check them against the contracts and the claims."""

from __future__ import annotations

from collections.abc import Iterator
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any, NamedTuple

from orsaflow.core.day_count import DAYS_IN_MONTH, DAYS_IN_YEAR, sql_date
from orsaflow.core.errors import InputError
from orsaflow.core.messages import Aside, BoardNote, Message, Note
from orsaflow.core.remarks import as_printed
from orsaflow.engine.context import Context
from orsaflow.subjects.valuation.assumptions import ProductTerms
from orsaflow.subjects.valuation.model.arrays import force
from orsaflow.subjects.valuation.model.basis import NO_CAP, cap_in_days, limit_in_days
from orsaflow.subjects.valuation.model.non_life import is_non_life
from orsaflow.subjects.valuation.queries import in_force, on_file
from orsaflow.subjects.valuation.settings import Valuation

if TYPE_CHECKING:
    from orsaflow.study.model import Study

TERMS_SETTINGS = ("valuation_date", "valuation", "products", "experience.deferred_days")
_FEWEST = 10  # claims that make a pattern
_NEAR = 16  # days within which two durations are the same
_NEAR_SHARE = 0.1  # within which two shares of a benefit are the same
_MOST_SEGMENTS = 8
_YEARLY_TERMS = ("renewal_date", "notice_days", "nslt_line")
_TERMS_IN_WORDS = {
    "benefit_months": Message("the limit on the months of benefit"),
    "incapacity_months": Message("the limit on the months of incapacity"),
    "deferred_days": Message("the wait before benefit starts"),
    "indexation": Message("the yearly rise in benefits"),
    "benefit_after_transfer": Message("the benefit paid in permanent disability"),
}


def terms_of(study: Study) -> ProductTerms:
    """The terms. A stage that reads them must declare TERMS_SETTINGS."""
    return ProductTerms(study.valuation, study.products, study.experience.deferred_days)


def lapse_force(ctx: Context) -> float | None:
    """The whole book's force of lapse: the one that the study states, else the one observed, else None.

    Of a list by policy year it is the last.
    """
    if (stated := ctx.study.valuation.lapse_rate) is not None:
        return float(force(stated).ravel()[-1])
    return ctx.value("SELECT rate FROM lapse_basis") if ctx.has("lapse_basis") else None


def accounts_products(ctx: Context) -> list[str]:
    """The products of the PMI accounts and plan, in so far as the stage follows those inputs."""
    inputs = filter(ctx.has, ("pmi_accounts", "pmi_plan"))
    names = (ctx.query(f"SELECT DISTINCT coalesce(segment, business) AS name FROM {each}")["name"] for each in inputs)
    return sorted(set[str]().union(*names))


def _check_techniques(ctx: Context) -> None:
    """Refuse an NSLT line that contracts cannot have."""
    terms = terms_of(ctx.study)
    for (segment,) in ctx.db.execute("SELECT DISTINCT segment FROM individuals ORDER BY 1").fetchall():
        own = terms.of(segment)
        block = terms.block(segment)
        if own.nslt_line and not is_non_life(own):
            raise InputError(
                f"{block}.nslt_line: contracts have no medical cover. Write income_protection, or remove the setting."
            )
        if own.nslt_line and own.boundary != "renewal":
            raise InputError(
                f"{block}.nslt_line: non-life techniques are for cover that is renewed every year. Add "
                f"{block}.boundary: renewal, or remove the setting."
            )
        if own.nslt_line and segment in accounts_products(ctx):
            raise InputError(
                f"{block}: both inputs.individuals and the PMI accounts or plan have this product, so it would count "
                "twice. Remove it from one of them. Its claims in payment may stay in inputs.claims."
            )


def _note_idle_yearly_terms(ctx: Context, name: str) -> None:
    """Warn where a product that only the PMI accounts have states the terms of contracts."""
    stated = ctx.study.products[name].model_dump(exclude_defaults=True)
    if idle := [f"products.{name}.{term}" for term in stated if term not in _YEARLY_TERMS]:
        note = Note(
            "valuation.idle_yearly_terms",
            "The product {product} is valued on the premiums, claims and expenses of the PMI plan, and its premiums "
            "are taken to come as the cover runs. Nothing uses {terms:and}: allow for that in inputs.pmi_plan.",
            product=name,
            terms=idle,
        )
        ctx.note("warning", note)


def check_products(ctx: Context) -> None:
    """Refuse a product whose terms would reach no row because of a slip, and warn of any other that has no row."""
    products = ctx.study.products
    inputs = [name for name in ("individuals", "claims", "annuities") if ctx.has(name)]
    if not (products or ctx.study.valuation.nslt_line):
        return
    rows = " UNION ".join(f"SELECT DISTINCT segment FROM {name}" for name in inputs)
    segments = [name for (name,) in ctx.db.execute(f"FROM ({rows}) ORDER BY 1").fetchall()] if inputs else []
    if ctx.has("individuals"):
        _check_techniques(ctx)
    yearly = accounts_products(ctx)
    for name in yearly:
        if name in products and name not in segments:
            _note_idle_yearly_terms(ctx, name)
    segments = [*segments, *yearly]
    free = {name.casefold(): name for name in segments if name is not None and name not in products}
    for name in (name for name in products if name not in segments):
        if segments == [None]:
            raise InputError(
                f"products.{name}: no row of the bases has a segment. Map the column `segment`, or state these terms "
                "for the whole book under `valuation`."
            )
        if near := get_close_matches(name.casefold(), free, 1, 0.7):
            message = (
                f"products.{name}: no row has this segment, and one with a like name has no terms. Correct the name."
            )
            raise InputError(message, aside=f"Did you mean {free[near[0]]}?")
        ctx.note("warning", _no_rows_note(name))


def _no_rows_note(name: str) -> Note:
    return Note(
        "valuation.product_without_rows",
        "No contract or claim is of the product {product}, so its terms are not used. Check products.{product}.",
        product=name,
    )


class _Contradiction(NamedTuple):
    """What a segment's claims show against a `setting`. Its open claims pay `benefit` a year."""

    segment: str | None
    evidence: Aside
    setting: str
    benefit: float


def _note_contradictions(ctx: Context, found: list[_Contradiction]) -> None:
    """Warn of each, the costliest first, and of the rest together."""
    found = sorted(found, key=lambda each: -each.benefit)
    for each in found[:_MOST_SEGMENTS]:
        ctx.note("warning", _contradiction_note(each), cost=each.benefit or None)
    if rest := found[_MOST_SEGMENTS:]:
        warning = BoardNote(
            "valuation.more_terms_contradicted",
            "The claims of smaller products also contradict the terms on which they are valued.",
            "The claims contradict the terms in {ways:# more way|# more ways}, in smaller segments.",
            ways=len(rest),
        )
        ctx.note("warning", warning, cost=sum(each.benefit for each in rest) or None)


def _contradiction_note(found: _Contradiction) -> BoardNote:
    if found.segment:
        return BoardNote(
            "valuation.product_term_contradicted",
            "The claims of the product {segment} contradict a term on which it is valued: {term}.",
            "In {segment}, {evidence}. Check products.{segment}.{setting}.",
            segment=found.segment,
            term=_TERMS_IN_WORDS[found.setting],
            evidence=found.evidence,
            setting=found.setting,
        )
    return BoardNote(
        "valuation.term_contradicted",
        "The claims on file contradict a term on which they are valued: {term}.",
        "In the claims, {evidence}. Check {block}.{setting}.",
        term=_TERMS_IN_WORDS[found.setting],
        evidence=found.evidence,
        block="experience" if found.setting == "deferred_days" else "valuation",
        setting=found.setting,
    )


def _annuity_contradictions(ctx: Context, terms: ProductTerms) -> list[_Contradiction]:
    """The segments of `spells` whose invalids are paid another share than is stated, by more than chance explains.

    The share is of the insured benefit, over the same share for the claims in incapacity.
    """
    segments = ctx.db.execute(
        f"""SELECT segment, avg(annuity_share) / coalesce(avg(incapacity_share), 1),
            stddev(annuity_share) / sqrt(count(annuity_share)) / coalesce(avg(incapacity_share), 1),
            coalesce(fsum(annual_benefit) FILTER (outcome = 'ongoing'), 0)
        FROM spells GROUP BY segment HAVING count(annuity_share) >= {_FEWEST} ORDER BY segment"""
    ).fetchall()
    found = []
    for segment, paid, error, benefit in segments:
        own = terms.of(segment)
        if own.paid_after_transfer and abs(paid - own.benefit_after_transfer) > max(_NEAR_SHARE, 3 * error):
            evidence = Aside(
                "transferred claims are paid {paid:percent} of the benefit in incapacity, and future transfers are "
                "valued at {valued:percent}",
                paid=paid,
                valued=own.benefit_after_transfer,
            )
            found.append(_Contradiction(segment, evidence, "benefit_after_transfer", benefit))
    return found


def _against_limits(row: Any, own: Valuation) -> Iterator[tuple[Aside, str]]:
    """What a segment's `row` in `check_claims` shows against its limits on a claim, each with the setting."""
    if row.months and abs(row.months * DAYS_IN_MONTH - row.cap) > 2 * _NEAR:
        stated = Aside("the stated limit is {limit} months", limit=own.benefit_months)
        evidence = Aside(
            "{stopped:count} of the {reached:count} claims that reach {months} months of benefit stop there, and "
            "{stated}",
            stopped=row.stopped,
            reached=row.reached,
            months=row.months,
            stated=Aside("no limit is stated") if row.cap == NO_CAP else stated,
        )
        yield evidence, "benefit_months"
    if row.beyond >= max(3, 0.005 * row.claims):
        evidence = Aside(
            "{claims:count} claims last beyond the limit of {limit} months of benefit",
            claims=row.beyond,
            limit=own.benefit_months,
        )
        yield evidence, "benefit_months"
    if row.outlasting >= max(3, 0.005 * row.claims):
        evidence = Aside(
            "{claims:count} claims ended after the limit of {limit} months from onset",
            claims=row.outlasting,
            limit=own.incapacity_months,
        )
        yield evidence, "incapacity_months"
    if (row.lag if row.stated is None else row.stated) >= limit_in_days(own):
        evidence = Aside(
            "benefit starts after the limit of {limit} months from onset, so none is valued",
            limit=own.incapacity_months,
        )
        yield evidence, "incapacity_months"


def _against_payments(row: Any, own: Valuation) -> Iterator[tuple[Aside, str]]:
    """The same, against its deferred period and its indexation. A median is one claim's, and so is rounded."""
    if row.other_lag > 0.5 * row.claims and abs(row.lag - row.stated) > 3:
        evidence = Aside(
            "most claims enter about {observed:count} days after onset, and the stated deferred period is "
            "{stated:count} days",
            observed=round(row.lag),
            stated=row.stated,
        )
        yield evidence, "deferred_days"
    if row.aged >= _FEWEST and abs(row.growth - own.indexation) > 0.005:
        evidence = Aside(
            "benefits in payment have risen by {observed:percent} a year over those insured, and are valued as rising "
            "by {stated:percent}",
            observed=round(row.growth, 3),
            stated=own.indexation,
        )
        yield evidence, "indexation"
    if own.indexation > 0 and (row.behind or 0) >= _FEWEST:
        evidence = Aside(
            "the annual_benefit of {claims:count} transferred claims lacks the latest rises. It should be today's, and "
            "each year left out is {indexation:percent} of the claim's value",
            claims=row.behind,
            indexation=own.indexation,
        )
        yield evidence, "indexation"


def check_claims(ctx: Context) -> None:
    """Warn where the claims contradict the terms. Each cost is a year's benefit of the segment's open claims."""
    terms = terms_of(ctx.study)
    today = sql_date(ctx.study.valuation_date)
    # A row's cover is today's, and a claim's is that of its onset.
    growth = f"pow(1 + {in_force.term(terms, lambda t: t.cover_growth)}, ({today} - start_date) / {DAYS_IN_YEAR})"
    insured = f"(disability_benefit / {growth})" if ctx.has("individuals") else "NULL::DOUBLE"
    indexation = in_force.term(terms, lambda t: t.indexation)
    share = in_force.term(terms, lambda t: t.benefit_after_transfer)
    # Most claims are short and complete, and their contracts would add nothing here.
    alone = f"""coalesce(segment IS NOT NULL AND annual_benefit IS NOT NULL AND cover_end_date IS NOT NULL
        AND outcome <> 'transferred' AND coalesce(end_date, {today}) - start_date < 366, false)"""
    linked = on_file.linked_claims(ctx.has("individuals"), f"NOT {alone}")
    ctx.db.execute(
        f"""CREATE TEMP TABLE spells AS
        SELECT segment, outcome, annual_benefit, entry_date - start_date AS lag,
            {in_force.deferred_days(terms)} AS stated, {in_force.term(terms, cap_in_days)} AS cap,
            coalesce(end_date, {today}) + 1 - start_date AS lasted, lasted - coalesce(stated, lag) AS paid,
            {in_force.term(terms, limit_in_days)} AS last_day_open,
            outcome IN ('expired', 'recovered') AND abs(lasted - last_day_open) > {_NEAR}
                AND end_date < {in_force.last_day("cover_end_date", terms)} - {_NEAR} AS early,
            end_date IS NULL AND {in_force.last_day("cover_end_date", terms)} < {today} AS too_old,
            outcome = 'transferred' AND {in_force.last_day("cover_end_date", terms)} > {today}
                AND has_benefit AND annual_benefit < 0.999 * {share} * {insured}
                    * pow(1 + {indexation}, floor(({today} - entry_date) / {DAYS_IN_YEAR}) - 1) AS behind,
            if(outcome = 'transferred' AND has_benefit AND {insured} > 0 AND {indexation} = 0,
                annual_benefit / {insured}, NULL) AS annuity_share,
            if(outcome <> 'transferred' AND has_benefit AND {insured} > 0, annual_benefit / {insured}, NULL)
                AS incapacity_share,
            if(annual_benefit > 0 AND {insured} > 0 AND paid > 366 AND outcome <> 'transferred',
                ln(annual_benefit / {insured}) / floor((paid - 1) / {DAYS_IN_YEAR}), NULL) AS growth
        FROM (({linked}) UNION ALL BY NAME ({on_file.linked_claims(False, alone)}))"""
    )
    # The duration at which most claims stop, against how many reach it: a cap stops nearly all of them.
    segments = ctx.query(
        f"""WITH stops AS (
            SELECT segment, round(paid / {DAYS_IN_MONTH})::INTEGER AS months, count(*) FILTER (early) AS stopped,
                count(*) FILTER (early AND outcome = 'expired') AS expired,
                sum(count(*)) OVER (PARTITION BY segment ORDER BY months DESC) AS reached
            FROM spells GROUP BY segment, months
        ), caps AS (
            SELECT segment, months, stopped, reached FROM stops
            WHERE months > 2 AND stopped >= {_FEWEST} AND (stopped > 0.7 * reached OR expired > 0.3 * reached)
            QUALIFY row_number() OVER (PARTITION BY segment ORDER BY stopped DESC, months) = 1
        ), sums AS (
            SELECT segment, count(*) AS claims, any_value(cap) AS cap, any_value(stated) AS stated,
                coalesce(fsum(annual_benefit) FILTER (outcome = 'ongoing'), 0) AS benefit,
                count(*) FILTER (paid > cap + {_NEAR} AND outcome <> 'transferred') AS beyond,
                count(*) FILTER (lasted > last_day_open + 2 * {_NEAR} AND outcome <> 'ongoing') AS outlasting,
                count(*) FILTER (lag > 0 AND abs(lag - stated) > 3) AS other_lag, median(lag) AS lag,
                count_if(behind) AS behind, count(growth) AS aged, exp(median(growth)) - 1 AS growth
            FROM spells GROUP BY segment
        )
        SELECT sums.*, months, stopped, reached FROM sums
        LEFT JOIN caps ON sums.segment IS NOT DISTINCT FROM caps.segment
        WHERE claims >= {_FEWEST} ORDER BY sums.segment"""
    )
    found = []
    for row in segments.astype(object).where(segments.notna(), None).itertuples():
        own = terms.of(row.segment)
        for evidence, setting in (*_against_limits(row, own), *_against_payments(row, own)):
            sized = Aside(
                "{evidence}; its open claims pay {benefit:amount} a year",
                evidence=evidence,
                benefit=as_printed(row.benefit),
            )
            found.append(_Contradiction(row.segment, sized if row.benefit else evidence, setting, row.benefit))
    _note_contradictions(ctx, found + _annuity_contradictions(ctx, terms))
    _note_claims_outside_terms(ctx)


def _note_claims_outside_terms(ctx: Context) -> None:
    """Warn of the `spells` that are past the end of cover, or that no product's terms reach."""
    late, benefit = ctx.db.execute(
        "SELECT count(*), fsum(annual_benefit) FROM spells WHERE too_old AND outcome = 'ongoing'"
    ).fetchall()[0]
    if late:
        warning = BoardNote(
            "valuation.claims_past_cover",
            "Nothing is reserved for {claims:# open claim|# open claims} past the age at which cover ends.",
            "Nothing is valued for {claims:# open claim|# open claims} past the age at which cover ends. Give their "
            "cover_end_date, or check cover_end_age.",
            claims=late,
        )
        ctx.note("warning", warning, cost=benefit)
    if ctx.study.products and ctx.value("SELECT count(*) > 0 AND count(segment) = 0 FROM spells"):
        warning = BoardNote(
            "valuation.claims_without_segment",
            "The claims on file name no product, so they are valued without their products' own terms.",
            "The claims have no segment, so they are valued without the terms of {products:and}. Map their column "
            "segment, or contract_id.",
            products=list(ctx.study.products),
        )
        ctx.note(
            "warning", warning, cost=ctx.value("SELECT fsum(annual_benefit) FROM spells WHERE outcome = 'ongoing'")
        )
