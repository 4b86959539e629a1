"""100,000 holdings priced under all shocks, against a loop over QuantLib."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd
import QuantLib as ql
from measure import Row, faster, slower, timed

from orsaflow.core.curve import MATURITIES, Array, Curve
from orsaflow.core.rules import rule_sets
from orsaflow.inputs.layouts import layouts
from orsaflow.subjects.assets.completion import Completion
from orsaflow.subjects.assets.holdings import portfolio
from orsaflow.subjects.assets.look_through import LookThrough
from orsaflow.subjects.assets.portfolio import Portfolio
from orsaflow.subjects.assets.settings import Assets
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.rates.interest import shocked_rates

HOLDINGS, DAY = 100_000, date(2025, 12, 31)
CURVE = Curve(MATURITIES, 0.033 - 0.014 * np.exp(-MATURITIES / 9))
RULES = rule_sets()["current"]


def bonds(size: int) -> pd.DataFrame:
    """Fixed-rate bonds of up to 30 years from 5,000 issuers, as the input's table."""
    rng = np.random.default_rng(1)
    months, coupon, issuer = rng.integers(1, 360, size), rng.uniform(0.005, 0.06, size), rng.integers(0, 5000, size)
    years, rate, nominal = months / 12, rng.uniform(0.025, 0.06, size), rng.lognormal(12, 1, size)
    price = coupon * (1 - (1 + rate) ** -years) / rate + (1 + rate) ** -years + coupon * (-years % 1)
    rows = {
        "asset_id": [f"B{n}" for n in range(size)],
        "kind": np.array(["government_bond", "corporate_bond", "corporate_bond", "covered_bond"])[issuer % 4],
        "market_value": nominal * price,
        "currency": "EUR",
        "issuer": [f"Issuer {n}" for n in issuer],
        "credit_step": issuer % 7,
        "nominal": nominal,
        "coupon": coupon,
        "maturity_date": pd.to_datetime(np.datetime64(DAY, "M") + months + np.timedelta64(14, "D")),
    }
    columns = layouts()["assets"].columns
    empty = {key: object for key, column in columns.items() if key not in rows and column.type != "number"}
    return pd.DataFrame(rows).reindex(columns=list(columns)).astype(empty)


def ours(rows: pd.DataFrame) -> tuple[Portfolio, dict[str, float]]:
    """From the input's table: names, spreads and durations, then both interest shocks and every other charge."""
    curves = {"EUR": CURVE.rates}
    table = Completion(LookThrough(DAY, None, {}).holdings(rows), curves, Assets()).holdings()
    assets = portfolio(table, curves, set(), Assets())
    return assets, assets.charges(RULES) | {"default": assets.default(RULES)}


def theirs(rows: pd.DataFrame) -> Array:
    """Each bond's cash flows and spread, and the loss under the two interest shocks alone."""
    today = ql.Settings.instance().evaluationDate = ql.Date(DAY.day, DAY.month, DAY.year)
    days, calendar, year = ql.Thirty360(ql.Thirty360.European), ql.NullCalendar(), ql.Period(ql.Annual)
    dates = [today + ql.Period(years, ql.Years) for years in range(41)]
    base, *shocked = (
        ql.DiscountCurve(dates, [1.0, *(1 + rates[:40]) ** -MATURITIES[:40]], days)
        for rates in (CURVE.rates, *(shocked_rates(CURVE, RULES.interest, up) for up in (True, False)))
    )
    quote, losses = ql.SimpleQuote(0.0), np.zeros(2)
    handles = (ql.YieldTermStructureHandle(curve) for curve in shocked)
    at_spread = [ql.ZeroSpreadedTermStructure(on, ql.QuoteHandle(quote), ql.Compounded, ql.Annual) for on in handles]
    for value, nominal, coupon, end in rows[["market_value", "nominal", "coupon", "maturity_date"]].itertuples(False):
        first, last = ql.Date(end.day, end.month, DAY.year), ql.Date(end.day, end.month, end.year)
        schedule = ql.Schedule(
            first, last, year, calendar, ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False
        )
        flows = ql.FixedRateBond(0, nominal, schedule, [coupon], days).cashflows()
        quote.setValue(ql.CashFlows.zSpread(flows, value, base, days, ql.Compounded, ql.Annual, False))
        losses += [value - ql.CashFlows.npv(flows, curve, False) for curve in at_spread]
    return losses


def a_plan(assets: Portfolio) -> None:
    """Five years under one scenario, with the charges each year."""
    scenario = Scenario.of(spread=(0.015, 0.005), downgrade=1, rates=-0.01)
    for year in range(6):
        assets = (assets.aged() if year else assets).shocked(scenario, year).invested()
        assets.charges(RULES)


def rows() -> Iterator[Row]:
    """The loop runs over every bond, and the two must agree."""
    held = bonds(HOLDINGS)
    (quick, (assets, charges)), (slow, losses) = timed(lambda: ours(held)), timed(lambda: theirs(held), repeats=1)
    gap = np.abs(np.array([charges["interest_up"], charges["interest_down"]]) / losses - 1).max()
    if gap > 1e-6:
        raise SystemExit(f"the interest losses differ from QuantLib's by {gap:.2g}")
    work = f"{HOLDINGS:,} bonds priced under all shocks"
    yield faster(work, "a loop over QuantLib", quick, slow, 20, f"the losses agree to {gap:.0e}")
    pooled = assets.shocked(Scenario.of(equity=1e-9)).charges(RULES)
    error = max(abs(pooled[name] / charges[name] - 1) for name in ("interest_up", "interest_down", "spread"))
    planning, remark = timed(lambda: a_plan(assets))[0], f"pooling moves the charges by {error:.3%}"
    yield slower(
        "The same bonds, once pooled, over five years of a stress", "pricing them once", planning, quick, None, remark
    )
