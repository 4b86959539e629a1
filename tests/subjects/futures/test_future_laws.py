"""Each risk's law, against the shock or the model that it stands for."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from small_insurer import insurer

from orsaflow.core.curve import Curve
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.futures.generator import CHUNK, Z_995, Generator, Risk, Walk, correlations
from orsaflow.subjects.futures.markets import market_shocks, rates_shock
from orsaflow.subjects.futures.paths import Driver, Paths
from orsaflow.subjects.futures.underwriting import MedicalIndex, PmiResults, Predictive
from orsaflow.subjects.medical.basis import TechnicalBasis
from orsaflow.subjects.medical.indices import IndexationClause, IndexModel, expected_levels
from orsaflow.subjects.medical.standard_formula import Book, Terms
from orsaflow.subjects.pmi.book import BalanceSheet
from orsaflow.subjects.pmi.book import Book as PmiBook
from orsaflow.subjects.pmi.model import Model
from orsaflow.subjects.pmi.settings.book import Pmi
from orsaflow.subjects.shocks.predictive import History, adverse_change

from asset_cases import CURRENT, EXPECTED, REFERENCE, RISING, held
from harness import ROOT, outside


def random(seed=1):
    return np.random.default_rng(seed)


def scores(count, years):
    return random(2).standard_normal((count, years))


@given(st.sampled_from(["equity", "incidence", "rates", "lapse"]), st.floats(-0.9, 0.9).filter(lambda x: abs(x) > 1e-3))
def test_a_walk_comes_to_its_shock_once_in_200(risk, change):
    walk = Walk.passing(risk, change)
    assert walk.draw(np.array([[np.sign(change) * Z_995]]), random()).expected[0, 1] == pytest.approx(change)


def test_a_years_step_in_claims_is_felt_in_that_year_and_a_markets_at_its_end():
    step = np.array([[Z_995]])
    assert Walk.passing("medical_claims", 0.1).draw(step, random()).experienced[0, 0] == pytest.approx(0.1)
    assert Walk.passing("spread", 0.01).draw(step, random()).experienced[0, 0] == 0


@pytest.mark.parametrize("persistence", [1, 0.6])
def test_a_price_is_as_planned_on_average_and_forgets_as_told(persistence):
    walk = Walk.passing("equity", -0.39, persistence)
    levels = walk.draw(scores(200_000, 4), random()).expected
    assert levels.mean(axis=0) == pytest.approx(0, abs=0.003)
    variance = walk.volatility**2 * sum(persistence ** (2 * year) for year in range(4))
    assert np.log1p(levels[:, 4]).var() == pytest.approx(variance, rel=0.01)


def test_each_markets_shock_costs_its_standard_charge():
    portfolio = held(REFERENCE)
    company = insurer(RISING, portfolio=portfolio, symmetric_adjustment=0.079)
    shocks = {shock.risk: shock.change for shock in market_shocks(company)}
    for risk in ("equity", "property", "spread"):
        loss = portfolio.value - portfolio.shocked(Scenario.of(**{risk: shocks[risk]})).value
        assert loss == pytest.approx(EXPECTED[risk], rel=1e-4)
    assert -0.25 <= shocks["currency"] < -0.2  # some currencies are pegged
    assert shocks["rates"] == pytest.approx(0.42 * RISING.spot(10))


def test_without_holdings_the_market_charge_is_a_fall_in_all_assets():
    assert [shock[:2] for shock in market_shocks(insurer(market=90))] == [("assets", pytest.approx(-0.15))]


@pytest.mark.parametrize(("rates", "with_equity"), [(-1, 0.5), (1, 0.0)])
def test_risks_move_together_as_the_formula_and_the_trend_model_say(rates, with_equity):
    adverse = {"rates": rates, "equity": -1, "spread": 1, "incidence": 1, "recovery": -1, "lapse": 1}
    risks = [Risk(Driver(risk), Walk(1.0, False, lowest=-99), sign, "") for risk, sign in adverse.items()]
    matrix = correlations(risks, CURRENT.correlations, 0.25, {frozenset({"incidence", "recovery"}): -0.6})
    paths = Paths.joined([Generator(risks, matrix, 1, seed=3).chunk(number) for number in range(40)])
    harm = pd.DataFrame({risk: sign * paths.changes[Driver(risk)].expected[:, 1] for risk, sign in adverse.items()})
    harm["markets"] = harm.rates + harm.equity + harm.spread
    expected = {
        ("rates", "equity"): with_equity,
        ("equity", "spread"): 0.75,
        ("incidence", "recovery"): 0.6,
        ("incidence", "lapse"): 0.25,
        ("recovery", "markets"): 0.25,
    }
    assert {pair: harm.corr().loc[pair] for pair in expected} == pytest.approx(expected, abs=0.012)
    assert harm[list(adverse)].std().to_numpy() == pytest.approx(1, abs=0.01)


def test_correlations_that_cannot_all_hold_leave_each_risk_its_size():
    risks = [Risk(Driver(risk), Walk(1.0, False, lowest=-99), 1, "") for risk in ("incidence", "recovery", "mortality")]
    impossible = np.array([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]])
    paths = Generator(risks, impossible, 5, seed=1).chunk(0)
    assert paths.count == CHUNK
    assert [np.diff(own.expected).std() for own in paths.changes.values()] == pytest.approx([1, 1, 1], abs=0.03)


def history(trend):
    years = np.arange(2010.0, 2026)
    level = np.exp(trend * (years - 2025) + 0.04 * random(5).standard_normal(16))
    return History(years, np.rint(4000 * level)[None], np.full(16, 4000.0))


@pytest.mark.parametrize("trend", [0.02, -0.02])
def test_next_years_incidence_passes_the_predictive_shock_once_in_200(trend):
    """The history is scaled up, so that next year's own sampling noise is nothing beside the shock."""
    past = history(trend)
    past = replace(past, events=100 * past.events, basis=100 * past.basis)
    shock = adverse_change(past.forecast(2026), -np.log(past.scale), rising=True).item()
    changes = Predictive(past, 2026, np.ones(2), True).draw(scores(12_000, 1), random())
    assert (changes.experienced[:, 0] > shock).mean() == pytest.approx(0.005, abs=0.002)


