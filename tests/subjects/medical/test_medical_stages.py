import numpy as np
import pandas as pd
import pytest

from orsaflow.core.curve import Curve
from orsaflow.core.rules import rule_sets
from orsaflow.document.blocks import Chart
from orsaflow.document.charts import house_style
from orsaflow.report.render import all_sections
from orsaflow.sample.medical import TRUE_INDICES
from orsaflow.store.runs import open_tables
from orsaflow.subjects.medical.standard_formula import Book, value_book

from harness import outside, run_stages, write_study

INDEX = {"delta_c": 0.02, "sigma_c": 0.04, "delta_m": 0.02, "sigma_m": 0.04, "rho": 0.5}
STAGES = ("medical_scr", "medical_scr_grid", "medical_standard_by_age", "indexing")
BASIS = "age,cost,death_rate\n60,100,0.1\n61,120,0.2\n62,150,1\n"
POLICY = "birth_date,annual_premium\n1965-06-30,120\n"


def run(folder, inputs, *stages, may_fail=False, **settings):
    """The tests share a store, so that an input that several use is validated once."""
    store = folder.parent / "medical-store"
    return run_stages(write_study(folder, inputs, **settings), store, *stages, may_fail=may_fail)


def basis_of(folder, inputs, **medical):
    ran = run(folder, inputs, "medical_technical_basis", medical=medical)
    return ran.table("medical_technical_basis").set_index("age"), ran.notes()


def report_blocks(ran):
    with open_tables(ran.store, ran.run) as tables, house_style():
        return [
            block
            for part in all_sections()
            if part.name.startswith(("medical", "indexing"))
            for block in part.blocks(tables)
        ]


def assert_matches_the_index_reference(ran, expected):
    keys, figures = ["entry_age", "option", "delta_m", "sigma_m", "rho"], ["premium", "be0", "be1", "scr"]
    expected = expected.rename(columns={"age": "entry_age"}).set_index(keys)
    grid = ran.table("medical_scr_grid").set_index(keys)
    assert len(grid) == len(expected) == 162
    allowed = 1e-3 * expected.abs().clip(lower=expected.scr, axis=0)
    assert ((grid.loc[expected.index, figures] - expected).abs() <= allowed).all(axis=None)
    own = grid.xs((0.02, 0.04, 0.5), level=keys[2:])
    assert ran.table("medical_scr")[figures].to_numpy() == pytest.approx(own[figures].to_numpy())


def assert_matches_the_indexing_reference(ran, expected):
    figures = ["premium", "apv_at_alpha_0", "alpha"]
    assert ran.table("indexing")[figures].to_numpy() == pytest.approx(expected[figures][:-1].to_numpy(), rel=1e-6)
    assert ran.table("indexing_portfolio").alpha[0] == pytest.approx(expected.alpha.iloc[-1], rel=1e-6)


def test_the_162_reference_cells(tmp_path, reference):
    ran = run(
        tmp_path, {"medical_basis": reference("medical_basis")}, *STAGES[:2], curve=0.005, medical={"index": INDEX}
    )
    assert_matches_the_index_reference(ran, reference("medical_index"))


def test_the_reference_indexing_needs_no_curve(tmp_path, reference):
    indexing = {"technical_rate": 0.02, "inflation": 0.025, "entry_ages": [20, 25, 30, 40, 50, 60, 70]}
    ran = run(tmp_path, {"medical_basis": reference("indexing_basis")}, *STAGES, indexing=indexing)
    assert_matches_the_indexing_reference(ran, reference("premium_indexing"))
    assert ran.states()["medical_scr"] == "skipped"


@pytest.mark.real
def test_the_reference_study_files_run_as_they_are(tmp_path, reference):
    medical, indexing = (run_stages(outside(f"reference/{n}.yaml"), tmp_path, *STAGES) for n in ("medical", "indexing"))
    assert_matches_the_index_reference(medical, reference("medical_index"))
    assert_matches_the_indexing_reference(indexing, reference("premium_indexing"))


