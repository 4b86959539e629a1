"""The yearly products' reinsurers, assets and other liabilities on the insurer's balance sheet, and the ruin model."""

from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from small_insurer import premium_and_reserve_risk

from orsaflow.core.errors import InputError
from orsaflow.document.charts import house_style
from orsaflow.store.runs import open_tables
from orsaflow.study.load import load_study
from orsaflow.subjects.modules import NSLT_LAPSE, PREMIUM_RESERVE
from orsaflow.subjects.pmi.sections import ruin
from orsaflow.subjects.pmi.settings.risks import Risks

from harness import write_study
from yearly_cases import M, book, modules, runner, sheet, years

pytestmark = pytest.mark.xdist_group("one_balance_sheet")
JANUARY = {"products": {"hospital": {"renewal_date": "01-01"}}}
STOP_LOSS = {"kind": "stop_loss", "from_ratio": 0.82, "to_ratio": 0.9, "premium_rate": 0.005, "credit_step": 1}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return runner(tmp_path_factory.mktemp("one_sheet"))


def test_the_accounts_reinsurance_is_the_same_as_a_treaty(run):
    """But for catastrophes, of which it takes none, so both books cede them whole."""
    ceded = {"ceded_premium": 0.25, "ceded_claims": 0.25, "reinsurance_commission": 0.05}
    items = {"unearned_premium": 4 * M, "ceded_unearned_premium": 1 * M, "ceded_claims_provision": 2 * M}
    common = {"curve": 0.03, "stresses": {"scenarios": {"bad": {"medical_claims": 0.1, "reinsurer_default": [0, 1]}}}}
    settings = {"catastrophe": {"ceded": 1}, "reinsurer": {"credit_step": 4}}
    stated = run(
        book(items=items, expense_ratio=0.1, **ceded), "stresses", "position", pmi=settings, **common, **JANUARY
    )
    treaty = {"kind": "quota_share", "share": 0.25, "commission": 0.2, "credit_step": 4}
    inputs = book(items={"unearned_premium": 4 * M})
    ceding = run(inputs, "stresses", "position", pmi=settings, reinsurance={"t": treaty}, **common, **JANUARY)
    figures = ["assets", "best_estimate", "risk_margin", "scr", "mcr"]
    assert stated.table("projection")[figures].to_numpy() == pytest.approx(
        ceding.table("projection")[figures].to_numpy()
    )
    assert sheet(stated).to_dict() == pytest.approx(sheet(ceding).to_dict())
    assert modules(stated)[["default", NSLT_LAPSE, "scr"]].tolist() == pytest.approx(
        modules(ceding)[["default", NSLT_LAPSE, "scr"]].tolist()
    )
    assert modules(stated)["scr"] == pytest.approx(stated.table("projection").scr[0])


def test_its_reinsurer_bears_a_default_charge_on_all_that_it_owes(run):
    """An unrated name's deviation is over a fifth of its loss, so the charge is the whole loss (Art. 200)."""
    items = {"ceded_claims_provision": 2 * M, "reinsurance_debtors": 1 * M}
    ran = run(
        book(items=items),
        pmi={"catastrophe": {"ceded": 1}},
        products={"hospital": {"renewal_date": "01-01", "notice_days": 0}},
    )
    mitigation = premium_and_reserve_risk(48 * M, 8 * M) - premium_and_reserve_risk(48 * M, 6 * M)
    recoverables = 2 * M * (1 - 0.5 * 0.042)
    assert sheet(ran)[["best_estimate", "recoverables"]].tolist() == pytest.approx([8 * M, recoverables], rel=1e-3)
    assert modules(ran)["default"] == pytest.approx(0.5 * (recoverables + 1 * M + 0.5 * mitigation), rel=1e-3)
    assert "Give pmi.reinsurer.credit_step" in ran.notes()


@pytest.mark.parametrize(
    ("stated", "counted", "said"),
    [(0, 5, ""), (7, 7, "are taken to be among position.other_liabilities"), (2, 7, "too small to include them")],
)
def test_its_other_liabilities_reach_own_funds_once(run, stated, counted, said):
    without = sheet(run(book()))["own_funds"]
    ran = run(book(items={"other_liabilities": 5 * M}), position={"other_liabilities": stated * M})
    assert sheet(ran)["own_funds"] == pytest.approx(without - counted * M)
    assert ran.table("pmi_ruin").capital_held.item() == pytest.approx((40 - 8 - counted) * M)
    assert said in ran.notes()


