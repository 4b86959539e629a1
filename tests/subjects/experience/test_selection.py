"""From select tables to the rates of each policy year, alone and at the level of the insurer's own experience."""

import numpy as np
import pandas as pd
import pytest

from orsaflow.store.runs import open_tables
from orsaflow.subjects.experience.queries.bases import read_bases

from harness import run_stages, write_study

ONE_CONTRACT = "birth_date,start_date,sex\n1980-01-01,2020-01-01,F\n"
NAMES = ("mortality_bases", "mortality_by_policy_year", "incidence_bases", "incidence_by_policy_year")


def run(folder, inputs, may_fail=False, **settings):
    study = write_study(folder, {"individuals": ONE_CONTRACT} | inputs, **settings)
    return run_stages(study, folder / "store", "incidence", "mortality", may_fail=may_fail)


def basis_of(ran, segment=None, sex=None):
    written = {name for stage in ran.run.stages.values() for name in stage.tables}
    with open_tables(ran.store, ran.run, *written.intersection(NAMES)) as tables:
        return read_bases(tables).of(segment, sex)


def chances(forces):
    return -np.expm1(-forces)


def test_without_selection_there_is_one_policy_year(tmp_path):
    basis = basis_of(run(tmp_path, {"incidence_table": "age,rate\n40,0.01\n"}))
    assert basis.incidence_by_policy_year.tolist() == [[0.01] * 121]
    assert basis.active_by_policy_year.tolist() == [basis.active.tolist()]
    assert basis_of(run(tmp_path / "none", {})).incidence_by_policy_year is None


def test_a_mortality_table_by_age_at_issue(tmp_path):
    table = "issue age,0,1,2+\n40,0.001,0.003,0.005\n41,0.002,0.004,0.006\n42,0.003,0.005,0.008\n"
    ran = run(tmp_path, {"mortality_table": table})
    basis = basis_of(ran)
    forces = basis.active_by_policy_year
    assert forces.shape == (3, 121)
    assert chances(forces[[0, 1, 2, 2], [41, 42, 43, 44]]) == pytest.approx([0.002, 0.004, 0.006, 0.008])
    assert forces[-1].tolist() == basis.active.tolist()
    # The first year's last age is 42, and older entrants keep its ratio to the ultimate.
    assert forces[0, 44] == pytest.approx(np.log(0.997) / np.log(0.995) * -np.log(0.992))
    assert basis.disabled[42] == pytest.approx(-3 * np.log(0.995))
    assert ran.table("mortality_bases").death_rate[42] == pytest.approx(0.005)
    assert "ultimate rates apply from policy year 3" in ran.notes()
    assert "keeps its ratio to the ultimate rate" in ran.notes()


def test_an_empty_cell_is_interpolated_with_a_note(tmp_path):
    ran = run(tmp_path, {"incidence_table": "attained age,1,2\n40,0.01,0.05\n41,0.02,0.05\n42,,0.05\n43,0.04,0.05\n"})
    assert basis_of(ran).incidence_by_policy_year[:, 42] == pytest.approx([0.03, 0.05])
    assert "no rate at attained age 42 in policy year 1." in ran.notes()


def test_the_multiplier_reaches_every_policy_year(tmp_path):
    table = "age,policy_year,rate\n30,1,0.01\n40,1,0.015\n30,2,0.02\n50,2,0.04\n"
    ran = run(tmp_path, {"incidence_table": table}, experience={"incidence_multiplier": 2})
    rates = basis_of(ran).incidence_by_policy_year
    assert rates[:, [20, 35, 40, 50]] == pytest.approx(np.array([[0.02, 0.025, 0.03, 0.04], [0.04, 0.05, 0.06, 0.08]]))
    assert ran.table("incidence_basis").rate[40] == pytest.approx(0.06)


MIXED = """segment,sex,age,policy_year,rate
loans,M,40,1,0.01
loans,M,40,2,0.02
loans,M,40,3,0.04
loans,F,40,1,0.03
loans,F,40,,0.06
group,,40,,0.05
"""


