import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.core.bands import Bands
from orsaflow.subjects.experience.continuance import continuance_curves
from orsaflow.subjects.experience.kaplan_meier import CENSORED, RiskSets
from orsaflow.subjects.experience.non_recovery import non_recovery, recent_drift

from harness import outside

RECOVERED, DIED, TRANSFERRED = range(3)
BANDS = Bands.cut((20, 49), [30, 40])


def risk_sets(claims):
    """Claims are (band, entry, last, cause)."""
    return RiskSets.count(*np.array(claims, dtype=int).reshape(-1, 4).T, groups=len(BANDS))


def curves(claims):
    notes = []
    found, by_cause = continuance_curves(risk_sets(claims), BANDS, lambda level, text: notes.append(text))
    return found.set_index(["band", "day"]), by_cause.set_index(["band", "cause", "day"]), " ".join(notes)


def test_a_small_case_worked_in_fractions():
    claims = [(0, 0, 1, RECOVERED), (0, 0, 2, CENSORED), (0, 0, 3, DIED), (0, 0, 4, CENSORED), (0, 2, 4, RECOVERED)]
    found, by_cause, _ = curves(claims)
    curve = found.loc["all"]
    assert curve.at_risk.to_dict() == {1: 4, 3: 3, 4: 2}
    assert curve.survival.tolist() == pytest.approx([3 / 4, 1 / 2, 1 / 4])
    assert (curve.std_error**2).tolist() == pytest.approx([3 / 64, 1 / 16, 3 / 64])
    assert by_cause.survival["all"]["recovered"].tolist() == pytest.approx([3 / 4, 3 / 8])
    assert by_cause.share["all"].tolist() == pytest.approx([1 / 4, 1 / 2, 1 / 4])


def test_a_late_entrant_is_not_at_risk_on_the_day_of_an_exit_tied_with_its_entry():
    found, _, _ = curves([(0, 0, 5, RECOVERED), (0, 0, 9, CENSORED), (0, 5, 9, CENSORED), (0, 4, 9, CENSORED)])
    assert found.loc[("all", 5)].at_risk == 3


def test_a_band_whose_risk_set_empties_takes_its_neighbours_exits():
    young = [(0, 0, 2, RECOVERED), (0, 10, 12, RECOVERED), (0, 10, 20, CENSORED)]
    neighbours = [(1, 0, 5, RECOVERED)] + [(1, 0, 30, CENSORED)] * 2
    found, _, notes = curves(young + neighbours + [(2, 0, 7, RECOVERED)] + [(2, 0, 30, CENSORED)])
    curve = found.loc["20-29"]
    assert curve.survival.to_dict() == pytest.approx({2: 3 / 4, 5: 1 / 2, 12: 1 / 4})
    assert curve.borrowed.tolist() == [True, True, False]
    assert "empties before later entrants arrive in 20-29 (day 2)" in notes


def test_a_risk_set_that_empties_at_all_ages_is_never_zero_in_silence():
    claims = [(0, 0, 2, RECOVERED), (0, 10, 12, RECOVERED), (0, 10, 20, CENSORED)]
    found, _, notes = curves(claims)
    assert found.loc["all"].survival.tolist() == [0, 0]
    assert "no wider band fills the gap" in notes


def test_simulated_claims_match_lifelines():
    from lifelines import KaplanMeierFitter

    rng = np.random.default_rng(3)
    band, entry = rng.integers(3, size=3000), rng.choice([0, 0, 30, 90], 3000)
    last, cause = entry + rng.geometric(0.01, 3000), rng.integers(4, size=3000)
    found, by_cause, _ = curves(np.column_stack([band, entry, last, cause]))
    for label, rows in [*((label, band == k) for k, label in enumerate(BANDS.labels)), ("all", band >= 0)]:
        for curve, ended in ((found.loc[label], cause != CENSORED), (by_cause.loc[label].loc["died"], cause == DIED)):
            curve = curve[curve.survival > 0]
            fit = KaplanMeierFitter().fit(last[rows], ended[rows], entry=entry[rows] + 0.5)
            assert curve.survival.to_numpy() == pytest.approx(fit.predict(curve.index).to_numpy(), abs=1e-12)
            greenwood = np.sqrt(fit._cumulative_sq_.loc[curve.index].to_numpy())
            assert (curve.std_error / curve.survival).to_numpy() == pytest.approx(greenwood, abs=1e-12)


@pytest.mark.real
def test_channing_house_matches_r_survival():
    lives, expected = pd.read_csv(outside("real/channing.csv")), pd.read_csv(outside("reference/channing.csv"))
    claims = np.column_stack([0 * lives.age, lives.ageentry, lives.age, np.where(lives.death, DIED, CENSORED)])
    curve = curves(claims)[0].loc["all"]
    assert curve.index.tolist() == expected.month.tolist()
    assert curve.at_risk.tolist() == expected.n_risk.tolist()
    assert curve.survival.to_numpy() == pytest.approx(expected.surv.to_numpy(), abs=1e-10)
    assert curve.std_error.to_numpy() == pytest.approx(expected.greenwood_se.to_numpy(), abs=1e-10)


CLAIMS = st.tuples(st.integers(0, 2), st.integers(0, 12), st.integers(0, 15), st.integers(0, 3))


@settings(max_examples=60)
@given(st.lists(CLAIMS, max_size=25))
def test_any_claims_give_sound_curves(claims):
    found, by_cause, notes = curves(claims)
    assert found.notna().all(axis=None)
    assert (found.groupby("band").survival.diff().dropna() <= 0).all()
    assert "falls to zero" in notes or (found.survival > 0).all()
    for (band, day), row in found.iterrows():
        if band == "all":
            assert row.at_risk == sum(entry < day <= last for _, entry, last, _ in claims)
    ended = by_cause.groupby(["band", "cause"]).share.last().groupby("band").sum()
    assert ended.to_dict() == pytest.approx((1 - found.groupby("band").survival.last()).to_dict())


def test_non_recovery_is_the_geometric_mean_over_the_days_observed():
    at_risk = np.append(np.zeros(90), np.full(275, 1000.0))
    rate, std_error = non_recovery(at_risk * 0.01, at_risk, 365 / 12)
    assert rate == pytest.approx(0.99 ** (365 / 12))
    assert std_error == pytest.approx(rate * 365 / 12 / 275 * (275 * 10 / (1000 * 990)) ** 0.5)


@pytest.mark.parametrize(("recoveries", "drift"), [(1000, -0.2), (10, 0)])
def test_a_drift_in_recent_recoveries_counts_only_beyond_its_noise(recoveries, drift):
    key = {"band": "all", "step": "month", "exposure": 1, "events": recoveries}
    history = pd.DataFrame({"year": range(2016, 2026), "rate": np.exp([-0.12] * 5 + [-0.08] * 5)}).assign(**key)
    assert recent_drift(pd.DataFrame([key | {"rate": np.exp(-0.1)}]), history) == pytest.approx(drift)
