"""The odds through whole stages: closed forms, the insurer's own generator, and the sample."""

from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
import scipy

from orsaflow.engine.context import Context
from orsaflow.report.sections.odds import beyond_appetite, odds_sentence
from orsaflow.store.runs import open_tables

from harness import run_stages, write_study

Z = NormalDist().inv_cdf(0.995)
EQUITIES = "asset_id,kind,market_value,issuer\n" + "".join(f"{n},equity_type_1,10000,I{n}\n" for n in range(100))
FUND = {"curve": 0.0, "rules": {"set": "current", "absolute_mcr": 0}, "appetite": {"ratio": 1.3}}


def investor(folder, futures=None, years=3, debts=400_000, **settings):
    """Equities of a million against a debt. Its SCR is 39% of the equities, and its MCR a quarter of that."""
    inputs = {"assets": EQUITIES} | ({} if futures is None else {"futures": futures})
    stated = FUND | {"position": {"other_liabilities": debts}, "plan": {"years": years}} | settings
    return write_study(folder, inputs, **stated)


def odds_of(study, home, **options):
    ran = run_stages(study, home, "solvency_odds", **options)
    return ran, None if ran.run.error else ran.table("solvency_odds").set_index(["limit", "year"])


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("futures")


def test_the_odds_are_those_of_a_lognormal_walk_that_reaches_a_barrier(tmp_path, home):
    """Own funds E - 400,000 are under k × 39% × E once E < 400,000 / (1 - 0.39 k)."""
    study = investor(tmp_path, futures=None, appetite={"ratio": 1.3, "odds": {"scr": 0.05}})
    ran, odds = odds_of(study, home, overrides=["futures={paths: 40000, checked: 5, shocks: {rates: 0}}"])
    sigma = np.sqrt(Z**2 - 2 * np.log(0.61)) - Z
    for limit, multiple in {"appetite": 1.3, "scr": 1, "mcr": 0.25}.items():
        barrier = np.log(0.4 / (1 - 0.39 * multiple))
        for year in (1, 2, 3):
            years = np.arange(1, year + 1)
            falls = scipy.stats.multivariate_normal(sigma**2 / 2 * years, sigma**2 * np.minimum.outer(years, years))
            exact = 1 - falls.cdf(np.full(year, -barrier))
            error = np.sqrt(exact * (1 - exact) / 40_000)
            found = odds.loc[limit, year]
            assert found.probability == pytest.approx(exact, abs=3 * error + 2e-5)
            assert found.sampling_error == pytest.approx(error, rel=0.15, abs=3e-5)
    assert odds.tolerated.dropna().to_dict() == {("scr", 3): 0.05}
    assert odds.managed_probability.tolist() == odds.probability.tolist()

    losses = ran.table("one_year_losses").set_index("item")
    assert losses.lower["together"] < 390_000 < losses.upper["together"] < 400_000
    assert losses.standard["scr"] == pytest.approx(390_000)
    median = ran.table("solvency_fan").set_index(["year", "probability"]).ratio[2, 0.5]
    assert median == pytest.approx((1 - 0.4 * np.exp(sigma**2)) / 0.39, abs=0.005)
    assert ran.table("futures_summary").error[0] < 1e-6


def test_the_figures_do_not_depend_on_how_the_chunks_are_shared_out(tmp_path, home, monkeypatch):
    study = investor(tmp_path, actions={"sell": {"trigger": 1.4, "sell_equities": 0.5}})
    overrides = ["futures.paths=5000", "futures.checked=12"]
    first, odds = odds_of(study, home, overrides=overrides)

    def apart_and_backwards(self, function, chunks):
        with ThreadPoolExecutor(2) as pool:
            return list(pool.map(lambda chunk: deepcopy(function)(chunk), list(chunks)[::-1]))[::-1]

    monkeypatch.setattr(Context, "map", apart_and_backwards)
    second, _ = odds_of(study, tmp_path / "other", overrides=overrides)
    for name in ("solvency_odds", "solvency_fan", "futures_summary"):
        pd.testing.assert_frame_equal(first.table(name), second.table(name), check_exact=True)
    assert odds.managed_probability["scr", 3] < odds.probability["scr", 3] / 2


FOUR_FUTURES = """path,year,equity
calm,0,0
calm,1,0.1
calm,2,0
calm,3,0
dip,0,0
dip,1,-0.4
dip,2,0
dip,3,0
late,0,0
late,1,0
late,2,-0.25
late,3,-0.6
today,0,-0.2
today,1,0
"""


def test_the_insurers_own_futures_are_read_as_a_stresss_list_is(tmp_path, home):
    """The appetite is passed at a fall of 18.9%, the SCR at 34.4% and the MCR at 55.7%."""
    ran, odds = odds_of(investor(tmp_path, FOUR_FUTURES), home)
    assert (4 * odds.probability).unstack().to_dict("index") == {
        "appetite": {0: 1, 1: 2, 2: 3, 3: 3},
        "scr": {0: 0, 1: 1, 2: 1, 3: 2},
        "mcr": {0: 0, 1: 0, 2: 0, 3: 1},
    }
    summary = ran.table("futures_summary").iloc[0]
    assert (summary.futures, summary.checked, summary.supplied) == (4, 4, True)
    assert set(ran.table("future_ranges").risk) == {"equity"}
    assert "futures of inputs.futures end in year 1" in ran.notes()
    assert "cannot be read from 4 futures" in ran.notes()