def test_the_terms_of_contracts_are_not_dropped_in_silence(run):
    terms = {"renewal_date": "01-01", "premium_frequency": 1, "expenses": {"of_premiums": 0.1}}
    said = run(book(), "terms", products={"hospital": terms}).notes()
    assert "Nothing uses products.hospital.premium_frequency and products.hospital.expenses:" in said
    assert "Nothing uses" not in run(book(), "terms", **JANUARY).notes()


def test_the_assets_may_be_given_in_either_place(run):
    in_the_study = run(book(), "projection")
    in_the_file = run(
        book(items={"bonds": 30 * M, "cash": 10 * M}), "projection", "position", position={"assets": None}
    )
    in_both = run(book(items={"cash": 10 * M}), "projection")
    assert "no stress on equities, spreads or property" in in_the_file.notes()
    for ran in (in_the_file, in_both):
        assert ran.table("projection").ratio.tolist() == pytest.approx(in_the_study.table("projection").ratio.tolist())
    for ran in (in_the_study, in_the_file, in_both):
        assert ran.table("pmi_ruin")[["capital_held", "ruin_probability"]].values.tolist() == [[32 * M, 0]]


@pytest.mark.parametrize(
    ("terms", "ceded"), [({}, 0.5 * 20), ({"covers_incurred": False}, 0), ({"first_year": 2026}, 0)]
)
def test_the_ruin_model_holds_the_recoverables_of_the_balance_sheet(run, terms, ceded):
    treaty = {"kind": "quota_share", "share": 0.5} | terms
    ran = run(book(items={"unearned_premium": 12 * M}), "pmi_capital", reinsurance={"t": treaty})
    assert ran.table("pmi_ruin").capital_held.item() == pytest.approx((40 - 20 + ceded) * M)


def test_what_the_reinsurer_owes_bears_the_risk_margin_for_a_year(run):
    without, ran = (run(book(items=items)) for items in ({}, {"reinsurance_debtors": 4 * M}))
    first, later = (ran.table("risk_margin").iloc[:, 1] - without.table("risk_margin").iloc[:, 1])[:2]
    assert first == pytest.approx(modules(ran)["scr"] - modules(without)["scr"])
    assert first > 0.5 * M
    assert later == 0


def test_the_margins_are_on_the_listed_holdings(run):
    held = "asset_id,kind,market_value,issuer\nE,equity_type_1,10e6,Firm\nC,notes_and_coin,30e6,\n"
    ran = run(book() | {"assets": held}, "pmi_capital", position={"assets": None, "market": None})
    assert ran.table("pmi_capital_parts").set_index("part").amount["market"] == pytest.approx(0.16 * 10 * M)


def test_without_any_assets_there_is_no_chance_of_ruin_and_no_plan(run):
    ran = run(book(), "position", "stresses", "key_judgements", position={"assets": None})
    assert ran.table("pmi_ruin")[["capital_held", "ruin_probability"]].isna().all(axis=None)
    assert [ran.states()[name] for name in ("projection", "stresses", "key_judgements")] == ["skipped"] * 3
    with open_tables(ran.store, ran.run) as tables, house_style():
        assert "the capital that it holds is not known" in ruin.capital.blocks(tables)[0].text


def test_a_composite_leaves_the_book_what_its_other_business_does_not_need(run):
    other = {
        "individuals": "birth_date,start_date,count,annual_premium,death_benefit\n1970-01-01,2020-01-01,5000,300,1e5\n",
        "mortality_table": "age,death_rate\n" + "".join(f"{age},0.005\n" for age in range(121)),
    }
    terms = {"experience": {"mortality": "table"}, "valuation": {"lapse_rate": 0.05}, "quality": {"allow_stale": True}}
    alone = run(other, **terms)
    left = sheet(alone)["own_funds"] - modules(alone)["scr"]
    assert run(book() | other, "pmi_capital", **terms).table("pmi_ruin").capital_held.item() == pytest.approx(
        left - 8 * M
    )
    assert left < 35 * M


