"""The sample against its own true rates. Exposure is counted here a day at a time, apart from the product's code."""

from datetime import date

import duckdb
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from orsaflow.core.errors import InputError
from orsaflow.sample import bases, days, faults, histories, truth
from orsaflow.sample.contracts import SAMPLE
from orsaflow.sample.write import DEFAULT_CONTRACTS, write_sample
from orsaflow.study.load import load_study

from harness import run_stages

COUNTS = ["in_claim", "onsets", "deaths", "deaths_in_claim"]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def sample(run_sample):
    ran = run_sample("validate_claims", "validate_classes", "validate_individuals")
    db = duckdb.connect()
    for name in ("claims", "classes", "individuals"):
        db.register(name, ran.table(name))
    db.execute("""
        CREATE MACRO age_on(birth, day) AS
            year(day) - year(birth) - ((month(day), day(day)) < (month(birth), day(birth)))::INT;
        CREATE TABLE days_in_claim AS
        SELECT age_on(birth_date, day) AS age, age_on(birth_date, start_date) AS onset_age, year(day) AS year,
            segment, sex, date_diff('day', start_date, day) + 1 AS duration, day >= entry_date AS paid
        FROM (SELECT *, unnest(generate_series(start_date, coalesce(end_date, '2025-12-31'), INTERVAL 1 DAY)) AS day
            FROM claims WHERE cover = 'disability')""")
    return ran, db


def multiple(cells, rate):
    """What the product and the sex of each cell do to a true rate."""
    by_product = cells.segment.map({product.name: getattr(product, rate, 1) for product in SAMPLE})
    men, women = truth.BY_SEX.get(rate, (1, 1))
    return by_product * np.where(cells.sex == "female", women, men)


def assert_within_chance(observed, expected):
    assert expected > 300
    assert abs(observed - expected) < 3 * np.sqrt(expected)


def test_the_same_seed_gives_the_same_bytes_and_another_does_not(tmp_path):
    first, again, other = (
        contents(write_sample(tmp_path / f, 3000, s).parent) for f, s in zip("abc", (1, 1, 2), strict=True)
    )
    assert first == again
    assert first["claims.csv"] != other["claims.csv"]
    assert first["study.yaml"].startswith(b"# SIMULATED DATA")
    study = load_study(tmp_path / "a/study.yaml")
    named = {path.name for name, source in study.inputs.items() for path in study.locate(source.file, name)}
    assert set(first) == {"study.yaml", *named}


