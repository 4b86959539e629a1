"""From files to the basis of each segment and sex: a small simulated insurer, and the actuary's own tables."""

import re

import numpy as np
import pandas as pd
import pytest

from orsaflow.report.preview import preview
from orsaflow.store.runs import open_tables
from orsaflow.subjects.experience.exits import still_open
from orsaflow.subjects.experience.queries.bases import read_bases

from harness import outside, run_stages, write_study

STAGES = ("incidence", "continuance", "mortality", "lapses", "own_tables")
TODAY = pd.Timestamp("2025-12-31")
ONE_CONTRACT = "birth_date,start_date,sex,segment\n1980-01-01,2020-01-01,F,other\n"


def run(folder, inputs, may_fail=False, **settings):
    return run_stages(write_study(folder, inputs, **settings), folder / "store", *STAGES, may_fail=may_fail)


def bases_of(ran):
    names = [name for stage in ran.run.stages.values() for name in stage.tables if re.search("_bases|_delay", name)]
    with open_tables(ran.store, ran.run, *names) as tables:
        return read_bases(tables)


def open_after(basis, age, days):
    rows = basis.continuance.query("first_age <= @age <= last_age")
    return still_open(rows[["recovered", "died", "transferred"]].to_numpy(), rows.day.to_numpy() - 1, 0, 9000)[days]


def product(name, claims, deferred, benefit, delay=0, days=20, seed=1):
    """20,000 lives covered from 2021, as ten model points, and so many claims a year, less those unreported."""
    rng = np.random.default_rng(seed)
    start = TODAY - pd.to_timedelta(rng.integers(0, 1826, 5 * claims), "D")
    entry = start + pd.Timedelta(days=deferred)
    end, report = (
        entry + pd.to_timedelta(rng.geometric(1 / (mean + 1), len(start)) - 1, "D") for mean in (days, delay)
    )
    spells = pd.DataFrame({"start_date": start, "entry_date": entry, "report_date": report, "end_date": end})
    both = {"segment": name, "birth_date": "1980-01-01"}
    lives = pd.DataFrame(both | {"start_date": ["2021-01-01"] * 10, "count": 2000, "disability_benefit": benefit})
    return lives, spells[report <= TODAY].assign(outcome="recovered", annual_benefit=benefit, **both)


@pytest.fixture(scope="module")
def files():
    lives, claims = zip(
        product("office", 200, 180, 30_000, delay=150), product("manual", 800, 30, 6000, days=60), strict=True
    )
    new, closed = product("new", 0, 0, 9000)[0], product("closed", 100, 30, 9000)[1]
    return {"individuals": pd.concat([*lives, new]), "claims": pd.concat([*claims, closed])}


@pytest.fixture(scope="module")
def ran(tmp_path_factory, files):
    return run(tmp_path_factory.mktemp("book"), files, first_year=2021)


def test_each_segment_has_its_own_incidence_with_the_late_reports_put_back(ran):
    office, manual = (bases_of(ran).of(name, "female") for name in ("office", "manual"))
    assert [office.incidence[43], manual.incidence[43]] == pytest.approx([0.01, 0.04], rel=0.06)
    assert office.deferred[["days", "share", "period_days"]].to_numpy().tolist() == [[180, 1, 180]]
    assert office.on_file([179, 330]) == pytest.approx([0, 1 - np.exp(-1)], abs=0.05)
    assert manual.on_file([29, 30]).tolist() == pytest.approx([0, 1], abs=0.01)
    assert open_after(manual, 43, 91) / open_after(manual, 43, 30) == pytest.approx(np.exp(-1), abs=0.03)
    yearly = ran.table("yearly_experience").query("risk == 'incidence'")
    assert (abs(yearly.actual - yearly.expected) < 3 * np.sqrt(yearly.expected)).all()


def test_a_segment_that_one_base_lacks_moves_no_other_and_is_named_with_its_size(ran):
    assert bases_of(ran).of("new", None).incidence[43] == pytest.approx(0.025, rel=0.1)
    assert re.search(r"3\d% of the disability cover is in segments that have no claim.*“new”", ran.notes())
    assert re.search(r"\b(9|10)% of recent claims are in segments that have no disability cover.*“closed”", ran.notes())