@pytest.mark.real
def test_us_indices_with_dutch_costs_and_belgian_mortality(tmp_path):
    costs, prices = outside("real/nl_health_cost_by_age_2023.csv"), outside("real/us_medical_indices.csv")
    constants = pd.read_csv(outside("real/be_makeham_constants.csv"), index_col="table").loc[["MR", "FR"]]
    inputs = {
        "medical_basis": {
            "file": str(costs),
            "columns": {"age": "age_from", "cost": "cost_per_year", "exposure": "insured_years"},
        },
        "medical_indices": {
            "file": str(prices),
            "columns": {"year": "Year", "company": "CPI_HospitalServices", "market": "CPI_MedicalCare"},
        },
    }
    study = write_study(
        tmp_path, curve=0.025, medical={"mortality": {"makeham": constants.to_dict("records"), "last_age": 113}}
    )
    ran = run_stages(study, tmp_path / "store", *STAGES, overrides=[f"inputs={inputs}"])

    basis = ran.table("medical_technical_basis").set_index("age")
    bands = pd.read_csv(costs).groupby("age_from")[["cost_eur", "insured_years"]].sum()
    assert basis.cost[[34, 113]].tolist() == pytest.approx((bands.cost_eur / bands.insured_years)[[30, 90]], rel=1e-6)
    growth = pd.read_csv(prices)[["CPI_HospitalServices", "CPI_MedicalCare"]].pct_change()
    expected = [*growth.agg(["mean", "std"]).to_numpy().T.ravel(), growth.corr().iloc[0, 1]]
    assert ran.table("medical_index_fit").estimate.tolist() == pytest.approx(expected)
    assert "is correlated from one year to the next, and" in ran.notes()
    assert (ran.table("medical_scr").scr > 0).all()
    assert sum(isinstance(block, Chart) for block in report_blocks(ran)) == 5


def test_the_sample_reconciles_and_recovers_its_true_indices(run_sample):
    ran = run_sample(*STAGES)
    values = ran.table("best_estimate").set_index("kind").amount
    assert values.premium + values.medical == pytest.approx(ran.table("medical_scr_portfolio").be0[1])
    again = value_book(Book.stored(ran.table), Curve.from_frame(ran.table("curve")), rule_sets()["current"])
    assert again.charges().amount.tolist() == ran.table("charges").amount.tolist()
    assert 0 < Book.stored(ran.table, new_only=True).policies.sum() < 0.1 * again.sizes["count"]
    for fit in ran.table("medical_index_fit").itertuples():
        assert fit.lower < getattr(TRUE_INDICES, fit.parameter) < fit.upper
    assert ran.table("indexing_portfolio").entrants[0] == "policies"
    assert "attained age" not in ran.notes()
    assert ran.table("model_doubts").model.tolist() == ["medical_index"]
    assert sum(isinstance(block, Chart) for block in report_blocks(ran)) == 5


def test_grouping_the_samples_policies_costs_no_accuracy(run_sample, sample_study):
    ran = run_sample("medical_standard")
    rows = pd.read_csv(sample_study.parent / "medical_policies.csv", parse_dates=["birth_date"])
    each = pd.DataFrame(
        {"age": 2025 - rows.birth_date.dt.year, "cover": rows.cost_factor, "premium": rows.annual_premium}
    )
    ungrouped = Book.stored(lambda name: each.assign(policies=1) if name == "medical_book" else ran.table(name))
    exact = value_book(ungrouped, Curve.from_frame(ran.table("curve")), rule_sets()["current"]).charges().amount
    assert ran.table("charges").amount.tolist() == pytest.approx(exact.tolist(), abs=1e-5 * exact.max())


