"""The futures of the insurer's own generator."""

from __future__ import annotations

from statistics import correlation

import numpy as np
import pandas as pd

from orsaflow.core.curve import Array
from orsaflow.core.errors import InputError
from orsaflow.core.messages import Note
from orsaflow.engine.context import Context
from orsaflow.subjects.futures.paths import EVENTS, Changes, Driver, Paths
from orsaflow.subjects.futures.responses import PRICES
from orsaflow.subjects.outlook.settings import Stress

_MARKETS = ("rates", "spread", *PRICES)
_FEWEST_TO_JUDGE = 50  # futures
_UNRELATED = 0.3  # a correlation. A random walk's between its first two years is 0.71


def read_supplied(ctx: Context) -> Paths:
    """Each column is read as a stress's list is. The futures are shuffled, so that the first are a fair sample."""
    rows = ctx.frame("futures")
    risks = [risk for risk in Stress.model_fields if risk in rows and rows[risk].fillna(0).any()]
    if not risks:
        raise InputError(
            "inputs.futures changes nothing. Give it a column for each scenario key that varies, such as equity, with "
            "the change against the plan: -0.3 is a fall of 30%."
        )
    years = ctx.study.plan.years
    _note_years(ctx, rows, years)
    names = np.random.default_rng(ctx.study.seed).permutation(np.sort(rows["path"].unique().astype(str)))
    changes = {}
    for risk in risks:
        given = rows.pivot(index="path", columns="year", values=risk).reindex(index=names, columns=range(years + 1))
        levels = (given if risk in EVENTS else given.ffill(axis="columns")).fillna(0.0)
        changes[Driver(risk)] = Changes.at_year_ends(levels.to_numpy(float))
        _note_meaning(ctx, risk, changes[Driver(risk)].expected)
    return Paths(len(names), years, changes)


def _note_years(ctx: Context, rows: pd.DataFrame, years: int) -> None:
    if rows["year"].min() > 0:
        ctx.note(
            "warning",
            Note(
                "futures.no_year_0",
                "inputs.futures has no year 0, so nothing changes on the valuation date. Its year 1 strikes at the "
                "first year-end, and sets the claims of the second year. If it is meant for the first, number the "
                "years from 0.",
            ),
        )
    lasts = sorted(rows.groupby("path")["year"].max().unique())
    if early := [year for year in lasts if year < years]:
        ctx.note(
            "warning",
            Note(
                "futures.end_early",
                "The plan has {years} years, and futures of inputs.futures end in year {ends:and}. Their last figures "
                "apply from then on, so the odds of the later years lack those years' risks.",
                years=years,
                ends=early,
            ),
        )


def _note_meaning(ctx: Context, risk: str, levels: Array) -> None:
    """Generators often give a market's own level, or each year's return, where we need the change against the plan."""
    if risk not in _MARKETS or len(levels) < _FEWEST_TO_JUDGE:
        return
    today = levels[:, 0]
    if today[0] and not np.ptp(today):
        ctx.note(
            "warning",
            Note(
                "futures.level_given",
                "In inputs.futures, {risk} is {level:significant} in year 0 of every future, so that change strikes "
                "today. If the column holds the market's own level, give its departure from the plan, as a formula "
                "can.",
                risk=risk,
                level=today[0],
            ),
        )
    varying = np.flatnonzero(np.ptp(levels, axis=0))
    if len(varying) > 1 and abs(correlation(*levels[:, varying[:2]].T.tolist())) < _UNRELATED:
        ctx.note(
            "warning",
            Note(
                "futures.moves_given",
                "In inputs.futures, one year's {risk} says little of the next year's, so each move is soon undone. If "
                "the column holds each year's own move, give the moves so far, added up or compounded: the odds are "
                "too low.",
                risk=risk,
            ),
        )
