"""Headers on two lines, the sexes as x and y, and tables of continuance either way round."""

import pytest

from file_cases import answered, questions, read, read_text, refusal, write_xlsx
from harness import outside

BY_SEX = [(50, "male", 0.004), (50, "female", 0.0022)]


def columns(found, *keys):
    assert not any(found["unreadable"])
    return list(zip(*(found[key] for key in keys), strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "Tafel Männer,,,Tafel Frauen,,\nAlter,t_x,q_x,Alter,t_y,q_y\n50,12,0.0040,50,7,0.0022\n",
        "TH 00-02 Hommes;;TF 00-02 Femmes;\nÂge;qx;Âge;qx\n50;0,0040;50;0,0022\n",
        "Life table\n\nAge,Mortality rate,\n,Males,Females\n50,0.004,0.0022\n",
        ",Mortality rate,\nAge,Men,Women\n50,0.004,0.0022\n",
        "Age,Males,Females\n,qx,qx\n50,0.004,0.0022\n",
        ",Männer,Frauen\nAlter,q_x,q_y\n50,0.004,0.0022\n",
        "Alter;qx;qy\n50;0,0040;0,0022\n",
        "x,q(x),y,q(y)\n50,0.004,50,0.0022\n",
    ],
    ids=range(8),
)
def test_both_sexes_of_a_life_table(text):
    assert columns(read_text("mortality_table", text), "age", "sex", "death_rate") == BY_SEX


def test_women_s_incidence_under_iy():
    text = "Alter;ix;iy\n40;0,0030;0,0042\n"
    assert columns(read_text("incidence_table", text), "sex", "rate") == [("male", 0.003), ("female", 0.0042)]
    assert columns(read_text("incidence_table", text, ignore=["iy"]), "sex", "rate") == [(None, 0.003)]
    assert columns(read_text("incidence_table", text, columns={"rate": "iy"}, ignore=["ix"]), "rate") == [(0.0042,)]


def test_a_unit_is_not_lost_with_the_sexes():
    text = "Alter;ix (‰);iy (‰)\n40;3;4,2\n"
    found = read_text("incidence_table", text, **answered(refusal("incidence_table", text)))
    assert found["rate"] == pytest.approx([0.003, 0.0042])


def test_a_name_may_run_over_two_lines(tmp_path):
    write_xlsx(
        tmp_path / "a",
        {"A": [["Date of", "Start", "Annual"], ["birth", "date", "benefit"], ["1980-01-13", "2020-01-13", 6000]]},
    )
    assert columns(read("claims", tmp_path / "a"), "line", "annual_benefit") == [(3, 6000)]


def test_the_dav_s_table_asks_which_of_its_rates_is_meant():
    path = outside("real/files/dav1994t.csv")
    offered = questions(refusal("mortality_table", path.read_bytes()))[0]
    assert {answer["columns"]["death_rate"] for answer in offered} == {"q x", "q x^a", "qbar x^a"}
    found = read("mortality_table", path, **offered[-1], reviewed=True)
    assert columns(found, "age", "sex", "death_rate")[:2] == [(0, "male", 0.011687), (0, "female", 0.009003)]
    assert len(found.rows) == 202


SURVIVORS = [(30, 0, 100), (30, 1, 60), (30, 2, 50), (40, 0, 100), (40, 1, 70), (40, 2, 65)]
ACROSS = "30,100,60,50\n40,100,70,65\n"
DOWN = "0,100,100\n1,60,70\n2,50,65\n"


@pytest.mark.parametrize(
    "text",
    [
        f"AGE,MOIS,,\n,0,1,2\n{ACROSS}",
        f",Duration (months),,\nAge,0,1,2\n{ACROSS}",
        *(f"{corner},0,1,2\n{ACROSS}" for corner in ["", "Age", "Duration \\ Age", "Month", "Einde"]),
        *(f"{corner},30,40\n{DOWN}" for corner in ["", "Age", "Duration \\ Age", "Age \\ Month", "Month", "Duration"]),
        f"Duration,Age 30,Age 40\n{DOWN}",
        f"Mois,30 ans,40 ans\n{DOWN}",
        f"Duration,Age at onset,\n,30,40\n{DOWN}",
    ],
)
def test_continuance_is_turned_by_what_its_labels_can_mean(text):
    found = read_text("continuance_table", text, reviewed=True)
    assert sorted(columns(found, "age", "month", "survivors")) == SURVIVORS


def test_invalidity_is_turned_too():
    assert (
        sorted(columns(read_text("invalidity_table", f",30,40\n{DOWN}"), "age", "duration", "survivors")) == SURVIVORS
    )


@pytest.mark.parametrize(
    "text", [f"Year \\ Age,30,40\n{DOWN}", f"AGE,ANNEES,,\n,0,1,2\n{ACROSS}", f",Years,,\nAge,0,1,2\n{ACROSS}"]
)
def test_the_unit_of_the_durations_is_kept(text):
    found = read_text("continuance_table", text, **answered(refusal("continuance_table", text)))
    assert sorted(set(found["month"])) == [0, 12, 24]


