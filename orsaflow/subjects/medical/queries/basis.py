"""Assemble the medical technical basis at single ages, from bands of cost and from mortality in any of its forms."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from orsaflow.actuarial.medical import basis as laws
from orsaflow.actuarial.medical.basis import TechnicalBasis
from orsaflow.errors import InputError

if TYPE_CHECKING:
    from orsaflow.engine.context import Level
    from orsaflow.study.medical import MortalityLaw

Note = Callable[["Level", str], None]
_OLDEST = 120
_CERTAIN = 1 - 1e-12
_FIGURES = ["cost", "death_rate", "survivors", "lapse_rate"]


def assemble_basis(
    rows: pd.DataFrame, table: pd.DataFrame | None, law: MortalityLaw | None, note: Note
) -> TechnicalBasis:
    """The basis from the `medical_basis` rows, with the mortality of a law, else of a table, else of those rows."""
    for name, given in (("medical_basis", rows), ("medical_mortality", table)):
        if given is not None and given.empty:
            raise InputError(f"inputs.{name} has no rows. Give a row for each age.")
    if law and table is not None:
        raise InputError("medical.mortality and inputs.medical_mortality both give the mortality. Remove one of them.")
    file, has_own = rows["file"].iloc[0], rows[["death_rate", "survivors"]].notna().any(axis=None)
    apart = law is not None or table is not None
    if not (has_own or apart):
        raise InputError(
            f"{file}: the column death_rate is missing or empty. Add it or survivors, name a table as "
            "inputs.medical_mortality, or state a law as medical.mortality."
        )
    if has_own and apart:
        source = "medical.mortality" if law else "inputs.medical_mortality"
        note("info", f"The medical basis takes its mortality from {source}, and not from {file}.")

    if not apart and rows["death_rate"].isna().all():
        _require_one_life_table(rows)

    by_age = _single_ages(_merged(rows), file, note)
    if law:
        death_rate = _from_law(law, int(by_age.index[0]))
    else:
        death_rate = _from_table(by_age if table is None else table.set_index("age").sort_index())
    death_rate = death_rate[death_rate.index >= by_age.index[0]]
    if death_rate.empty or death_rate.index[0] > by_age.index[-1]:
        raise InputError(f"{file}: its ages and those of the mortality have none in common. Extend one of them.")
    death_rate = _closed(death_rate, note)

    if (last := death_rate.index[-1]) > by_age.index[-1]:
        note("fallback", f"The medical costs end at age {by_age.index[-1]}; that age's figures hold to age {last}.")
    by_age = by_age.reindex(death_rate.index, method="ffill")
    if by_age["cost"].iloc[-1] <= 0:
        raise InputError(f"{file}: the cost is zero at the last age, {last}. Lifelong cover needs a cost there.")
    if by_age["lapse_rate"].isna().all():
        note("info", "The medical basis has no lapse rates: every policy stays in force until death.")
    cost, lapse_rate = by_age["cost"].to_numpy(float), by_age["lapse_rate"].fillna(0).to_numpy(float)
    return TechnicalBasis(int(death_rate.index[0]), cost, death_rate.to_numpy(float), lapse_rate)


def _require_one_life_table(rows: pd.DataFrame) -> None:
    """In an average of two tables' survivors, a change in the mix from one age to the next would pass for deaths."""
    others = rows[rows["survivors"] != rows.groupby("age")["survivors"].transform("first")]
    if len(others):
        raise InputError(
            f"{others['file'].iloc[0]}, line {others['line'].iloc[0]}, column survivors: rows of the same age have "
            "different survivors, which cannot be averaged. Give death_rate instead, or one table for all rows."
        )


def _merged(rows: pd.DataFrame) -> pd.DataFrame:
    """One row for each band. Rows that share one, such as men's and women's, are averaged by exposure."""
    weight = rows["exposure"].astype(float).fillna(1.0)
    weight = weight / weight.groupby(rows["age"]).transform("sum")
    bands = rows[_FIGURES].astype(float).mul(weight, axis=0).groupby(rows["age"]).sum(min_count=1)
    return bands.assign(last=rows["age_to"].astype(float).groupby(rows["age"]).max())


def _single_ages(bands: pd.DataFrame, file: str, note: Note) -> pd.DataFrame:
    """A band's figures hold at each of its ages. The suite allows gaps only between the first ages of cost bands."""
    first, last = bands.index.to_numpy(int), bands["last"].fillna(_OLDEST).to_numpy(int, copy=True)
    if np.any(first[1:] > last[:-1] + 1):
        last[-1] = _OLDEST
        note("fallback", f"{file} skips ages: each row is read as the first age of a band, and the last band as open.")
    return bands.reindex(range(first[0], last[-1] + 1), method="ffill")


def _from_law(law: MortalityLaw, first_age: int) -> pd.Series:
    ages = np.arange(first_age, law.last_age + 1)
    if law.heligman_pollard:
        rates = laws.heligman_pollard(ages, **law.heligman_pollard.model_dump())
    else:
        survivors = laws.makeham_survivors(ages, [(t.k, t.s, t.g, t.c) for t in law.makeham or ()])
        rates = laws.death_rates_from_survivors(survivors)
    rates[-1:] = 1.0
    return pd.Series(rates, ages[: len(rates)])


def _from_table(table: pd.DataFrame) -> pd.Series:
    if table["death_rate"].notna().any():
        return table["death_rate"].dropna().astype(float)
    survivors = table["survivors"].dropna().astype(float)
    rates = laws.death_rates_from_survivors(survivors.to_numpy())
    return pd.Series(rates, survivors.index[: len(rates)])


def _closed(death_rate: pd.Series, note: Note) -> pd.Series:
    """The rates up to the first age at which death is certain."""
    certain = death_rate.index[death_rate >= _CERTAIN]
    last = certain[0] if len(certain) else death_rate.index[-1]
    if not len(certain):
        note(
            "fallback",
            f"The medical mortality ends at age {last} with lives left: cover is taken to end with that age.",
        )
    elif (death_rate.loc[last:] < _CERTAIN).any():
        note("warning", f"The medical death rate is 1 at age {last}, so the basis's later ages are not used.")
    elif last < 100:
        note(
            "warning", f"The medical mortality leaves nobody alive after age {last}, which is early for lifelong cover."
        )
    return death_rate.loc[:last].mask(lambda rates: rates.index == last, 1.0)
