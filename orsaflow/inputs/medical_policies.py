"""Reduce the medical policies to the groups that are valued, and to the ages of recent entrants."""

from __future__ import annotations

from datetime import date
from typing import TYPE_CHECKING

from orsaflow.actuarial.experience.day_count import age_last_birthday, sql_date
from orsaflow.errors import InputError, NotEnoughDataError

if TYPE_CHECKING:
    import pandas as pd

    from orsaflow.actuarial.medical.basis import TechnicalBasis
    from orsaflow.inputs.medical_basis import Note
    from orsaflow.store.tables import Tables

_PREMIUM_BAND = 0.005
"""Width of a group, in the logarithm of the premium for a unit of cover."""
_COVER_BAND = 0.05
"""And in the logarithm of the cost factor, which sets how much the expenses of each policy weigh."""


def _total(amount: str) -> str:
    """A sum in fixed point, which does not depend on the order in which threads add it up."""
    return f"sum(({amount})::DECIMAL(28, 8))::DOUBLE"


def groups_in_force(tables: Tables, day: date, basis: TechnicalBasis, note: Note) -> pd.DataFrame:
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
        note("fallback", f"Medical policies older than the basis's last age are valued at that age (rows: {old:,}).")
    groups = tables.query(f"""
        SELECT least(age, {basis.last_age}) AS age, new,
            floor(ln(greatest(annual_premium / cost_factor, 1e-12)) / {_PREMIUM_BAND}) AS premium_band,
            floor(ln(cost_factor) / {_COVER_BAND}) AS cover_band,
            {_total("policies")} AS policies, {_total("policies * cost_factor")} AS cover,
            {_total("policies * annual_premium")} AS premium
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
            {_total("coalesce(policies, 1)")} AS entrants
        FROM medical_policies WHERE start_date > {today} - INTERVAL {years} YEAR AND start_date <= {today}
        GROUP BY 1 HAVING entrants > 0 ORDER BY 1
    """)
    return dict(rows.fetchall())
