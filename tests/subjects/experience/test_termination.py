"""The graduation of exits from claim, on claims simulated from known rates; and tables, on closed forms."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.subjects.experience.bases import BOOK
from orsaflow.subjects.experience.ends_by_rule import Rules
from orsaflow.subjects.experience.exits import DIED, RATES, RECOVERED, TRANSFERRED, split, still_open
from orsaflow.subjects.experience.kaplan_meier import CENSORED
from orsaflow.subjects.experience.surface import Surface
from orsaflow.subjects.experience.tables import continuance_rates, incidence_rates
from orsaflow.subjects.experience.termination import age_bands, blended_exits, graduated_exits, with_transfers

DAYS = np.arange(1, 9000)
FALLING = 1.1 / (60 + DAYS)
BANDS = age_bands((16, 70))
NO_DEATHS = np.zeros(121)


def simulated(force, count, seed=1, watched=5000, entry=0, **labels):
    rng = np.random.default_rng(seed)
    last = np.searchsorted(np.cumsum(force * (entry < DAYS)), rng.exponential(size=count)) + 1
    until = rng.integers(entry + 1, watched, count)
    rows = {"segment": "a", "sex": "*", "age": rng.integers(30, 60, count), "year": 2025, "entry": entry, "claims": 1}
    return pd.DataFrame(
        rows | labels | {"last": np.minimum(last, until), "cause": np.where(last <= until, 0, CENSORED)}
    )


def graduated(rows, recent_from=0):
    rules = Rules.found_in(rows)
    tail = int(np.sort(rows["last"])[-min(30, len(rows))])
    return [rules.laid_over(exits) for exits in graduated_exits(rules.censor(rows), BANDS, recent_from, tail)]


def against(exits, force, since=0, group=BOOK, until=7300):
    """The days paid to a claim at 45 that is open after so many, over the true number."""
    paid = still_open(exits.of(*group)[exits.bands.index(45)], exits.edges, since, until)
    return paid.sum() / np.exp(-np.cumsum(np.append(0, force[since : until - 1]))).sum()


def test_the_surface_is_the_penalised_maximum_that_a_dense_solver_finds():
    from scipy.optimize import minimize

    rng = np.random.default_rng(4)
    exposure = rng.uniform(200, 400, (4, 6))
    events = rng.poisson(exposure * 0.2 * np.exp(np.sin(np.add.outer(np.arange(4), np.arange(6))))).astype(float)
    surface = Surface(np.tile(np.arange(6.0), (2, 1)), (1e6, 1e6))
    rates = surface.graduate(events, exposure)

    def loss(theta):
        theta = theta.reshape(4, 6)
        rough = sum(10 ** surface.smoothing[axis] * (np.diff(theta, 2, axis) ** 2).sum() for axis in (0, 1))
        return (exposure * np.exp(theta) - events * theta).sum() + rough / 2

    assert rates.ravel() == pytest.approx(np.exp(minimize(loss, np.full(24, -1.5)).x), rel=1e-4)


def test_a_falling_rate_goes_on_falling_beyond_the_longest_claim():
    fits = [graduated(simulated(FALLING, 40_000, seed, watched=2500))[0] for seed in range(8)]
    ratios = np.mean([[against(exits, FALLING, since) for since in (0, 730, 2500)] for exits in fits], axis=0)
    assert ratios == pytest.approx([1, 1, 1], abs=0.04)


def test_sixty_claims_give_a_cost_without_bias_and_never_an_absurd_one():
    ratios = [against(graduated(simulated(FALLING, 60, seed))[0], FALLING) for seed in range(12)]
    assert np.median(ratios) == pytest.approx(1, abs=0.25)
    assert min(ratios) > 0.3
    assert max(ratios) < 3


def test_a_slow_segment_that_stops_early_does_not_bend_the_others_tail():
    def book(seed):
        slow = simulated(0.6 * FALLING, 15_000, seed, watched=750, segment="slow")
        fast = simulated(1.3 * FALLING, 15_000, seed + 10, entry=14, segment="fast")
        return pd.concat([slow, fast, simulated(FALLING, 1000, seed + 20, entry=365, segment="late")])

    ratios = [against(graduated(book(seed))[0], FALLING, 730, ("late", "*")) for seed in range(6)]
    assert np.mean(ratios) == pytest.approx(1, abs=0.03)


def test_segments_with_other_deferred_periods_and_shapes_each_get_their_own():
    slow = 0.0006 + 0.3 / (60 + DAYS)
    rows = [simulated(FALLING, 20_000, entry=30), simulated(slow, 10_000, 2, entry=365, segment="b")]
    exits, _ = graduated(pd.concat([*rows, simulated(FALLING, 3, 3, segment="thin")]))
    assert against(exits, FALLING, 30, ("a", "*")) == pytest.approx(1, abs=0.05)
    assert against(exits, slow, 365, ("b", "*")) == pytest.approx(1, abs=0.05)
    assert 0.5 < against(exits, FALLING, 30, ("thin", "*")) < 2


def test_the_level_is_that_of_the_recent_years():
    ratios = []
    for seed in range(6):
        rows = pd.concat([simulated(1.4 * FALLING, 30_000, seed, year=2010), simulated(FALLING, 10_000, seed + 99)])
        ratios.append([against(exits, FALLING) for exits in graduated(rows, 2021)])
    recent, pooled = np.mean(ratios, axis=0)
    assert recent == pytest.approx(1, abs=0.04)
    assert pooled < 0.65


def test_an_end_by_rule_is_kept_for_its_own_segment_and_bends_no_other_day():
    ruled = simulated(FALLING, 10_000)
    ruled.loc[ruled["last"] >= 1095, ["last", "cause"]] = 1095, TRANSFERRED
    exits, _ = graduated(pd.concat([ruled, simulated(FALLING, 10_000, 2, segment="b", watched=1000)]))
    day = np.searchsorted(exits.edges, 1094)
    assert exits.of("a", "*")[5, day].tolist() == [0, 0, 1]
    assert exits.of("a", "*")[5, day - 1].tolist() == pytest.approx([FALLING[1070], 0, 0], rel=0.1)
    assert exits.of("b", "*")[5, day, TRANSFERRED] == 0


CLAIM = st.tuples(
    st.sampled_from("ab"), st.integers(16, 70), st.integers(0, 400), st.integers(1, 3000), st.integers(0, 3)
)


@settings(max_examples=15, deadline=None)
@given(st.lists(CLAIM, min_size=1, max_size=12))
def test_any_claims_give_chances_and_splitting_them_loses_no_expected_exit(claims):
    rows = pd.DataFrame(claims, columns=["segment", "age", "entry", "last", "cause"]).assign(sex="*", claims=3)
    rows = rows.assign(last=rows.entry + rows["last"], year=2020 + rows.age % 2)
    exits, _ = graduated(rows, 2021)
    for chances in exits.chances.values():
        assert ((chances >= 0) & (chances.sum(axis=-1, keepdims=True) <= 1 + 1e-12)).all()
    assert exits.expected(split(rows, [0, 91, 365])).sum(axis=0) == pytest.approx(exits.expected(rows).sum(axis=0))


def table(**columns):
    empty = dict.fromkeys(["month", "day", "survivors", "exit_rate", *RATES], np.nan)
    return pd.DataFrame({"segment": None, "sex": None, "first_age": 45, "last_age": 45} | empty | columns)


def test_survivors_count_deaths_among_their_exits_and_months_of_thirty_and_seven_sixteenths_days():
    exits = continuance_rates(table(month=[0, 1, 16, 32], survivors=[1000, 600, 200, 100]), NO_DEATHS + 0.02)
    chances = exits.chances[BOOK][exits.bands.index(45)]
    assert still_open(chances, exits.edges, 0, 1500)[[30, 487, 974, 1461]] == pytest.approx(
        [0.6 ** (30 / 30.4375), 0.2, 0.1, 0.05]
    )
    assert chances[-1, DIED] == pytest.approx(0.02 / 365.25, rel=1e-3)


@pytest.mark.parametrize("first", [0, 1])
def test_monthly_rates_hold_until_the_next_row_whether_months_count_from_0_or_1(first):
    exits = continuance_rates(table(month=[first, first + 16], exit_rate=[0.1, 0.02]), NO_DEATHS)
    open_ = still_open(exits.chances[BOOK][0], exits.edges, 0, 1000)
    assert open_[[487, 974]] == pytest.approx([0.9**16, 0.9**16 * 0.98**16])


def test_rates_are_flat_in_a_band_and_beyond_the_table_and_straight_between_its_ages():
    rows = pd.DataFrame({"segment": None, "sex": None, "first_age": [20, 40, 50], "last_age": [30, 40, 50]})
    rates = incidence_rates(rows.assign(rate=[0.01, 0.02, 0.06], policy_year=None))[BOOK][0]
    assert rates[[0, 30, 35, 45, 90]] == pytest.approx([0.01, 0.01, 0.015, 0.04, 0.06])


def test_a_blend_brings_the_table_to_each_segments_level_and_takes_the_claims_transfers():
    given = continuance_rates(table(month=[0, 12], survivors=[1, np.exp(-365.25 / 500)]), NO_DEATHS)
    rows = pd.concat([simulated(0 * DAYS + 0.001, 8000), simulated(0 * DAYS + 0.004, 8000, 2, segment="b")])
    rows["cause"] = rows.cause.mask((rows.cause == RECOVERED) & (np.arange(len(rows)) % 4 == 0), TRANSFERRED)
    exits, _ = blended_exits(with_transfers(given, rows, among_exits=True), rows, [[0, 1, 2]], 0, 25)
    assert exits.of("a", "*")[0, 0] == pytest.approx([0.00075, 0, 0.00025], rel=0.05)
    assert exits.of("b", "*")[0, 0] == pytest.approx([0.003, 0, 0.001], rel=0.05)
