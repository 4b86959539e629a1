"""Read the adopted bases back."""

import pandas as pd

from orsaflow.core.day_count import OLDEST_AGE
from orsaflow.store.tables import Tables
from orsaflow.subjects.experience.bases import Bases, Floats, Group, by_group
from orsaflow.subjects.experience.queries.invalidity import read_invalidity

_QUERIES = {
    "incidence": ("incidence_bases", "*"),
    "continuance": (
        "continuance_bases",
        """segment, sex, age AS band, split_part(age, '-', 1)::INTEGER AS first_age,
        split_part(age, '-', -1)::INTEGER AS last_age, day,
        recovery_rate AS recovered, death_rate AS died, transfer_rate AS transferred""",
    ),
    "mortality": (
        "mortality_bases",
        "segment, sex, age, -ln(1 - death_rate) AS active, -ln(1 - disabled_death_rate) AS disabled",
    ),
    "lapses": ("lapse_bases", "*"),
    "select lapses": ("lapses_by_policy_year", "*"),
    "degree": ("degree_of_benefit", "*"),
    "trend": ("incidence_trend", "NULL::VARCHAR AS segment, NULL::VARCHAR AS sex, rise"),
    "deferred": ("deferred_bases", "*"),
    "delay": ("reporting_delay", "*"),
}
_SELECT_FORCES = {"incidence": "rate", "mortality": "-ln(1 - death_rate)"}


def read_bases(tables: Tables, all_years: bool = False) -> Bases:
    """The bases of whichever of the stages incidence, continuance, mortality, lapses and delays are upstream.

    With `all_years`, continuance is not brought to the recent years' level. That needs the table all_years_continuance.
    """
    rows = {kind: read_groups(tables, kind) for kind in _QUERIES}
    if all_years:
        rows["continuance"] = by_group(tables.query(f"SELECT {_QUERIES['continuance'][1]} FROM all_years_continuance"))
    select = {kind: _read_select_years(tables, kind) for kind in _SELECT_FORCES}
    return Bases(rows, select, invalidity=read_invalidity(tables))


def _read_select_years(tables: Tables, kind: str) -> dict[Group, Floats]:
    """The forces of the policy years before the ultimate one, for each group that has any."""
    if not tables.has(f"{kind}_by_policy_year"):
        return {}
    rows = tables.query(
        f"""SELECT segment, sex, {_SELECT_FORCES[kind]} AS force FROM {kind}_by_policy_year
        QUALIFY policy_year < max(policy_year) OVER (PARTITION BY segment, sex)
        ORDER BY segment, sex, policy_year, age"""
    )
    return {group: part.force.to_numpy().reshape(-1, OLDEST_AGE + 1) for group, part in by_group(rows).items()}


def read_groups(tables: Tables, kind: str) -> dict[Group, pd.DataFrame]:
    """One kind of rate, by group."""
    name, columns = _QUERIES[kind]
    return by_group(tables.query(f"SELECT {columns} FROM {name}")) if tables.has(name) else {}
