"""Set this run's inputs against the comparative's, with the expectations of expectations/comparative.yaml.

Our SQL measures the comparative, which gives the bounds. Great Expectations then counts and adds up this run's rows,
and judges them. For a mix it is given each group's shares.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby
from pathlib import Path

from orsaflow.core.day_count import DAYS_IN_YEAR
from orsaflow.core.errors import NotEnoughDataError
from orsaflow.core.messages import Aside, BoardNote, Message, Note
from orsaflow.core.resources import folder
from orsaflow.core.sql import identifier, literal
from orsaflow.document.pooling import FEWEST
from orsaflow.engine.context import Context, Level
from orsaflow.inputs.layouts import layouts
from orsaflow.inputs.validation import gx
from orsaflow.inputs.validation.gx_suites import Expectation, read_suite
from orsaflow.store.tables import Tables
from orsaflow.subjects.quality.drift import (
    FEWEST_TO_VANISH,
    MIXES,
    NOTHING,
    OTHERS,
    Bounds,
    Group,
    Latitude,
    Sum,
    label_of,
    pooled,
)
from orsaflow.subjects.quality.queries.populations import Population, population

_EXPORT = "compared"
_MOST_GROUPS_NAMED = 3
_OF_MONEY = ("", "a year")
_FOR_THE_BOARD = {
    "claims": Message("disability and death claims"),
    "individuals": Message("contracts"),
    "annuities": Message("annuities"),
    "medical_policies": Message("lifelong medical policies"),
    "pmi_accounts": Message("the accounts of yearly health cover"),
    "pmi_triangle": Message("the payments of yearly health cover"),
    "assets": Message("investments"),
    "funds": Message("the holdings of funds"),
}
_OTHER_DATA = Message("other data")


@dataclass(frozen=True)
class _Figure:
    """A count, a total or a group's share, in both runs. `passed` is Great Expectations' verdict, once it is given."""

    input: str
    measure: str
    item: str
    earlier: float
    present: float
    bounds: Bounds
    passed: bool | None = None


@dataclass(frozen=True)
class _Side:
    """One run's input. `day` is that run's valuation date."""

    tables: Tables
    name: str
    population: Population
    day: date
    today: date
    earlier_day: date

    def sql(self, text: str) -> str:
        """The text with its dates filled in."""
        return text.format(day=f"DATE '{self.day}'", today=f"DATE '{self.today}'")

    @property
    def in_force(self) -> str:
        return self.sql(self.population.in_force or "true")

    @property
    def rows(self) -> str:
        """The rows that are compared. A column that an earlier release did not read is empty."""
        held = self.tables.db.table(self.name).columns
        lacking = [f", NULL AS {identifier(key)}" for key in layouts()[self.name].columns if key not in held]
        year = _year_compared(self.name, self.today, self.earlier_day)
        return f"(SELECT *{''.join(lacking)} FROM {self.name} WHERE {f'year = {year}' if year else 'true'})"

    def value_of(self, value: str) -> str:
        """What a row adds to a total."""
        return f"if({self.in_force}, coalesce({value}, 0) * {self.population.count}, 0)::DOUBLE"

    def sums(self, value: str, group: str = "''") -> dict[str, Sum]:
        """The sum of a value of the rows, for each group that has any."""
        found = self.tables.db.execute(f"""
            SELECT label, count(*), round(fsum(value), 4), round(fsum(abs(value)), 4), fsum(value * value)
            FROM (SELECT {self.sql(group)} AS label, {value} AS value FROM {self.rows})
            WHERE value <> 0 GROUP BY label""").fetchall()
        # The squares are rounded, so that the order in which threads add them up cannot move a bound.
        return {label: Sum(rows, total, gross, float(f"{squares:.8g}")) for label, rows, total, gross, squares in found}

    def sum(self, value: str) -> Sum:
        """The sum of a value of all the rows."""
        return self.sums(value).get("", NOTHING)

    def weights(self, group: str) -> dict[str, Sum]:
        """The weight of each group's rows in force. Where that is a number of people, they count as its rows."""
        sums = self.sums(self.value_of(f"abs({self.population.weight})"), group)
        if self.population.weighs_people:
            return {label: replace(each, rows=math.ceil(each.gross)) for label, each in sums.items()}
        return sums

    def new_rows(self, value: str) -> int:
        """The rows with a value that began after the earlier run."""
        return self.sum(f"if({self.population.start} > DATE '{self.earlier_day}', {value}, 0)").rows


