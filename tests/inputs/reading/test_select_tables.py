"""Select tables in their published layouts. The digits of each rate name its attained age and policy year."""

import pytest

from file_cases import pasted, read, read_text, refusal, write_typed, write_xlsx

AGES = (40, 41, 42)


def q(attained, policy_year):
    """0.0412 at age 41 in policy year 2."""
    return round(attained / 1000 + policy_year / 10_000, 4)


AT_ISSUE = [[age, q(age, 1), q(age + 1, 2), q(age + 2, 3)] for age in AGES]
ATTAINED = [[age, q(age, 1), q(age, 2), q(age, 3)] for age in AGES]
WITH_ATTAINED = [[*row, row[0] + 2] for row in AT_ISSUE]
DIAGONALS = {(age + years, years + 1): q(age + years, years + 1) for age in AGES for years in range(3)}
SQUARE = {(age, year): q(age, year) for age in AGES for year in (1, 2, 3)}


def text(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def rates(found, column="death_rate"):
    assert not any(found["unreadable"])
    by_cell = dict(zip(zip(found["age"], found["policy_year"], strict=True), found[column], strict=True))
    assert len(by_cell) == len(found.rows)
    return by_cell


@pytest.mark.parametrize(
    ("header", "rows", "expected"),
    [
        ("issue_age,0,1,2", AT_ISSUE, DIAGONALS),
        ("Age at entry,1,2,3", AT_ISSUE, DIAGONALS),
        ("Issue age \\ Duration,1,2,3+", AT_ISSUE, DIAGONALS),
        ("Eintrittsalter,Jahr 1,Jahr 2,Jahr 3", AT_ISSUE, DIAGONALS),
        ("Age [x],Duration 0,Duration 1,Durations 2+", AT_ISSUE, DIAGONALS),
        ("x,q[x],q[x]+1,qx+2", AT_ISSUE, DIAGONALS),
        ("[x],q_[x],q_{[x]+1},q_{x+2},x+2", WITH_ATTAINED, DIAGONALS),
        ("Iss. Age,1,2,Ult.,Att. Age", WITH_ATTAINED, DIAGONALS),
        ("Att. Age,Ult.,2,1,Iss. Age", [row[::-1] for row in WITH_ATTAINED], DIAGONALS),
        ("Age,1,2,Ultimate,Attained age", WITH_ATTAINED, DIAGONALS),
        ("Attained age,policy_year_1,policy_year_2,Ultimate", ATTAINED, SQUARE),
        ("x,q[x],q[x-1]+1,qx", ATTAINED, SQUARE),
    ],
)
def test_a_header_that_proves_its_ages(header, rows, expected):
    found = read_text("mortality_table", text(header, rows), reviewed=True)
    assert rates(found) == expected
    assert "not used" not in found.notes
    assert found["line"] == [2, 2, 2, 3, 3, 3, 4, 4, 4]


@pytest.mark.parametrize(
    "header", ["Age,0,1,2", "Age x,Duration 0,Duration 1,Durations 2+", ",1,2,3", "age\\dur,0,1,2"]
)
@pytest.mark.parametrize(("name", "column"), [("mortality_table", "death_rate"), ("incidence_table", "rate")])
def test_ages_that_nothing_proves_must_be_stated(header, name, column):
    message = refusal(name, text(header, ATTAINED))
    assert "file.csv: it is a select table, and line 1 does not say whether column" in message
    assert rates(read_text(name, text(header, ATTAINED), **pasted(message)), column) == SQUARE
    assert rates(read_text(name, text(header, AT_ISSUE), ages="at_issue"), column) == DIAGONALS


def test_an_ultimate_column_without_its_age():
    found = read_text("mortality_table", text("Issue age,1,2,Ultimate", AT_ISSUE))
    assert rates(found) == DIAGONALS
    assert "at the age at issue plus 2" in found.notes
    at_own_age = [[*row[:3], q(row[0], 3)] for row in AT_ISSUE]
    assert rates(read_text("mortality_table", text("x,q[x],q[x]+1,qx", at_own_age)))[40, 3] == q(40, 3)


def test_ultimate_rates_go_on_below_the_last_age_at_issue():
    rows = [*WITH_ATTAINED, ["", "", "", q(45, 3), 45]]
    found = read_text("mortality_table", text("Iss. Age,1,2,Ult.,Att. Age", rows))
    assert rates(found) == DIAGONALS | {(45, 3): q(45, 3)}


@pytest.mark.parametrize("padding", ["", ","])
def test_the_society_of_actuaries_export_of_two_tables(padding):
    def part(number, header, rows):
        about = [f"Table # ,{number}", "Scaling Factor:,0", '"Row, Column (if applicable)->id:",Age', ""]
        return "".join(line + padding + "\n" for line in about) + text(header, rows)

    ultimate = [[age, f"{q(age, 3)}{padding}"] for age in (42, 43, 44)]
    export = "Table Name:,A\n\n" + part(1, "Row\\Column,1,2", [row[:3] for row in AT_ISSUE]) + "\n"
    export += part(2, "Row\\Column,1" + padding, ultimate)
    assert pasted(refusal("mortality_table", export)) == {"ages": "at_issue"}
    assert rates(read_text("mortality_table", export, ages="at_issue", reviewed=True)) == DIAGONALS
    rescaled = export.replace(f"2{padding}\nScaling Factor:,0", f"2{padding}\nScaling Factor:,3")
    assert "another scaling factor" in refusal("mortality_table", rescaled, ages="at_issue")


def test_workbooks_and_typed_files(tmp_path):
    grid = [["Issue age", "0", "1", "2"], *AT_ISSUE]
    write_xlsx(tmp_path / "a", {"Females": [["A select table"], ["", "Duration"], ["Issue age", 0, 1, 2], *AT_ISSUE]})
    write_typed(tmp_path / "b", grid)
    assert rates(read("mortality_table", tmp_path / "a")) == rates(read("mortality_table", tmp_path / "b")) == DIAGONALS
    assert set(read("mortality_table", tmp_path / "a")["sex"]) == {"female"}


def test_the_sexes_above_each_other_or_side_by_side():
    below = read_text("mortality_table", "sex,issue age,0,1\nM,40,0.1,0.2\nF,40,0.3,0.4\n")
    beside = read_text("mortality_table", "age,M 0,M 1,F 0,F 1\n40,0.1,0.2,0.3,0.4\n", ages="at_issue")
    for found in (below, beside):
        assert list(zip(found["sex"], found["age"], found["policy_year"], found["death_rate"], strict=True)) == [
            ("male", 40, 1, 0.1),
            ("male", 41, 2, 0.2),
            ("female", 40, 1, 0.3),
            ("female", 41, 2, 0.4),
        ]


def test_bands_of_age_at_issue_move_with_the_policy_year():
    table = "issue age,1,2\n20-39,0.01,0.02\n40+,0.03,0.04\n"
    found = read_text("incidence_table", table)
    assert list(zip(found["age"], found["age_to"], strict=True)) == [(20, 39), (21, 40), (40, None), (41, None)]
    assert "line 2 has a band of ages at issue" in refusal("mortality_table", table)


@pytest.mark.parametrize("top", ["x,1000 q[x],1000 q[x]+1", "Rates per 1000\nissue age,0,1", "issue age,0 (‰),1 (‰)"])
def test_rates_per_thousand_are_asked_about(top):
    table = f"{top}\n40,0.5,0.75\n"
    found = read_text("mortality_table", table, **pasted(refusal("mortality_table", table)))
    assert found["death_rate"] == [0.0005, 0.00075]


def test_long_tables():
    ours = text("age,policy_year,qx", [[*cell, rate] for cell, rate in DIAGONALS.items()])
    assert rates(read_text("mortality_table", ours, reviewed=True)) == DIAGONALS
    assert rates(read_text("mortality_table", ours.replace(",3,", ",3+,"))) == DIAGONALS
    by_issue = [[age - year + 1, year, rate] for (age, year), rate in DIAGONALS.items()]
    assert rates(read_text("mortality_table", text("issue_age,policy_year,qx", by_issue))) == DIAGONALS
    from_zero = text("issue_age,duration,qx", [[age, year - 1, rate] for age, year, rate in by_issue])
    found = read_text("mortality_table", from_zero, **pasted(refusal("mortality_table", from_zero)))
    assert rates(found) == DIAGONALS
    assert "durations count from 0" in found.notes


def test_ages_across_and_policy_years_down():
    table = "policy_year,40,41\n1,0.1,0.2\n2,0.3,0.4\n"
    assert "age at issue or the attained age" in refusal("incidence_table", table)
    found = read_text("incidence_table", table, ages="at_issue")
    assert rates(found, "rate") == {(40, 1): 0.1, (41, 1): 0.2, (41, 2): 0.3, (42, 2): 0.4}


def test_one_column_can_be_read_alone():
    found = read_text("mortality_table", text("age,0,1,2+", ATTAINED), columns={"death_rate": "2+"})
    assert rates(found) == {(age, None): q(age, 3) for age in AGES}


@pytest.mark.parametrize(
    ("table", "settings", "cause"),
    [
        (text("issue age,0,1,3", AT_ISSUE), {}, "line 1 has no column for policy year 3, before column 3"),
        (text("issue age,30,90,180", AT_ISSUE), {}, "no column for policy year 1, before column 30"),
        (text("x,q[x]+1,q[x]+2,qx+3", AT_ISSUE), {}, "no column for policy year 1"),
        (text("issue age,1,2,Year 2", AT_ISSUE), {}, "same policy year twice, in columns 2 and Year 2"),
        (text("issue age,0,1+,2", AT_ISSUE), {}, "later durations than column 1+"),
        (text("issue age,0,1,later", AT_ISSUE), {}, "cannot be read as policy_year: later"),
        (text("issue age,0,1,2", AT_ISSUE), {"ages": "attained"}, "column issue age says that the rows are by age at"),
        (text("attained age,q[x],q[x]+1,qx+2", AT_ISSUE), {}, "and column q[x]+1 that they are by age at issue"),
        ("age,1,2,Ult,attained age\n40,0.1,0.2,0.3,43\n", {}, "on line 2, column attained age is 3 years after"),
        ("x,l[x],l[x]+1,lx+2\n40,990,980,970\n", {}, "survivors by duration, in columns l[x], l[x]+1, lx+2"),
        ("issue age,0,1,disabled_death_rate\n40,0.1,0.2,0.3\n", {}, "its ages are not clear"),
        ("issue age,policy year,qx\n40,1,0.1\n40,,0.2\n", {}, "line 3 has an age at issue but no number"),
        ("age,qx\n40,0.1\n", {"ages": "at_issue"}, "it has no policy years"),
        ("issue age,0,1\n40,0.1,0.2\n", {"values": {"policy_year": {"0": "1", "1": "2"}}}, "values.policy_year"),
    ],
)
def test_what_is_refused(table, settings, cause):
    assert cause in refusal("mortality_table", table, **settings)