def test_only_policies_in_force_are_valued_and_without_an_index_nothing_inflates(tmp_path):
    policies = """birth_date,age,start_date,exit_date,annual_premium,cost_factor,policies
1964-12-31,,2025-01-01,2026-01-01,100,2,
1965-01-01,,2024-12-31,,110,,3
,70,,,0,,
1965-01-01,,2020-01-01,2025-12-31,999,,
1965-01-01,,2026-01-01,,999,,
"""
    inputs = {"medical_basis": BASIS, "medical_policies": policies}
    ran = run(tmp_path, inputs, "medical_scr", curve=0.0)
    assert ran.table("medical_book").to_numpy().tolist() == [
        [60, False, 3, 3, 330],
        [61, True, 1, 2, 100],
        [62, False, 1, 1, 0],
    ]
    claims = 3 * (100 + 0.9 * 120 + 0.72 * 150) + 2 * (120 + 0.8 * 150) + 150
    assert ran.table("best_estimate").amount.tolist() == pytest.approx([-330 * 2.62 - 100 * 1.8, 0, claims])
    assert all(text in ran.notes() for text in ("no future inflation", "without expenses", "valued at that age"))
    assert "SLT health charge" in report_blocks(ran)[0].text


def test_bands_are_averaged_by_exposure_and_survivors_give_the_death_rates(tmp_path):
    costs = "age,cost,exposure,lapse_rate\n0-1,100,1,0.1\n0-1,200,3,0.1\n2+,300,,0\n"
    basis, _ = basis_of(tmp_path, {"medical_basis": costs, "medical_mortality": "age,lx\n1,100\n2,80\n3,20\n4,0\n5,\n"})
    assert basis.index.tolist() == [1, 2, 3]
    assert basis.to_numpy() == pytest.approx(np.array([[175, 0.2, 0.1, 1], [300, 0.75, 0, 1], [300, 1, 0, 1]]))


def test_makeham_tables_are_averaged_and_the_last_cost_holds(tmp_path):
    law = {"makeham": [{"s": 0.5, "g": 1, "c": 1}, {"k": 3, "s": 1, "g": 0.5, "c": 2}], "last_age": 2}
    basis, notes = basis_of(tmp_path, {"medical_basis": "age,cost\n0,5\n1,7\n"}, mortality=law)
    assert basis.death_rate.tolist() == pytest.approx([1 - 1.25 / 2.5, 1 - (0.25 + 3 / 16) / 1.25, 1])
    assert basis.cost.tolist() == [5, 7, 7]
    assert "costs end at age 1" in notes


def test_heligman_pollard_replaces_the_files_mortality(tmp_path):
    law = {"heligman_pollard": dict(zip("abcdefgh", [0, 1, 1, 0, 0, 20, 0.25, 1], strict=True)), "last_age": 62}
    basis, notes = basis_of(tmp_path, {"medical_basis": BASIS}, mortality=law)
    assert basis.death_rate.tolist() == pytest.approx([0.2, 0.2, 1])
    assert "takes its mortality from medical.mortality" in notes


def test_a_table_that_ends_with_lives_left_is_closed_with_a_note(tmp_path):
    basis, notes = basis_of(tmp_path, {"medical_basis": "age,cost,death_rate\n60,1,0.1\n61,1,0.2\n"})
    assert basis.death_rate.tolist() == [0.1, 1]
    assert "ends at age 61 with lives left" in notes


def test_a_basis_of_one_age_and_no_volatility_runs_to_the_report(tmp_path):
    inputs = {"medical_basis": "age,cost,death_rate\n60,100,1\n", "medical_policies": "age,annual_premium\n60,0\n"}
    ran = run(tmp_path, inputs, *STAGES, curve=0.0, medical={"index": dict.fromkeys(INDEX, 0)})
    assert ran.table("medical_scr").scr.tolist() == pytest.approx([0, 0])
    assert ran.table("indexing").alpha.isna().all()
    assert not any("nan" in getattr(block, "text", "").split() for block in report_blocks(ran))


