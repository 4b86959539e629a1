"""Warn where the rows show premiums that move, and the study values them as level."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from orsaflow.core.day_count import OLDEST_AGE
from orsaflow.core.messages import Aside, BoardNote, Message, Note
from orsaflow.engine.context import Context
from orsaflow.subjects.valuation.assumptions import Assumptions, ProductTerms
from orsaflow.subjects.valuation.bulk.batches import columns_of, contract_batches
from orsaflow.subjects.valuation.bulk.contracts import value_contracts
from orsaflow.subjects.valuation.bulk.shocked import ShockedBasis
from orsaflow.subjects.valuation.bulk.totals import GROSS, IN_FORCE
from orsaflow.subjects.valuation.premium_patterns import PremiumPattern, premium_pattern
from orsaflow.subjects.valuation.queries import in_force

_SAMPLE = 2_000  # of a segment's contracts, for the regression
_VALUED = 400  # of those, for the amount
_MATERIAL = 0.005  # of the value of a segment's premiums
_MOST_SEGMENTS = 8


def note_unstated_premiums(ctx: Context, assumptions: Assumptions) -> None:
    """Warn of the largest segments whose premiums follow the attained age or the loan's balance, with the amount."""
    if "contract_values" not in ctx.written:
        return
    premiums = ctx.query(
        f"""SELECT coalesce(segment, '') AS segment, fsum(premium_value) AS value FROM output.model_points
        WHERE business = '{IN_FORCE}' GROUP BY 1 HAVING fsum(premium_value) > 0 ORDER BY 2 DESC, 1"""
    )
    _draw_sample(ctx)
    samples = dict(list(_sampled_contracts(ctx, assumptions.terms).groupby("segment")))
    warned = 0
    for segment, value in premiums.itertuples(index=False):
        if assumptions.terms.of(segment).premium_follows != "level" or segment not in samples:
            continue
        pattern = premium_pattern(samples[segment])
        if pattern.rise_with_age is None and not pattern.on_balance:
            continue
        if warned == _MOST_SEGMENTS:
            ctx.note("warning", _smaller_segments_note())
            return
        change = _relative_change(ctx, assumptions, segment, samples[segment], pattern)
        if abs(change) > _MATERIAL:
            ctx.note("warning", _moving_premiums_note(segment, pattern, change * value), cost=abs(change * value))
            warned += 1


def _smaller_segments_note() -> Note:
    return Note(
        "valuation.more_premiums_not_level",
        "The premiums of smaller segments also seem to move. Check their premium_follows.",
    )


def _draw_sample(ctx: Context) -> None:
    """The same rows in every run, and about as many of each segment."""
    paying = "exit_date IS NULL AND annual_premium > 0"
    ctx.db.execute(
        f"""CREATE TEMP TABLE premium_sample AS
        WITH sizes AS (SELECT segment AS name, count(*) AS size FROM individuals WHERE {paying} GROUP BY 1)
        SELECT individuals.* FROM individuals JOIN sizes ON segment IS NOT DISTINCT FROM name
        WHERE {paying} AND hash(row) % size < {_SAMPLE}"""
    )


def _sampled_contracts(ctx: Context, terms: ProductTerms) -> pd.DataFrame:
    rows = in_force.contracts(ctx.study.valuation_date, terms, table="premium_sample")
    return ctx.query(
        f"""SELECT * REPLACE (coalesce(segment, '') AS segment) FROM ({rows})
        JOIN (SELECT row, loan_rate IS NOT NULL AS is_loan FROM premium_sample) USING (row)
        WHERE NOT over AND contracts > 0 ORDER BY hash(row + 1), row"""
    )


def _relative_change(
    ctx: Context, assumptions: Assumptions, segment: str, sample: pd.DataFrame, pattern: PremiumPattern
) -> float:
    """How much more some of the contracts' premiums are worth if they follow the pattern."""
    stated = sample.head(_VALUED)
    terms = assumptions.terms.of(segment)
    if pattern.rise_with_age is not None:
        by_age = {0: 1.0, OLDEST_AGE: (1 + pattern.rise_with_age) ** OLDEST_AGE}
        terms = terms.model_copy(update={"premium_follows": "age", "premium_by_age": by_age})
    following = replace(assumptions, terms=ProductTerms(terms))
    rows = _sampled_contracts(ctx, following.terms)
    rows = rows[rows["row"].isin(stated["row"])]
    rows = rows.assign(on_balance=1.0 * (rows["is_loan"] & pattern.on_balance))
    level = _value_of_premiums(stated, segment, assumptions)
    return _value_of_premiums(rows, segment, following) / level - 1 if level > 0 else 0.0


def _value_of_premiums(rows: pd.DataFrame, segment: str, assumptions: Assumptions) -> float:
    months = max(int(rows["claim_months"].max()), 1)
    ages = range(int(rows["age"].min()) // 12, int((rows["age"] + rows["months"]).max()) // 12 + 1)
    shocked = ShockedBasis(assumptions.basis([(segment or None, None)], months), assumptions.calibration, ages, months)
    batches = contract_batches(columns_of(rows.assign(risk_class=0, treaty=GROSS, business=IN_FORCE)))
    _, figures = value_contracts(batches, shocked, assumptions.curve)
    return float(figures["premium_value"].sum())


def _moving_premiums_note(segment: str, pattern: PremiumPattern, gain: float) -> BoardNote:
    follows = []
    if (rise := pattern.rise_with_age) is not None:
        follows.append(Aside("the attained age, by {rise:percent} a year, and not the age at issue", rise=rise))
    if pattern.on_balance:
        follows.append(Aside("the loan's balance, and not the initial loan"))
    return BoardNote(
        "valuation.premiums_not_level",
        "Some premiums are valued as level though the contracts show that they move. {effect}",
        "The premiums {whose}are valued as level, but in the rows they follow {follows}. If they go on so, the best "
        "estimate is about {error:amount} too {side}. {remedy}.",
        whose=Aside("of {segment} ", segment=segment) if segment else "",
        follows=Aside("{age}; and {loan}", age=follows[0], loan=follows[1]) if len(follows) > 1 else follows[0],
        error=abs(gain),
        side="high" if gain > 0 else "low",
        effect=_effect(gain),
        remedy=_remedy(segment, pattern),
    )


def _effect(gain: float) -> Message:
    if gain > 0:
        return Message("The provisions may be about {error:rounded} too high.", error=gain)
    return Message("The provisions may be about {error:rounded} too low.", error=-gain)


def _remedy(segment: str, pattern: PremiumPattern) -> Aside:
    block = f"products.{segment}" if segment else "valuation"
    if not pattern.on_balance:
        return Aside("Set {block}.premium_follows to age, with premium_by_age", block=block)
    if pattern.rise_with_age is None:
        return Aside("Set {block}.premium_follows to loan_balance", block=block)
    return Aside(
        "{block}.premium_follows can state only one of the two, and loan_balance is the prudent one", block=block
    )
