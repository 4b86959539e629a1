"""Write the three bases, as three views of one simulated population, a chunk at a time."""

import shutil
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

import duckdb
import numpy as np
import pandas as pd

from orsaflow.core.sql import connect, literal
from orsaflow.sample import amounts, truth
from orsaflow.sample.contracts import LAST_AGE, SAMPLE, Cover, sell
from orsaflow.sample.days import anniversary, new_year, number, year_of
from orsaflow.sample.faults import plant, planted
from orsaflow.sample.histories import EXIT_REASONS, IN_FORCE, OUTCOMES, known_on, live

CHUNK = 200_000
AGES = np.arange(18, 70)
POOL = {"active_dead": (truth.active_mortality, 400_000), "disabled_dead": (truth.disabled_mortality, 25_000)}
"""Each transition's true force, and the pool's yearly exposure at each age."""
_CLASS_YEARS = range(truth.FIRST_YEAR["classes"], truth.LAST_DATE.year + 1)

_MACROS = """
    CREATE MACRO to_day(number) AS DATE '1970-01-01' + number::INTEGER;
    CREATE MACRO to_sex(female) AS if(female, 'female', 'male');
    CREATE MACRO to_segment(position) AS {names}[position + 1];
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
    SELECT to_id('C', id) AS claim_id, to_id('P', contract_id) AS contract_id,
        if(outcome IS NULL, 'death', 'disability') AS cover,
        to_day(birth) AS birth_date, to_sex(female) AS sex, to_segment(segment) AS segment, to_day(onset) AS start_date,
        to_day(entry) AS entry_date, to_day(report) AS report_date,
        if(outcome = {OUTCOMES.index("ongoing")}, NULL, to_day("end")) AS end_date,
        {OUTCOMES}[outcome::INTEGER + 1] AS outcome,
        annual_benefit, to_day(cover_end) AS cover_end_date
    FROM chunk
"""
_CLASSES = """
    SELECT year, age, to_sex(female = 1) AS sex, to_segment(segment) AS segment, round(exposure, 4) AS exposure
    FROM chunk
"""


class Extract(NamedTuple):
    """The contracts that the individual base holds: those in force at some time since a year began."""

    since: int = truth.FIRST_YEAR["individuals"]
    in_force_only: bool = False
    """Whether those that have ended are then left out. Their claims stay on file."""

    def reaches(self, lives: pd.DataFrame) -> pd.Series:
        """Whether each contract was in force in its years."""
        return lives["last"] >= new_year(self.since)


SAMPLE_EXTRACT = Extract()


def write_bases(
    folder: Path,
    contracts: int,
    seed: int,
    day: date = truth.VALUATION_DATE,
    products: Sequence[Cover] = SAMPLE,
    extract: Extract = SAMPLE_EXTRACT,
) -> dict[str, str]:
    """Write the bases as they stood at the close of a day, and give each input's file name.

    The individual base has this many rows at VALUATION_DATE, before an extract leaves out those that have ended.
    Every day cuts the same histories.
    """
    files = {name: f"{name}.csv" for name in ("claims", "classes", "individuals")}
    days = np.zeros((len(_CLASS_YEARS), LAST_AGE + 2, 2, len(products)))
    with connect() as db:
        db.execute(_MACROS.format(names=[product.name for product in products]))
        claims = _Csv(db, folder / files["claims"], _CLAIMS)
        individuals = _Csv(db, folder / files["individuals"], _INDIVIDUALS)
        sold = began = 0
        for everyone, spells in population(products, contracts, seed, extract):
            everyone = everyone.assign(id=sold + 1 + everyone.index, death_id=began + 1 + len(spells) + everyone.index)
            spells = spells.assign(id=began + 1 + np.arange(len(spells)))
            sold, began = sold + len(everyone), began + len(spells) + len(everyone)
            lives, spells = known_on(number(day), everyone, spells)
            individuals.append(lives[lives.reason == IN_FORCE if extract.in_force_only else extract.reaches(lives)])
            claims.append(_claims(lives, spells[spells.report <= number(day)], number(day)))
            _add_days_of_cover(days, lives)
        year, age, female, segment = cells = np.nonzero(days)
        classes = {"year": year + _CLASS_YEARS[0], "age": age, "female": female, "segment": segment}
        exposure = days[cells] / truth.DAYS_A_YEAR
        _Csv(db, folder / files["classes"], _CLASSES).append(pd.DataFrame(classes).assign(exposure=exposure))
    for name in ("claims", "individuals"):
        plant(folder / files[name], name, contracts, products[0].name)
    return files