def compare_with_earlier(ctx: Context) -> None:
    """Write `input_comparison`, and warn of each figure that has moved too far."""
    import pandas as pd

    if ctx.earlier is None:
        raise NotEnoughDataError("nothing was compared, as there is no run at the previous quarter's end")
    then = date.fromisoformat(ctx.earlier.valuation_date)
    database = ctx.scratch / f"{_EXPORT}.duckdb"
    ctx.db.execute(f"ATTACH {literal(database)} AS {_EXPORT}")
    with ctx.nested(ctx.earlier.sources, (), {}) as earlier:
        kept = _rows_kept(earlier)
        shared = [name for name in layouts() if ctx.has(name) and name in kept]
        figures = [figure for name in shared for figure in _figures(ctx, earlier, name, then, kept[name])]
        _note_scope(ctx, earlier, kept, {figure.input for figure in figures}, then)
    ctx.db.execute(f"DETACH {_EXPORT}")
    if not figures:
        raise NotEnoughDataError(f"nothing was compared, as the store holds none of these inputs of {ctx.earlier.run}")
    rows = [
        {
            **{key: getattr(figure, key) for key in ("input", "measure", "item", "earlier", "present", "passed")},
            "lowest": figure.bounds.lowest,
            "highest": figure.bounds.highest,
            "comparative": ctx.earlier.run,
            "comparative_date": then,
            "year": _year_compared(figure.input, ctx.study.valuation_date, then),
        }
        for figure in _judged(ctx, figures, database, then)
    ]
    ctx.write("input_comparison", pd.DataFrame(rows).astype({"year": "Int64"}))


def _year_compared(name: str, today: date, then: date) -> int | None:
    return min(today, then).year - 1 if population(name).by_year else None


def _rows_kept(earlier: Tables) -> dict[str, int]:
    if not earlier.has("input_rows"):
        return {}
    return dict(earlier.db.execute("SELECT input, rows_kept FROM input_rows").fetchall())


def _note_scope(ctx: Context, earlier: Tables, kept: dict[str, int], compared: set[str], then: date) -> None:
    """Say which inputs were not compared in full, and why."""
    present = [name for name in layouts() if ctx.has(name)]
    if gone := [name for name in kept if name not in present]:
        ctx.note(
            "warning",
            Note(
                "quality.input_gone",
                "This study lacks {inputs:and}, which the run valued at {then} had. Check that this is meant.",
                inputs=gone,
                then=then,
            ),
        )
    if absent := [name for name in present if name not in compared]:
        ctx.note(
            "info",
            Note(
                "quality.input_not_compared",
                "Nothing was compared for {inputs:and}, as the store has no like rows of the run valued at {then}.",
                inputs=absent,
                then=then,
            ),
        )
    if pruned := [name for name in present if name in kept and not earlier.has(name)]:
        ctx.note(
            "fallback",
            Note(
                "quality.earlier_rows_pruned",
                "The rows of {inputs:and} in the run valued at {then} are no longer in the store, so no total or mix "
                "was compared. Run that quarter again to restore them.",
                inputs=pruned,
                then=then,
            ),
        )


def _figures(ctx: Context, earlier: Tables, name: str, then: date, rows_kept: int) -> Iterator[_Figure]:
    """The input's figures with their bounds. It exports the tables on which they are judged."""
    today = ctx.study.valuation_date
    people = population(name)
    now = _Side(ctx, name, people, today, today, then)
    before = _Side(earlier, name, people, then, today, then)
    quarters = 4 * abs((today - then).days) / DAYS_IN_YEAR
    latitude = Latitude(ctx.study.quality.largest_change, round(quarters), people.pace, people.turnover)
    values = {"in_force": f"if({now.in_force}, 1, 0)"} | {key: now.value_of(identifier(key)) for key in people.amounts}
    columns = ", ".join(f"{value} AS {identifier(key)}" for key, value in values.items())
    ctx.db.execute(f"CREATE TABLE {_EXPORT}.{name} AS SELECT row, {columns} FROM {now.rows}")
    if earlier.has(name):
        yield from _counts(now, before, latitude)
        yield from _totals(now, before, latitude)
        for mix, group in people.mixes.items():
            yield from _shares(now, before, latitude, mix, group)
    elif not people.by_year:
        yield from _all_rows(now, Sum.of_rows(rows_kept), latitude)