def test_the_report_sets_actual_against_expected(ran, tmp_path):
    rows = ran.table("actual_expected")
    assert set(rows.dimension) == {"all", "segment", "age", "duration", "year"}
    assert rows.query("dimension == 'all'").ratio.tolist() == pytest.approx([1, 1], abs=0.01)
    page = preview(ran.store, ran.run, "experience", tmp_path / "page.html").read_text()
    assert "Exits from claim, actual against expected" in page
    assert not re.search(r"\b(nan|None|inf)\b", page)


def test_the_exported_basis_reads_back_to_the_same_rates_with_no_history(ran, tmp_path):
    tables = {f"{name}_table": ran.table(f"{name}_bases") for name in ("incidence", "continuance", "mortality")}
    frozen = run(tmp_path, tables | {"individuals": ONE_CONTRACT})
    for name in ("office", "manual", "new", None):
        then, now = (bases_of(which).of(name, "male") for which in (ran, frozen))
        for rates in ("incidence", "active", "disabled"):
            assert getattr(now, rates) == pytest.approx(getattr(then, rates), rel=1e-9)
        assert open_after(now, 43, slice(None)) == pytest.approx(open_after(then, 43, slice(None)), rel=1e-9)


def test_a_column_in_one_base_alone_gives_the_gap_in_amounts(files, tmp_path):
    both = {name: rows[rows.segment.isin(["office", "manual"])] for name, rows in files.items()}
    ran = run(tmp_path, both | {"claims": both["claims"].drop(columns="segment")}, first_year=2021)
    gap = 1 - both["claims"].annual_benefit.mean() / 18_000
    assert f"only the individuals give the segment; recent claims insure {gap:.0%} less" in ran.notes()


def test_claims_listed_inside_their_deferred_period_are_on_file(tmp_path):
    claims = product("a", 200, 0, 1000, days=200)[1].drop(columns=["entry_date", "report_date"])
    settings = {"products": {"a": {"deferred_days": 90}, "b": {"deferred_days": 7, "reporting_days": 30}}}
    bases = bases_of(run(tmp_path, {"claims": claims}, **settings))
    assert bases.of("a", None).on_file([0]) == pytest.approx([1])
    assert bases.of("b", None).on_file([6, 37]) == pytest.approx([0, 1 - (30 / 31) ** 31], abs=1e-5)


def test_wide_tables_by_sex_with_multipliers_and_open_claims_alone(tmp_path):
    inputs = {
        "individuals": ONE_CONTRACT,
        "claims": "birth_date,start_date,outcome\n1980-01-01,2021-01-01,ongoing\n",
        "incidence_table": "sex,20-39,40-64\nM,0.01,0.02\nF,0.03,0.04\n",
        "continuance_table": "age,sex,0,16,32\n45,M,100,50,40\n45,F,100,25,10\n",
        "mortality_table": "age,sex,death_rate\n45,M,0.004\n45,F,0.002\n",
    }
    ran = run(tmp_path, inputs, experience={"incidence_multiplier": 1.5, "continuance_multiplier": 0.5})
    man, woman, either = (bases_of(ran).of("any", sex) for sex in ("male", "female", None))
    assert [man.incidence[30], woman.incidence[50], either.incidence[50]] == pytest.approx([0.015, 0.06, 0.045])
    assert [open_after(man, 45, 487), open_after(woman, 45, 487)] == pytest.approx([0.5**0.5, 0.5])
    assert [man.active[45], woman.active[45]] == pytest.approx(-np.log([0.996, 0.998]))
    assert "The continuance table stops after 32 months" in ran.notes()


def test_a_blend_without_a_table_is_refused(tmp_path):
    ran = run(tmp_path, {"individuals": ONE_CONTRACT}, may_fail=True, experience={"continuance": "blend"})
    assert ran.run.bad_input
    assert "Add inputs.continuance_table" in ran.run.error


@pytest.mark.real
def test_the_french_market_table_reads_as_it_is(tmp_path):
    path = outside("real/bcac_T2T_2013.csv")
    basis = bases_of(run(tmp_path, {"individuals": ONE_CONTRACT, "continuance_table": path.read_text()})).of(None, None)
    for age, row in pd.read_csv(path, index_col=0).iterrows():
        assert 10_000 * open_after(basis, age, [487, 974]) == pytest.approx(row.iloc[[16, 32]].tolist())
