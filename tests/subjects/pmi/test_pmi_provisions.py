"""The provisions of yearly cover, against a count of every day's payments and against later runs."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_insurer import A_YEAR_BOUND, FLAT, ZERO, insurer, planned, pmi, premium_and_reserve_risk, wealth

from orsaflow.core.curve import Curve
from orsaflow.subjects.modules import NSLT_LAPSE, PREMIUM_RESERVE
from orsaflow.subjects.pmi import payments
from orsaflow.subjects.pmi.cover import Renewals
from orsaflow.subjects.pmi.products import Balances

from yearly_cases import M, balance, book, modules, runner, sheet, years

pytestmark = pytest.mark.xdist_group("yearly_provisions")
RATE = 0.04
PAID = np.array([0.3, 0.25, 0.15, 0.1, 0.1, 0.05, 0.05])  # of a month's claims, in that month and each later one


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return runner(tmp_path_factory.mktemp("provisions"))


def monthly_triangle(day, claims_a_month):
    origins = pd.period_range("2024-01", day, freq="M")
    cells = [
        (str(origin), lag, claims_a_month * share)
        for ago, origin in enumerate(origins[::-1])
        for lag, share in enumerate(PAID[: ago + 1])
    ]
    return pd.DataFrame(cells, columns=["origin", "development", "payments"])


def counted_by_day(day, last_bound_day, unearned):
    """The premium provision of the level book at a loss ratio of 95%. A month's claims are paid in later mid-months."""
    days = pd.date_range(day + timedelta(1), last_bound_day)
    premiums = 4 * M / days.days_in_month.to_numpy()
    discount = (1 + RATE) ** -((np.arange(len(days)) + 0.5) / 365.25)
    delay = PAID @ (1 + RATE) ** (-np.arange(len(PAID)) / 12)
    still_to_pay = 1 - unearned / premiums.sum() if len(days) else 0
    return (premiums * discount).sum() * (0.95 * delay + 0.15 - still_to_pay)


@pytest.mark.parametrize(
    ("day", "terms", "last_bound_day", "unearned"),
    [
        (date(2025, 12, 31), {"renewal_date": "01-01"}, date(2026, 12, 31), 0),
        (date(2025, 12, 31), {"renewal_date": "01-01", "notice_days": 0}, date(2025, 12, 31), 0),
        (date(2026, 3, 31), {"renewal_date": "01-01"}, date(2026, 12, 31), 36 * M),
        (date(2026, 9, 30), {"renewal_date": "01-01", "notice_days": 60}, date(2026, 12, 31), 4 * M),
        (date(2026, 9, 30), {"renewal_date": "01-01", "notice_days": 100}, date(2027, 12, 31), 4 * M),
        (date(2025, 12, 31), {"renewal_date": "04-16"}, date(2026, 4, 15), 0),
    ],
)
def test_both_provisions_are_the_value_of_their_payments(run, day, terms, last_bound_day, unearned):
    outstanding = 3.8 * M * (1 - PAID.cumsum()).sum()
    inputs = book(outstanding, {"unearned_premium": unearned}, loss_ratio=0.95)
    inputs["pmi_triangle"] = monthly_triangle(day, 3.8 * M)
    ran = run(inputs, "health_nslt", valuation_date=day, curve=RATE, products={"hospital": terms})
    (found,) = ran.table("pmi_provisions").itertuples()
    paid_in = [3.8 * M * PAID[month + 1 :].sum() for month in range(len(PAID))]
    assert found.claims_provision == pytest.approx(paid_in @ (1 + RATE) ** (-(np.arange(7) + 0.5) / 12))
    assert found.premium_provision == pytest.approx(counted_by_day(day, last_bound_day, unearned), rel=3e-4)
    assert ran.table("best_estimate").amount.sum() == pytest.approx(found.claims_provision + found.premium_provision)


@pytest.mark.parametrize(("loss_ratio", "unearned"), [(0.7, 24 * M), (1.0, 24 * M), (1.0, 6 * M), (0.7, 36 * M)])
def test_without_a_renewal_date_half_a_year_is_bound_or_what_is_unearned(run, loss_ratio, unearned):
    ran = run(book(items={"unearned_premium": unearned}, loss_ratio=loss_ratio), "health_nslt")
    bound = max(24 * M, unearned)
    expected = bound * (loss_ratio + 0.15) - (bound - unearned)
    assert ran.table("pmi_provisions").premium_provision.item() == pytest.approx(expected)
    assert "are taken to be spread over the year" in ran.notes()


