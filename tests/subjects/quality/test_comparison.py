"""A simulated book, cut at several dates, against its comparative."""

import tarfile
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import orsaflow
from orsaflow.inputs.validation import gx
from orsaflow.report.database import write_database
from orsaflow.store.files import sha256
from orsaflow.store.home import FORMAT, Store
from orsaflow.store.runs import find_run, open_tables, save_run
from orsaflow.store.upkeep import prune
from orsaflow.subjects.quality import sections
from orsaflow.subjects.quality.drift import Group, Latitude, Sum, pooled

from harness import ROOT, run_stages, write_study

THEN, NOW = "2025-09-30", "2025-12-31"


def days(values):
    return pd.to_timedelta(np.round(values), "D")


@cache
def book(size=3000):
    random = np.random.default_rng(7)
    start = pd.Timestamp("2016-01-01") + days(random.uniform(0, 3650, size))
    return pd.DataFrame(
        {
            "birth_date": start - days(random.uniform(20, 55, size) * 365.25),
            "start_date": start,
            "exit_date": start + days(1 + random.exponential(3500, size)),
            "exit_reason": "lapsed",
            "annual_premium": random.lognormal(6, 0.6, size).round(2),
            "segment": random.choice(["loans", "group", "dental"], size, p=[0.6, 0.34, 0.06]),
        }
    )


def individuals(day):
    rows = book()[book().start_date <= day].copy()
    rows.loc[rows.exit_date > day, ["exit_date", "exit_reason"]] = None
    return rows


def assets(steps):
    rows = {"kind": "corporate_bond", "market_value": 1e6, "credit_step": steps, "duration": 5}
    names = [f"Bond {number}" for number in range(len(steps))]
    return pd.DataFrame(rows).assign(asset_id=names, issuer=names)


def run(folder, day, files=None, stages=(), **settings):
    study = write_study(folder, files or {"individuals": individuals(day)}, valuation_date=day, **settings)
    return run_stages(study, folder / "store", "compare_inputs", *stages)


def moved(ran):
    failed = ran.table("input_comparison").query("not passed")
    return set(zip(failed.measure, failed["item"], strict=True))


def said(ran):
    with open_tables(ran.store, ran.run) as tables:
        return sections.comparison.blocks(tables)


def test_without_a_comparative_the_run_says_so_and_runs_no_expectation(tmp_path, monkeypatch):
    monkeypatch.delattr(gx, "validator")
    ran = run(tmp_path, NOW)
    assert "nothing was compared" in ran.run.stages["compare_inputs"].message
    assert "Nothing was compared" in said(ran)[0].text


@pytest.mark.parametrize("then", [THEN, "2024-12-31"])
def test_an_ordinary_quarter_or_year_gives_no_warning(tmp_path, then):
    earlier = run(tmp_path, then).run
    ran = run(tmp_path, NOW, report={"compare_with": earlier.id})
    figures = ran.table("input_comparison").set_index("item")
    assert set(figures.measure) == {"rows", "in_force", "total", "segment", "age"}
    assert figures.passed.all() and "since the run" not in ran.notes()
    for column, day in (("earlier", then), ("present", NOW)):
        in_force = individuals(day).query("exit_date.isna()")
        assert figures[column]["rows"] == len(individuals(day))
        assert figures[column]["annual_premium"] == pytest.approx(in_force.annual_premium.sum(), abs=1e-4)
        assert figures[column]["dental"] == pytest.approx((in_force.segment == "dental").mean())