@pytest.mark.parametrize(("letter", "months"), [("Y", 12), ("Q", 3)])
def test_a_unit_may_be_a_letter(letter, months):
    text = f"age,{letter}0,{letter}1\n40,10,9\n"
    assert read_text("continuance_table", text, **answered(refusal("continuance_table", text)))["month"] == [0, months]


def test_a_known_word_before_the_durations_draws_no_note():
    assert not read_text("continuance_table", "age,Duration 0,Duration 1\n40,10,9\n").notes


def test_days_may_run_down():
    found = read_text("continuance_table", "Days,30,40\n0,100,100\n30,50,60\n")
    assert columns(found, "age", "day", "survivors")[2:] == [(30, 30, 50), (40, 30, 60)]


def test_each_sex_may_have_its_durations_across():
    text = ",Males,,Females,\nAge,0,1,0,1\n40,100,60,100,70\n"
    assert columns(read_text("continuance_table", text), "sex", "month", "survivors") == [
        ("male", 0, 100),
        ("male", 1, 60),
        ("female", 0, 100),
        ("female", 1, 70),
    ]


SOA = """Table Name:,Example select termination rates
Table Identity:,99999

Table # ,1
Scaling Factor:,0
"Row, Column (if applicable)->AxisName:",{unit},Age
"Row, Column (if applicable)->MinScaleValue:",4,30
"Row, Column (if applicable)->MaxScaleValue:",5,32

Row\\Column,30,31,32
4,0.061,0.060,0.059
5,0.063,0.062,0.061
"""


def test_the_society_of_actuaries_termination_rates():
    found = read_text("continuance_table", SOA.format(unit="Month"), wide="exit_rate")
    assert columns(found, "age", "month", "exit_rate")[2:4] == [(32, 4, 0.059), (30, 5, 0.063)]
    yearly = SOA.format(unit="Year")
    settings = answered(refusal("continuance_table", yearly, wide="exit_rate"))
    found = read_text("continuance_table", yearly, wide="exit_rate", **settings)
    assert (found["month"][2:4], found["rate_period"][0]) == (pytest.approx([37, 49]), "year")


def test_labels_that_could_both_be_ages_are_a_question():
    text = ",30,60,90\n20,100,80,70\n40,100,90,85\n"
    offered, _ = questions(refusal("continuance_table", text))
    found = [read_text("continuance_table", text, scale={"month": 1}, **answer) for answer in offered]
    assert [each["age"][:2] for each in found] == [[20, 20], [30, 60]]
    assert read_text("continuance_table", "Age \\ days" + text + "Source: own data of 2013\n")["day"][:3] == [
        30,
        60,
        90,
    ]


def test_swapped_columns_of_a_long_table_stop_the_run():
    text = "Alter,Monat,survivors\n" + "".join(f"{month},{age},{lives}\n" for age, month, lives in SURVIVORS)
    assert "line 2 has the age 0, and no month is below 30" in refusal("continuance_table", text, reviewed=True)


@pytest.mark.parametrize("second", ["Month", "Year"])
def test_several_tables_of_the_society_of_actuaries_in_one_file_stop(second):
    text = SOA.format(unit="Month") + "\n" + SOA.format(unit=second).partition("\n\n")[2].replace("# ,1", "# ,2")
    assert "another table starts on line 14" in refusal("continuance_table", text, wide="exit_rate")


def test_sexes_as_v_and_m_are_warned_of_until_the_study_says_which_is_which():
    text = "age;qx_V;qx_M\n50;0,004;0,0022\n"
    assert "values: {sex: {V: male, M: female}}" in read_text("mortality_table", text).notes
    found = read_text("mortality_table", text, values={"sex": {"V": "male", "M": "female"}})
    assert (columns(found, "age", "sex", "death_rate"), found.notes) == (BY_SEX, "")


def test_sexes_as_h_and_m_are_a_question():
    text = "age;qx_H;qx_M\n50;0,004;0,0022\n"
    found = read_text("mortality_table", text, **answered(refusal("mortality_table", text)))
    assert columns(found, "age", "sex", "death_rate") == BY_SEX


def test_sexes_under_unknown_words_may_be_mapped():
    text = "age;Miehet;;Naiset;\n;lx;qx;lx;qx\n50;;0,004;;0,0022\n"
    message = refusal("mortality_table", text)
    assert "no header" not in message
    assert columns(read_text("mortality_table", text, **answered(message)), "age", "sex", "death_rate") == BY_SEX
    assert columns(read_text("mortality_table", text, **answered(message, 3)), "sex", "death_rate") == [(None, 0.0022)]


def test_decimal_commas_do_not_hide_a_header_of_unknown_words():
    text = "Ikä;Vuosi 1;Vuosi 2;Vuosi 3\n20;0,30;0,15;0,08\n25;0,30;0,15;0,08\n"
    message = refusal("continuance_table", text, wide="exit_rate")
    assert "no header" not in message
    found = read_text("continuance_table", text, wide="exit_rate", **answered(message))
    assert columns(found, "age", "rate_period")[0] == (20, "year")
    assert found["month"][:3] == pytest.approx([1, 13, 25])