def _all_rows(now: _Side, earlier: Sum, latitude: Latitude) -> Iterator[_Figure]:
    """Rows that have ended do not come and go, so the more there are of them, the nearer the pace is to 1."""
    present = now.sum("1")
    open_share = now.sum(f"if({now.in_force}, 1, 0)").rows / present.rows if present.rows else 1
    latitude = replace(latitude, pace=1 + (latitude.pace - 1) * open_share)
    yield from _count(now, "rows", "rows", earlier, "1", latitude)


def _counts(now: _Side, before: _Side, latitude: Latitude) -> Iterator[_Figure]:
    yield from _all_rows(now, before.sum("1"), latitude)
    if now.population.in_force:
        earlier = before.sum(f"if({before.in_force}, 1, 0)")
        yield from _count(now, "in_force", "rows in force", earlier, f"if({now.in_force}, 1, 0)", latitude)


def _count(now: _Side, measure: str, item: str, earlier: Sum, value: str, latitude: Latitude) -> Iterator[_Figure]:
    present = now.sum(value)
    if not (earlier.rows or present.rows):
        return
    bounds = latitude.of_total(earlier, now.new_rows(value))
    if layouts()[now.name].personal:
        # A handful of people can come or go by chance, however few there were.
        bounds = Bounds(min(bounds.lowest, earlier.rows - FEWEST), max(bounds.highest, earlier.rows + FEWEST))
    whole = Bounds(max(round(bounds.lowest), 0), round(bounds.highest))
    yield _Figure(now.name, measure, item, earlier.rows, present.rows, whole)


def _totals(now: _Side, before: _Side, latitude: Latitude) -> Iterator[_Figure]:
    """A total of a few people's amounts is neither compared nor shown."""
    fewest = FEWEST if layouts()[now.name].personal else 1
    for column in now.population.amounts:
        value = now.value_of(identifier(column))
        present = now.sum(value)
        earlier = before.sum(before.value_of(identifier(column)))
        sizes = [side.rows for side in (earlier, present) if side.rows]
        if sizes and min(sizes) >= fewest:
            bounds = latitude.of_total(earlier, now.new_rows(value))
            amounts = f"SELECT row, {identifier(column)} AS amount FROM {_EXPORT}.{now.name}"
            now.tables.db.execute(f"CREATE VIEW {_EXPORT}.{now.name}_{column} AS {amounts}")
            yield _Figure(now.name, "total", column, earlier.total, present.total, bounds)


def _shares(now: _Side, before: _Side, latitude: Latitude, mix: str, group: str) -> Iterator[_Figure]:
    import pandas as pd

    present = now.weights(group)
    earlier = before.weights(group)
    labels = sorted(earlier.keys() | present.keys())
    both = [Group(label, earlier.get(label, NOTHING), present.get(label, NOTHING)) for label in labels]
    groups = pooled(both, FEWEST if layouts()[now.name].personal or now.population.weighs_people else 1)
    all_earlier = sum(earlier.values(), NOTHING)
    all_present = sum(present.values(), NOTHING)
    if len(groups) < 2 or not (all_earlier.gross and all_present.gross):
        return
    rows = min(all_earlier.effective_rows, all_present.effective_rows)
    shifts = []
    for number, each in enumerate(groups):
        share_then = each.earlier.gross / all_earlier.gross
        share_now = each.present.gross / all_present.gross
        must_remain = mix == "segment" and each.label != OTHERS and each.earlier.rows >= FEWEST_TO_VANISH
        bounds = latitude.of_share(share_then, share_now, rows, must_remain)
        limit = bounds.highest if share_now > share_then else bounds.lowest
        shifts.append({"row": number, "shift": abs(share_now - share_then), "allowed_shift": abs(limit - share_then)})
        yield _Figure(now.name, mix, each.label, share_then, share_now, bounds)
    now.tables.db.from_df(pd.DataFrame(shifts)).create(f"{_EXPORT}.{now.name}_by_{mix}")


