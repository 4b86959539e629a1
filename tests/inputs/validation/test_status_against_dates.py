"""A row whose status contradicts its dates gives a warning with its size, and a status that mostly does stops."""

import pytest

from harness import run_stages, write_study

HEADERS = {
    "claims": "birth_date,cover,start_date,end_date,outcome,cover_end_date,annual_benefit",
    "individuals": "birth_date,start_date,exit_date,exit_reason,maturity_date,annual_premium",
    "annuities": "birth_date,kind,end_date,cover_end_date,annual_benefit",
    "medical_policies": "birth_date,exit_date,annual_premium",
}
OPEN, RECOVERED = "disability,2025-12-01,,ongoing,", "disability,2024-01-01,2024-06-30,recovered,"
ACTIVE = "2025-12-01,,active,2040-01-01"
# An input, a code, a sound row of that status, and one that contradicts it.
CONTRADICTIONS = {
    "ongoing with a past end": ("claims", "ongoing", OPEN, "disability,2024-01-01,2025-11-30,ongoing,"),
    "ongoing past its cover": ("claims", "ongoing", OPEN, "disability,2024-01-01,,ongoing,2024-12-31"),
    "closed with no end": ("claims", "recovered", RECOVERED, "disability,2024-01-01,,recovered,"),
    "closed in the future": ("claims", "recovered", RECOVERED, "disability,2024-01-01,2031-01-01,recovered,"),
    "ended before it started": ("claims", "recovered", RECOVERED, "disability,2024-01-01,2023-01-01,recovered,"),
    "a death in payment": ("claims", "death", "death,2024-01-01,,died,", "death,2024-01-01,,ongoing,"),
    "active with an old exit": ("individuals", "active", ACTIVE, "2015-01-01,2020-01-01,active,2040-01-01"),
    "active past maturity": ("individuals", "active", ACTIVE, "2015-01-01,,active,2024-12-31"),
    "active, ended at maturity": ("individuals", "active", ACTIVE, "2015-01-01,2024-12-31,active,2024-12-31"),
    "died with no exit": ("individuals", "died", "2015-01-01,2020-01-01,died,", "2015-01-01,,died,"),
    "died before it started": ("individuals", "died", "2015-01-01,2020-01-01,died,", "2015-01-01,2014-01-01,died,"),
    "lapsed in the future": ("individuals", "lapsed", "2015-01-01,2020-01-01,lapsed,", "2015-01-01,2035-01-01,lapsed,"),
    "matured long before maturity": (
        "individuals",
        "matured",
        "2015-01-01,2020-01-01,matured,2020-01-01",
        "2015-01-01,2020-01-01,matured,2040-01-01",
    ),
    "a child of fifty": ("annuities", "child", "child,2001-01-01,2001-01-01", "child,,2030-01-01"),
}
# An input, a row in force, and one whose end is only the day of the extract.
ENDED_BY_THE_EXTRACT = [
    ("claims", OPEN, "disability,2025-03-{day},2025-12-31,recovered,"),
    ("claims", OPEN, "disability,2025-03-{day},2025-12-15,,"),
    ("individuals", ACTIVE, "2015-01-01,2025-12-31,lapsed,2040-01-01"),
    ("annuities", "survivor,,", "survivor,2025-12-31,"),
    ("medical_policies", "", "2025-12-31"),
]


def validated(folder, name, rows, **quality):
    lines = [f"1975-01-{day},{row.format(day=day)},7321" for day, row in enumerate(rows, 10)]
    study = write_study(folder, {name: "\n".join([HEADERS[name], *lines, ""])}, quality={"tolerance": 1} | quality)
    return run_stages(study, folder / "store", "statuses", may_fail=True)


@pytest.mark.parametrize("case", CONTRADICTIONS)
def test_half_of_a_status_warns_with_its_size_and_more_stops(tmp_path, case):
    name, code, sound, wrong = CONTRADICTIONS[case]
    half = validated(tmp_path, name, [sound] * 10 + [wrong] * 10)
    assert not half.run.error
    assert "That concerns 73,210 of annual" in " ".join(half.table("notes").query("level != 'info'").message)
    most = validated(tmp_path, name, [sound] * 2 + [wrong] * 3)
    assert most.run.bad_input
    assert "3 of the 5 rows whose" in most.run.error
    assert f"is read as `{code}` contradict their dates, so a code is probably mapped wrongly" in most.run.error
    assert f"{name}.csv, lines 4, 5, 6; column" in most.run.error


def test_the_size_of_a_few_rows_ranks_the_warning_and_shows_no_cell(tmp_path):
    name, _, sound, wrong = CONTRADICTIONS["ongoing with a past end"]
    (note,) = validated(tmp_path, name, [sound, wrong]).table("notes").itertuples()
    assert "That concerns under 8,000 of annual benefit." in note.message
    assert note.cost == 8000


@pytest.mark.parametrize(("name", "in_force", "ended"), ENDED_BY_THE_EXTRACT)
def test_a_book_that_ends_with_its_extract_stops_and_one_with_a_few_exits_does_not(tmp_path, name, in_force, ended):
    assert not validated(tmp_path, name, [in_force] * 9 + [ended] * 3).run.error
    error = validated(tmp_path, name, [ended] * 12).run.error
    assert "a column is probably misread" in error
    assert f"`allow_contradictions: [{name}]` under `quality`" in error


def test_the_study_can_allow_it_and_the_warning_remains(tmp_path):
    name, _, _, wrong = CONTRADICTIONS["ongoing with a past end"]
    assert validated(tmp_path, name, [wrong] * 10, allow_contradictions=["individuals"]).run.bad_input
    ran = validated(tmp_path, name, [wrong] * 10, allow_contradictions=["claims"])
    assert not ran.run.error
    assert ran.table("notes").cost.tolist() == [73_210]


def test_too_many_quarantined_rows_are_put_down_to_their_code(tmp_path):
    name, _, _, wrong = CONTRADICTIONS["closed with no end"]
    error = validated(tmp_path, name, [wrong] * 3, tolerance=0.01).run.error
    assert "probably mapped wrongly" in error and "more than the tolerance" in error


def test_a_later_extract_valued_at_an_earlier_date_contradicts_nothing(tmp_path):
    rows = ["disability,2025-06-01,2027-03-01,transferred,"] * 5 + ["disability,2027-06-01,,ongoing,"]
    ran = validated(tmp_path, "claims", rows)
    assert not ran.run.error
    assert set(ran.table("notes").level) == {"info"}


def test_an_annuity_past_its_term_without_an_end_is_a_warning_with_its_size(tmp_path):
    ran = validated(tmp_path, "annuities", ["invalidity,,2024-12-31"] * 10)
    assert "That concerns 73,210 of annual benefit. Nothing more is valued" in ran.notes()
