"""A book that behaves exactly as expected leaves nothing under experience, and nothing under the assets.

Its rates are constant, so its lives follow from one matrix exponential, and its cash is added up day by day.
"""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
import scipy

from orsaflow import read_table

pytestmark = pytest.mark.integration
TODAY = date(2025, 12, 31)
QUARTER, HALF, THREE_QUARTERS, YEAR = date(2026, 3, 31), date(2026, 6, 30), date(2026, 9, 30), date(2026, 12, 31)
INCIDENCE, RECOVERY, DEATH, LAPSE = 0.02, 0.5, 0.004, 0.06  # yearly forces
BENEFIT, PREMIUM, COMMISSION, ACQUISITION, RATE = 12_000, 700, 0.15, 0.3, 0.02
LIVES = 1000
STARTS = [date(year, 7, 1) for year in range(2018, 2027)]
ONE_DAY = scipy.linalg.expm(np.array([[-INCIDENCE - DEATH - LAPSE, INCIDENCE], [RECOVERY, -RECOVERY - DEATH]]) / 365.25)
TABLES = {
    "incidence_table": pd.DataFrame({"age": range(16, 71), "rate": INCIDENCE}),
    "mortality_table": pd.DataFrame({"age": range(16, 111), "death_rate": -np.expm1(-DEATH)}),
    "continuance_table": pd.DataFrame(
        {"age": age, "month": month, "recovery_rate": -np.expm1(-RECOVERY / 12), "death_rate": -np.expm1(-DEATH / 12)}
        for age in (16, 70)
        for month in range(1, 121)
    ),
}
ON_TABLES = dict.fromkeys(("incidence", "continuance", "mortality"), "table") | {
    "deferred_days": 0,
    "reporting_days": 0,
}


def lives(start, day):
    """Those active and those in claim, at the close of a day."""
    return LIVES * np.linalg.matrix_power(ONE_DAY, (day - start).days + 1)[0]


@dataclass(frozen=True)
class Book:
    boundary: str = "maturity"
    in_advance: bool = False
    opening: float = 30e6

    def files(self, day):
        contracts, claims = [], []
        for start in (start for start in STARTS if start <= day):
            active, in_claim = lives(start, day)
            born = start.replace(year=start.year - 40)
            terms = {"birth_date": born, "start_date": start, "annual_premium": PREMIUM, "disability_benefit": BENEFIT}
            ended = {"exit_date": start + (day - start) / 2, "exit_reason": "lapsed"}
            claimants = {"annual_premium": PREMIUM * in_claim, "disability_benefit": BENEFIT * in_claim}
            contracts += [
                terms | {"contract_id": f"A{start}", "count": active},
                terms | {"contract_id": f"L{start}", "count": LIVES - active - in_claim} | ended,
                terms | {"contract_id": f"C{start}", "count": 1} | claimants,
            ]
            onset = {"start_date": day - timedelta(45), "outcome": "ongoing", "annual_benefit": BENEFIT * in_claim}
            claims.append({"contract_id": f"C{start}", "birth_date": born} | onset)
        return TABLES | {"individuals": pd.DataFrame(contracts), "claims": pd.DataFrame(claims)}

    def assets(self, until):
        """A premium paid in advance is received from every life in force, and refunded as it is not earned."""

        def unearned(day):
            renewal = date(day.year + (day.month > 6), 6, 30)
            in_force = sum(lives(start, day).sum() for start in STARTS if start <= day)
            return self.in_advance * in_force * PREMIUM * (1 - COMMISSION) * (renewal - day).days / 365.25

        assets = self.opening - unearned(TODAY)
        for day in pd.date_range(TODAY + timedelta(1), until).date:
            active, in_claim = sum(lives(start, day) for start in STARTS if start <= day)
            assets += (assets + unearned(day)) * ((1 + RATE) ** (1 / 365.25) - 1)
            assets += (active * PREMIUM * (1 - COMMISSION) - in_claim * BENEFIT) / 365.25
            assets -= (day in STARTS) * LIVES * PREMIUM * ACQUISITION
        return float(assets + unearned(until))

    def run(self, desk, day, files=None, **more):
        valuation = {"boundary": self.boundary, "lapse_rate": float(-np.expm1(-LAPSE))}
        valuation |= {"expenses": {"of_premiums": COMMISSION}}
        valuation |= {"premium_frequency": 1, "renewal_date": "07-01"} if self.in_advance else {}
        settings = {
            "experience": ON_TABLES,
            "valuation": valuation,
            "position": {"assets": self.assets(day)},
            "plan": {"years": 1, "acquisition_cost": ACQUISITION},
            "quality": {"allow_stale": True},
            "rules": {"set": "current"},
        }
        desk.write(day.isoformat(), files or self.files(day), **settings | more)
        return desk.run(up_to=("position", "projection"))


