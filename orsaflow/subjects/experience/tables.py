"""The actuary's own tables of incidence, continuance and transfers, completed at every age and duration."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from orsaflow.core.bands import Bands
from orsaflow.core.day_count import DAYS_IN_MONTH, DAYS_IN_YEAR, OLDEST_AGE
from orsaflow.subjects.experience.bases import Floats, Group, by_group, completed, crossed, nearest
from orsaflow.subjects.experience.cells import AGES
from orsaflow.subjects.experience.exits import DIED, RATES, RECOVERED, TRANSFERRED, Exits, Integers
from orsaflow.subjects.experience.selection import policy_years, selection_factors, to_one_period

_CERTAIN = 40.0
"""The force that stands for an exit that is certain."""
DAYS_IN = {"day": 1.0, "week": 7.0, "month": DAYS_IN_MONTH, "quarter": 3 * DAYS_IN_MONTH, "year": DAYS_IN_YEAR}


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


def compounded(table: pd.DataFrame, unit: str) -> pd.DataFrame:
    """The table with its rates of exit for one day, month or year, where a row's `rate_period` is another.

    With n such units in the period, q becomes 1 - (1 - q)^(1/n). The causes compound together, and keep their shares.

    >>> compounded(pd.DataFrame({"exit_rate": [0.5], "rate_period": ["quarter"]}), "year").exit_rate.tolist()
    [0.9375]
    """
    rates = table[table.columns.intersection(["exit_rate", *RATES])].astype(float)
    total = rates[rates.columns.intersection(RATES)].sum(axis=1)
    if "exit_rate" in rates:
        total = rates.exit_rate.fillna(total)
    units = table.rate_period.map(DAYS_IN).astype(float) / DAYS_IN[unit]
    in_one_unit = 1 - (1 - total.clip(upper=1)) ** (1 / units)
    factor = (in_one_unit / total).where(units.notna() & (units != 1) & (total > 0), 1.0)
    return table.assign(**rates.mul(factor, axis=0))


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


def transfer_chances(transfers: pd.DataFrame, continuance: pd.DataFrame) -> pd.DataFrame:
    """A transfer table's rows, with the months `elapsed` as each one's month opens, and its `chance` of a transfer.

    Counts are out of the continuance table's survivors at that time, for the same group and the nearest age.
    """
    transfers = transfers.assign(elapsed=(transfers.month - int(transfers.month.min() > 0)).astype(int))
    if transfers.transfer_rate.notna().any():
        return transfers.assign(chance=transfers.transfer_rate, is_count=False)
    continuance = continuance.assign(months=continuance.month.fillna(continuance.day / DAYS_IN_MONTH))
    survivors = by_group(continuance.sort_values("months"))
    parts = []
    for group, part in by_group(transfers).items():
        own = survivors.get(nearest(survivors, *group), continuance.sort_values("months"))
        for age, rows in part.groupby("first_age"):
            distance = np.maximum(own.first_age - age, age - own.last_age)
            lives = own[distance == distance.min()].groupby("months").survivors.mean()
            still_open = np.exp(np.interp(rows.elapsed, lives.index, np.log(np.maximum(lives, 1e-300))))
            parts.append(rows.assign(chance=rows.transfers / still_open, is_count=True))
    return pd.concat(parts)


def with_transfer_chances(exits: Exits, rows: pd.DataFrame, among_exits: bool, last_month: float | None) -> Exits:
    """Exits without transfers, given the monthly chances of transfer in the `rows` of `transfer_chances`.

    If transfers are `among_exits` they are taken out of the recoveries, and otherwise added. Those of the month that
    opens as a table of survivors closes, at its `last_month`, are of the claims then left, and fall on its last day.
    """
    months = np.arange(max(rows.elapsed.max(), int(exits.edges[-1] / DAYS_IN_MONTH)) + 3)
    month_ends = np.rint(months * DAYS_IN_MONTH).astype(np.int64)
    by_age = completed({group: _by_age_and_month(part, months) for group, part in by_group(rows).items()})
    changes = np.any([np.diff(chances, axis=0).any(axis=1) for chances in by_age.values()], axis=0)
    bands = Bands.cut((0, OLDEST_AGE), sorted({*exits.bands.starts[1:], *(np.flatnonzero(changes) + 1)}))
    closing = int(last_month) if last_month and last_month in set(rows.elapsed) else 0
    exits = exits.cut([*month_ends, month_ends[closing] - bool(closing)])

    found = {}
    for group in crossed([*exits.chances, *by_age]):
        monthly = by_age[nearest(by_age, *group)][list(bands.starts)]
        daily = exits.of(*group)[exits.bands.index(bands.starts)]
        spread = monthly * (months != closing) if closing else monthly
        daily = _with_monthly_transfers(daily, exits.edges, month_ends, spread, among_exits)
        if closing:
            last_day = daily[:, np.searchsorted(exits.edges, month_ends[closing] - 1)]
            last_day[:, TRANSFERRED] += monthly[:, closing] * (1 - last_day.sum(axis=1))
        found[group] = daily
    return Exits(bands, exits.edges, found)


def _by_age_and_month(rows: pd.DataFrame, months: Integers) -> Floats:
    """One group's chance of transfer. A count is of its own month alone, and a rate holds until the next row."""
    classes = {}
    for ages, own in rows.groupby(["first_age", "last_age"]):
        chances = own.set_index("elapsed").chance.reindex(months)
        classes[ages] = (chances if own.is_count.any() else chances.ffill()).fillna(0).to_numpy(float)
    return _at_every_age(*np.array(list(classes), dtype=float).T) @ np.array(list(classes.values()))


def _with_monthly_transfers(
    daily: Floats, edges: Integers, month_ends: Integers, transfers: Floats, among_exits: bool
) -> Floats:
    """Daily chances by band, piece and cause, such that each month has these chances of transfer.

    The month's deaths stay as they were, and its force of exit keeps its shape. Where it has too few recoveries to take
    the transfers from, more claims end in it.
    """
    month = np.searchsorted(month_ends, edges, side="right") - 1
    first_pieces = np.searchsorted(edges, month_ends)
    widths = np.diff(edges, append=edges[-1] + DAYS_IN_MONTH)
    any_exit = np.clip(daily.sum(axis=-1), 1e-15, 1 - 1e-15)
    hazard = -np.log1p(-any_exit) * widths

    # By band and month.
    monthly_hazard = np.add.reduceat(hazard, first_pieces, axis=1)
    ending = -np.expm1(-monthly_hazard)
    deaths = ending * np.add.reduceat(hazard * daily[..., DIED] / any_exit, first_pieces, axis=1) / monthly_hazard
    transfers = np.minimum(transfers, 1 - deaths)
    recoveries = np.clip(ending - deaths - transfers * among_exits, 0, 1 - deaths - transfers)
    causes = np.zeros((*ending.shape, len(RATES)))
    causes[..., RECOVERED] = recoveries
    causes[..., DIED] = deaths
    causes[..., TRANSFERRED] = transfers
    now_ending = np.clip(causes.sum(axis=-1), 1e-300, 1 - 1e-15)
    rise = -np.log1p(-now_ending) / monthly_hazard

    now_any_exit = -np.expm1(-hazard * rise[:, month] / widths)
    with_transfers = (causes / now_ending[..., None])[:, month] * now_any_exit[..., None]
    return np.where(transfers[:, month, None] > 0, with_transfers, daily)
