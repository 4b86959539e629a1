"""Load what a valuation rests on, and the grouped book that later stages revalue."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

from orsaflow.core.curve import Curve
from orsaflow.core.rules import rule_set
from orsaflow.engine.context import Context
from orsaflow.store.tables import Tables
from orsaflow.subjects.experience.queries.bases import read_bases
from orsaflow.subjects.valuation.assumptions import Assumptions
from orsaflow.subjects.valuation.bulk.revaluation import GroupedBook
from orsaflow.subjects.valuation.bulk.totals import Totals
from orsaflow.subjects.valuation.model.shocks import Calibration
from orsaflow.subjects.valuation.queries.terms import TERMS_SETTINGS, terms_of

if TYPE_CHECKING:
    from orsaflow.study.model import Study

BOOK_SETTINGS = (*TERMS_SETTINGS, "shocks.step", "rules.set")
STORED_CLAIM_COLUMNS = {
    "days_open": "days",
    "days_to_wait": "waiting",
    "wait": "deferred",
    "period_days": "period",
    "transferred": "moved",
    "claim_months": "months",
}
"""The model's names, and those under which the table `claim_points` was released."""
_OWN_SHOCKS = {"usp": "adopted_shocks", "own": "own_shocks"}


def read_assumptions(ctx: Context, own_shocks: bool = True) -> Assumptions:
    """The study's rates, terms, shocks and curve, for a stage that declares BOOK_SETTINGS and follows their stages."""
    return assumptions_of(ctx, ctx.study, own_shocks)


def assumptions_of(tables: Tables, study: Study, own_shocks: bool = True) -> Assumptions:
    """The same, from the tables that such a stage read."""
    own = {view: tables.frame(name) for view, name in _OWN_SHOCKS.items() if own_shocks and tables.has(name)}
    calibration = Calibration(rule_set(study.valuation_date, study.rules), study.shocks.step, own)
    return Assumptions(read_bases(tables), terms_of(study), calibration, Curve.from_frame(tables.frame("curve")))


def grouped_book(ctx: Context, own_shocks: bool = False) -> GroupedBook:
    """The book, for such a stage that also follows the valuation, with the treaties' parts if it follows `cessions`."""
    volumes: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    for treaty, business, measure, amount in ctx.db.execute("FROM book_volumes").fetchall():
        volumes[treaty, business][measure] = amount
    exact = Totals.from_frames(ctx.frame("book_charges"), ctx.frame("book_cash_flows"))
    contracts = ctx.frame("model_points")
    claims = ctx.frame("claim_points").rename(columns={stored: name for name, stored in STORED_CLAIM_COLUMNS.items()})
    return GroupedBook(read_assumptions(ctx, own_shocks), exact, contracts, claims, dict(volumes))
