"""The plan's new business by segment, and the later catastrophe charges, from the study file to the tables."""

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from orsaflow.subjects.outlook.settings import Plan

from harness import run_stages, write_study

pytestmark = pytest.mark.xdist_group("new_business")
CONTRACTS = pd.DataFrame({"segment": ["mortgage", "staff"], "annual_premium": [300, 7000]}).assign(
    birth_date="1980-01-01", start_date="2025-07-01", maturity_date="2035-06-30", death_benefit=100_000
)
INPUTS = {
    "individuals": CONTRACTS,
    "mortality_table": "age,death_rate\n" + "".join(f"{age},0.002\n" for age in range(121)),
    "medical_basis": "age,cost,death_rate\n" + "".join(f"{age},30,0.1\n" for age in range(50, 70)),
    "medical_policies": "age,start_date,annual_premium,policies\n50,2025-03-01,40,1\n55,2020-03-01,40,9\n",
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("new_business")

    def run(stage, new_business, may_fail=False):
        study = write_study(
            folder,
            INPUTS,
            curve=0.02,
            experience={"mortality": "table"},
            position={"assets": 2e6, "market": 0, "default": 0},
            plan={"years": 3, "acquisition_cost": 1, "new_business": new_business},
        )
        return run_stages(study, folder / "orsa", stage, may_fail=may_fail)

    return run


def test_each_segment_sells_its_own_multiple_and_the_others_that_of_all(run):
    """Acquisition costs a year's premium, and there is no other expense."""
    ran = run("projection", {"all": 0.5, "mortgage": [2, 0], "medical": [0, 3]})
    expected = [3500 + 600, 3500 + 120, 3500 + 120]
    assert (-ran.table("plan_results").expenses).tolist() == pytest.approx(expected)


def test_a_segment_that_is_not_named_goes_on_as_it_was(run):
    ran = run("projection", {"staff": 0, "medical": 0})
    assert (-ran.table("plan_results").expenses).tolist() == pytest.approx([300] * 3)


def test_health_catastrophe_risk_follows_the_lives_insured(tmp_path):
    """The policies cost next to nothing, so that it is all the health risk. A tenth of the lives die each year."""
    inputs = {
        "medical_basis": INPUTS["medical_basis"].replace(",30,", ",1e-9,"),
        "medical_policies": INPUTS["medical_policies"].replace(",40,", ",0,"),
    }
    settings = {"position": {"assets": 2e6, "market": 0, "default": 0}, "plan": {"years": 3, "new_business": 0}}
    ran = run_stages(write_study(tmp_path, inputs, curve=0.02, **settings), tmp_path / "orsa", "projection")
    today = np.hypot.reduce(ran.table("charges").query("module.str.startswith('health.cat.')").amount.to_numpy())
    charges = ran.table("projection_modules").query("module == 'health'").amount
    assert today > 1
    assert charges.tolist() == pytest.approx(today * 0.9 ** np.arange(4))


@pytest.mark.parametrize(
    ("name", "said"), [("morgage", "no segment is named 'morgage'. Choose among mortgage"), ("pmi", "inputs.pmi_plan")]
)
def test_a_name_that_is_no_segment_is_refused(run, name, said):
    ran = run("projection", {name: 2}, may_fail=True)
    (failed,) = (stage for stage in ran.run.stages.values() if stage.bad_input)
    assert failed.message.startswith("plan.new_business: ")
    assert said in failed.message


@pytest.mark.parametrize("new_business", [-1, {"mortgage": [1, -1]}, {"mortgage": []}, "more"])
def test_a_multiple_that_cannot_be_is_refused_in_one_message(new_business):
    with pytest.raises(ValidationError, match="1 validation error"):
        Plan(new_business=new_business)