class _Csv:
    """A CSV file that grows by chunks. Its query reads `chunk`."""

    def __init__(self, db: duckdb.DuckDBPyConnection, path: Path, query: str) -> None:
        self._db, self._path, self._query = db, path, query
        path.write_bytes(b"")

    def append(self, chunk: pd.DataFrame) -> None:
        part = self._path.with_suffix(".part")
        self._db.register("chunk", chunk)
        self._db.execute(
            f"COPY ({self._query}) TO {literal(part)} (FORMAT csv, HEADER {not self._path.stat().st_size})"
        )
        with part.open("rb") as rows, self._path.open("ab") as whole:
            shutil.copyfileobj(rows, whole)
        part.unlink()


def population(
    products: Sequence[Cover], contracts: int, seed: int, extract: Extract = SAMPLE_EXTRACT
) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """Chunks of contracts and their spells, until the individual base, with its planted rows, has so many."""
    rng, wanted = np.random.default_rng(seed), contracts - len(planted("individuals", contracts))
    while wanted:
        sold = sell(rng, min(CHUNK, 3 * wanted + 100), products)
        sold = sold[sold.maturity >= new_year(truth.FIRST_YEAR["claims"])].reset_index(drop=True)
        lives, spells = live(rng, products, sold)
        listed = extract.reaches(lives) & (lives.start <= number(truth.VALUATION_DATE))
        lives = lives[listed.cumsum() <= wanted]
        wanted -= int(listed[: len(lives)].sum())
        yield lives, spells[spells.contract < len(lives)]


def _claims(lives: pd.DataFrame, spells: pd.DataFrame, today: int) -> pd.DataFrame:
    """The spells, each with its latest benefit, and a claim for every death under cover, in a spell or not."""
    insured = lives.loc[spells.contract]
    transferred = spells.outcome == OUTCOMES.index("transferred")
    paid_until = spells.end.mask(transferred, spells.limit.clip(upper=today))
    rises = (1 + insured.indexation.to_numpy()) ** ((paid_until - spells.entry).clip(lower=0) // truth.DAYS_A_YEAR)
    growth = amounts.growth(amounts.columns(insured), spells.onset.to_numpy())
    share = spells.degree * np.where(transferred, insured.benefit_after_transfer, 1)
    spells = spells.assign(annual_benefit=(insured.disability_benefit.to_numpy() * growth * share * rises).round(2))
    died = lives[lives.reason == EXIT_REASONS.index("died")]
    deaths = pd.DataFrame({"contract": died.index, "onset": died["last"], "id": died.death_id})
    claims = pd.concat([spells, deaths], ignore_index=True)
    claims = claims[claims.onset >= new_year(truth.FIRST_YEAR["claims"])].sort_values("onset", kind="stable")
    return claims.join(lives[["birth", "female", "segment"]].assign(contract_id=lives.id), on="contract")


def _add_days_of_cover(days: np.ndarray, lives: pd.DataFrame) -> None:
    """Add to the days by year, age, sex and segment, in claim or not."""
    birth, start, last = (lives[column].to_numpy() for column in ("birth", "start", "last"))
    group, groups = (lives.female * days.shape[-1] + lives.segment).to_numpy(), 2 * days.shape[-1]
    for cells, year in zip(days.reshape(len(days), -1), _CLASS_YEARS, strict=True):
        who = np.flatnonzero((start < new_year(year + 1)) & (last >= new_year(year)))
        first, end = np.maximum(start[who], new_year(year)), np.minimum(last[who] + 1, new_year(year + 1))
        birthday = np.clip(anniversary(birth[who], year), first, end)
        cell = (year - year_of(birth[who])) * groups + group[who]
        cells += np.bincount(cell - groups, birthday - first, cells.size) + np.bincount(
            cell, end - birthday, cells.size
        )


def write_pool(folder: Path, seed: int, day: date = truth.VALUATION_DATE) -> dict[str, str]:
    """Write the deaths of a large pool of insurers with the same rates, as the sample's own are too few for a trend."""
    generator = np.random.default_rng([seed, 2010])
    years = range(truth.FIRST_YEAR["claims"], truth.LAST_DATE.year + 1)
    cells = pd.MultiIndex.from_product([AGES, years], names=["age", "year"]).to_frame(index=False)
    panels = [
        cells.assign(transition=name, events=generator.poisson(lives * force(cells.age, cells.year)), exposure=lives)
        for name, (force, lives) in POOL.items()
    ]
    rows = pd.concat(panels)[["transition", "age", "year", "events", "exposure"]]
    rows = rows[rows.year < (day + timedelta(1)).year]
    rows.to_csv(folder / "transitions.csv", index=False, lineterminator="\n")
    return {"transitions": "transitions.csv"}
