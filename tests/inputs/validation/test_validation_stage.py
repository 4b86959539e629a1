from datetime import date

import pandas as pd
import pytest

from harness import outside, run_stages, write_study

LENIENT = {"tolerance": 1}


def validated(folder, name, text, **settings):
    study = write_study(folder, {name: text}, **settings)
    return run_stages(study, folder / "store", f"validate_{name}", may_fail=True)


def cells(frame, *columns):
    def plain(cell):
        return None if pd.isna(cell) else str(cell.date()) if isinstance(cell, pd.Timestamp) else cell

    return [tuple(map(plain, row)) for row in frame[list(columns)].itertuples(index=False)]


def contracts(good, bad):
    rows = ["1980-05-05,2010-01-01,"] * good + ["1966-07-08,2010-01-01,2009-03-04"] * bad
    return "contract_id,birth_date,start_date,exit_date\n" + "".join(f"SECRET{n},{r}\n" for n, r in enumerate(rows))


def test_a_share_of_bad_rows_equal_to_the_tolerance_goes_on(tmp_path):
    ran = validated(tmp_path, "individuals", contracts(693, 7))
    assert not ran.run.error
    assert "7 of 700 rows (1%) were quarantined" in ran.notes()


def test_above_the_tolerance_the_run_stops_with_the_place_the_rule_and_the_remedy_but_no_cell(tmp_path):
    ran = validated(tmp_path, "individuals", contracts(692, 8))
    stage = ran.run.stages["validate_individuals"]
    assert (stage.state, stage.bad_input) == ("failed", True)
    for part in (
        "8 of 700 rows (1.14%)",
        "individuals.csv, lines 694, 695, 696, 697, 698 and others",
        "column exit_date",
        "does not exit before it starts",
        "Correct the dates",
        "quality.tolerance",
    ):
        assert part in stage.message
    assert not any(cell in stage.message + ran.notes() for cell in ("SECRET", "1966", "2009"))
    assert ran.table("quarantine").line.tolist() == list(range(694, 702))


def test_the_first_sound_row_of_a_repeated_contract_identifier_is_kept(tmp_path):
    ran = validated(
        tmp_path,
        "individuals",
        "contract_id,birth_date,start_date,annual_premium\n"
        "A,1980-01-01,2010-01-01,1\n"
        "B,1980-01-01,2010-01-01,-2\n"  # quarantined for its premium, so the next is no repeat
        "B,1980-01-01,2010-01-01,3\n"
        "A,1981-01-01,2011-01-01,4\n"
        "A,1980-01-01,2026-01-01,5\n"  # a renewal after the valuation date is not known yet
        ",1980-01-01,2010-01-01,6\n"
        ",1980-01-01,2010-01-01,6\n",
        quality=LENIENT,
    )
    assert ran.table("individuals").annual_premium.tolist() == [1, 3, 6, 6]
    assert cells(ran.table("quarantine"), "line", "expectation") == [
        (3, "premium_not_negative"),
        (5, "identifier_not_repeated"),
    ]
    assert ran.table("input_rows").iloc[0].tolist() == ["individuals", 7, 4, 2, 1]
    assert "Each counts as a contract" in ran.notes()


def test_a_claim_before_birth_is_quarantined_once_with_every_reason(tmp_path):
    text = "birth_date,start_date,annual_benefit\n2021-01-01,2020-01-01,-5\n1980-01-01,2020-01-01,5\n"
    ran = validated(tmp_path, "claims", text, quality=LENIENT)
    ((line, reason),) = cells(ran.table("quarantine"), "line", "reason")
    assert line == 2
    assert "before the birth" in reason and "not negative" in reason
    assert ran.table("claims").line.tolist() == [3]


def test_no_claims_at_all_is_an_empty_table_and_a_warning(tmp_path):
    ran = validated(tmp_path, "claims", "birth_date,start_date\n")
    assert not ran.run.error
    assert ran.table("claims").empty and "cover" in ran.table("claims")
    assert ran.table("input_rows").iloc[0].tolist() == ["claims", 0, 0, 0, 0]
    assert ran.table("quality").rows_failed.sum() == 0
    assert "no row is left to use" in ran.notes()


def test_a_29_february_birthday_falls_on_1_march_at_both_ends_of_the_claim_ages(tmp_path):
    onsets = {
        "2004-02-29,2021-02-28": False,  # 16
        "2004-02-29,2021-03-01": True,
        "1952-02-29,2023-02-28": True,  # 70
        "1952-02-29,2023-03-01": False,
        "2007-03-01,2024-02-29": False,  # 16
        "1953-03-01,2024-02-29": True,  # 70
    }
    text = "birth_date,start_date\n" + "\n".join(onsets)
    ran = validated(tmp_path, "claims", text, claim_ages=[17, 70], quality=LENIENT)
    assert ran.table("claims").line.tolist() == [line for line, kept in enumerate(onsets.values(), 2) if kept]


