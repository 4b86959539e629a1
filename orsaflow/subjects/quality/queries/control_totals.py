"""Each input's rows and sums as they were read, against those that the source system reports."""

from dataclasses import dataclass

from orsaflow.core.errors import InputError
from orsaflow.core.formats import count, counted, listing, number
from orsaflow.core.sql import identifier
from orsaflow.engine.context import Context
from orsaflow.inputs.layouts import Layout
from orsaflow.subjects.quality.control import rounding, unit_factor
from orsaflow.subjects.quality.queries.names import choices, layout_read

ROWS = "rows"
_MOST_FILES = 5


@dataclass(frozen=True)
class _Total:
    """A stated total and the one read. That adds up some `values`, and lacks the cells that were `unreadable`."""

    layout: Layout
    item: str
    stated: float
    found: float
    values: int
    unreadable: int

    @property
    def agrees(self) -> bool:
        allowed = 0 if self.item == ROWS else rounding(self.stated, self.values)
        return abs(self.found - self.stated) <= allowed


def check_control_totals(ctx: Context) -> None:
    """Write `control_totals`, and refuse the inputs if one does not agree."""
    import pandas as pd

    totals = []
    for name, stated in ctx.study.ledger.inputs.items():
        layout = layout_read(ctx, name, f"ledger.inputs.{name}")
        totals += [_total(ctx, layout, item, amount) for item, amount in stated.items()]
    rows = [(total.layout.name, total.item, total.stated, total.found, total.agrees) for total in totals]
    ctx.write("control_totals", pd.DataFrame(rows, columns=["input", "item", "stated", "found", "agrees"]))
    if gaps := [total for total in totals if not total.agrees]:
        opening = f"What was read differs from {counted(len(gaps), 'control total')}."
        lines = [f"- {_gap(total, _files(ctx, total.layout.name))} {_remedy(total)}" for total in gaps]
        closing = "If the files are right, check that the totals are of the same extract and date."
        ctx.refuse("\n".join([opening, *lines, closing]))


def _amounts(layout: Layout) -> list[str]:
    """The columns whose sum means something. A sum of rates is so small that rounding would hide any gap."""
    numbers = {key: column for key, column in layout.columns.items() if column.type == "number"}
    return [key for key, column in numbers.items() if not column.unit.startswith("fraction")]


def _total(ctx: Context, layout: Layout, item: str, stated: float) -> _Total:
    setting = f"ledger.inputs.{layout.name}.{item}"
    table = f"{layout.name}_read"
    if item == ROWS:
        if stated < 0 or not stated.is_integer():
            raise InputError(f"{setting}: {stated:g} is not a number of rows. Write it without a separator.")
        rows = ctx.value(f"SELECT count(*) FROM {table}")
        return _Total(layout, item, stated, rows, rows, 0)
    if item not in _amounts(layout):
        remedy = choices(item, [ROWS, *_amounts(layout)])
        raise InputError(f"{setting}: this is not one of our columns of amounts. {remedy}")
    column = identifier(item)
    ((found, values, unreadable),) = ctx.db.execute(f"""
        SELECT round(coalesce(fsum({column}), 0), 4), count({column}),
            count(*) FILTER ({column} IS NULL AND unreadable IS NOT NULL)
        FROM {table}""").fetchall()
    return _Total(layout, item, stated, found, values, unreadable)


def _files(ctx: Context, name: str) -> str:
    """The files that were read, with the rows of each if there are several."""
    files = ctx.db.execute(f"SELECT file, count(*) FROM {name}_read GROUP BY file ORDER BY min(row)").fetchall()
    if len(files) == 1:
        return str(files[0][0])
    if not files or len(files) > _MOST_FILES:
        return f"the files of inputs.{name}"
    return listing(f"{file} ({counted(rows, 'row')})" for file, rows in files)


def _gap(total: _Total, files: str) -> str:
    digits = 0 if total.item == ROWS else 2
    stated = f"ledger.inputs.{total.layout.name}.{total.item} is {number(total.stated, digits)}"
    if total.layout.personal and total.item != ROWS and total.values == 1:
        return f"{stated}, but the only such amount in {files} is another."
    gap = f"{number(abs(total.found - total.stated), digits)} {'more' if total.found > total.stated else 'less'}"
    return f"{stated}, but {number(total.found, digits)} was read from {files}: {gap}."


def _remedy(total: _Total) -> str:
    block = f"the file's block of inputs.{total.layout.name}"
    if total.item != ROWS and not total.values:
        return f"No cell of {total.item} was read. Name the file's column under `columns.{total.item}` in {block}."
    if total.unreadable:
        return (
            f"In {counted(total.unreadable, 'row')} without this amount a cell could not be read. "
            "`orsaflow export quarantine` lists them."
        )
    if total.item != ROWS and (factor := unit_factor(total.stated, total.found)):
        return (
            f"They differ by a factor of {count(max(factor, 1 / factor))}, so one is in another unit. A total is in "
            f"ours, after any `scale` or formula. If the file is not, multiply `scale.{total.item}` in {block} by "
            f"{factor:.12g}; it is 1 if absent."
        )
    if total.found > total.stated:
        causes = "a row of totals that was kept, or a file, sheet or row that was read twice"
    else:
        causes = "a file or sheet that is missing or cut short, or rows that `where` leaves out"
    if total.item == ROWS:
        wide = " A wide table gives a row for each cell." if total.layout.wide_values else ""
        return f"Look for {causes}.{wide}"
    return f"Check which column is read as {total.item}, and look for {causes}."