FAULTS = {
    "cut short": (lambda rows: rows[:2000], {"rows", "in_force", "total"}),
    "only those in force": (lambda rows: rows[rows.exit_date.isna()], {"rows"}),
    "monthly premiums": (lambda rows: rows.assign(annual_premium=rows.annual_premium / 12), {"total"}),
    "premiums in cents": (lambda rows: rows.assign(annual_premium=rows.annual_premium * 100), {"total"}),
    "no premiums": (lambda rows: rows.drop(columns="annual_premium"), {"total"}),
    "a small segment lost": (lambda rows: rows[rows.segment != "dental"], {"segment"}),
    "older people": (lambda rows: rows.assign(birth_date=rows.birth_date - days(5000)), {"age"}),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_warns_on_its_measures_alone(tmp_path, fault):
    spoil, measures = FAULTS[fault]
    run(tmp_path, THEN)
    ran = run(tmp_path, NOW, {"individuals": spoil(individuals(NOW))})
    assert {measure for measure, _ in moved(ran)} == measures
    assert ran.notes().count("individuals: since the run valued at 30 September 2025") == len(measures)
    finding, listed = said(ran)
    assert "An unusual change shows" in finding.text
    assert listed.styles.count("warning") == len(moved(ran))
    figures = ran.table("input_comparison")
    assert figures.passed.tolist() == figures.present.between(figures.lowest, figures.highest).tolist()


def test_ratings_that_were_lost_warn_and_an_input_that_is_gone_does(tmp_path):
    run(tmp_path, THEN, {"assets": assets([1, 2, 3] * 20), "individuals": individuals(THEN)})
    ran = run(tmp_path, NOW, {"assets": assets([1, 2, ""] * 20)})
    assert moved(ran) == {("rating", "Step 3"), ("rating", "Unrated")}
    assert "Unrated from 0.0% to 33.3%" in ran.notes()
    assert "This study lacks individuals" in ran.notes()


def test_accounts_that_gain_a_year_are_compared_on_a_year_that_both_have(tmp_path):
    def classes(years, exposure=500):
        return pd.DataFrame([(age, year, exposure) for year in years for age in range(20, 60)]).set_axis(
            ["age", "year", "exposure"], axis=1
        )

    run(tmp_path, THEN, {"classes": classes([2024])})
    assert moved(run(tmp_path, NOW, {"classes": classes([2024, 2025])})) == set()
    ran = run(tmp_path, NOW, {"classes": classes([2024, 2025], 250)})
    assert "classes, year 2024: since" in ran.notes()
    assert moved(ran) == {("total", "exposure")}


def test_a_few_people_neither_warn_nor_are_shown(tmp_path):
    few = individuals(THEN).query("exit_date.isna()")[:8].assign(segment="ZWICKY")
    run(tmp_path / "tiny", THEN, {"individuals": few})
    tiny = run(tmp_path / "tiny", NOW, {"individuals": few[:2]}).table("input_comparison")
    assert tiny.measure.tolist() == ["rows", "in_force"] and tiny.passed.all()
    run(tmp_path, THEN, {"individuals": pd.concat([individuals(THEN), few.assign(annual_premium=1)])})
    ran = run(tmp_path, NOW)
    shown = ran.table("input_comparison")
    assert shown.query("measure == 'segment'")["item"].tolist() == ["loans", "group", "Other groups"]
    assert "ZWICKY" not in shown.to_csv() + ran.notes()


def test_a_new_comparative_is_compared_afresh_and_no_other_stage_is_computed(tmp_path):
    def computed(ran):
        return [name for name, state in ran.states().items() if state == "computed"]

    run(tmp_path, NOW, stages=["exposure"])
    run(tmp_path, THEN)
    first = run(tmp_path, NOW, stages=["exposure"])
    assert (computed(first), moved(first)) == (["compare_inputs"], set())
    assert computed(run(tmp_path, NOW, stages=["exposure"])) == []
    restated = run(tmp_path, THEN, {"individuals": individuals(THEN)[:1000]}).run
    second = run(tmp_path, NOW, stages=["exposure"])
    assert computed(second) == ["compare_inputs"] and ("rows", "rows") in moved(second)
    assert set(second.table("input_comparison").comparative) == {restated.id}


@pytest.mark.parametrize("published", [True, False])
def test_a_pruned_comparative_gives_its_rows_if_it_published_them(tmp_path, published):
    earlier = run(tmp_path, THEN)
    if published:
        results = earlier.store.runs / earlier.run.id / "results.duckdb"
        with open_tables(earlier.store, earlier.run) as tables:
            write_database(tables.db, earlier.run, results)
        save_run(earlier.store, replace(earlier.run, published={results.name: sha256(results)}))
    files = {"individuals": individuals(NOW)[:1000]}
    assert len(moved(run(tmp_path, NOW, files))) == 3
    prune(earlier.store, keep=1)
    ran = run(tmp_path, NOW, files)
    if published:
        assert moved(ran) == {("rows", "rows")}
        assert "no longer in the store, so no total or mix was compared" in ran.notes()
    else:
        assert "nothing was compared" in ran.run.stages["compare_inputs"].message


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_a_comparative_that_an_earlier_release_stored_is_compared(tmp_path, version):
    with tarfile.open(ROOT / "tests" / "engine" / "stores" / f"format-{version}.tar.xz") as archive:
        archive.extractall(tmp_path / "store", filter="data")
    released = find_run(Store.at(tmp_path / "store"))
    rows = orsaflow.read_table("classes", home=tmp_path / "store")[["age", "year", "exposure"]]
    year = int(released.valuation_date[:4]) - 1
    files = {"classes": rows.assign(exposure=rows.exposure * 1000)}
    ran = run(tmp_path, "2026-03-31", files, report={"compare_with": released.id})
    total = ran.table("input_comparison").set_index("item").loc["exposure"]
    assert (total.earlier, total.passed) == (rows.exposure[rows.year == year].sum(), False)


def test_a_balance_sheet_in_thousands_warns_although_it_has_few_rows(tmp_path):
    run(tmp_path, THEN, {"pmi_balance": "item,amount\ncash,900\nclaims_provision,100\n"})
    ran = run(tmp_path, NOW, {"pmi_balance": "item,amount\ncash,900000\nclaims_provision,100000\n"})
    assert moved(ran) == {("total", "amount")}
    assert ran.table("notes").query("stage == 'compare_inputs'").cost.tolist() == [999_000]


def test_chance_alone_seldom_passes_the_bounds_of_a_small_input():
    """Open claims that are all replaced, with skewed benefits: under one warning in 1,000 pairs of quarters."""
    random = np.random.default_rng(1)
    latitude = Latitude(change=0.2, quarters=1, pace=2, turnover=1)

    def drawn(size):
        amounts = random.lognormal(9, 0.5, max(random.poisson(size), 10))
        return Sum(len(amounts), amounts.sum(), amounts.sum(), amounts @ amounts)

    pairs = [(latitude.of_total(drawn(size)), drawn(size).total) for size in (12, 40, 200) for _ in range(2000)]
    assert sum(not bounds.lowest <= total <= bounds.highest for bounds, total in pairs) < len(pairs) / 1000


def test_a_group_that_is_small_in_either_run_is_pooled_until_the_pool_is_not():
    sizes = {"large": (500, 500), "middling": (40, 40), "new": (0, 20), "shrunk": (300, 2)}
    groups = [Group(label, *map(Sum.of_rows, rows)) for label, rows in sizes.items()]
    found = [(group.label, group.earlier.rows, group.present.rows) for group in pooled(groups, 10)]
    assert found == [("large", 500, 500), ("middling", 40, 40), ("Other groups", 300, 22)]
