"""The transitions' events and exposure, from the claims and the classes. Row-level work is SQL text for DuckDB.

A life is disabled from the day that its claim is first observed, after any deferred period, and is not active from
the claim's onset. A claim that ends before it is observed is no transition.
"""

from datetime import date

import numpy as np
import pandas as pd

from orsaflow.actuarial.experience.day_count import DAYS_IN_YEAR, age_last_birthday, exposure_by_age_and_year, sql_date
from orsaflow.actuarial.trend.panel import on_common_bands

EXITS = {"recovered": "disabled_active", "died": "disabled_dead", "transferred": "disabled_transferred"}
_SPELLS = "(FROM claims WHERE cover = 'disability' AND coalesce(end_date >= entry_date, true))"


def events_query() -> str:
    """Events by `transition`, `age` and `year`.

    A death in claim may be on file twice, as a spell's outcome and as a death claim. The same birth date and day of
    death identify the pair, and the death counts as a disabled life's.
    """
    exits = " ".join(f"WHEN '{outcome}' THEN '{transition}'" for outcome, transition in EXITS.items())
    return f"""
        SELECT transition, {age_last_birthday("birth_date", "day")} AS age, year(day) AS year, count(*) AS events
        FROM (
            SELECT 'active_disabled' AS transition, birth_date, start_date AS day FROM {_SPELLS}
            UNION ALL SELECT CASE outcome {exits} END, birth_date, end_date FROM {_SPELLS}
            UNION ALL SELECT 'active_dead', * FROM (
                SELECT birth_date, start_date FROM claims WHERE cover = 'death'
                EXCEPT ALL SELECT birth_date, end_date FROM {_SPELLS} WHERE outcome = 'died'
            )
        ) WHERE transition IS NOT NULL GROUP BY ALL ORDER BY ALL"""


def years_in_claim_query(since: str, first_year: int, last_year: int) -> str:
    """`exposure` in claim by `age` and `year`, counted from each claim's `start_date` or `entry_date`."""
    days = exposure_by_age_and_year(_SPELLS, since, "end_date", date(first_year, 1, 1), date(last_year, 12, 31))
    return f"SELECT age, year, days / {DAYS_IN_YEAR} AS exposure FROM ({days})"


def settled_year_query(last_year: int) -> str:
    """The first year in which the base can hold claims as old as nine in ten of those open at the end.

    Before it, the base holds young claims alone. They recover fastest, so recovery would seem to fall.
    """
    end = sql_date(date(last_year, 12, 31))
    is_open = f"entry_date <= {end} AND coalesce(end_date >= {end}, true)"
    return f"""
        SELECT year(min(start_date)) + round(quantile_cont({end} - start_date, 0.9) FILTER ({is_open}) / {DAYS_IN_YEAR})
        FROM {_SPELLS}"""


def active_exposure(classes: pd.DataFrame, in_claim: pd.DataFrame) -> pd.DataFrame:
    """The classes' exposure, on bands that all years share, less the time in claim."""
    cells = on_common_bands(classes).groupby(["age", "age_to", "year"], as_index=False, dropna=False).exposure.sum()
    return cells.assign(exposure=(cells.exposure - summed_into(cells, in_claim, "exposure")).clip(lower=0))


def summed_into(cells: pd.DataFrame, rows: pd.DataFrame, column: str) -> np.ndarray:
    """For each cell, a band in a year, the sum of a column over the rows of single ages that fall in it."""
    bands = cells[["age", "age_to"]].drop_duplicates().sort_values("age").astype(float).fillna(np.inf).to_numpy()
    place = np.searchsorted(bands[:, 0], rows.age, side="right") - 1
    inside = (place >= 0) & (rows.age <= bands[place, 1])
    sums = rows.assign(age=bands[place, 0])[inside].groupby(["age", "year"])[column].sum()
    return sums.reindex(pd.MultiIndex.from_arrays([cells.age.astype(float), cells.year]), fill_value=0).to_numpy(float)