@pytest.mark.parametrize("contracts", [1, 4000])
def test_any_size_has_exactly_its_contracts_and_passes_validation_across_chunks(contracts, tmp_path, monkeypatch):
    monkeypatch.setattr(bases, "CHUNK", 1500)
    ran = run_stages(write_sample(tmp_path, contracts), tmp_path / "store", "validate_individuals", "validate_claims")
    rows = ran.table("input_rows").set_index("input")
    assert rows.rows_read["individuals"] == contracts
    assert rows.rows_quarantined.tolist() == [contracts // faults.CONTRACTS_FOR_EACH_FAULT] * 2


def test_a_sample_of_no_contracts_is_refused(tmp_path):
    with pytest.raises(InputError, match="at least one"):
        write_sample(tmp_path, 0)


def test_validation_finds_the_planted_rows_and_nothing_else(sample):
    failed = sample[0].table("quality").query("rows_failed > 0")
    planted = [
        (name, check, 1) for name in ("claims", "individuals") for check in faults.planted(name, DEFAULT_CONTRACTS)
    ]
    assert sorted(zip(failed.input, failed.expectation, failed.rows_failed, strict=True)) == sorted(planted)


def test_the_insurer_is_like_the_papers(sample):
    age, capital, first_exit = (
        sample[1]
        .sql(
            "SELECT avg(date_diff('day', birth_date, start_date)) / 365.25, avg(death_benefit), year(min(exit_date)) "
            "FROM individuals"
        )
        .fetchall()[0]
    )
    assert (age, capital, first_exit) == (pytest.approx(40, abs=1), pytest.approx(48_000, rel=0.03), 2021)
    assert sample[1].sql("SELECT count(DISTINCT year) FROM classes").fetchall()[0] == (16,)
    assert sample[1].sql("SELECT count(DISTINCT year(start_date)) FROM claims").fetchall()[0] == (23,)


@pytest.mark.parametrize("part", ["age < 45", "age >= 45", "year < 2018", "year >= 2021", "sex = 'female'"])
def test_onsets_and_active_deaths_come_at_the_true_rates(sample, part):
    """Some onsets of the last year are not yet on file."""
    cells = sample[1].sql(f"""
        FROM (SELECT age, year, segment, sex, sum(exposure) AS exposure FROM classes GROUP BY ALL)
        LEFT JOIN (SELECT age, year, segment, sex, count(*) / 365.25 AS in_claim FROM days_in_claim GROUP BY ALL)
            USING (age, year, segment, sex)
        LEFT JOIN (SELECT age_on(birth_date, start_date) AS age, year(start_date) AS year, segment, sex,
            count_if(cover = 'disability') AS onsets, count_if(cover = 'death') AS deaths
            FROM claims GROUP BY ALL) USING (age, year, segment, sex)
        LEFT JOIN (SELECT age_on(birth_date, end_date) AS age, year(end_date) AS year, segment, sex,
            count(*) AS deaths_in_claim FROM claims WHERE outcome = 'died' GROUP BY ALL) USING (age, year, segment, sex)
        WHERE year < 2025 AND {part}""").df().fillna(dict.fromkeys(COUNTS, 0))  # fmt: skip
    active = cells.exposure - cells.in_claim
    onsets = multiple(cells, "incidence") * truth.incidence(cells.age, cells.year)
    assert_within_chance(cells.onsets.sum(), active @ onsets)
    deaths = multiple(cells, "mortality") * truth.active_mortality(cells.age, cells.year)
    assert_within_chance(cells.deaths.sum() - cells.deaths_in_claim.sum(), active @ deaths)


@pytest.mark.parametrize(("first", "last"), [(1, 365), (366, 99_999)])
def test_spells_end_at_the_true_rates(sample, first, last):
    cells = sample[1].sql(f"""SELECT age, onset_age, year, duration, segment, sex, count(*) / 365.25 AS years
        FROM days_in_claim WHERE paid AND duration BETWEEN {first} AND {last} GROUP BY ALL""").df()  # fmt: skip
    ends = sample[1].sql(f"""SELECT outcome, count(*) FROM claims
        WHERE date_diff('day', start_date, end_date) + 1 BETWEEN {first} AND {last}
        GROUP BY 1""").fetchall()  # fmt: skip
    forces = {
        "recovered": multiple(cells, "recovery") * truth.recovery(cells.onset_age, cells.duration, cells.year),
        "died": truth.disabled_mortality(cells.age, cells.year),
        "transferred": truth.transfer(cells.duration),
    }
    for outcome, force in forces.items():
        assert_within_chance(dict(ends)[outcome], cells.years @ force)


def test_lapses_come_at_the_true_rate(sample):
    cells = sample[1].sql("""SELECT segment, sex, sum(years) AS years, sum(lapses) AS lapses FROM (
        SELECT segment, sex, exposure AS years, 0 AS lapses FROM classes WHERE year >= 2021
        UNION ALL SELECT segment, sex, -1 / 365.25, 0 FROM days_in_claim WHERE year >= 2021
        UNION ALL SELECT segment, sex, 0, 1 FROM individuals WHERE exit_reason = 'lapsed'
        ) GROUP BY ALL""").df()  # fmt: skip
    assert_within_chance(cells.lapses.sum(), cells.years @ multiple(cells, "lapse"))


def test_a_life_is_in_one_spell_at_a_time_under_cover_and_past_its_deferred_period():
    population, spells = next(bases.population(SAMPLE, 20_000, seed=3))
    spells = spells.join(population[["start", "last", "deferred_days"]], on="contract").sort_values(
        ["contract", "onset"]
    )
    assert spells.contract.duplicated().sum() > 100
    assert not (spells.onset <= spells.groupby("contract").end.shift()).any()
    assert spells.onset.between(spells.start, spells["last"]).all()
    ended = spells[spells.outcome != histories.OUTCOMES.index("ongoing")]
    assert (ended.end - ended.onset - ended.deferred_days).min() == 0


@given(
    st.dates(date(1920, 1, 1), date(2000, 1, 1)) | st.just(date(1980, 2, 29)),
    st.integers(2000, 2030),
    st.integers(50, 70),
)
def test_an_age_is_that_of_the_calendar(birth, year, day_of_year):
    day = (pd.Timestamp(year, 1, 1) + pd.Timedelta(days=day_of_year)).date()
    expected = day.year - birth.year - ((day.month, day.day) < (birth.month, birth.day))
    assert days.age_on(np.array([days.number(birth)]), np.array([days.number(day)])) == [expected]
