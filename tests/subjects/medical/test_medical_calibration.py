import numpy as np
import pandas as pd
import pytest
from scipy import stats

from orsaflow.subjects.medical.indices import calibrate, diagnose, growth_rates

TRUTH = np.array([0.03, 0.04, 0.02, 0.02, 0.6])


def histories(count, years):
    covariance = [[0.04**2, 0.6 * 0.04 * 0.02], [0.6 * 0.04 * 0.02, 0.02**2]]
    return np.random.default_rng(0).multivariate_normal([0.03, 0.02], covariance, (count, years))


def test_growth_is_each_years_level_over_the_last():
    growth = growth_rates(pd.DataFrame({"year": [2020, 2021, 2022], "company": [50, 55, 44], "market": [1, 1, 2]}))
    assert growth.to_numpy() == pytest.approx(np.array([[0.1, 0, 2021], [-0.2, 1, 2022]]))


def test_the_intervals_cover_the_truth_and_the_errors_match_the_spread():
    fits = np.array([calibrate(*h.T).iloc[:, 1:5].to_numpy(float) for h in histories(600, 25)])
    estimate, error, lower, upper = fits.transpose(2, 0, 1)
    assert ((lower < TRUTH) & (upper > TRUTH)).mean(axis=0) == pytest.approx([0.95] * 5, abs=0.027)
    assert error.mean(axis=0) == pytest.approx(estimate.std(axis=0), rel=0.1)


def test_the_intervals_are_scipys():
    company, market = histories(1, 12)[0].T
    fit = calibrate(company, market).set_index("parameter")[["lower", "upper"]]
    assert fit.loc["rho"].tolist() == pytest.approx(stats.pearsonr(company, market).confidence_interval())
    assert fit.loc["delta_m"].tolist() == pytest.approx(stats.ttest_1samp(market, 0).confidence_interval())


def test_identical_series_have_a_correlation_of_1_and_a_steady_one_of_0():
    company = histories(1, 12)[0, :, 0]
    assert calibrate(company, company).iloc[-1, 1:5].tolist() == pytest.approx([1, 0, 1, 1])
    assert calibrate(company, np.full(12, 0.02)).estimate.tolist()[2:] == pytest.approx([0.02, 0, 0])


def test_each_test_finds_its_own_fault():
    from statsmodels.stats.diagnostic import acorr_ljungbox

    noise = histories(1, 40)[0]
    growth = pd.DataFrame({"company": noise[:, 0] + 0.01 * np.arange(40), "market": np.append(noise[1:, 1], 0.3)})
    tests = diagnose(growth).set_index(["series", "test"])
    rejected = [("company", "independence"), ("company", "constant_drift"), ("market", "normality")]
    assert tests.index[tests.rejected].tolist() == rejected
    assert tests.p_value["market", "independence"] == pytest.approx(acorr_ljungbox(growth.market, [1]).lb_pvalue[1])