def test_the_provisions_learn_from_each_year_and_a_favourable_trend_earns_nothing():
    changes = Predictive(history(-0.03), 2026, np.full(4, 2.0), True).draw(scores(2_000, 3), random())
    assert not changes.expected[:, 0].any()
    assert np.log1p(changes.expected).mean(axis=0) == pytest.approx(0, abs=0.004)
    learnt = np.polyfit(changes.experienced[:, 0], changes.expected[:, 1], 1)[0]
    assert 0.1 < learnt < 1
    # What is expected of a year leaves nothing that could have been foreseen.
    assert abs(np.corrcoef(changes.expected[:, 1], changes.surprises[:, 2])[0, 1]) < 0.07


def medical_book(model):
    """Policies aged 40 that cost 1,000 and pay 800 a year, for 21 years."""
    ages = pd.DataFrame({"age": range(40, 61), "cost": 1000.0, "death_rate": 0.0, "lapse_rate": 0.0})
    basis = TechnicalBasis.from_frame(ages)
    groups = pd.DataFrame([{"age": 40, "policies": 1.0, "cover": 1.0, "premium": 800.0}])
    return Book.of(groups, basis, expected_levels(model, basis.years), Terms())


@pytest.mark.parametrize("form", ["geometric", "additive"])
def test_medical_costs_that_premiums_follow_leave_only_the_uncovered_part(form):
    """With one index and a clause that follows it, a rise of 10% in both costs 10% of the claims less the premiums."""
    model = IndexModel(0, 0.05, 0, 0.05, 1, form, clause=IndexationClause(factor=1, margin=0))
    book = medical_book(model)
    flows = book.cash_flows()
    covered = -flows["premium"][1:].sum() / flows["medical"][1:].sum()
    changes = MedicalIndex(model, book, Curve.flat(0)).draw(np.array([[2.0]]), random())
    assert 0.7 < covered < 0.8
    assert changes.expected[0, 1] == pytest.approx(0.1 * (1 - covered), rel=0.01)