def _judged(ctx: Context, figures: list[_Figure], database: Path, then: date) -> list[_Figure]:
    """The figures with Great Expectations' verdicts. Each expectation that is not met gives a note."""
    suite = read_suite(folder("expectations") / "comparative.yaml")
    by_measure = {expectation.meta["measure"]: expectation for expectation in suite.expectations}
    judged = []
    with gx.validator(database, ctx.db) as validator:
        for (_, measure), found in groupby(figures, lambda figure: (figure.input, figure.measure)):
            expectation = by_measure[measure]
            if measure in MIXES:
                verdicts = _judge_mix(validator, expectation, list(found))
            else:
                verdicts = [_judge_sum(validator, expectation, figure) for figure in found]
            judged += verdicts
            if failed := [figure for figure in verdicts if not figure.passed]:
                _note_movement(ctx, expectation, failed, then)
    return judged


def _at_stake(failed: list[_Figure]) -> float | None:
    """The change in the first total of money that moved too far."""
    for figure in failed:
        if figure.measure == "total" and layouts()[figure.input].columns[figure.item].unit in _OF_MONEY:
            return figure.present - figure.earlier
    return None


def _judge_sum(validator: gx.Validator, expectation: Expectation, figure: _Figure) -> _Figure:
    parameters = {"lowest": figure.bounds.lowest, "highest": figure.bounds.highest}
    table = f"{figure.input}_{figure.item}" if figure.measure == "total" else figure.input
    verdict = validator.check(table, expectation, parameters, most=1)
    if verdict.observed is None:  # the sum of no rows is empty, where we mean 0
        return replace(figure, passed=figure.bounds.lowest <= 0 <= figure.bounds.highest)
    return replace(figure, passed=verdict.success)


def _judge_mix(validator: gx.Validator, expectation: Expectation, groups: list[_Figure]) -> list[_Figure]:
    verdict = validator.check(f"{groups[0].input}_by_{groups[0].measure}", expectation, {}, most=len(groups))
    return [replace(group, passed=number not in verdict.first_rows) for number, group in enumerate(groups)]


def _note_movement(ctx: Context, expectation: Expectation, failed: list[_Figure], then: date) -> None:
    """Tell of the figures of one input and measure that moved too far."""
    name = failed[0].input
    year = _year_compared(name, ctx.study.valuation_date, then)
    rows = Aside("{input}, year {year}", input=name, year=year) if year else name
    level: Level = "info" if expectation.severity == "info" else "warning"
    remedy = expectation.meta["remedy"]
    if failed[0].measure in MIXES:
        ctx.note(level, _mix_moved(rows, failed, then, remedy))
    else:
        ctx.note(level, _sums_moved(rows, failed, then, remedy), cost=_at_stake(failed))


def _mix_moved(rows: str, failed: list[_Figure], then: date, remedy: str) -> Note:
    largest = sorted(failed, key=lambda figure: -abs(figure.present - figure.earlier))[:_MOST_GROUPS_NAMED]
    moves = [
        Aside(
            "{group} from {earlier:percent} to {present:percent}",
            group=each.item,
            earlier=each.earlier,
            present=each.present,
        )
        for each in largest
    ]
    return Note(
        "quality.mix_moved",
        "{rows}: since the run valued at {then}, the mix by {mix} has moved more than is ordinary: {moves:and}. "
        "{remedy}",
        rows=rows,
        then=then,
        mix=failed[0].measure,
        moves=moves,
        remedy=remedy,
    )


def _sums_moved(rows: str, failed: list[_Figure], then: date, remedy: str) -> BoardNote:
    moves = [
        Aside(
            "the {label} went from {earlier:amount} to {present:amount}",
            label=label_of(each.measure, each.item).lower(),
            earlier=each.earlier,
            present=each.present,
        )
        for each in failed
    ]
    return BoardNote(
        "quality.total_moved",
        "Since {then}, a total has changed more than is ordinary in this part of the data: {data}.",
        "{rows}: since the run valued at {then}, {moves:and}, which is more than an ordinary change. {remedy}",
        data=_FOR_THE_BOARD.get(failed[0].input, _OTHER_DATA),
        rows=rows,
        then=then,
        moves=moves,
        remedy=remedy,
    )
