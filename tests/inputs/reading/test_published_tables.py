"""Tables as statistical offices and query tools give them, and those whose rows or columns contradict each other."""

import math

import pytest

from orsaflow.inputs.reading.codes import read_age

from file_cases import answered, pasted, questions, read, read_text, refusal, write_xlsx

CLAIMS = [
    ["birth_date", "start_date", "end_date"],
    ["1979-03-14", "2023-02-21", "NA"],
    ["1968-10-22", "2025-06-10", "2025-07-01"],
]


def alive(age):
    """Survivors under Makeham's law."""
    return round(100_000 * math.exp(-0.0004 * age - 2.2e-5 * (1.105**age - 1) / math.log(1.105)))


def dying(age, years=1):
    return round(1 - alive(age + years) / alive(age), 5)


def lines(rows, separator=",", form="{}"):
    return "".join(form.format(separator.join(map(str, row))) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("text", "ages"),
    [("Y_LT20", (0, 19)), ("Y_GE85", (85, None)), ("Y20-24", (20, 24)), ("[20.0, 25.0)", (20, 24)),
     ("[25,Inf)", (25, None)),
     ("(-Inf,19]", (0, 19)), ("(19.999, 24.0]", (20, 24)), ("(-0.001, 4.0]", (0, 4)), ("Less than 1 year", (0, 0)),
     ("From 20 to 24 years", (20, 24)), ("85 years or over", (85, None)), ("20 to under 25", (20, 24)),
     ("over 64", (65, None)),
     ("85+*", (85, None)), ("4¹", (4, 4)), ("20-24 [note 2]", (20, 24)), ("20-24 (a)", (20, 24)), ("UNK", None)],
)  # fmt: skip
def test_bands_as_others_write_them(text, ages):
    assert read_age(text) == ages


def test_marks_on_labels_and_figures():
    long = read_text(
        "classes", "age,year¹,sex,exposure [note 1]\n40,2024 (p),Male*,10.5 e\n40,2025 [1],F,:\nAll ages,2024,M,10.5\n"
    )
    assert (long["year"], long["sex"], long["exposure"]) == ([2024, 2025], ["male", "female"], [10.5, None])
    assert read_text("classes", "age,2023,2024²,2025p\n40,1,2,3\n")["year"] == [2023, 2024, 2025]


@pytest.mark.parametrize(
    "text",
    [
        lines(CLAIMS, form='"{}"'),
        lines([CLAIMS[0], *([n, *row] for n, row in enumerate(CLAIMS[1:], 1))], "\t"),
        lines([[f'"{name}"' for name in CLAIMS[0]], *([f'"{n}"', *row] for n, row in enumerate(CLAIMS[1:], 1))], " "),
        lines([CLAIMS[0], ["-" * 11 + "+" + "-" * 24], *CLAIMS[1:], ["(2 rows)"]], " | "),
        "+---+---+---+\n" + lines(CLAIMS, " | ", "| {} |") + "+---+---+---+\n2 rows in set (0.01 sec)\n",
        "SQL> select * from claims;\n\nBIRTH_DATE END_DATE   START_DATE\n---------- ---------- ----------\n"
        "14-MAR-79             21-FEB-23\n22-OCT-68  01-JUL-25  10-JUN-25\n\n2 rows selected.\n\nSQL> spool off\n",
        lines(
            [CLAIMS[0], ["----"] * 3, *CLAIMS[1:], [], ["(2 rows affected)"], [], ["Completion time: 2026-01-05T09:00"]]
        ),
    ],
    ids=["one column", "R's row names", "R's spaces", "psql", "MySQL", "SQL*Plus", "sqlcmd"],
)
def test_what_other_tools_write(text):
    found = read_text("claims", text)
    assert list(map(str, found["start_date"] + found["end_date"])) == ["2023-02-21", "2025-06-10", "None", "2025-07-01"]
    assert found["unreadable"] == [None, None]


def test_a_text_file_in_a_workbook_s_first_column(tmp_path):
    write_xlsx(tmp_path / "a", {"A": [[line] for line in lines(CLAIMS).splitlines()]})
    assert read("claims", tmp_path / "a")["line"] == [2, 3]


@pytest.mark.parametrize(
    "start", ["MIME-Version: 1.0\nContent-Type: multipart/related", "\n<meta charset=utf-8><table>"]
)
def test_a_web_page_is_called_one(start):
    assert "it is a web page" in refusal("claims", start)


def test_the_human_mortality_database_s_tables():
    rows = [[year, age, 0.1, dying(age), alive(age), 7] for year in (2022, 2023) for age in range(100)]
    rows = [["Year", "Age", "mx", "qx", "lx", "Lx"], *rows, [2023, "100+", 1, 1, alive(100), 1]]
    text = "Exampleland, Life tables (period 1x1), Total\tLast modified: 05 Jan 2026\n\n" + lines(rows, "    ", "  {}")
    assert answered(refusal("mortality_table", text)) == {"where": {"Year": "2023"}}
    found = read_text("mortality_table", text, where={"Year": "2023"}, reviewed=True)
    assert found["survivors"] == list(map(alive, range(101)))
    assert found["death_rate"] == [*map(dying, range(100)), None]