def steps_between(desk, a, b):
    found = desk.command("explain", a.id, b.id, "--json")
    assert found["limits"] == []
    for figure, start in found["before"].items():
        assert start + sum(step[figure] for step in found["steps"]) == pytest.approx(found["after"][figure])
    return {step["cause"]: step for step in found["steps"]}


def assert_as_expected(steps):
    unexpected = {cause: steps[cause]["ratio"] for cause in ("exits and claims", "basis", "curve", "assets")}
    assert unexpected == pytest.approx(dict.fromkeys(unexpected, 0), abs=0.02)


RENEWABLE = {"boundary": "renewal", "opening": 8e6}


@pytest.mark.parametrize(
    ("book", "earlier", "later"),
    [
        (Book(**RENEWABLE), TODAY, YEAR),
        (Book(**RENEWABLE, in_advance=True), QUARTER, HALF),
        *(
            pytest.param(*case, marks=pytest.mark.integration)
            for case in [
                (Book(), TODAY, YEAR),
                (Book(), TODAY, QUARTER),
                (Book(in_advance=True), HALF, THREE_QUARTERS),
                (Book(**RENEWABLE), TODAY, QUARTER),
                (Book(**RENEWABLE, in_advance=True), TODAY, YEAR),
                (Book(**RENEWABLE, in_advance=True), HALF, THREE_QUARTERS),
            ]
        ),
    ],
)
def test_a_book_that_behaves_as_expected_shows_nothing_else(desk, book, earlier, later):
    assert_as_expected(steps_between(desk, book.run(desk, earlier), book.run(desk, later)))


def test_claims_and_cash_that_were_not_expected_are_each_in_their_step(desk):
    book = Book(**RENEWABLE, in_advance=True)
    before = book.run(desk, TODAY)
    as_expected = book.run(desk, QUARTER)
    files = book.files(QUARTER)
    files["claims"]["annual_benefit"] *= 1.2
    worse = book.run(desk, QUARTER, files, position={"assets": book.assets(QUARTER) - 5e5})
    expected, steps = steps_between(desk, before, as_expected), steps_between(desk, before, worse)
    assert steps["passing of time"] == expected["passing of time"]
    assert steps["assets"]["own_funds"] - expected["assets"]["own_funds"] == pytest.approx(-5e5)
    claims = read_table("provisions", as_expected.id, desk.store.home).set_index("item").amount["claims"]
    more = steps["exits and claims"]["best_estimate"] - expected["exits and claims"]["best_estimate"]
    assert more == pytest.approx(0.2 * claims)


def test_renumbered_contracts_are_no_new_business(desk):
    book = Book()
    files = book.files(QUARTER)
    for name in ("individuals", "claims"):
        files[name]["contract_id"] += "x"
    steps = steps_between(desk, book.run(desk, TODAY), book.run(desk, QUARTER, files))
    assert steps["new business"]["scr"] == 0


