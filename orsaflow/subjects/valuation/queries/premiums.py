"""Check the terms of premiums and renewals against one another, and against the contracts."""

from __future__ import annotations

from collections.abc import Callable

from orsaflow.core.errors import InputError
from orsaflow.core.formats import counted
from orsaflow.core.messages import Note
from orsaflow.engine.context import Context
from orsaflow.subjects.valuation.assumptions import ProductTerms
from orsaflow.subjects.valuation.queries import in_force
from orsaflow.subjects.valuation.queries.terms import accounts_products
from orsaflow.subjects.valuation.settings import Valuation


def _has_anniversaries(terms: Valuation) -> bool:
    return terms.boundary == "renewal" or terms.premium_follows == "age" or terms.premium_frequency is not None


# The terms that act only together with another: when each acts, and the remedy where it does not.
_NEEDS: dict[str, tuple[Callable[[Valuation], bool], str]] = {
    "premium_by_age": (lambda terms: terms.premium_follows == "age", "Set premium_follows to age"),
    "notice_days": (lambda terms: terms.boundary == "renewal", "Set boundary to renewal"),
    "renewal_date": (_has_anniversaries, "Set boundary to renewal"),
}


def note_idle_terms(ctx: Context, terms: ProductTerms) -> None:
    """Warn of a stated term that changes nothing, and say where a renewal date is no boundary."""
    yearly = accounts_products(ctx)
    for name, (acts, remedy) in _NEEDS.items():
        stating = [segment for segment, product in terms.products.items() if getattr(product, name) is not None]
        reached = {f"products.{segment}": [terms.of(segment)] for segment in stating}
        if getattr(terms.defaults, name) != getattr(Valuation(), name):
            reached["valuation"] = [terms.of(segment) for segment in (None, *terms.products) if segment not in stating]
        if name in ("renewal_date", "notice_days"):  # the products of the PMI accounts always renew
            acting = {f"products.{segment}" if segment in stating else "valuation" for segment in yearly}
            reached = {block: products for block, products in reached.items() if block not in acting}
        for block, products in reached.items():
            if not any(map(acts, products)):
                ctx.note("warning", _idle_term_note(block, name, remedy))
            elif name == "renewal_date" and all(each.boundary == "maturity" for each in products):
                ctx.note("fallback", _no_boundary_note(block))


def _idle_term_note(block: str, name: str, remedy: str) -> Note:
    return Note(
        "valuation.idle_term",
        "{block}.{term} changes nothing under the other terms. {remedy}, or remove it.",
        block=block,
        term=name,
        remedy=remedy,
    )


def _no_boundary_note(block: str) -> Note:
    return Note(
        "valuation.renewal_date_is_no_boundary",
        "{block}.renewal_date sets only the dates of the premiums, which are valued to maturity. If the insurer can "
        "end or reprice the contracts on that date, set boundary to renewal.",
        block=block,
    )


def _youngest_priced(terms: Valuation) -> int | None:
    return min(terms.premium_by_age) if terms.premium_follows == "age" and terms.premium_by_age else None


def _oldest_priced(terms: Valuation) -> int | None:
    return max(terms.premium_by_age) if terms.premium_follows == "age" and terms.premium_by_age else None


def check_premiums(ctx: Context, terms: ProductTerms) -> None:
    """Refuse terms that some contracts in force cannot have."""
    products = [terms.of(segment) for segment in (None, *terms.products)]
    if all(each.premium_follows == "level" and not each.cover_growth for each in products):
        return
    youngest = in_force.term(terms, _youngest_priced)
    oldest = in_force.term(terms, _oldest_priced)
    last_price_age = "price_age + greatest(ceil((months - anniversary) / 12), 0)::INTEGER"
    pays = "premium + waived_premium > 0"
    faults = {
        f"on_balance = 1 AND {pays} AND loan_rate IS NULL": (
            "{block}.premium_follows is loan_balance, and there is no loan_rate on {rows}. Give each its loan_rate, "
            "which may be 0, or a segment of its own with premium_follows: level."
        ),
        f"{in_force.term(terms, lambda t: t.cover_growth != 0)} AND loan_rate IS NOT NULL": (
            "{block}.cover_growth is set, and there is a loan_rate on {rows}. A loan's balance does not grow: give the "
            "loans a segment of their own with cover_growth: 0."
        ),
        f"{pays} AND price_age < {youngest}": (
            "{block}.premium_by_age starts above the age that set today's premium on {rows}. Give it a price at age "
            "{youngest} or below."
        ),
        f"{pays} AND {last_price_age} > {oldest}": (
            "{block}.premium_by_age ends before the last premium is set on {rows}. Give it a price at age {oldest} or "
            "above."
        ),
    }
    fault = "".join(f"WHEN {condition} THEN {number} " for number, condition in enumerate(faults))
    first = ctx.db.execute(
        f"""SELECT CASE {fault}END AS fault, segment, count(*), arg_min(file, row), arg_min(line, row),
            min(price_age) // 5 * 5, (max({last_price_age}) + 4) // 5 * 5
        FROM ({in_force.contracts(ctx.study.valuation_date, terms)})
        JOIN (SELECT row, file, line, loan_rate FROM individuals) USING (row)
        WHERE NOT over AND fault IS NOT NULL GROUP BY fault, segment ORDER BY fault, min(row) LIMIT 1"""
    ).fetchone()
    if first:
        number, segment, size, file, line, lowest, highest = first
        rows = f"{counted(size, 'contract')} in force (the first is on line {line} of {file})"
        message = list(faults.values())[number]
        raise InputError(message.format(block=terms.block(segment), rows=rows, youngest=lowest, oldest=highest))
