"""The actuary's own tables of incidence and continuance, completed at every age and duration."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from orsaflow.core.bands import Bands
from orsaflow.core.day_count import DAYS_IN_MONTH, DAYS_IN_YEAR, OLDEST_AGE
from orsaflow.subjects.experience.bases import Floats, Group, by_group, completed
from orsaflow.subjects.experience.cells import AGES
from orsaflow.subjects.experience.exits import DIED, RATES, RECOVERED, Exits, Integers
from orsaflow.subjects.experience.selection import policy_years, selection_factors, to_one_period

_CERTAIN = 40.0
"""The force that stands for an exit that is certain."""


def _at_every_age(first: Floats, last: Floats) -> Floats:
    """The weight of each class (columns) at every age: 1 inside it, a straight line between classes, flat beyond."""
    knots = np.column_stack([first, np.maximum(np.minimum(last, np.append(first[1:] - 1, OLDEST_AGE)), first) + 1e-9])
    return np.column_stack([np.interp(AGES, knots.ravel(), np.repeat(row, 2)) for row in np.eye(len(first))])


def incidence_rates(table: pd.DataFrame) -> dict[Group, Floats]:
    """The force by policy year and age, from rows of `segment`, `sex`, `policy_year`, `first_age`, `last_age`, `rate`.

    Beyond its own ages, a select year keeps its ratio to the ultimate rate at the nearest of them.
    """
    given = {}
    for group, rows in by_group(table.sort_values("first_age")).items():
        *select_years, last_year = policy_years(rows)
        ultimate = _interpolated(last_year)
        given[group] = np.array([*(_along(ultimate, year) for year in select_years), ultimate])
    return completed(to_one_period(given))


def _interpolated(rows: pd.DataFrame) -> Floats:
    return _at_every_age(rows.first_age.to_numpy(), rows.last_age.to_numpy()) @ rows.rate.to_numpy()


def _along(ultimate: Floats, rows: pd.DataFrame) -> Floats:
    """One select year's rates: interpolated between its ages, and in proportion to the ultimate beyond them."""
    rates = _interpolated(rows)
    nearest_age = AGES.clip(rows.first_age.min(), rows.last_age.max()).astype(int)
    beyond = selection_factors(np.array([rates, ultimate]))[0, nearest_age] * ultimate
    return np.where(nearest_age == AGES, rates, beyond)


def _forces(rows: pd.DataFrame) -> tuple[Floats, Floats]:
    """One age's days at which a piece begins, and the daily force of each cause in it. The last piece is for ever.

    Survivors are those still in claim after so long. A rate is of one month or day, counted from 1, or from 0 if the
    table has a 0. After the last survivors, the force is that of their last year.
    """
    monthly = rows.day.isna().all()
    unit, time = (DAYS_IN_MONTH, rows.month) if monthly else (1.0, rows.day)
    rates = rows[RATES].fillna(0).to_numpy(copy=True)
    if rows.exit_rate.notna().any():
        rates[:, RECOVERED] = np.maximum(rows.exit_rate.fillna(0) - rates[:, DIED:].sum(axis=1), rates[:, RECOVERED])
    if rows[["exit_rate", RATES[RECOVERED]]].notna().any(axis=None):
        total = np.minimum(rates.sum(axis=1, keepdims=True), 1)
        force = np.where(total < 1, -np.log1p(-np.where(total < 1, total, 0)), _CERTAIN)
        return (time - rows.counted_from).to_numpy(float) * unit, rates * force / np.maximum(total, 1e-300) / unit
    days, lives = time.to_numpy(float) * unit, rows.survivors.to_numpy(float)
    total = np.minimum(np.log(lives[0]) - np.log(np.maximum(lives, 1e-300)), 700)
    steps = np.minimum(np.diff(total), _CERTAIN) / np.diff(days)
    since = max(days[-1] - DAYS_IN_YEAR, days[-1] / 2, days[0])
    after = (total[-1] - np.interp(since, days, total)) / (days[-1] - since) if lives[-1] else _CERTAIN
    forces = np.append(np.where(lives[:-1] > 0, steps, _CERTAIN), after)
    return days, np.outer(forces, np.eye(len(RATES))[RECOVERED])


def _on_edges(days: Floats, forces: Floats, edges: Integers) -> Floats:
    """The mean forces on pieces that begin on whole days. Those before the table's first are its first."""
    start, stop = (np.searchsorted(days, at, side="right").clip(1) - 1 for at in (edges, edges + 1 - 1e-9))
    early = np.clip(days[stop] - edges, 0, 1)[:, None] * (stop > start)[:, None]
    return early * forces[start] + (1 - early) * forces[stop]


def continuance_rates(table: pd.DataFrame, mortality: Floats) -> Exits:
    """Daily chances from rows of `segment`, `sex`, `first_age`, `last_age`, a duration, and survivors or rates.

    Where the table does not give deaths apart, they are among its exits, at these yearly forces by attained age.
    """
    table = table.sort_values(["first_age", "month", "day"])
    table["counted_from"] = int(table[["month", "day"]].min().min() > 0)
    pieces: Mapping[Group, Mapping[tuple[int, int], tuple[Floats, Floats]]] = {
        group: {ages: _forces(rows) for ages, rows in part.groupby(["first_age", "last_age"])}
        for group, part in by_group(table).items()
    }
    days = np.concatenate([[0.0], *(days for ages in pieces.values() for days, _ in ages.values())]).round(6)
    edges = np.union1d(np.floor(days), np.ceil(days)).astype(np.int64)
    by_age = {}
    for group, ages in pieces.items():
        weights = _at_every_age(*np.array(list(ages), dtype=float).T)
        by_age[group] = np.tensordot(weights, [_on_edges(*piece, edges) for piece in ages.values()], 1)
    changes = np.any([np.abs(np.diff(forces, axis=0)).max(axis=(1, 2)) > 1e-13 for forces in by_age.values()], axis=0)
    bands = Bands.cut((0, OLDEST_AGE), np.flatnonzero(changes) + 1)
    onset = np.array([np.clip(45, first, last) for first, last in bands.ranges])
    deaths = mortality[np.minimum(onset[:, None] + edges // 365, OLDEST_AGE)] / DAYS_IN_YEAR
    chances = {}
    for group, forces in completed({group: forces[list(bands.starts)] for group, forces in by_age.items()}).items():
        if table.death_rate.isna().all() and table.recovery_rate.isna().all():
            forces[..., DIED] = np.minimum(deaths, forces[..., RECOVERED])
            forces[..., RECOVERED] -= forces[..., DIED]
        elif table.death_rate.isna().all():
            forces[..., DIED] = deaths
        total = forces.sum(axis=-1, keepdims=True)
        chances[group] = forces * -np.expm1(-total) / np.maximum(total, 1e-300)
    return Exits(bands, edges, chances)