def test_the_plan_s_curve_tax_dividends_and_treaty_price_are_expected(desk):
    book = Book()
    maturities = np.arange(1, 152)
    discount = (1.01 + 0.03 * -np.expm1(-maturities / 8)) ** -maturities
    for name, factors in (("today", discount[:-1]), ("later", discount[1:] / discount[0])):
        rates = pd.DataFrame({"maturity": maturities[:-1], "rate": factors ** (-1 / maturities[:-1]) - 1})
        rates.to_csv(desk.folder.parent / f"{name}.csv", index=False)
    plan = {"years": 1, "acquisition_cost": ACQUISITION, "tax_rate": 0.25, "dividends": 4e5, "other_profit": 2e6}
    treaty = {"kind": "quota_share", "share": 0.3, "commission": 0.2, "credit_step": 1}
    position = {"assets": 30e6, "foreseeable_dividends": 6e5}
    terms = {"plan": plan, "position": position, "reinsurance": {"share": treaty | {"price": 7e5}}}
    before = book.run(desk, TODAY, curve="../today.csv", **terms)
    planned = read_table("projection", before.id, desk.store.home).iloc[1]
    terms |= {"position": {"assets": float(planned.assets)}, "reinsurance": {"share": treaty}}
    steps = steps_between(desk, before, book.run(desk, YEAR, curve="../later.csv", **terms))
    assert_as_expected(steps)
    assert not [cause for cause in steps if cause.startswith("setting")]
    expected = steps["passing of time"]["own_funds"] + steps["new business"]["own_funds"]
    today = read_table("projection", before.id, desk.store.home).iloc[0]
    assert expected == pytest.approx(planned.own_funds - today.own_funds, abs=0.01 * today.scr)


def test_listed_bonds_earn_their_yield_and_follow_the_later_curve(desk):
    def quarter(day, rate, years_left):
        value = 1e7 / (1 + rate) ** years_left
        holdings = "asset_id,kind,market_value,maturity_date,coupon,nominal\n"
        holdings += f"B,government_bond,{value},2035-12-31,0,1e7\n"
        desk.write(day, {"assets": holdings}, position={}, curve=rate)
        return desk.run()

    steps = steps_between(desk, quarter("2025-12-31", 0.02, 10), quarter("2026-03-31", 0.03, 9.75))
    assert steps["passing of time"]["own_funds"] == pytest.approx(1e7 * (1.02**-9.75 - 1.02**-10), rel=0.01)
    assert steps["curve"]["own_funds"] == pytest.approx(1e7 * (1.03**-9.75 - 1.02**-9.75), rel=0.01)


@pytest.mark.parametrize(("share", "renewal_date"), [(0, None), (0.4, "01-01"), (0.4, "02-01")])
def test_yearly_cover_that_goes_to_plan_shows_nothing_else(desk, share, renewal_date):
    """A year's premiums of 40 million are paid as it begins, and its margin is 4 million."""
    year = {"business": "group", "premium": 40e6, "claims": 30e6, "expenses": 6e6, "lives": 30_000}
    treaties = {"share": {"kind": "quota_share", "share": share, "commission": 0.15, "credit_step": 0}}
    before, after = {None: (20e6, 20e6), "01-01": (0, 30e6), "02-01": (40e6 / 12, 400e6 / 12)}[renewal_date]

    def quarter(day, unearned, assets):
        files = {
            "pmi_accounts": pd.DataFrame(year | {"year": each} for each in (2024, 2025)),
            "pmi_plan": pd.DataFrame(year | {"year": each, "new_premium": 0} for each in range(2026, 2033)),
            "pmi_balance": f"item,amount\nclaims_provision,5e6\nunearned_premium,{unearned}\n",
        }
        terms = {"reinsurance": treaties if share else {}, "products": {"group": {"renewal_date": renewal_date}}}
        desk.write(day, files, position={"assets": assets}, **terms)
        return desk.run()

    later = 30e6 * 1.02**0.25 + (1 - share) * (4e6 / 4 + after - before)
    first, second = quarter("2025-12-31", before, 30e6), quarter("2026-03-31", after, later)
    steps = steps_between(desk, first, second)
    assert steps["exits and claims"]["own_funds"] == pytest.approx(0, abs=100)
    # The plan had the premiums come as the cover runs, so having them early earns their interest.
    interest = 0.02 * (1 - share) * (after - before) * (after / 40e6) / 2
    assert steps["assets"]["own_funds"] == pytest.approx(interest, abs=20_000)
    scr = read_table("scr", second.id, desk.store.home).set_index(["view", "module"]).amount["standard", "scr"]
    steps["assets"]["ratio"] -= interest / scr
    assert_as_expected(steps)
