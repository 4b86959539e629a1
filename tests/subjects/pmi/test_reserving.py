"""Bornhuetter-Ferguson against the chainladder package and known truths, and when it may move the booked provision."""

import warnings

import numpy as np
import pandas as pd
import pytest

from orsaflow.subjects.pmi import reserving
from orsaflow.subjects.pmi.reserving import Reserving, back_test
from orsaflow.subjects.pmi.settings.book import Triangle

from harness import outside
from yearly_cases import M, balance, runner, years

SEASONS = np.array([1.08, 1, 1.08, 1, 0.98, 1.05, 0.92, 0.72, 1.02, 1.05, 1.02, 1.08])
PAID = np.array([0.52, 0.3, 0.09, 0.04, 0.025, 0.015, 0.01])


def history(months=48, length=1, slow=0.0, last=1.0, noise=0.01, seed=0):
    """A cumulative triangle in periods of so many months, and what is truly outstanding.

    The last month pays less by the share `slow`, and the claims of the last period are multiplied by `last`.
    """
    random = np.random.default_rng(seed)
    claims = 100 * np.resize(SEASONS, months) * 1.004 ** np.arange(months)
    claims[-length:] *= last
    payments = claims[:, None] * PAID * random.normal(1, noise, (months, len(PAID)))
    origin, lag = np.indices(payments.shape)
    paid = payments * (origin + lag < months) * (1 - slow * (origin + lag == months - 1))
    cells = np.zeros((months // length, (len(PAID) + length - 2) // length + 1))
    np.add.at(cells, (origin // length, (origin + lag) // length - origin // length), paid)
    is_known = np.add.outer(*map(np.arange, cells.shape)) < len(cells)
    return np.where(is_known, cells.cumsum(axis=1), np.nan), payments.sum() - paid.sum()


def reserved(paid, length=1, exposure=None, **settings):
    exposure = np.ones(len(paid)) if exposure is None else exposure
    return Reserving({"": paid}, {"": exposure}, 12 // length, Triangle(**settings))


def verdict(today, booked):
    return reserving.tested_provision(today, back_test(today), booked)


@pytest.mark.parametrize("name", ["genins", "raa"])
def test_the_reserves_are_the_packages_on_the_same_priors(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import chainladder

        sample = chainladder.load_sample(name)
        (ours,) = reserved(sample.values[0, 0], 12).estimates.values()
        priors = sample.latest_diagonal.copy()
        priors.values = ours.prior.reshape(priors.shape)
        theirs = chainladder.BornhuetterFerguson(apriori=1).fit(sample, sample_weight=priors).ultimate_.values.ravel()
    assert ours.ultimate == pytest.approx(theirs, rel=1e-9)
    assert abs(ours.reserves - ours.developed).max() > 0.05 * ours.reserves.max()


def test_the_prior_takes_the_usual_step_from_the_year_before_at_the_origins_own_premiums():
    """Loss ratios have risen by a tenth a year, and the last year has twice the premiums and has paid slowly."""
    paid = np.array([[50, 100, 100], [55, 110, 110], [60.5, 121, np.nan], [70, np.nan, np.nan]])
    (found,) = reserved(paid, 12, exposure=np.array([1.0, 1, 1, 2])).estimates.values()
    assert found.reserves == pytest.approx([0, 0, 0, 0.5 * 2 * 133.1])


def test_seasons_upset_a_quarterly_chain_ladder_and_not_the_estimate():
    by_ladder, by_estimate = [], []
    for months in (39, 42, 45, 48):
        paid, truth = history(months, 3)
        today = reserved(paid, 3)
        by_ladder.append(today.ladders[""].reserves.sum() / truth - 1)
        by_estimate.append(today.reserve / truth - 1)
        assert verdict(today, truth).provision == pytest.approx(truth, rel=0.01)
    assert np.ptp(by_ladder) > 3 * np.ptp(by_estimate)
    assert np.abs(by_estimate).max() < 0.02


@pytest.mark.parametrize("length", [1, 3])
@pytest.mark.parametrize("seed", range(5))
def test_a_slow_december_does_not_lower_a_right_booked_figure(length, seed):
    paid, truth = history(length=length, slow=0.15, seed=seed)
    today = reserved(paid, length)
    assert today.ladders[""].reserves.sum() < today.reserve < 0.9 * truth
    assert verdict(today, truth).provision == truth


def test_nor_does_a_surge_in_the_latest_claims():
    paid, truth = history(length=3, last=1.5)
    today = reserved(paid, 3)
    assert today.reserve < 0.8 * truth
    assert verdict(today, truth).provision == pytest.approx(truth, rel=0.01)


def test_a_booked_figure_that_is_clearly_wrong_is_moved_to_the_truth():
    paid, truth = history()
    today = reserved(paid)
    low, high = verdict(today, 0.85 * truth), verdict(today, 1.3 * truth)
    assert (low.reason, high.reason) == ("raised", "lowered")
    assert low.provision == pytest.approx(truth, rel=0.02)
    assert truth < high.provision < 1.05 * truth


def test_a_triangle_that_is_short_or_has_erred_never_lowers_it():
    for options, reason in (({"months": 15}, "untested"), ({"noise": 0.15}, "unreliable")):
        paid, truth = history(**options)
        assert verdict(reserved(paid), 2 * truth) == (2 * truth, reason)


def test_a_trial_sees_only_what_was_known_and_its_outcome_is_what_was_paid():
    paid, _ = history(noise=0)
    earlier, truth = history(36, noise=0)
    trial = back_test(reserved(paid))[11]
    assert (trial.estimate, trial.outcome) == pytest.approx((reserved(earlier).reserve, truth))


def long(paid, segment):
    origins = pd.period_range(end="2025-12", periods=len(paid), freq="M")
    cells = [(segment, str(origins[at]), lag, amount) for (at, lag), amount in np.ndenumerate(paid) if amount == amount]
    return pd.DataFrame(cells, columns=["segment", "origin", "development", "paid"])


def test_each_product_is_reserved_on_its_own_pattern(tmp_path):
    run = runner(tmp_path)
    known = np.add.outer(range(24), range(4)) < 24
    quick, slow = (
        np.where(known, 3.2 * M * np.array(shares), np.nan) for shares in ([0.9, 1, 1, 1], [0.1, 0.4, 0.8, 1])
    )
    accounts = pd.concat([years([2024, 2025], "quick"), years([2024, 2025], "slow")])
    files = {"pmi_accounts": accounts, "pmi_balance": balance(1 * M)}
    found = run(files | {"pmi_triangle": pd.concat([long(quick, "quick"), long(slow, "slow")])}, "health_nslt")
    provisions = found.table("pmi_provisions")
    assert provisions.claims_outstanding.tolist() == pytest.approx([0.32 * M, 5.44 * M])
    assert provisions.months_to_pay.tolist() == pytest.approx([0.1, 1.7])

    partial = run(files | {"pmi_triangle": long(quick, "quick")}, "health_nslt")
    assert partial.table("pmi_provisions").claims_outstanding.sum() == pytest.approx(1 * M)
    assert "triangle lacks slow, so the booked claims provision stands" in partial.notes()
    misspelt = run(files | {"pmi_triangle": long(quick, "quik")}, "health_nslt", may_fail=True)
    assert "line 2, column segment: the PMI accounts have no such product" in misspelt.run.error


def test_one_products_margin_does_not_hide_anothers_shortfall(tmp_path):
    """The booked total is right. The noisy product's reinsurer keeps its amount, as that provision stands."""
    steady, steady_truth = history()
    noisy, noisy_truth = history(noise=0.15)
    booked = [0.5 * steady_truth, noisy_truth + 0.5 * steady_truth]
    items = {"item": ["claims_provision"] * 2 + ["ceded_claims_provision"], "amount": [*booked, 40]}
    files = {
        "pmi_accounts": pd.concat(years([2024, 2025], name, 1800) for name in ("steady", "noisy")),
        "pmi_balance": pd.DataFrame({"segment": ["steady", "noisy", "noisy"]} | items),
        "pmi_triangle": pd.concat([long(steady, "steady"), long(noisy, "noisy")]),
    }
    ran = runner(tmp_path)(files, "health_nslt")
    found = ran.table("pmi_provisions").set_index("segment")
    assert found.claims_outstanding["steady"] == pytest.approx(steady_truth, rel=0.02)
    assert found.claims_outstanding["noisy"] == pytest.approx(booked[1])
    assert found.ceded_claims_outstanding.to_dict() == pytest.approx({"steady": 0, "noisy": 40})
    assert ran.table("pmi_reserve").provision.item() == pytest.approx(found.claims_outstanding.sum())
    assert "The claims provision of steady is raised" in ran.notes()


@pytest.mark.real
def test_the_year_of_the_lockdown_does_not_lower_dkv_belgiums_published_provision(tmp_path):
    rows = pd.read_csv(outside("real/dkv_belgium_2020_triangle.csv")).set_axis(
        ["origin", "development", "payments"], axis=1
    )
    files = {"pmi_triangle": rows, "pmi_balance": balance(178_204_185)}
    ran = runner(tmp_path)(files, "pmi_reserve", valuation_date="2020-12-31")
    (found,) = ran.table("pmi_reserve").itertuples()
    assert (found.used, found.reason) == (False, "unreliable")
    assert found.estimate > 1.1 * found.reserve
    assert ran.table("pmi_reserve_tests").error.max() > 0.1