def test_many_own_futures_go_through_the_proxy_and_doubtful_columns_are_questioned(tmp_path, home):
    returns = np.random.default_rng(1).normal(0, 0.15, (300, 3)).clip(-0.9)
    rows = pd.DataFrame(returns, columns=[1, 2, 3]).stack().rename_axis(["path", "year"]).rename("equity").reset_index()
    ran, odds = odds_of(investor(tmp_path, rows.assign(incidence=0.1)), home, overrides=["futures.checked=3"])
    assert odds.probability["scr", 3] == pytest.approx((returns.min(axis=1) < 0.4 / 0.61 - 1).mean())
    assert ran.table("futures_summary").checked[0] == 3
    for warning in ("has no year 0", "one year's equity says little of the next", "incidence has no effect"):
        assert warning in ran.notes()


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("a,0,0\na,2,0.1\n", ["line 3", "a row for each year"]),
        ("a,0,0\na,1,0.1\na,1,0.2\n", ["line 4", "one row for each year"]),
        ("a,0,0\na,1,\nb,0,0.1\n", ["line 3", "equity", "Fill the cell"]),
        ("a,0,0\na,1,-30\n", ["line 3", "equity", "0.1 is 10%"]),
        ("a,2025,0\na,2026,0.1\n", ["lines 2, 3", "not by the calendar"]),
        ("a,0,0\na,1,0\n", ["changes nothing"]),
    ],
)
def test_futures_that_cannot_be_read_are_refused(tmp_path, home, rows, said):
    ran, _ = odds_of(investor(tmp_path, "path,year,equity\n" + rows), home, may_fail=True)
    assert ran.run.bad_input
    assert [words for words in said if words not in ran.run.error] == []


def test_a_stated_shock_replaces_the_formulas_and_one_for_nothing_is_reported(tmp_path, home):
    shocks = ["futures.shocks={equity: 0.2, rates: 0, lapse: 0.3}", "futures.checked=1"]
    ran, _ = odds_of(investor(tmp_path), home, overrides=shocks)
    ranges = ran.table("future_ranges").set_index(["risk", "year"])
    assert set(ranges.index.get_level_values("risk")) == {"equity"}
    assert ranges.lowest["equity", 1] == pytest.approx(-0.2, abs=0.01)
    assert "change nothing for lapse" in ran.notes()


@pytest.mark.parametrize(
    ("overrides", "said"),
    [
        (["appetite.odds={scr: 0.6}"], ""),
        (["appetite.odds={scr: 0.4, mcr: 0.3}"], "falling under the SCR is 50% against 40% accepted."),
        (["appetite.odds={scr: 0.6}", "futures.paths=0"], "was not tested"),
    ],
)
def test_the_board_is_told_of_odds_beyond_its_appetite_or_untested(tmp_path, home, overrides, said):
    ran = run_stages(investor(tmp_path, FOUR_FUTURES), home, "solvency_odds", "odds_appetite", overrides=overrides)
    with open_tables(ran.store, ran.run) as tables:
        sentence = beyond_appetite(tables)
        assert said in sentence and bool(said) == bool(sentence)
        if said != "was not tested":
            assert "risk appetite in 75% of 4 simulated futures, and under the SCR in 50%." in odds_sentence(tables)


def test_the_sample_draws_each_risk_from_its_model_and_its_proxy_holds(run_sample):
    ran = run_sample("solvency_odds", "projection")
    laws = ran.table("future_laws").fillna({"segment": ""}).set_index(["risk", "segment"]).source
    assert laws[laws.str.endswith("model")].to_dict() == {
        ("incidence", ""): "The predictive model",
        ("recovery", ""): "The predictive model",
        ("mortality", ""): "The trend model",
        ("medical_claims", "medical"): "The medical index model",
        ("medical_claims", "pmi"): "The PMI model",
    }
    summary = ran.table("futures_summary").iloc[0]
    assert summary.futures == 10_000
    assert 0 < summary.error < 0.03
    assert "hold no loss from mass lapse, life catastrophe" in ran.notes()
    charges = ran.table("scr").query("view == 'standard'").set_index("module").amount
    life, health = (charges[[f"{module}.lapse.up", f"{module}.lapse.down"]].max() for module in ("life", "health.slt"))
    of_lapse_rates = ran.table("one_year_losses").set_index("item").standard["lapse"]
    assert of_lapse_rates == pytest.approx(np.sqrt(life**2 + health**2 + 0.5 * life * health))

    today = ran.table("projection").ratio[0]
    assert ran.table("solvency_fan").query("year == 0").ratio.to_numpy() == pytest.approx(today)
    odds = ran.table("solvency_odds").set_index(["limit", "year"])
    assert 0 < odds.managed_probability["scr", 5] < odds.probability["scr", 5] < odds.probability["appetite", 5]
    # The index model's own loss is by quadrature. It lacks the risk margin, a year's interest and a year's sales.
    simulated = ran.table("one_year_losses").set_index("item").simulated["medical"]
    by_index_model = ran.table("medical_scr_portfolio").set_index("option").scr_pooled_with_exits[2]
    assert by_index_model < simulated < 1.5 * by_index_model
