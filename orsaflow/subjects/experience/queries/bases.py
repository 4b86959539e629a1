"""Read the adopted bases back."""

import pandas as pd

from orsaflow.store.tables import Tables
from orsaflow.subjects.experience.bases import Bases, Group, by_group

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
    "deferred": ("deferred_bases", "*"),
    "delay": ("reporting_delay", "*"),
}


def read_bases(tables: Tables, all_years: bool = False) -> Bases:
    """The bases of whichever of the stages incidence, continuance, mortality, lapses and delays are upstream.

    With `all_years`, continuance is not brought to the recent years' level. That needs the table all_years_continuance.
    """
    rows = {kind: read_groups(tables, kind) for kind in _QUERIES}
    if all_years:
        rows["continuance"] = by_group(tables.query(f"SELECT {_QUERIES['continuance'][1]} FROM all_years_continuance"))
    return Bases(rows)


def read_groups(tables: Tables, kind: str) -> dict[Group, pd.DataFrame]:
    """One kind of rate, by group."""
    name, columns = _QUERIES[kind]
    return by_group(tables.query(f"SELECT {columns} FROM {name}")) if tables.has(name) else {}
