"""Load what a valuation rests on, and the grouped book that later stages revalue."""

from collections import defaultdict

from orsaflow.core.curve import Curve
from orsaflow.core.rules import rule_set
from orsaflow.engine.context import Context
from orsaflow.subjects.experience.queries.bases import read_bases
from orsaflow.subjects.valuation.business import Assumptions, GroupedBook
from orsaflow.subjects.valuation.queries.terms import TERMS_SETTINGS, read_terms
from orsaflow.subjects.valuation.valued import Valued

BOOK_SETTINGS = (*TERMS_SETTINGS, "shocks.step", "rules.set")
_OWN_SHOCKS = {"usp": "adopted_shocks", "own": "own_shocks"}


def read_assumptions(ctx: Context, own_shocks: bool = True) -> Assumptions:
    """The study's bases, terms, shocks and curve, for a stage that declares BOOK_SETTINGS and follows their stages."""
    own = {view: ctx.frame(name) for view, name in _OWN_SHOCKS.items() if own_shocks and ctx.has(name)}
    rules, curve = rule_set(ctx.study.valuation_date, ctx.study.rules), Curve.from_frame(ctx.frame("curve"))
    return Assumptions(read_bases(ctx), read_terms(ctx), rules, curve, ctx.study.shocks.step, own)


def grouped_book(ctx: Context, own_shocks: bool = False) -> GroupedBook:
    """The book, for such a stage that also follows the valuation, with the treaties' parts if it follows `cessions`."""
    volumes: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    for treaty, business, measure, amount in ctx.db.execute("FROM book_volumes").fetchall():
        volumes[treaty, business][measure] = amount
    exact = Valued.from_frames(ctx.frame("book_charges"), ctx.frame("book_cash_flows"))
    points, claims = ctx.frame("model_points"), ctx.frame("claim_points")
    return GroupedBook(read_assumptions(ctx, own_shocks), exact, points, claims, dict(volumes))