def test_a_stop_loss_in_the_ruin_model_against_its_closed_form(run):
    """One year of normal claims with a deviation of 5% of 38.4 million, after a quota share of a half."""
    deviation = 0.05 * 38.4 * M
    risks = dict.fromkeys(Risks.model_fields, False) | {
        "claims": {"up_to": 0.05 * NormalDist().inv_cdf(0.995), "handling": 0}
    }
    model = {"risks": risks, "horizon": 1, "paths": 200_000}
    treaties = {"half": {"kind": "quota_share", "share": 0.5, "commission": 0.15}, "layer": STOP_LOSS}
    ran = run(book(), "pmi_capital", pmi=model, reinsurance=treaties)

    def beyond(ratio):
        z = (ratio - 0.8) * 48 * M / deviation
        return deviation * (NormalDist().pdf(z) - z * (1 - NormalDist().cdf(z)))

    held = 40 * M - 4 * M
    planned = 0.5 * (0.05 - 0.005) * 48 * M
    end = ran.table("pmi_surplus").iloc[1]
    assert ran.table("pmi_cash_flow").surplus.item() == pytest.approx(held + planned)
    assert end["mean"] - held - planned == pytest.approx(0.5 * (beyond(0.82) - beyond(0.9)), abs=0.003 * deviation)
    assert end["p05"] == pytest.approx(held + planned - 0.5 * 0.02 * 48 * M)
    assert ran.table("pmi_ruin").premium_reserve_loss.item() == pytest.approx(0.5 * 2.5758293 * deviation)


def steady_history(count, swing=0.01, pricing=0.0):
    accounts = years(range(2026 - count, 2026))
    wave = (-1) ** np.arange(count)
    return accounts.assign(claims=accounts.claims * (1 + swing * wave), premium=accounts.premium * (1 + pricing * wave))


STEADY_TRIANGLE = pd.DataFrame(
    [(2020 + at, lag, paid) for at in range(6) for lag, paid in enumerate([30.4 * M, 38.4 * M, 38.4 * M][: 6 - at])],
    columns=["origin", "development", "paid"],
)


@pytest.mark.parametrize(
    ("accounts", "has_triangle", "settings", "doubt"),
    [
        (steady_history(12), True, {}, None),
        (steady_history(2), True, {}, "too short to calibrate"),
        (steady_history(12, swing=0.001), True, {}, "may have been smoothed"),
        (steady_history(12), False, {}, "no claims triangle bears out"),
        (steady_history(12), True, {"risks": {"claims": {"up_to": 0.01}}}, "less than the accounts show"),
        (steady_history(12, pricing=0.08), True, {}, "loss ratio varies less"),
    ],
)
def test_the_own_view_takes_credit_only_from_a_model_that_the_data_bear_out(
    run, accounts, has_triangle, settings, doubt
):
    inputs = book() | {"pmi_accounts": accounts} | ({"pmi_triangle": STEADY_TRIANGLE} if has_triangle else {})
    ran = run(inputs, "scr", pmi=settings)
    (step,) = ran.table("own_adoptions").itertuples()
    assert step.indicated < 0
    assert step.taken == (doubt is None)
    assert doubt is None or doubt in step.doubt
    assert (modules(ran, "own")[PREMIUM_RESERVE] < modules(ran)[PREMIUM_RESERVE]) == step.taken


@pytest.mark.parametrize(
    ("treaty", "said"),
    [
        ({"kind": "stop_loss", "from_ratio": 0.9, "to_ratio": 1.1}, "needs its premium_rate"),
        (STOP_LOSS | {"to_ratio": 0.5}, "to_ratio must be above its from_ratio"),
        (STOP_LOSS | {"share": 0.5}, "has no share"),
        (STOP_LOSS | {"from_ratio": 90, "to_ratio": 105}, "from_ratio"),
        ({"kind": "quota_share", "share": 0.5, "from_ratio": 0.9}, "has no from_ratio"),
    ],
)
def test_terms_that_are_no_stop_loss_are_refused(tmp_path, treaty, said):
    with pytest.raises(InputError, match=said):
        load_study(write_study(tmp_path, reinsurance={"t": treaty}))


@pytest.mark.parametrize(
    ("inputs", "treaties", "said"),
    [
        ({}, {"a": STOP_LOSS}, "the study has none"),
        (book(), {"a": STOP_LOSS, "b": STOP_LOSS | {"from_ratio": 0.85, "to_ratio": 1}}, "would pay the same claims"),
        (book(), {"a": STOP_LOSS | {"segments": ["dentl"]}}, "it cannot cover 'dentl'"),
        (book(), {"a": {"kind": "surplus", "retention": 5, "segments": ["pmi"]}}, "it cannot cover 'pmi'"),
        (book(), {"pmi_accounts": STOP_LOSS}, "Rename it"),
    ],
)
def test_treaties_that_cannot_be_are_refused(run, inputs, treaties, said):
    assert said in run(inputs, "treaties_and_adjustments", may_fail=True, reinsurance=treaties).run.error
