"""A figure that leaves out a business, or that rests on no own shock, says so."""

import pytest

from harness import run_stages, write_study

LIVES = "birth_date,start_date,maturity_date,annual_premium,disability_benefit\n"
IN_FORCE = "1980-01-01,2020-01-01,2035-12-31,150,6000\n"
ENDS_TODAY = "1980-02-29,2020-02-29,2025-12-31,150,6000\n"
NO_CLAIM = "birth_date,start_date,end_date,outcome,annual_benefit,cover_end_date\n"
CLAIMS = f"""{NO_CLAIM}1980-01-01,2025-01-01,2025-01-10,recovered,3652.5,
1980-01-01,2025-05-01,2025-05-01,recovered,3652.5,
1980-12-31,2025-12-31,,ongoing,3652.5,2026-12-31
"""
# With one chance in six of ending on each later day, the open claim, which began today, has six days to run.
CONTINUANCE = "age,day,exit_rate\n45,1,0.16666667\n"
POSITION = {"assets": 1e5, "market": 0, "default": 0, "non_life": 0, "not_written": ["life", "health.nslt"]}


@pytest.fixture
def headline(tmp_path):
    def run(experience=None, **inputs):
        study = write_study(tmp_path, inputs, curve=0.0, position=POSITION, experience=experience or {})
        ran = run_stages(study, tmp_path / "orsa", "position")
        return ran.table("headline").fillna({"view": "standard", "caveat": ""}).set_index(["view", "label"])

    return run


@pytest.mark.parametrize(
    ("inputs", "left_out"),
    [
        ({"claims": CLAIMS}, "the contracts in force"),
        ({"claims": NO_CLAIM, "individuals": LIVES + IN_FORCE}, "the cost of new disability claims"),
    ],
)
def test_every_figure_that_leaves_out_a_business_names_it(headline, inputs, left_out):
    caveats = headline(**inputs).caveat.drop(("standard", "MCR"))
    assert {"SCR", "Best estimate", "Eligible own funds", "MCR ratio"} <= set(caveats["standard"].index)
    assert caveats.str.contains(left_out).all()


def test_a_book_whose_contracts_have_ended_is_complete_and_its_usp_view_says_that_it_is_the_standard_one(headline):
    figures = headline(
        {"continuance": "table"}, claims=CLAIMS, individuals=LIVES + ENDS_TODAY, continuance_table=CONTINUANCE
    )
    assert figures.value["standard", "Best estimate"] == pytest.approx(6 * 10)
    assert set(figures.caveat["standard"]) == {"", "its absolute floor"}
    assert figures.value["usp", "SCR"] == figures.value["standard", "SCR"] > 0
    assert "has the standard shocks" in figures.caveat["usp", "SCR"]
    assert figures.caveat["usp", "SCR ratio"] == figures.caveat["usp", "SCR"]
