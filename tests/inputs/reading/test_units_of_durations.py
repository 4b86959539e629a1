"""Durations that name no unit are taken in ours only if nothing speaks against it."""

import pytest

from file_cases import answered, questions, read_text, refusal

RATES = "age;1;2;3;4;5\n20;0,30;0,15;0,08;0,06;0,05\n25;0,30;0,15;0,08;0,06;0,05\n"
WEEK, DAY = 7 * 12 / 365.25, 12 / 365.25


def survivors(corner, labels):
    cells = ";".join(str(900 - place) for place in range(len(labels)))
    return f"{corner};{';'.join(map(str, labels))}\n20;{cells}\n25;{cells}\n"


@pytest.mark.parametrize(
    ("text", "second"),
    [
        (survivors("", [0, 4, 13, 26, 52]), 4 * WEEK),
        (survivors("age", range(53)), WEEK),
        (survivors("age", [0, 30, 60, 90, 180, 365]), 30 * DAY),
        (survivors("Ikä \\ päivät", [0, 30, 60, 90]), 30 * DAY),
        (";20;25\n0;9;9\n30;8;8\n90;7;7\n365;6;6\n", 30 * DAY),
        ("age;ancienneté;survivors\n20;0;9\n20;30;8\n20;90;7\n20;365;6\n", 30 * DAY),
    ],
    ids=range(6),
)
def test_durations_that_look_like_days_or_weeks_are_a_question(text, second):
    found = read_text("continuance_table", text, **answered(refusal("continuance_table", text)))
    assert sorted(set(found["month"]))[1] == pytest.approx(second)


@pytest.mark.parametrize(
    "text",
    [
        survivors("age", ["Vuosi 0", "Vuosi 1", "Vuosi 2"]),
        survivors("age \\ vuodet", [0, 1, 2]),
        "Ikä;Vuodet;;\n" + survivors("", [0, 1, 2]),
        "Vuodet \\ age;20;25\n0;9;9\n1;8;8\n2;7;7\n",
    ],
    ids=range(4),
)
def test_durations_under_an_unknown_word_are_a_question(text):
    (offered,) = questions(refusal("continuance_table", text))
    last = [max(read_text("continuance_table", text, **answer)["month"]) for answer in offered]
    assert sorted(last) == pytest.approx([2 * DAY, 2 * WEEK, 2, 6, 24])


@pytest.mark.parametrize("labels", [range(37), range(481), [0, 1, 3, 6, 12, 24], range(0, 121, 6), [0, 60, 120, 180]])
def test_bare_months_ask_nothing(labels):
    found = read_text("continuance_table", survivors("age", labels))
    assert (max(found["month"]), found.notes) == (max(labels), "")


def test_three_years_of_months_under_an_unknown_word_only_warn():
    found = read_text("continuance_table", survivors("age", [f"Kk {month}" for month in range(37)]))
    assert "is read in months" in found.notes


def test_months_in_a_table_of_invalidity_are_a_question():
    text = survivors("age", [0, 12, 24, 36])
    assert read_text("invalidity_table", text, **answered(refusal("invalidity_table", text)))["duration"][1] == (
        pytest.approx(1)
    )


@pytest.mark.parametrize("title", ["Annual termination rates\n", "Tasas anuales de salida\n", ""])
@pytest.mark.parametrize("stated", [{}, {"defaults": {"rate_period": "year"}}])
def test_yearly_rates_under_bare_numbers_settle_both_the_period_and_the_unit(title, stated):
    settings = {"wide": "exit_rate"} | stated
    settings |= answered(refusal("continuance_table", title + RATES, **settings))
    found = read_text("continuance_table", title + RATES, **settings)
    assert (found["month"][:5], found["rate_period"][0]) == (pytest.approx([1, 13, 25, 37, 49]), "year")


def test_the_study_may_say_that_they_are_months():
    assert read_text("continuance_table", RATES, wide="exit_rate", scale={"month": 1})["month"][:5] == [1, 2, 3, 4, 5]
