"""Write the three bases, as three views of one simulated population, a chunk at a time."""

import shutil
from collections.abc import Iterator
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

from orsaflow.sample import truth
from orsaflow.sample.contracts import LAST_AGE, SEGMENTS, sell
from orsaflow.sample.days import anniversary, new_year, year_of
from orsaflow.sample.faults import plant, planted
from orsaflow.sample.histories import EXIT_REASONS, IN_FORCE, OUTCOMES, live
from orsaflow.sql import connect, literal

CHUNK = 200_000
_CLASS_YEARS = range(truth.FIRST_YEAR["classes"], truth.VALUATION_DATE.year + 1)
_CLASS_SHAPE = (len(_CLASS_YEARS), LAST_AGE + 2, 2, len(SEGMENTS))

_MACROS = f"""
    CREATE MACRO to_day(number) AS DATE '1970-01-01' + number::INTEGER;
    CREATE MACRO to_sex(female) AS if(female, 'female', 'male');
    CREATE MACRO to_segment(position) AS {SEGMENTS.name.tolist()}[position + 1];
    CREATE MACRO to_id(letter, number) AS letter || (100000000 + number);
"""
_INDIVIDUALS = f"""
    SELECT to_id('P', id) AS contract_id, to_day(birth) AS birth_date, to_sex(female) AS sex,
        to_segment(segment) AS segment, to_day(start) AS start_date, to_day(maturity) AS maturity_date,
        if(reason = {IN_FORCE}, NULL, to_day(last)) AS exit_date, {EXIT_REASONS}[reason + 1] AS exit_reason,
        annual_premium, disability_benefit, death_benefit, survival_benefit, loan_rate
    FROM chunk
"""
_CLAIMS = f"""
    SELECT to_id('C', id) AS claim_id, if(outcome IS NULL, 'death', 'disability') AS cover,
        to_day(birth) AS birth_date, to_sex(female) AS sex, to_segment(segment) AS segment, to_day(onset) AS start_date,
        if(outcome IS NULL, NULL, to_day(onset + {truth.DEFERRED_DAYS})) AS entry_date,
        if(outcome = {OUTCOMES.index("ongoing")}, NULL, to_day("end")) AS end_date,
        {OUTCOMES}[outcome::INTEGER + 1] AS outcome,
        if(outcome IS NULL, NULL, disability_benefit) AS annual_benefit, to_day(cover_end) AS cover_end_date
    FROM chunk
"""
_CLASSES = """
    SELECT year, age, to_sex(female = 1) AS sex, to_segment(segment) AS segment, round(exposure, 4) AS exposure
    FROM chunk
"""


def write_bases(folder: Path, contracts: int, seed: int) -> dict[str, str]:
    """Write the bases, with this many rows in the individual one, and give each input's file name."""
    files = {name: f"{name}.csv" for name in ("claims", "classes", "individuals")}
    days = np.zeros(_CLASS_SHAPE)
    with connect() as db:
        db.execute(_MACROS)
        claims = _Csv(db, folder / files["claims"], _CLAIMS)
        individuals = _Csv(db, folder / files["individuals"], _INDIVIDUALS)
        for population, spells in _population(contracts - len(planted("individuals", contracts)), seed):
            individuals.append(population[_is_recent(population)])
            claims.append(_claims(population, spells))
            days += _days_of_cover(population)
        year, age, female, segment = cells = np.nonzero(days)
        classes = {"year": year + _CLASS_YEARS[0], "age": age, "female": female, "segment": segment}
        exposure = days[cells] / truth.DAYS_A_YEAR
        _Csv(db, folder / files["classes"], _CLASSES).append(pd.DataFrame(classes).assign(exposure=exposure))
    for name in ("claims", "individuals"):
        plant(folder / files[name], name, contracts)
    return files


class _Csv:
    """A CSV file that grows by chunks. Its query reads `chunk`, whose rows are numbered in `id`."""

    def __init__(self, db: duckdb.DuckDBPyConnection, path: Path, query: str) -> None:
        self._db, self._path, self._query, self.rows = db, path, query, 0
        path.write_bytes(b"")

    def append(self, chunk: pd.DataFrame) -> None:
        part = self._path.with_suffix(".part")
        self._db.register("chunk", chunk.assign(id=self.rows + 1 + np.arange(len(chunk))))
        self._db.execute(
            f"COPY ({self._query}) TO {literal(part)} (FORMAT csv, HEADER {not self._path.stat().st_size})"
        )
        with part.open("rb") as rows, self._path.open("ab") as whole:
            shutil.copyfileobj(rows, whole)
        part.unlink()
        self.rows += len(chunk)


def _is_recent(population: pd.DataFrame) -> pd.Series:
    return population["last"] >= new_year(truth.FIRST_YEAR["individuals"])


def _population(contracts: int, seed: int) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """Chunks of contracts and their spells, until enough contracts are recent enough for the individual base."""
    rng = np.random.default_rng(seed)
    while contracts:
        sold = sell(rng, min(CHUNK, 3 * contracts + 100))
        sold = sold[sold.maturity >= new_year(truth.FIRST_YEAR["claims"])].reset_index(drop=True)
        population, spells = live(rng, sold)
        population = population[_is_recent(population).cumsum() <= contracts]
        contracts -= int(_is_recent(population).sum())
        yield population, spells[spells.contract < len(population)]


def _claims(population: pd.DataFrame, spells: pd.DataFrame) -> pd.DataFrame:
    """The spells, and a claim for every death under cover, including those that ended a spell."""
    died = population[population.reason == EXIT_REASONS.index("died")]
    claims = pd.concat([spells, pd.DataFrame({"contract": died.index, "onset": died["last"]})], ignore_index=True)
    claims = claims[claims.onset >= new_year(truth.FIRST_YEAR["claims"])].sort_values("onset", kind="stable")
    return claims.join(population[["birth", "female", "segment", "disability_benefit"]], on="contract")


def _days_of_cover(population: pd.DataFrame) -> np.ndarray:
    """Days by year, age, sex and segment, in claim or not."""
    days = np.zeros(_CLASS_SHAPE)
    birth, start, last = (population[column].to_numpy() for column in ("birth", "start", "last"))
    group = (population.female * len(SEGMENTS) + population.segment).to_numpy()
    groups = 2 * len(SEGMENTS)
    for cells, year in zip(days.reshape(len(days), -1), _CLASS_YEARS, strict=True):
        who = np.flatnonzero((start < new_year(year + 1)) & (last >= new_year(year)))
        first, end = np.maximum(start[who], new_year(year)), np.minimum(last[who] + 1, new_year(year + 1))
        birthday = np.clip(anniversary(birth[who], year), first, end)
        cell = (year - year_of(birth[who])) * groups + group[who]
        cells += np.bincount(cell - groups, birthday - first, cells.size) + np.bincount(
            cell, end - birthday, cells.size
        )
    return days
