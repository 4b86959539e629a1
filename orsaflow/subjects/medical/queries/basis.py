"""The medical technical basis at single ages, and the policies reduced to the groups that are valued on it."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from orsaflow.core.day_count import age_last_birthday, sql_date
from orsaflow.core.errors import InputError, NotEnoughDataError
from orsaflow.core.messages import Note
from orsaflow.core.remarks import Notify
from orsaflow.store.tables import Tables
from orsaflow.subjects.medical import basis as laws
from orsaflow.subjects.medical.basis import TechnicalBasis
from orsaflow.subjects.medical.settings import MortalityLaw

_OLDEST = 120
_CERTAIN = 1 - 1e-12
_FIGURES = ["cost", "death_rate", "survivors", "lapse_rate"]
_PREMIUM_BAND = 0.005
"""Width of a group, in the logarithm of the premium for a unit of cover."""
_COVER_BAND = 0.05
"""And in the logarithm of the cost factor, which sets how much the expenses of each policy weigh."""


def assemble_basis(
    rows: pd.DataFrame, table: pd.DataFrame | None, law: MortalityLaw | None, note: Notify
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
        note(
            "info",
            Note(
                "medical.mortality_from_elsewhere",
                "The medical basis takes its mortality from {source}, and not from {file}.",
                source=source,
                file=file,
            ),
        )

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
        note(
            "fallback",
            Note(
                "medical.costs_end_early",
                "The medical costs end at age {last_cost}; that age's figures hold to age {last}.",
                last_cost=by_age.index[-1],
                last=last,
            ),
        )
    by_age = by_age.reindex(death_rate.index, method="ffill")
    if by_age["cost"].iloc[-1] <= 0:
        raise InputError(f"{file}: the cost is zero at the last age, {last}. Lifelong cover needs a cost there.")
    if by_age["lapse_rate"].isna().all():
        note(
            "info",
            Note("medical.no_lapses", "The medical basis has no lapse rates: every policy stays in force until death."),
        )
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


def _single_ages(bands: pd.DataFrame, file: str, note: Notify) -> pd.DataFrame:
    """A band's figures hold at each of its ages. The suite allows gaps only between the first ages of cost bands."""
    first, last = bands.index.to_numpy(int), bands["last"].fillna(_OLDEST).to_numpy(int, copy=True)
    if np.any(first[1:] > last[:-1] + 1):
        last[-1] = _OLDEST
        note(
            "fallback",
            Note(
                "medical.ages_read_as_bands",
                "{file} skips ages: each row is read as the first age of a band, and the last band as open.",
                file=file,
            ),
        )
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


def _closed(death_rate: pd.Series, note: Notify) -> pd.Series:
    """The rates up to the first age at which death is certain."""
    certain = death_rate.index[death_rate >= _CERTAIN]
    last = certain[0] if len(certain) else death_rate.index[-1]
    if not len(certain):
        note(
            "fallback",
            Note(
                "medical.mortality_ends_with_lives",
                "The medical mortality ends at age {last} with lives left: cover is taken to end with that age.",
                last=last,
            ),
        )
    elif (death_rate.loc[last:] < _CERTAIN).any():
        note(
            "warning",
            Note(
                "medical.later_ages_unused",
                "The medical death rate is 1 at age {last}, so the basis's later ages are not used.",
                last=last,
            ),
        )
    elif last < 100:
        note(
            "warning",
            Note(
                "medical.mortality_ends_early",
                "The medical mortality leaves nobody alive after age {last}, which is early for lifelong cover.",
                last=last,
            ),
        )
    return death_rate.loc[:last].mask(lambda rates: rates.index == last, 1.0)


def stored_basis(tables: Tables) -> TechnicalBasis:
    """The technical basis."""
    return TechnicalBasis.from_frame(tables.frame("medical_technical_basis"))


def ages_within(basis: TechnicalBasis, stated: Sequence[int] | None, usual: Sequence[int], setting: str) -> list[int]:
    """The stated ages, which the basis must cover; else the usual ones that it covers, or its first."""
    if stated is None:
        return [age for age in usual if age in basis.ages] or [basis.first_age]
    if outside := [age for age in stated if age not in basis.ages]:
        raise InputError(
            f"{setting}: the medical basis covers ages {basis.first_age} to {basis.last_age}, and not {outside[0]}. "
            "Remove that age, or extend the basis."
        )
    return list(stated)


def fixed_point_sum(amount: str) -> str:
    """A sum in fixed point, which does not depend on the order in which threads add it up."""
    return f"sum(({amount})::DECIMAL(28, 8))::DOUBLE"


def groups_in_force(tables: Tables, day: date, basis: TechnicalBasis, note: Notify) -> pd.DataFrame:
    """The rows of the table `medical_book`. A policy whose last day is the valuation date has ended."""
    today = sql_date(day)
    in_force = f"""(
        SELECT row, file, line, coalesce({age_last_birthday("birth_date", today)}, age) AS age, annual_premium,
            coalesce(start_date > {today} - INTERVAL 1 YEAR, false) AS new,
            coalesce(policies, 1) AS policies, coalesce(cost_factor, 1) AS cost_factor
        FROM medical_policies
        WHERE coalesce(exit_date > {today}, true) AND coalesce(start_date <= {today}, true)
    )"""
    young = tables.query(f"SELECT file, line FROM {in_force} WHERE age < {basis.first_age} ORDER BY row LIMIT 1")
    if not young.empty:
        raise InputError(
            f"{young.file[0]}, line {young.line[0]}: the insured is younger than {basis.first_age}, the first age of "
            "the medical basis. Extend the basis to the youngest insured."
        )
    if old := tables.value(f"SELECT count(*) FROM {in_force} WHERE age > {basis.last_age}"):
        note(
            "fallback",
            Note(
                "medical.policies_beyond_basis",
                "Medical policies older than the basis's last age are valued at that age (rows: {rows:count}).",
                rows=old,
            ),
        )
    groups = tables.query(f"""
        SELECT least(age, {basis.last_age}) AS age, new,
            floor(ln(greatest(annual_premium / cost_factor, 1e-12)) / {_PREMIUM_BAND}) AS premium_band,
            floor(ln(cost_factor) / {_COVER_BAND}) AS cover_band,
            {fixed_point_sum("policies")} AS policies, {fixed_point_sum("policies * cost_factor")} AS cover,
            {fixed_point_sum("policies * annual_premium")} AS premium
        FROM {in_force} GROUP BY 1, 2, 3, 4 HAVING cover > 0 ORDER BY 1, 2, 3, 4
    """)
    if groups.empty:
        raise NotEnoughDataError("no medical policy is in force at the valuation date")
    return groups.drop(columns=["premium_band", "cover_band"])


def recent_entrants(tables: Tables, day: date, years: int) -> dict[int, float]:
    """The number of policies that started in the last `years`, by age at their start."""
    today = sql_date(day)
    from_age = f"age - {age_last_birthday('start_date', today)}"
    rows = tables.db.sql(f"""
        SELECT coalesce({age_last_birthday("birth_date", "start_date")}, {from_age}) AS entry_age,
            {fixed_point_sum("coalesce(policies, 1)")} AS entrants
        FROM medical_policies WHERE start_date > {today} - INTERVAL {years} YEAR AND start_date <= {today}
        GROUP BY 1 HAVING entrants > 0 ORDER BY 1
    """)
    return dict(rows.fetchall())
