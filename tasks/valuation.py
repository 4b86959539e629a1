"""Value the contracts in force and the claims, under the base and every shock."""

from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage
from orsaflow.study.model import Study
from orsaflow.subjects.treaties import Programme, by_row
from orsaflow.subjects.valuation.bulk.results import ceded
from orsaflow.subjects.valuation.queries import notes
from orsaflow.subjects.valuation.queries.book import BOOK_SETTINGS, gross_book, read_assumptions
from orsaflow.subjects.valuation.queries.premiums import check_premiums, note_idle_terms
from orsaflow.subjects.valuation.queries.revision import note_unrevised_benefits
from orsaflow.subjects.valuation.queries.rows import read_rows
from orsaflow.subjects.valuation.queries.terms import TERMS_SETTINGS, check_claims, check_products, terms_of
from orsaflow.subjects.valuation.queries.unstated_premiums import note_unstated_premiums
from orsaflow.subjects.valuation.queries.valuing import value_book, write_book, write_gross


@stage(*TERMS_SETTINGS, checks=True)
def terms(ctx: Context) -> None:
    """Check the products' terms against the contracts and the claims."""
    check_products(ctx)
    if ctx.has("individuals"):
        check_premiums(ctx, terms_of(ctx.study))
        note_idle_terms(ctx, terms_of(ctx.study))
    if ctx.has("claims"):
        check_claims(ctx)


@stage(*BOOK_SETTINGS)
def valuation(ctx: Context) -> None:
    """Value every contract, every claim in payment and the claims not yet on file, under the base and each shock."""
    assumptions = read_assumptions(ctx)
    rows = read_rows(ctx, assumptions)
    write_gross(ctx, value_book(ctx, assumptions, rows), assumptions)
    notes.note_contracts(ctx, rows, assumptions)
    notes.note_claims(ctx, rows)
    notes.note_expenses(ctx, rows, assumptions)
    note_unstated_premiums(ctx, assumptions)
    note_unrevised_benefits(ctx, assumptions)


def _needs_treaty(study: Study) -> str | None:
    return None if by_row(study.reinsurance) else "a treaty under reinsurance that cedes contract by contract"


@stage(*BOOK_SETTINGS, "reinsurance", lacks=_needs_treaty)
def cessions(ctx: Context) -> None:
    """Value the part of each contract and claim that a surplus, an excess or a quota share of some segments cedes."""
    assumptions = read_assumptions(ctx)
    share = ceded(Programme(ctx.study.valuation_date, ctx.study.reinsurance), assumptions)
    write_book(ctx, value_book(ctx, assumptions, read_rows(ctx, assumptions), share), "ceded_")
    notes.note_excesses(ctx, assumptions)
    notes.note_treaty_years(ctx)
    notes.note_ceded_loans(ctx)


@stage(*BOOK_SETTINGS)
def recovery_step(ctx: Context) -> None:
    """Measure how much the figures depend on the choices about recovery's shock."""
    notes.write_choices(ctx, gross_book(ctx, own_shocks=True))


@stage()
def segments(ctx: Context) -> None:
    """Sum the best estimate by segment."""
    notes.write_segments(ctx)
