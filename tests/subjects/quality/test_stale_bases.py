from datetime import date, timedelta

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from orsaflow.subjects.quality.staleness import silence, thinning

from harness import run_stages, write_study

SEPTEMBER, MARCH = date(2025, 9, 30), date(2025, 3, 31)


def daily(silent, every=1, days=1500):
    return dict.fromkeys(range(silent, silent + days, every), 1)


@pytest.mark.parametrize(
    ("events", "lag", "stale"),
    [
        (daily(60), 0, False),
        (daily(61), 0, True),
        (daily(90), 30, False),
        (daily(91), 30, True),
        (daily(95, every=5), 0, False),  # 19 events are due
        (daily(100, every=5), 0, True),
        (daily(70, days=80), 0, True),  # a young base has its own pace
        (daily(2000, days=5), 0, False),  # five rows in five days are no pace
        ({2000: 1000}, 0, False),  # nor is one day's batch
        (daily(100, every=60, days=400) | daily(500), 0, False),  # it was busy, but not lately
        ({}, 0, False),
    ],
)
def test_a_base_is_stale_over_60_days_beyond_the_lag_if_20_events_are_due(events, lag, stale):
    assert (silence(events, SEPTEMBER, lag) is not None) is stale


@given(st.integers(61, 1000), st.integers(1, 50))
def test_a_steady_pace_is_carried_through_the_silence(silent, each_day):
    found = silence(dict.fromkeys(daily(silent), each_day), SEPTEMBER)
    assert (found.latest_event, found.expected) == (SEPTEMBER - timedelta(silent), pytest.approx(silent * each_day))


def test_a_quiet_season_is_not_thinning():
    assert thinning({day: 5 for day in range(1500) if day % 365 > 70}) is None


def base(last=MARCH, **columns):
    starts = pd.date_range(end=last, periods=800)
    days = {name: starts + timedelta(later) for name, later in columns.items()}
    return pd.DataFrame({"birth_date": "1980-01-01", "start_date": starts, **days})


def checked(folder, inputs, *stages, **settings):
    study = write_study(folder, inputs, valuation_date=str(SEPTEMBER), **settings)
    return run_stages(study, folder / "store", *stages or ["freshness"], may_fail=True)


def test_marchs_files_give_no_scr_in_september(tmp_path):
    # These spells run out of cover all summer, which validation takes as their ends.
    claims = base(cover_end_date=200).assign(annual_benefit=1000)
    ran = checked(tmp_path, {"claims": claims, "individuals": base(SEPTEMBER)}, "scr", curve=0.02)
    assert ran.run.bad_input and ran.states()["scr"] == "blocked"
    assert "The claims base is stale: its latest event is on 2025-03-31, 183 days before" in ran.run.error
    assert "individuals" not in ran.run.error


@pytest.mark.parametrize(("allow", "refused"), [(True, False), (["claims", "individuals"], False), ("claims", True)])
def test_a_setting_allows_it_and_the_run_then_says_so(tmp_path, allow, refused):
    ran = checked(tmp_path, {"claims": base(), "individuals": base()}, quality={"allow_stale": allow})
    assert ("The individuals base is stale" in ran.run.error) is refused
    assert ran.table("stale_bases").allowed.tolist() == [True, not refused]
    assert "The claims base is stale: its latest event is on 2025-03-31" in ran.notes()


@pytest.mark.parametrize(
    ("inputs", "experience"),
    [
        ({"claims": base(end_date=183)}, {}),
        ({"claims": base(report_date=183)}, {}),
        ({"claims": base(entry_date=180)}, {}),
        ({"individuals": base(exit_date=183)}, {}),
        ({"claims": base(), "individuals": base()}, {"reporting_lag_months": 6}),
        ({"claims": base()}, {"reporting_days": 180}),
    ],
)
def test_any_kind_of_event_and_any_lag_count(tmp_path, inputs, experience):
    ran = checked(tmp_path, inputs, experience=experience)
    assert (ran.run.error, len(ran.table("stale_bases"))) == ("", 0)


def test_dates_after_the_valuation_date_do_not_count(tmp_path):
    contracts = base().assign(exit_date="2030-01-01")
    assert "2025-03-31" in checked(tmp_path, {"individuals": contracts}).run.error


def test_a_stray_date_that_hides_an_old_extract_gives_a_warning(tmp_path):
    ran = checked(tmp_path, {"individuals": pd.concat([base(), base(SEPTEMBER).tail(1)])})
    assert not ran.run.error
    assert "may be out of date: its last 60 days hold 1 event" in ran.notes()
