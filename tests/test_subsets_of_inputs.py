"""A study needs only the inputs that its owner has: any subset of them publishes or is refused as bad input."""

import tempfile
from pathlib import Path

import pytest
import yaml
from hypothesis import example, given, settings
from hypothesis import strategies as st

from orsaflow.closing.finish import finish
from orsaflow.inputs.layouts import layouts
from orsaflow.study.load import load_study

from harness import ROOT, run_stages, write_study

pytestmark = pytest.mark.integration

CASES = ROOT / "tests" / "inputs" / "validation" / "cases"
# A few valid rows of each input. The tables and the triangle are whole, so that the models can use them.
SMALL = {name: yaml.safe_load((CASES / f"{name}.yaml").read_text())["good"] for name in layouts()} | {
    "incidence_table": "age,rate\n0-39,0.01\n40+,0.02\n",
    "continuance_table": "age,month,survivors\n40,0,1000\n40,12,400\n40,36,200\n",
    "mortality_table": "age,death_rate\n" + "".join(f"{age},{0.0001 * 1.08**age:.6f}\n" for age in range(111)),
    "medical_basis": "age,cost,death_rate\n"
    + "".join(f"{age},{20 * age},{0.0001 * 1.08**age:.6f}\n" for age in range(18, 101)),
    "pmi_triangle": "origin,0,1,2,3\n2022,60,88,97,97\n2023,62,90,98,\n2024,65,93,,\n2025,66,,,\n",
}
TABLES = {"incidence_table", "continuance_table", "mortality_table"}


def subsets(names):
    """Each input is as likely to be in as out."""
    return st.randoms(use_true_random=True).map(lambda chance: {name for name in names if chance.random() < 0.5})


def publishes_or_is_refused(study, home):
    """An error that is not one of ours passes through the direct runner, and fails the test."""
    ran = run_stages(study, home, may_fail=True)
    finish(ran.store, ran.run, load_study(study))
    failed = [stage for stage in ran.run.stages.values() if stage.state == "failed"]
    assert [stage.message for stage in failed if not stage.bad_input] == []
    assert bool(ran.run.published) != bool(failed)
    return ran


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """One store for all the studies, which reuse each other's stages."""
    return tmp_path_factory.mktemp("subsets")


def small_study(folder, names, curve=True):
    settings = {"futures": {"paths": 500, "checked": 1}} | ({"curve": 0.02} if curve else {})
    return write_study(folder, {name: SMALL[name] for name in sorted(names)}, **settings)


def test_contracts_are_valued_on_tables_without_any_claims(folder):
    ran = publishes_or_is_refused(small_study(folder, {"individuals", *TABLES}), folder / "store")
    assert ran.run.published
    assert (ran.states()["valuation"], ran.states()["usp"]) == ("computed", "skipped")


@settings(max_examples=4)
@given(names=subsets(SMALL), curve=st.booleans())
@example(names={"incidence_table"}, curve=False)
def test_a_few_subsets_of_small_inputs(folder, names, curve):
    publishes_or_is_refused(small_study(folder, names, curve), folder / "store")


@settings(max_examples=40)
@given(names=subsets(SMALL), curve=st.booleans())
def test_many_subsets_of_small_inputs(folder, names, curve):
    publishes_or_is_refused(small_study(folder, names, curve), folder / "store")


@settings(max_examples=6)
@given(names=subsets(layouts()))
def test_subsets_of_the_sample(sample_study, session_folder, folder, names):
    study = yaml.safe_load(sample_study.read_text(encoding="utf-8"))
    for name in TABLES - study["inputs"].keys():
        (folder / f"{name}.csv").write_text(SMALL[name])
        study["inputs"][name] = str(folder / f"{name}.csv")
    study["inputs"] = {name: source for name, source in study["inputs"].items() if name in names}
    study["futures"] = {"paths": 500, "checked": 1}
    if "assets" not in names:
        del study["alternatives"]  # one of them trades holdings
    with tempfile.NamedTemporaryFile("w", suffix=".yaml", dir=sample_study.parent, encoding="utf-8") as file:
        yaml.safe_dump(study, file, sort_keys=False)
        file.flush()
        publishes_or_is_refused(Path(file.name), session_folder / "sample-store")