def test_each_group_has_its_own_select_period(tmp_path):
    ran = run(tmp_path, {"incidence_table": MIXED})
    at_40 = {
        group: basis_of(ran, *group).incidence_by_policy_year[:, 40].tolist()
        for group in [("loans", "male"), ("loans", "female"), ("loans", None), ("group", "male")]
    }
    assert at_40 == {
        ("loans", "male"): pytest.approx([0.01, 0.02, 0.04]),
        ("loans", "female"): pytest.approx([0.03, 0.06]),
        ("loans", None): pytest.approx([0.02, 0.04, 0.05]),
        ("group", "male"): pytest.approx([0.05]),
    }
    assert "from policy year 1 for group; from policy year 2 for loans female; from policy year 3" in ran.notes()
    assert "taken as the ultimate rate" in ran.notes()


def test_groups_that_differ_only_in_selection_have_different_keys(tmp_path):
    ran = run(tmp_path, {"mortality_table": "sex,attained age,1,2\nM,40,0.001,0.004\nF,40,0.002,0.004\n"})
    men, women = basis_of(ran, None, "male"), basis_of(ran, None, "female")
    assert men.keys["mortality"] != women.keys["mortality"]
    assert [chances(each.active_by_policy_year[0, 40]) for each in (men, women)] == pytest.approx([0.001, 0.002])


def test_an_exported_basis_reads_back_as_it_was(tmp_path):
    tables = {"incidence_table": MIXED, "mortality_table": "attained age,1,2\n40,0.001,0.004\n"}
    first = run(tmp_path, tables)
    exported = {f"{risk}_table": first.table(f"{risk}_by_policy_year") for risk in ("incidence", "mortality")}
    second = run(tmp_path / "frozen", exported)
    for name in NAMES:
        pd.testing.assert_frame_equal(second.table(name), first.table(name))


@pytest.mark.parametrize(
    ("name", "table", "cause"),
    [
        ("mortality_table", "age,policy_year,qx\n40,1,0.1\n40,3,0.2\n", 'gap" (mortality_table.csv, line 3; column'),
        ("incidence_table", "age,policy_year,rate,sex\n40,1,0.1,M\n40,2,0.2,F\n", "from 1 without a gap"),
        ("mortality_table", "age,policy_year,qx\n40,0,0.1\n40,1,0.2\n", "If the column counts from 0, add 1"),
        ("incidence_table", "age,policy_year,rate\n40,1,0.1\n40,1,0.2\n", "once for each segment, sex and policy year"),
        ("mortality_table", "age,policy_year,qx\n40,1,0.1\n40,1,0.2\n", "once for each sex, segment and policy year"),
        ("mortality_table", "age,policy_year,lx\n40,1,990\n41,2,980\n", "not survivors alone"),
        ("mortality_table", "age,policy_year,qx\n40,1,\n40,2,0.1\n", "no usable death_rate in policy year 1"),
        ("mortality_table", "age,policy_year,qx,disabled_death_rate\n40,1,0.1,0.3\n40,2,0.2,0.4\n", "disabled lives"),
    ],
)
def test_tables_that_are_refused(tmp_path, name, table, cause):
    assert cause in run(tmp_path, {name: table}, may_fail=True).run.error


# Everyone is 40 in 2025, and is covered all year. Segment `new` is in its first policy year and `old` in its sixth.
# The table has 1% and 2%, and the insurer's events are one and a half times as many.
LIVES = pd.DataFrame(
    {"segment": ["new", "old"], "birth_date": "1985-01-01", "start_date": ["2025-01-01", "2020-01-01"]}
).assign(count=[60_000, 20_000])
YEAR = 365 / 365.25
SELECT = {
    "incidence_table": "age,policy_year,rate\n40,1,0.01\n40,2,0.02\n",
    "mortality_table": f"age,policy_year,qx\n40,1,{chances(0.01)}\n40,2,{chances(0.02)}\n",
}


