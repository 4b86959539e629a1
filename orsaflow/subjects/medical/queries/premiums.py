"""What the report must say about how the medical premiums move with age."""

from dataclasses import replace

import numpy as np
import pandas as pd

from orsaflow.core.curve import Curve
from orsaflow.core.day_count import age_last_birthday, sql_date
from orsaflow.core.messages import BoardNote
from orsaflow.engine.context import Context
from orsaflow.subjects.medical.age_rating import observed_prices
from orsaflow.subjects.medical.basis import TechnicalBasis
from orsaflow.subjects.medical.queries.basis import fixed_point_sum
from orsaflow.subjects.medical.standard_formula import Book

_RETIRED = 65
"""A tariff that stops before this age is more likely to be cut short than to be level from there on."""


def note_premiums(ctx: Context, book: Book, curve: Curve) -> None:
    """Warn where the study is silent and the premiums follow attained age, or where its prices stop early."""
    medical, basis = ctx.study.medical, book.basis
    if medical.premium_by_age:
        last_age = max(medical.premium_by_age)
        if last_age < basis.last_age:
            change = _change(book, _rising_with_cost(basis, last_age), curve)
            note = BoardNote(
                "medical.prices_end_early",
                "The price of lifelong medical cover is taken not to rise with age after {last_priced}; prices that "
                "rose with the costs would change the provisions by {change:+rounded}.",
                "medical.premium_by_age ends at age {last_priced}, so that age's price holds to age {last}. Prices "
                "that went on rising with the costs would change the best estimate by {change:+amount}.",
                last_priced=last_age,
                last=basis.last_age,
                change=change,
            )
            ctx.note("warning" if last_age < _RETIRED else "info", note, cost=change)
    elif medical.premium_follows is None and (prices := observed_prices(_premium_cells(ctx))):
        change = _change(book, basis.priced_by_age(prices), curve)
        note = BoardNote(
            "medical.premiums_follow_age",
            "The premiums of lifelong medical cover rise with age but are valued as if they did not; allowing for that "
            "would change the provisions by {change:+rounded}.",
            "The medical premiums follow attained age and not the age at issue, but are valued as level. At the "
            "prices that the policies show, the best estimate would change by {change:+amount}. State "
            "medical.premium_by_age, or medical.premium_follows: level.",
            change=change,
        )
        ctx.note("warning", note, cost=change)


def _change(book: Book, basis: TechnicalBasis, curve: Curve) -> float:
    """What another basis would add to the best estimate."""
    discount = curve.discount(np.arange(basis.years + 1))
    return float(replace(book, basis=basis).provisions(discount).sum() - book.provisions(discount).sum())


def _rising_with_cost(basis: TechnicalBasis, age: int) -> TechnicalBasis:
    """The basis with prices that move as the cost does after an age."""
    cost_then = basis.cost[max(age - basis.first_age, 0)]
    rise = np.where(basis.ages > age, basis.cost / cost_then, 1.0) if cost_then > 0 else 1.0
    return replace(basis, relative_premium=basis.relative_premium * np.maximum(rise, 1.0))


def _premium_cells(ctx: Context) -> pd.DataFrame:
    """The policies in force that have a start and a premium, by age at issue and whole years in force."""
    today = sql_date(ctx.study.valuation_date)
    return ctx.query(f"""
        SELECT coalesce({age_last_birthday("birth_date", "start_date")}, age - years) AS entry_age, years,
            {fixed_point_sum("weight")} AS policies,
            {fixed_point_sum("weight * log_premium")} / {fixed_point_sum("weight")} AS log_premium
        FROM (
            SELECT birth_date, start_date, age, {age_last_birthday("start_date", today)} AS years,
                coalesce(policies, 1) AS weight, ln(annual_premium / coalesce(cost_factor, 1)) AS log_premium
            FROM medical_policies
            WHERE coalesce(exit_date > {today}, true) AND start_date <= {today} AND annual_premium > 0
        )
        GROUP BY 1, 2 HAVING {fixed_point_sum("weight")} > 0 ORDER BY 1, 2
    """)
