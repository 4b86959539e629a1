"""Look over a table that is not about people, once it is read, for rows and columns that contradict each other."""

from collections.abc import Iterator
from itertools import pairwise

import duckdb
import numpy as np
import pandas as pd

from orsaflow.core.day_count import OLDEST_AGE
from orsaflow.core.errors import InputError
from orsaflow.core.messages import Note
from orsaflow.core.sql import literal
from orsaflow.inputs.reading.draft import Draft
from orsaflow.inputs.reading.orientation import YOUNGEST_AT_ONSET
from orsaflow.inputs.reading.sheet import Reading
from orsaflow.inputs.reading.spread import duration_columns
from orsaflow.inputs.reading.triangle_review import review_triangle
from orsaflow.inputs.reading.words import listed


def review(db: duckdb.DuckDBPyConnection, target: str, readings: list[Reading]) -> None:
    """Mend what is certain, with a note, and raise InputError for the rest."""
    for reading in (reading for reading in readings if not reading.layout.personal):
        columns, table = reading.layout.columns, _Table(db, target, reading)
        if {"age", "death_rate", "survivors"} <= columns.keys() and not reading.layout.wide:
            _life_table(table)
        sums = [column for column in columns.values() if column.type == "number" and column.required]
        is_of_sums = sums and all(column.unit not in ("fraction", "a year") for column in sums)
        if is_of_sums and "age" in reading.fed and columns["age"].type == "age":
            _bands_by_first_age(table)
        if duration_columns(reading):
            _ages_at_onset(table)
        reading.problems += reading.doubts
    if "development" in readings[0].layout.columns and not any(reading.doubts for reading in readings):
        review_triangle(db, target, readings)
    draft = Draft(readings[0].source, readings[0].setting)
    draft.take(readings)
    if draft.problems:
        raise InputError(str(draft.error()))


class _Table:
    """The readable rows of one file. `rows` is SQL for them."""

    def __init__(self, db: duckdb.DuckDBPyConnection, target: str, reading: Reading) -> None:
        self.db, self.target, self.reading = db, target, reading
        self._mine = f"file = {literal(reading.name)} AND unreadable IS NULL"
        self.rows = f"(FROM {target} WHERE {self._mine})"

    def change(self, assignment: str, where: str = "true") -> None:
        self.db.execute(f"UPDATE {self.target} SET {assignment} WHERE {self._mine} AND {where}")

    def skip(self, what: str, where: str) -> None:
        deleted = self.db.execute(f"DELETE FROM {self.target} WHERE {self._mine} AND {where} RETURNING line").fetchall()
        if lines := sorted({line for (line,) in deleted}):
            place = self.reading.facts[f"{what} skipped"] = f"line{'s' * (len(lines) > 1)} {listed(lines, 5)}"
            self.reading.warn(
                Note("reading.rows_skipped", "{rows} are skipped on {lines}.", rows=what, lines=place), "info"
            )


def _ages_at_onset(table: _Table) -> None:
    """No table of claims begins at infancy and over a year into the claim. Its ages and durations are swapped."""
    reading = table.reading
    duration = duration_columns(reading)[0]
    ((youngest, line, shortest, longest),) = table.db.execute(
        f"SELECT min(age_to), arg_min(line, age_to), min({duration}), max({duration}) FROM {table.rows}"
    ).fetchall()
    if None in (youngest, shortest) or not youngest < YOUNGEST_AT_ONSET <= shortest <= longest <= OLDEST_AGE:
        return
    is_mapped = reading.source.columns.keys() & {"age", duration}
    remedy = f"Correct {reading.setting}.columns." if is_mapped else "Exchange their headers in the file."
    reading.ask(
        f"line {line:,} has the age {youngest}, and no {duration} is below {shortest:g}, so the ages and the "
        f"durations are swapped. {remedy}"
    )