def test_a_premium_beyond_the_bound_cover_is_a_debt(run):
    ran = run(book(items={"unearned_premium": 15 * M}), "health_nslt", products={"hospital": {"renewal_date": "04-01"}})
    assert ran.table("pmi_provisions").premium_provision.item() == pytest.approx(0.95 * 12 * M + 3 * M)
    assert "3.00 million more than the premiums of all its bound cover" in ran.notes()


def test_sales_to_come_are_not_bound_and_bear_the_strain(run):
    ran = run(book(new_premium=0.1), "projection", products={"hospital": {"renewal_date": "01-01"}})
    assert ran.table("pmi_provisions").premium_provision.item() == pytest.approx(-0.05 * 0.9 * 48 * M)
    gain = np.diff(ran.table("projection").eval("assets - best_estimate"))
    assert gain == pytest.approx([(0.05 - 0.3 * 0.1) * 48 * M] * 3)


def test_the_notice_adds_its_premiums_to_the_volume_and_only_profitable_products_lapse(run):
    def both(span):
        return pd.concat([years(span, "good", 36 * M), years(span, "bad", 12 * M, loss_ratio=0.95)])

    inputs = {"pmi_accounts": both([2024, 2025]), "pmi_plan": both([2026, 2027, 2028]), "pmi_balance": balance()}
    terms = {"good": {"renewal_date": "02-01", "notice_days": 62}, "bad": {"renewal_date": "01-01"}}
    charges = modules(run(inputs, products=terms))
    # The good product is bound for 13 months, and its next renewal has 61 days beyond a year from its notice.
    volume = 48 * M + 3 * M + 36 * M * 61 / 365.25
    assert charges[PREMIUM_RESERVE] == pytest.approx(premium_and_reserve_risk(volume, 8 * M))
    assert charges[NSLT_LAPSE] == pytest.approx(0.4 * 0.05 * 39 * M)


@pytest.mark.parametrize(
    ("nslt", "volume"), [({}, 48), ({"premium_capped": True}, 36), ({"future_premiums": 5 * M}, 53)]
)
def test_the_premium_volume_is_the_greater_year_unless_the_board_has_capped_it(run, nslt, volume):
    ran = run(book(growth=-0.25), "health_nslt", pmi={"nslt": nslt})
    assert ran.table("health_nslt").premium_volume.item() == pytest.approx(volume * M)


def test_a_long_tail_runs_off_in_the_risk_margin_and_bears_interest_risk(run):
    """Without a triangle, a provision of two years' claims has 24/25 of itself left after each month."""
    held = "asset_id,kind,market_value\nC,notes_and_coin,150e6\n"
    ran = run(
        book(76.8 * M) | {"assets": held},
        "position",
        "rate_sensitivity",
        curve=RATE,
        position={"assets": None, "market": None},
    )
    left = 0.96 ** np.arange(400)
    provision = 76.8 * M * 0.04 * left @ (1 + RATE) ** (-(np.arange(400) + 0.5) / 12)
    assert ran.table("pmi_provisions").claims_provision.item() == pytest.approx(provision, rel=1e-4)
    later = ran.table("risk_margin").set_index("year").iloc[2:6, 0].to_numpy()
    assert later[1:] / later[:-1] == pytest.approx([0.96**12] * 3, rel=1e-3)
    rise_in_provisions = ran.table("rate_sensitivity").set_index("scenario").change["down"]
    assert modules(ran)["market.interest"] == pytest.approx(rise_in_provisions)
    assert rise_in_provisions > 0.03 * provision