def claims():
    """Spells of one day, and deaths, spread over the year: 900 of each in `new`, and 600 in `old`."""
    days = pd.Timestamp("2025-01-01") + pd.to_timedelta(np.arange(1500) * 7 % 365, "D")
    rows = pd.DataFrame({"segment": ["new"] * 900 + ["old"] * 600, "birth_date": "1985-01-01"})
    rows = rows.assign(claim_id=np.arange(1500), start_date=days, end_date=days)
    deaths = rows.assign(claim_id=rows.claim_id + 1500, cover="death", outcome="died")
    return pd.concat([rows.assign(cover="disability", outcome="recovered"), deaths])


@pytest.fixture(scope="module")
def own_level(tmp_path_factory):
    inputs = SELECT | {"individuals": LIVES, "claims": claims()}
    return run(tmp_path_factory.mktemp("own"), inputs, first_year=2025, experience={"table_weight": 0})


@pytest.mark.parametrize("segment", ["new", "old"])
def test_selection_counts_once_at_the_insurer_s_own_level(own_level, segment):
    basis = basis_of(own_level, segment)
    assert basis.incidence_by_policy_year[:, 40] == pytest.approx(np.array([0.015, 0.03]) / YEAR, rel=1e-3)
    assert basis.active_by_policy_year[:, 40] == pytest.approx(np.array([0.015, 0.03]) / YEAR, rel=1e-3)


def test_actual_against_expected_allows_for_selection(own_level):
    ratios = own_level.table("actual_expected").query("dimension == 'segment'").groupby("against").ratio
    assert ratios.get_group("basis").tolist() == pytest.approx([1, 1], rel=1e-3)
    assert ratios.get_group("table").tolist() == pytest.approx([1.5 / YEAR] * 2, rel=1e-3)
    assert own_level.table("mortality").query("lives == 'active'").expected.sum() == pytest.approx(1500, rel=1e-3)
    assert own_level.notes().count("so selection counts once") == 2


def test_a_policy_year_turns_on_the_anniversary(tmp_path):
    """Cover from 1 July 2024 has 181 days of 2025 in its first policy year, and 184 in its second."""
    inputs = SELECT | {"individuals": LIVES.assign(start_date="2024-07-01"), "claims": claims().assign(segment=None)}
    ran = run(tmp_path, inputs, first_year=2025, experience={"incidence": "table"})
    expected = ran.table("actual_expected").query("risk == 'incidence' and dimension == 'all'").expected.item()
    assert expected == pytest.approx(80_000 * (181 * 0.01 + 184 * 0.02) / 365.25, rel=1e-4)


def test_selection_that_cannot_be_used_is_warned_of(tmp_path):
    classes = "age,year,exposure\n40,2025,80000\n"
    study = write_study(tmp_path, SELECT | {"classes": classes, "claims": claims()}, experience={"table_weight": 0})
    ran = run_stages(study, tmp_path / "store", "incidence", "mortality")
    basis = basis_of(ran)
    assert basis.incidence_by_policy_year[:, 40] == pytest.approx([1500 / 80_000], rel=1e-3)
    assert basis.active_by_policy_year[:, 40] == pytest.approx([1500 / 80_000], rel=1e-3)
    for risk in ("incidence", "mortality"):
        assert f"The {risk} table's selection is not used, as the classes" in ran.notes()
    assert "first year is 50% of its ultimate rates" in ran.notes()
    assert "by +100%" in ran.notes()


def test_experience_alone_has_no_selection(tmp_path):
    inputs = SELECT | {"individuals": LIVES, "claims": claims()}
    ran = run(tmp_path, inputs, first_year=2025, experience={"incidence": "experience"})
    assert len(basis_of(ran, "new").incidence_by_policy_year) == 1
    assert "selection is not used, as experience.incidence is experience" in ran.notes()