def test_a_death_is_kept_at_any_age_and_has_no_spell(tmp_path):
    text = "birth_date,start_date,end_date,outcome,cover\n1940-01-01,2020-05-05,2020-05-05,died,death\n"
    claims = validated(tmp_path, "claims", text).table("claims")
    assert cells(claims, "entry_date", "end_date", "outcome") == [("2020-05-05", None, None)]


def test_claims_are_cut_off_at_the_valuation_date_and_completed(tmp_path):
    spells = {
        "2025-03-31,2025-03-31,recovered,": ("2025-03-31", "recovered", None),
        "2025-01-01,2025-04-01,died,": (None, "ongoing", None),
        "2025-01-01,2025-04-01,,": (None, "ongoing", None),
        "2025-01-01,2025-06-30,expired,": (None, "ongoing", "2025-06-30"),
        "2025-01-01,,expired,2025-02-28": ("2025-02-28", "expired", "2025-02-28"),
        "2025-01-01,,,2025-03-30": ("2025-03-30", "expired", "2025-03-30"),
        "2025-01-01,2025-05-01,recovered,2025-03-30": ("2025-03-30", "expired", "2025-03-30"),
        "2025-01-01,,,2025-03-31": (None, "ongoing", "2025-03-31"),
        "2025-01-01,2025-02-01,ongoing,": ("2025-02-01", "ongoing", None),
        "2001-01-01,2001-02-01,,": ("2001-02-01", "recovered", None),
    }
    rows = "".join(f"1980-01-01,{spell}\n" for spell in [*spells, "2025-04-01,,,"])
    text = "birth_date,start_date,end_date,outcome,cover_end_date\n" + rows
    ran = validated(tmp_path, "claims", text, valuation_date=date(2025, 3, 31), first_year=2020)
    claims = ran.table("claims")
    assert cells(claims, "end_date", "outcome", "cover_end_date") == list(spells.values())
    assert (claims.cover == "disability").all() and claims.entry_date.equals(claims.start_date)
    assert ran.table("input_rows").rows_out_of_period.item() == 1
    assert ran.table("notes").query("level == 'fallback'").message.str.contains("taken as a recovery").any()


def test_contracts_are_cut_off_at_the_valuation_date_and_completed(tmp_path):
    ends = {
        "2025-12-31,died,": ("2025-12-31", "died", None),
        "2026-01-01,died,2030-01-01": (None, None, "2030-01-01"),
        "2027-06-30,matured,": (None, None, "2027-06-30"),
        ",matured,2024-06-30": ("2024-06-30", "matured", "2024-06-30"),
        ",,2025-12-30": ("2025-12-30", "matured", "2025-12-30"),
        "2026-05-05,other,2025-12-30": ("2025-12-30", "matured", "2025-12-30"),
        ",,2025-12-31": (None, None, "2025-12-31"),
        ",other,": (None, None, None),
    }
    rows = "".join(f"1980-02-29,2016-02-29,{end}\n" for end in ends)
    ran = validated(tmp_path, "individuals", "birth_date,start_date,exit_date,exit_reason,maturity_date\n" + rows)
    assert cells(ran.table("individuals"), "exit_date", "exit_reason", "maturity_date") == list(ends.values())


def test_a_setting_reruns_only_the_suites_that_name_it(tmp_path):
    one_row = "birth_date,start_date\n1980-01-01,2020-01-01\n"
    study = write_study(tmp_path, {"claims": one_row, "individuals": one_row})
    stages = ("validate_claims", "validate_individuals")
    run_stages(study, tmp_path / "store", *stages)
    states = run_stages(study, tmp_path / "store", *stages, overrides=["claim_ages=[18, 65]"]).states()
    assert [states[name] for name in stages] == ["computed", "reused"]


@pytest.mark.real
def test_the_french_bases_keep_the_rows_that_r_keeps(tmp_path):
    ran = run_stages(outside("real/fr_drill.yaml"), tmp_path, "validate_claims", "validate_individuals")
    assert ran.table("input_rows").to_numpy().tolist() == [
        ["claims", 560_725, 560_549, 176, 0],
        ["individuals", 1_048_575, 1_038_265, 4, 10_306],
    ]
    failed = ran.table("quality").set_index(["input", "expectation"]).rows_failed
    assert failed["claims", "enters_after_start"] == 32
