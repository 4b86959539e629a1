"""Files that hold only part of the history, and lapses that fall at one time of the year."""

import re

import numpy as np
import pandas as pd
import pytest

from harness import run_stages, write_study

TODAY = pd.Timestamp("2025-09-30")


def run(folder, inputs, *stages):
    return run_stages(write_study(folder, inputs, valuation_date=str(TODAY.date())), folder / "orsa", *stages)


def contracts(lapsed_after, segment="a", count=12_000):
    """Contracts that begin on 1 January, and lapse after so many years."""
    rng = np.random.default_rng(1)
    start = pd.to_datetime(rng.integers(2014, 2026, count).astype(str))
    last = lapsed_after(rng, start)
    ended = last <= TODAY
    return pd.DataFrame({"birth_date": "1980-05-05", "start_date": start, "segment": segment}).assign(
        exit_date=last.where(ended), exit_reason=np.where(ended, "lapsed", "")
    )


def at_any_time(rng, start):
    return start + pd.to_timedelta(rng.exponential(3652.5, len(start)).astype(int).clip(max=20_000), "D")


def at_renewal(rng, start):
    return pd.to_datetime((start.year + rng.geometric(0.1, len(start)).clip(max=50) - 1).astype(str) + "-12-31")


def claims(segment="a", count=3000):
    rng = np.random.default_rng(2)
    start = TODAY - pd.to_timedelta(rng.integers(0, 3000, count), "D")
    last = start + pd.to_timedelta(rng.exponential(200, count).astype(int), "D")
    rows = pd.DataFrame({"birth_date": "1980-05-05", "start_date": start, "end_date": last.where(last <= TODAY)})
    return rows.assign(outcome=np.where(last <= TODAY, "recovered", "ongoing"), segment=segment)


def test_lapses_at_the_years_end_are_not_diluted_by_the_year_to_date(tmp_path):
    ran = run(tmp_path, {"individuals": contracts(at_renewal)}, "lapses")
    assert ran.table("lapses_by_policy_year").rate.to_numpy() == pytest.approx(0.1, rel=0.06)
    assert re.search(
        "overstates the premiums and benefits after the next renewal by up to [78]%", ran.notes()
    )  # ¾ of 10%


def test_a_segment_of_contracts_in_force_takes_the_others_lapses(tmp_path):
    in_force = contracts(at_any_time, "b").query("exit_reason == ''")
    ran = run(tmp_path, {"individuals": pd.concat([contracts(at_any_time), in_force])}, "lapses")
    assert ran.table("lapse_bases").rate.to_numpy() == pytest.approx(0.1, rel=0.05)
    assert "No contract has died or lapsed in “b”" in ran.notes()
    assert "certain times of the year" not in ran.notes()


def test_the_exits_of_the_last_quarter_set_no_rate(tmp_path):
    rows = contracts(at_any_time)
    ran = run(tmp_path, {"individuals": rows[~(rows.exit_date < "2025-07-01")]}, "lapses")
    assert ran.table("lapse_basis").empty
    assert "Give the contracts that ended in at least one whole year" in ran.notes()


def test_a_surge_in_the_year_to_date_is_named(tmp_path):
    rows = contracts(at_any_time)
    more = rows.index[rows.exit_date.isna() & (rows.start_date < "2025")][:600]
    rows.loc[more, "exit_date"] = pd.Timestamp("2025-05-05")
    rows.loc[more, "exit_reason"] = "lapsed"
    choices = run(tmp_path, {"individuals": rows}, "lapses").table("basis_choices").set_index("name")
    assert choices.warns["year to date"] == "always"


@pytest.mark.parametrize(
    ("rows", "why"),
    [
        (pd.concat([claims(), claims("b").query("outcome == 'ongoing'")]), "No claim has ended in “b”"),
        (claims()[lambda rows: ~(rows.end_date < "2025-07-01")], "open in the last few months"),
    ],
)
def test_a_part_of_the_claims_is_refused(tmp_path, rows, why):
    stage = run(tmp_path, {"claims": rows}, "continuance").run.stages["continuance"]
    assert stage.state == "skipped"
    assert why in stage.message


def test_a_few_deaths_in_claim_move_the_usual_multiple_of_mortality_unless_the_study_states_one(tmp_path):
    rows = claims()
    rows.loc[rows.index[rows.outcome == "recovered"][:45], "outcome"] = "died"
    study = write_study(tmp_path, {"claims": rows}, valuation_date=str(TODAY.date()))

    def basis(*overrides):
        ran = run_stages(study, tmp_path / "orsa", "mortality", overrides=overrides)
        at_42 = ran.table("mortality_basis").iloc[42]
        return at_42.disabled / at_42.active, ran.table("mortality").query("lives == 'disabled'").expected.sum()

    multiple, expected_at_three = basis("experience.disabled_mortality_multiple=3")
    assert multiple == pytest.approx(3)
    assert basis()[0] == pytest.approx(3 * (45 + 2) / (expected_at_three + 2), rel=0.03)


def test_relapses_are_counted_and_warned_of(tmp_path):
    lives = contracts(at_any_time).query("exit_reason == '' and start_date < '2020'").reset_index(names="contract_id")
    first = lives.head(400)[["contract_id", "birth_date"]].assign(
        start_date=pd.date_range("2023", periods=400, freq="2D")
    )
    again = first.head(100).assign(start_date=lambda rows: rows.start_date + pd.Timedelta(days=60))
    rows = pd.concat([first, again]).assign(end_date=lambda rows: rows.start_date + pd.Timedelta(days=20))
    inputs = {"individuals": lives, "claims": rows.assign(outcome="recovered")}
    study = write_study(tmp_path, inputs, valuation_date=str(TODAY.date()), first_year=2023)
    ran = run_stages(study, tmp_path / "orsa", "incidence")
    assert ran.table("claims_linked").soon_after.sum() == 100
    assert re.search("1[5-7]% of claims are relapses", ran.notes())  # a fifth, less about 4% by chance


def test_the_back_test_finds_no_gap_in_seasonal_lapses_or_in_a_segment_of_contracts_in_force(tmp_path):
    rows = pd.concat([contracts(at_renewal), contracts(at_any_time, "b").query("exit_reason == ''")])
    study = write_study(
        tmp_path, {"individuals": rows}, valuation_date=str(TODAY.date()), quality={"allow_stale": True}
    )
    (lapses,) = run_stages(study, tmp_path / "orsa", "back_test").table("back_test").itertuples()
    assert lapses.actual == pytest.approx(lapses.forecast, abs=3 * lapses.forecast**0.5)
    assert not lapses.significant