def _bands_by_first_age(table: _Table) -> None:
    """Exposure at 20, 25, 30 and at no age between is that of bands."""
    ages = table.db.execute(
        f"SELECT DISTINCT age, age_to FROM {table.rows} WHERE age IS NOT NULL ORDER BY 1"
    ).fetchall()
    starts = sorted({age for age, _ in ages})
    if len(starts) < 3 or any(last not in (age, None) for age, last in ages):
        return
    gaps = [later - age for age, later in pairwise(starts)]
    if min(gaps[1:]) < 2 or (len(set(gaps[1:])) > 1 and any(age % 5 for age in starts[2:])):
        return
    said = f"its ages are {gaps[-1]} apart, and look like bands"
    if gaps[-1] % 5 == 0 and starts[-1] % 5:
        table.reading.ask(f"{said}, labelled by their middle or last age. Write each as a band, such as 20-24.")
        return
    ends = " ".join(f"WHEN {age} THEN {age + gap - 1}" for age, gap in zip(starts, [*gaps, gaps[-1]], strict=True))
    table.change(f"age_to = CASE age {ends} END", "age_to IS NOT NULL")
    table.reading.warn(
        Note(
            "reading.ages_as_bands",
            "{columns} labelled by their first age, so {label} is read as {first_age}-{last_age}. Write each as a "
            "band to confirm it.",
            columns=said,
            label=starts[1],
            first_age=starts[1],
            last_age=starts[2] - 1,
        )
    )


def _steps(table: _Table) -> Iterator[pd.DataFrame]:
    """Each life table of the file, with the years to its next age and the chance of death in them by its survivors."""
    rows = table.db.execute(f"FROM {table.rows} WHERE age IS NOT NULL ORDER BY age, row").df()
    apart = [key for key in ("sex", "segment", "policy_year") if key in rows] or ["file"]
    for _, one in rows.groupby(apart, dropna=False):
        if not one["age"].duplicated().any():
            alive = one["survivors"].where(one["survivors"] > 0)
            yield one.assign(years=-one["age"].astype(float).diff(-1), dying=1 - one["survivors"].shift(-1) / alive)


def _life_table(table: _Table) -> None:
    """Leave out the rate of an open age, and hold the death rates against the survivors."""
    reading = table.reading
    for age in (age for age, last in reading.bands.items() if last is None):
        table.skip("open ages, which have no rate for one year,", f"age = {age} AND survivors IS NULL")
        table.change("death_rate = NULL", f"age = {age}")
    for one in _steps(table):
        rates, both = one.dropna(subset="death_rate"), one[one["death_rate"].between(0, 1) & (one["dying"] >= 0)]
        # Survivors are rounded to whole lives, and rates to five places.
        slack = 1e-5 + 1.5 / both["survivors"].clip(lower=100) * (both["survivors"] % 1 == 0)
        yearly = 1 - (1 - both["dying"].clip(0, 1)) ** (1 / both["years"])
        over_the_gap = (both["death_rate"] - both["dying"]).abs() <= 0.1 * both["dying"] + slack
        in_a_year = (both["death_rate"] - yearly).abs() <= np.where(both["years"] > 1, 0.5, 0.1) * yearly + slack
        if (both["years"] > 1).any() and over_the_gap.mean() >= 0.8 > in_a_year.mean():
            table.change("death_rate = NULL", f"row IN ({listed(one['row'], len(one))})")
            reading.warn(
                Note(
                    "reading.death_rates_over_years",
                    "its death rates are for several years of age, as its survivors show. Only the survivors are used.",
                )
            )
        elif (~in_a_year).sum() > max(1, 0.2 * len(both)):
            reading.ask(
                f"its death rates contradict its survivors, first on line {both['line'][~in_a_year].iloc[0]}. "
                "Check that they are of one table and in one unit, or map one of them to null.",
                columns={"survivors": None},
            )
        elif both.empty and len(rates) > 2 and rates["years"].median() > 1 and "cost" not in one:
            abridged = any(reading.bands.values()) or list(rates["age"][:3]) == [0, 1, 5]
            said = (
                f"its ages are {rates['years'].median():g} years apart, and its death rates may be for all those years."
            )
            if abridged and "death_rate" not in reading.source.columns:
                reading.ask(f"{said} Add the survivors; or, if they are for one year, name their column in `columns`.")
            else:
                reading.warn(
                    Note(
                        "reading.rates_taken_as_yearly", "{finding} They are taken as rates for one year.", finding=said
                    )
                )
