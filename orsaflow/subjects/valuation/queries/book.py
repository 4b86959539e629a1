"""Load what a valuation rests on, and the grouped book that later stages revalue."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from orsaflow.core.curve import Curve
from orsaflow.core.rules import rule_set
from orsaflow.core.sql import literal
from orsaflow.engine.context import Context
from orsaflow.store.tables import Tables
from orsaflow.subjects.business import businesses
from orsaflow.subjects.experience.queries.bases import read_bases
from orsaflow.subjects.treaties import Programme
from orsaflow.subjects.valuation.assumptions import Assumptions
from orsaflow.subjects.valuation.bulk.totals import NEW
from orsaflow.subjects.valuation.future.book import GroupedBook
from orsaflow.subjects.valuation.model.shocks import Calibration
from orsaflow.subjects.valuation.queries.terms import TERMS_SETTINGS, terms_of

if TYPE_CHECKING:
    from orsaflow.study.model import Study
    from orsaflow.subjects.solvency.settings import Treaty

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


def grouped_book(ctx: Context) -> GroupedBook:
    """The book with its treaties, for such a stage that declares `reinsurance` and follows `cessions` too."""
    return _book(ctx, read_assumptions(ctx, own_shocks=False), ctx.study.reinsurance)


def gross_book(ctx: Context, own_shocks: bool = False) -> GroupedBook:
    """The book without them, for one that only follows `valuation`."""
    return _book(ctx, read_assumptions(ctx, own_shocks), {})


def _book(ctx: Context, assumptions: Assumptions, treaties: Mapping[str, Treaty]) -> GroupedBook:
    in_force = f"WHERE business <> {literal(NEW)}"
    exact = businesses(
        ctx.query(f"FROM book_charges {in_force} AND view = 'standard'"),
        ctx.query(f"FROM book_cash_flows {in_force}"),
        ctx.query(f"FROM book_volumes {in_force}"),
    )
    contracts = ctx.frame("model_points").fillna({"segment": ""})
    claims = ctx.frame("claim_points").fillna({"segment": ""})
    claims = claims.rename(columns={stored: name for name, stored in STORED_CLAIM_COLUMNS.items()})
    return GroupedBook(assumptions, exact, contracts, claims, Programme(ctx.study.valuation_date, treaties))