def test_stated_parameters_replace_estimates_and_only_whole_common_years_count(tmp_path):
    levels = pd.DataFrame({"year": range(2017, 2026), "company": [None, *1.03 ** np.arange(7), 1.5], "market": 100})
    inputs = {"medical_basis": BASIS, "medical_indices": levels}
    settings = {"valuation_date": "2025-09-30", "curve": 0.01, "medical": {"index": {"sigma_c": 0.05}}}
    ran = run(tmp_path, inputs, "medical_scr", **settings)
    assert ran.table("medical_index_model")[list(INDEX)].iloc[0].tolist() == pytest.approx([0.03, 0.05, 0, 0, 0])
    assert "calibrated on 2018 to 2024" in ran.notes()
    assert "share no year after" not in ran.notes()
    assert (
        "share no year after 2025" in run(tmp_path, inputs, "medical_calibration", valuation_date="2027-12-31").notes()
    )


def test_a_short_series_skips_the_index_scr_and_not_the_standard_formula(tmp_path):
    inputs = {"medical_basis": BASIS, "medical_policies": POLICY, "medical_indices": "year,company,market\n2024,1,1\n"}
    states = run(tmp_path, inputs, "medical_scr", curve=0.01).states()
    assert (states["medical_standard"], states["medical_scr"]) == ("computed", "skipped")


@pytest.mark.parametrize(
    ("inputs", "settings", "message"),
    [
        ({"medical_basis": "age,cost\n60,1\n"}, {}, "medical_basis.csv: the column death_rate is missing"),
        ({"medical_basis": "age,cost,death_rate\n60,1,0.5\n62,1,1\n"}, {}, "Add the missing ages"),
        ({"medical_basis": "age,cost,death_rate\n60,1,0.5\n61,0,1\n"}, {}, "zero at the last age"),
        ({"medical_basis": "age,cost,lx,exposure\n60,1,90,1\n60,1,80,1\n"}, {}, "line 3, column survivors"),
        ({"medical_mortality": "age,death_rate\n10,1\n"}, {}, "none in common"),
        ({"medical_policies": POLICY + "1990-01-01,50\n"}, {}, "medical_policies.csv, line 3: the insured is younger"),
        ({}, {"medical": {"index": {"rho": 1}}}, "medical.index lacks delta_c, sigma_c, delta_m, sigma_m"),
        ({}, {"medical": {"index": INDEX, "entry_ages": [30]}}, "medical.entry_ages: the medical basis covers ages 60"),
        ({}, {"indexing": {"entrants": {60: 0}}}, "indexing.entrants has nobody"),
    ],
)
def test_bad_input_is_named(tmp_path, inputs, settings, message):
    ran = run(
        tmp_path, {"medical_basis": BASIS} | inputs, "medical_scr", "indexing", may_fail=True, curve=0, **settings
    )
    assert any(stage.bad_input and message in stage.message for stage in ran.run.stages.values())


@pytest.mark.parametrize(
    ("index", "compounds"),
    [({}, True), ({"delta_m": 0.05}, True), ({"delta_c": 0.05, "delta_m": 0.05}, False), ({"form": "additive"}, False)],
)
def test_an_estimated_index_compounds_and_stated_drifts_are_added(tmp_path, index, compounds):
    levels = "year,company,market\n" + "".join(f"{2015 + t},{1.05**t},{1.05**t}\n" for t in range(11))
    inputs = {"medical_basis": BASIS, "medical_policies": POLICY, "medical_indices": levels}
    ran = run(tmp_path, inputs, "medical_standard", curve=0.0, medical={"index": index})
    assert ran.table("medical_outlook").cost_index[3] == pytest.approx(1.05**3 if compounds else 1.15)
    assert ("projected by addition" in ran.notes()) == ("form" in index)
    # Premiums rise by 7% a year if the index compounds, and by 7% and then 0.05 / 1.05 + 2% if it does not.
    gap = 0.9 * 120 * (1.05**2 - 1.1) + 0.72 * 150 * (1.05**3 - 1.15) - 0.72 * 120 * 1.07 * (0.05 - 0.05 / 1.05)
    assert ran.table("judgement_effects").best_estimate.sum() == pytest.approx(-gap if compounds else gap, rel=1e-3)