@pytest.mark.parametrize("form", ["geometric", "additive"])
def test_the_medical_indices_cost_nothing_on_average(form):
    model = IndexModel(0.03, 0.03, 0.025, 0.02, 0.5, form)
    changes = MedicalIndex(model, medical_book(model), Curve.flat(0.02)).draw(scores(40_000, 4), random()).expected
    assert changes.mean(axis=0) == pytest.approx(0, abs=0.001)
    assert changes[:, 4].std() > 1.7 * changes[:, 1].std() > 0.03


@pytest.mark.parametrize(("sigma_m", "rho"), [(0.01, 0.2), (0.06, 0.9)])
def test_a_bad_score_is_bad_for_medical_cover_even_where_premiums_outrun_costs(sigma_m, rho):
    model = IndexModel(0.02, 0.03, 0.02, sigma_m, rho, "geometric")
    given = scores(20_000, 1)
    changes = MedicalIndex(model, medical_book(model), Curve.flat(0)).draw(given, random()).expected
    assert np.corrcoef(given[:, 0], changes[:, 1])[0, 1] > 0.97


def test_pmi_claims_pass_the_pmi_models_loss_once_in_200_and_go_on_beyond_its_horizon():
    rows = [
        {"year": year, "business": business, "premium": 100.0, "claims": 80.0, "expenses": 10.0, "lives": 1.0}
        for year in range(3)
        for business in ("group", "individual")
    ]
    frame = pd.DataFrame(rows).reindex(columns=["year", "business", *PmiBook.__dataclass_fields__], fill_value=0.0)
    settings = Pmi(horizon=2)
    model = Model(PmiBook.from_frame(frame, 2), BalanceSheet(), settings)
    model = model.with_risks(settings.risks.only(["claims", "pricing", "reserving"]))
    given = scores(50_000, 5)
    changes = PmiResults(model).draw(given, random())
    assert np.corrcoef(given[:, 4], changes.experienced[:, 4])[0, 1] == pytest.approx(1)
    assert changes.experienced.shape == (50_000, 5)
    loss = 160 * np.quantile(changes.experienced[:, [0, 2, 4]], 0.995)
    assert loss == pytest.approx(model.premium_and_reserve_loss(), rel=0.02)


def history_against_bands(rows, years):
    """For each market, the spans of so many years in the history, and the shares under and over the 99% band."""
    by_country = rows.sort_values("year").groupby("country")

    def compounded(growth):
        return np.expm1(np.log1p(growth).groupby(rows.country).transform(lambda own: own.rolling(years).sum()))

    start = by_country.long_rate.shift(years)
    shock = start.dropna().map(lambda rate: rates_shock(Curve.flat(rate), CURRENT))
    markets = {
        "Equities": (compounded((1 + rows.equity_return) / (1 + rows.short_rate) - 1), Walk.passing("equity", -0.39)),
        "Property": (compounded(rows.house_price_growth), Walk.passing("property", -0.25)),
        "Long rates": ((rows.long_rate - start) / shock, Walk.passing("rates", 1, lowest=-99)),
    }
    edges = np.outer([-1, 1], np.full(years, NormalDist().inv_cdf(0.995) / np.sqrt(years)))
    for market, (changes, walk) in markets.items():
        low, high = walk.draw(edges, random()).expected[:, -1]
        changes = changes.dropna()
        yield market, len(changes), (changes < low).mean(), (changes > high).mean()


@pytest.mark.real
def test_the_manual_says_how_often_history_left_the_bands():
    rows = pd.read_csv(outside("real/market_history.csv"))
    page = (ROOT / "docs" / "validation.md").read_text()
    lines = [
        f"| {market} | {years} | {spans:,} | {under:.1%} | {over:.1%} |"
        for years in (1, 5)
        for market, spans, under, over in history_against_bands(rows, years)
    ]
    assert [line for line in lines if line not in page] == []