def test_the_plan_s_second_year_end_is_what_a_run_on_that_date_gives(run):
    """Two lines with their own dates, growth, sales, the accounts' reinsurance and both kinds of treaty."""

    def both(span):
        ceded = {"ceded_premium": 0.1, "ceded_claims": 0.1, "reinsurance_commission": 0.015}
        medical = years(span, growth=0.06, new_premium=0.08, **ceded)
        return pd.concat([medical, years(span, "income", 12 * M, 0.6, 0.25, growth=0.03, new_premium=0.0)]).fillna(0)

    def inputs(last, provisions):
        """The claims of a growing book leave a little under the mean delay's worth outstanding."""
        rows = [("hospital", "claims_provision", provisions[0]), ("income", "claims_provision", provisions[1])]
        rows += [("hospital", "ceded_claims_provision", 0.1 * provisions[0])]
        rows += [("income", "unearned_premium", 3 * M * 1.03 ** (last + 1 - 2025))]
        return {
            "pmi_accounts": both(range(2010, last + 1)).drop(columns="new_premium"),
            "pmi_plan": both(range(last + 1, 2036)),
            "pmi_balance": pd.DataFrame(rows, columns=["segment", "item", "amount"]),
        }

    terms = {
        "curve": 0.03,
        "products": {
            "hospital": {"renewal_date": "01-01", "notice_days": 60},
            "income": {"renewal_date": "07-01", "nslt_line": "income_protection"},
        },
        "reinsurance": {
            "share": {"kind": "quota_share", "share": 0.3, "commission": 0.2, "segments": ["income"], "credit_step": 2},
            "layer": {"kind": "stop_loss", "from_ratio": 0.75, "to_ratio": 1, "premium_rate": 0.03, "credit_step": 3},
        },
    }
    today = run(inputs(2025, (7 * M, 9 * M)), "projection", **terms).table("projection").iloc[2]
    grown = 7 * M * 1.06**2, 9 * M * 1.03**2
    position = {"assets": float(today.assets)}
    later = run(inputs(2027, grown), "projection", "position", valuation_date="2027-12-31", position=position, **terms)
    figures = ["best_estimate", "risk_margin", "own_funds", "scr", "mcr"]
    assert today[figures].tolist() == pytest.approx(later.table("projection").iloc[0][figures].tolist(), rel=1e-3)
    assert sheet(later)["recoverables"] > 2 * M
    assert "Last year's claims reached the stop loss layer" in later.notes()


@settings(max_examples=15)
@given(st.sampled_from([None, "01-01", "05-01", "11-15"]), st.integers(0, 400), st.floats(0, 400), st.floats(0, 0.05))
def test_a_level_book_earns_its_margin_and_interest_whatever_its_terms(renewal_date, notice, unearned, rate):
    """Own funds are the value of all that is bound, and the same amount becomes bound each year."""
    curve = Curve.flat(rate)
    model = pmi((1,), renewals=Renewals(renewal_date, notice), balances=Balances(200, 0, unearned))
    funds = np.array([wealth(year) for year in planned(insurer(curve, [model], default=0), years=4)])
    gains = funds[1:] - (1 + rate) * funds[:-1]
    assert gains == pytest.approx([gains[0]] * 4, abs=1e-6)
    most_held_for_others = (200 + unearned) * (1 + rate)
    assert 20 / (1 + rate) ** 3 - 1e-6 <= gains[0] <= 20 * (1 + rate) + rate * most_held_for_others + 1e-6


def test_the_profit_of_a_year_that_is_bound_counts_today():
    free, bound = (insurer(ZERO, [pmi((1,), **terms)]).today for terms in ({}, {"renewals": A_YEAR_BOUND}))
    assert free.liabilities.best_estimate - bound.liabilities.best_estimate == pytest.approx(20)
    assert insurer(FLAT, [pmi((1,))]).today.liabilities.best_estimate < 200


@given(st.lists(st.floats(0.2, 1.0), min_size=1, max_size=6), st.sampled_from([1, 3, 12]))
def test_a_monthly_pattern_gives_back_the_periods_of_its_triangle(staying, months):
    unpaid = np.cumprod(staying)
    pattern = payments.from_triangle(unpaid, months)
    assert (np.diff(pattern, prepend=1) <= 0).all()
    assert pattern[-1] == 0
    by_period = np.bincount(np.arange(len(pattern)) // months, pattern, len(unpaid))[: len(unpaid)] / months
    assert by_period == pytest.approx(unpaid, abs=1e-5)


@pytest.mark.parametrize(
    ("unexpired", "notice", "months"), [(0.5, 1, 6), (0.2, 1, 2.4), (1, 1, 12), (0, 1, 0), (0.5, 62, 8)]
)
def test_spread_renewals_bind_their_share_of_a_year_and_their_notice(unexpired, notice, months):
    assert Renewals(None, notice, unexpired).bound(date(2025, 12, 31), 36).sum() == pytest.approx(months, abs=0.01)
