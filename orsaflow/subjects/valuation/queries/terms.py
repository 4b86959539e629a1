"""Read the products' terms, and check them against the contracts and the claims."""

from __future__ import annotations

from difflib import get_close_matches
from typing import TYPE_CHECKING

from orsaflow.core.day_count import DAYS_IN_MONTH, DAYS_IN_YEAR, sql_date
from orsaflow.core.errors import InputError
from orsaflow.core.formats import amount, count, counted, listing, percent
from orsaflow.engine.context import Context
from orsaflow.subjects.valuation.assumptions import ProductTerms
from orsaflow.subjects.valuation.model.arrays import force
from orsaflow.subjects.valuation.model.basis import NO_CAP, cap_in_days, limit_in_days
from orsaflow.subjects.valuation.model.non_life import is_non_life
from orsaflow.subjects.valuation.queries import in_force, on_file

if TYPE_CHECKING:
    from orsaflow.study.model import Study

TERMS_SETTINGS = ("valuation_date", "valuation", "products", "experience.deferred_days")
_FEWEST = 10  # claims that make a pattern
_NEAR = 16  # days within which two durations are the same
_NEAR_SHARE = 0.1  # within which two shares of a benefit are the same
_MOST_SEGMENTS = 8
_YEARLY_TERMS = ("renewal_date", "notice_days", "nslt_line")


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
        ctx.note(
            "warning",
            f"The product {name} is valued on the premiums, claims and expenses of the PMI plan, and its premiums are "
            f"taken to come as the cover runs. Nothing uses {listing(idle)}: allow for that in inputs.pmi_plan.",
        )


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
        ctx.note(
            "warning",
            f"No contract or claim is of the product {name}, so its terms are not used. Check products.{name}.",
        )


def _note(ctx: Context, found: list[tuple[str | None, str, str, float]]) -> None:
    """Warn of each segment's finding, setting and cost; the costliest first, and the rest together."""
    found = sorted(found, key=lambda finding: -finding[3])
    for segment, text, setting, cost in found[:_MOST_SEGMENTS]:
        where = f"In {segment}" if segment else "In the claims"
        default_block = "experience" if setting == "deferred_days" else "valuation"
        block = f"products.{segment}" if segment else default_block
        ctx.note("warning", f"{where}, {text}. Check {block}.{setting}.", cost=cost or None)
    if rest := found[_MOST_SEGMENTS:]:
        text = f"The claims contradict the terms in {counted(len(rest), 'more way')}, in smaller segments."
        ctx.note("warning", text, cost=sum(finding[3] for finding in rest) or None)


def _annuity_findings(ctx: Context, terms: ProductTerms) -> list[tuple[str | None, str, str, float]]:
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
            text = f"transferred claims are paid {percent(paid)} of the benefit in incapacity, and future transfers "
            text += f"are valued at {percent(own.benefit_after_transfer)}"
            found.append((segment, text, "benefit_after_transfer", benefit))
    return found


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
        texts = []
        if row.months and abs(row.months * DAYS_IN_MONTH - row.cap) > 2 * _NEAR:
            stated = "no limit is stated" if row.cap == NO_CAP else f"the stated limit is {own.benefit_months} months"
            text = f"{count(row.stopped)} of the {count(row.reached)} claims that reach {row.months} months of benefit"
            text += f" stop there, and {stated}"
            texts.append((text, "benefit_months"))
        if row.beyond >= max(3, 0.005 * row.claims):
            text = f"{count(row.beyond)} claims last beyond the limit of {own.benefit_months} months of benefit"
            texts.append((text, "benefit_months"))
        if row.outlasting >= max(3, 0.005 * row.claims):
            text = f"{count(row.outlasting)} claims ended after the limit of {own.incapacity_months} months from onset"
            texts.append((text, "incapacity_months"))
        if (row.lag if row.stated is None else row.stated) >= limit_in_days(own):
            text = f"benefit starts after the limit of {own.incapacity_months} months from onset, so none is valued"
            texts.append((text, "incapacity_months"))
        if row.other_lag > 0.5 * row.claims and abs(row.lag - row.stated) > 3:
            text = f"most claims enter about {count(row.lag)} days after onset, "
            text += f"and the stated deferred period is {count(row.stated)} days"
            texts.append((text, "deferred_days"))
        if row.aged >= _FEWEST and abs(row.growth - own.indexation) > 0.005:
            text = f"benefits in payment have risen by {percent(row.growth)} a year over those insured, "
            text += f"and are valued as rising by {percent(own.indexation)}"
            texts.append((text, "indexation"))
        if own.indexation > 0 and (row.behind or 0) >= _FEWEST:
            text = f"the annual_benefit of {count(row.behind)} transferred claims lacks the latest rises. It should "
            text += f"be today's, and each year left out is {percent(own.indexation)} of the claim's value"
            texts.append((text, "indexation"))
        size = f"; its open claims pay {amount(row.benefit)} a year" * bool(row.benefit)
        found += [(row.segment, text + size, setting, row.benefit) for text, setting in texts]
    _note(ctx, found + _annuity_findings(ctx, terms))
    late, benefit = ctx.db.execute(
        "SELECT count(*), fsum(annual_benefit) FROM spells WHERE too_old AND outcome = 'ongoing'"
    ).fetchall()[0]
    if late:
        ctx.note(
            "warning",
            f"Nothing is valued for {counted(late, 'open claim')} past the age at which cover ends. "
            "Give their cover_end_date, or check cover_end_age.",
            cost=benefit,
        )
    if ctx.study.products and ctx.value("SELECT count(*) > 0 AND count(segment) = 0 FROM spells"):
        ctx.note(
            "warning",
            f"The claims have no segment, so they are valued without the terms of {listing(ctx.study.products)}. Map "
            "their column segment, or contract_id.",
            cost=ctx.value("SELECT fsum(annual_benefit) FROM spells WHERE outcome = 'ongoing'"),
        )