def test_the_sexes_side_by_side(tmp_path):
    rows = [[age, 0.2, 9, "", age, 0.1, 8] for age in (50, 51)]
    write_xlsx(
        tmp_path / "a",
        {"A": [["Title"], ["Males", "", "", "", "Females"], ["x", "qx", "lx", "", "x", "qx", "lx"], *rows]},
    )
    found = read("mortality_table", tmp_path / "a")
    assert list(zip(found["age"], found["sex"], found["death_rate"], strict=True))[:2] == [
        (50, "male", 0.2),
        (50, "female", 0.1),
    ]
    for columns in ({"age": "#5", "death_rate": "#6"}, {"age": "Females x", "death_rate": "Females qx"}):
        assert (
            read("medical_mortality", tmp_path / "a", columns=columns | {"survivors": None})["death_rate"] == [0.1] * 2
        )
    assert read_text("mortality_table", "age,qx_M,qx_F\n50,0.2,0.1\n")["sex"] == ["male", "female"]
    assert read_text("classes", "age,year,Hommes,Femmes,Ensemble\n50,2025,1,2,3\n")["exposure"] == [1, 2]


def test_a_table_without_a_column_of_rates_is_refused_with_the_mapping():
    text = "age,male,female\n50,0.2,0.1\n"
    assert read_text("mortality_table", text, **pasted(refusal("mortality_table", text)))["death_rate"] == [0.2, 0.1]
    (offered,) = questions(refusal("mortality_table", "age,TH02\n50,0.2\n"))
    assert offered == [{"columns": {"death_rate": "TH02"}}, {"columns": {"survivors": "TH02"}}]


def test_the_society_of_actuaries_export():
    text = (
        'Table Name:,A\n\nScaling Factor:,0\n"Row, Column (if applicable)->id:",Age\n\nRow\\Column,1\n0,0.25\n1,0.5\n'
    )
    assert read_text("mortality_table", text)["death_rate"] == [0.25, 0.5]
    assert pasted(refusal("mortality_table", text.replace(":,0", ":,3"))) == {"scale": {"death_rate": 0.001}}


@pytest.mark.parametrize("header", ["x,q(x),l(x)", "Age (x),qₓ,lₓ", "Exact age,q_x,l_x"])
def test_the_usual_notation(header):
    (row,) = read_text("mortality_table", f"{header}\n50,0.5,9\n").rows
    assert (row["age"], row["death_rate"], row["survivors"]) == (50, 0.5, 9)


def test_an_open_age_has_no_rate():
    found = read_text("mortality_table", "age,qx\n83,0.08\n84,0.09\n85+,1\n", reviewed=True)
    assert found["age"] == [83, 84]
    assert "open ages" in found.notes


@pytest.mark.parametrize("label", ["{0}", "{0}-{1}"])
def test_rates_for_five_years_give_way_to_the_survivors(label):
    rows = [[label.format(age, age + 4), dying(age, 5), alive(age)] for age in range(20, 90, 5)]
    found = read_text("mortality_table", lines([["age", "qx", "lx"], *rows]), reviewed=True)
    assert (set(found["death_rate"]), found["survivors"][6]) == ({None}, alive(50))


def test_yearly_rates_at_every_fifth_age_are_kept():
    rows = [[age, dying(age), alive(age)] for age in range(20, 90, 5)]
    assert read_text("mortality_table", lines([["age", "qx", "lx"], *rows]), reviewed=True)["death_rate"][6] == dying(
        50
    )


def test_rates_that_cannot_be_trusted_stop_the_run():
    other = [[age, dying(age) / 2, alive(age)] for age in range(40, 90)]
    assert "contradict its survivors" in refusal("mortality_table", lines([["age", "qx", "lx"], *other]), reviewed=True)
    abridged = [[age, dying(age, 5)] for age in (0, 1, 5, 10, 15)]
    assert "may be for all those years" in refusal("mortality_table", lines([["age", "qx"], *abridged]), reviewed=True)


def test_bands_labelled_by_their_first_age():
    def table(*ages):
        return lines([["age", "year", "exposure"], *([age, 2025, 1] for age in ages)])

    assert read_text("classes", table(18, 20, 25, 30), reviewed=True)["age_to"] == [19, 24, 29, 34]
    assert read_text("classes", table(20, 21, 25, 26), reviewed=True)["age_to"] == [20, 21, 25, 26]
    assert "middle or last age" in refusal("classes", table(22, 27, 32), reviewed=True)


@pytest.mark.parametrize(
    ("rows", "kept"),
    [
        ("40,2025,M,a,100 40,2025,F,a,110 40,2025,NULL,a,210 41,2025,M,a,100 41,2025,M,b,110 41,2025,M,All,210", 420),
        ("40,2025,M,a,1 40,2025,F,b,2 40,2025,M,,1 40,2025,F,,2 40,2025,,,3 40,,,,3 ,,,,3", 3),
        ("20-24,2025,M,a,1 25-29,2025,M,a,2 20-29,2025,M,a,3", 3),
        (" ".join(f"{age},2025,M,a,1 {age},2025,M,b,{age} {age},2025,M,Acme,{age + 1}" for age in (40, 41, 42)), 126),
        ("40,2025,M,a,1 40,2025,F,a,1 40,2025,,a,2 41,2025,M,a,5 41,2025,,a,1 42,2025,M,a,5 42,2025,,a,1", 16),
    ],
    ids=["empty or All", "ROLLUP", "a wider band", "the company's name", "a sum by chance"],
)
def test_subtotals_are_not_counted(rows, kept):
    found = read_text("classes", "age,year,sex,segment,exposure\n" + rows.replace(" ", "\n"), reviewed=True)
    assert sum(found["exposure"]) == kept


def test_a_spreadsheet_s_subtotals_are_skipped():
    assert read_text("classes", "year,age,exposure\n2025,40,1\n2025,41,2\n2025 Total,,3\n")["exposure"] == [1, 2]
