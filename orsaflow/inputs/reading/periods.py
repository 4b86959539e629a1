"""Ask which rows are meant, where a list of assets may hold the same assets at several reporting dates."""

from collections import defaultdict
from collections.abc import Iterable

import duckdb

from orsaflow.inputs.reading.dates import is_month_end, read_date
from orsaflow.inputs.reading.sheet import Reading, Sheet
from orsaflow.inputs.reading.words import SPACES, fold, listed

# A column with more different values than this does not give reporting dates.
_MOST_PERIODS = 24


def open_columns(header: list[str], unused: Iterable[int], reading: Reading) -> list[int]:
    """Those of some unused columns about which the study has said nothing."""
    chosen = set(map(fold, reading.source.where))
    named = (position for position in unused if header[position])
    return [p for p in named if fold(header[p]) not in chosen and not reading.ignores(header[p])]


def ask_about_periods_in(
    db: duckdb.DuckDBPyConnection, sheet: Sheet, key: int, unused: list[int], reading: Reading
) -> None:
    """Put the question for each unused column of a sheet. Column `key` has the assets' identifiers."""
    where = reading.where_in(sheet.header)
    kept = "".join(f" AND list_contains(?::VARCHAR[], trim(c{position}::VARCHAR))" for position in where)
    asked = open_columns(sheet.header, unused, reading)
    repeats = f"SELECT count(c{key}) > count(DISTINCT c{key}) FROM ({sheet.scan})"
    if not asked or not db.execute(repeats).fetchall()[0][0]:
        return
    for position in asked:
        if 0 < len(set(sheet.column(position))) <= _MOST_PERIODS:
            query = f"SELECT c{key}::VARCHAR, c{position}::VARCHAR FROM ({sheet.scan}) WHERE flaw IS NULL{kept}"
            cells = db.execute(query, list(where.values())).fetchall()
            ask_about_periods(sheet.header[position], [(asset or "", text or "") for asset, text in cells], reading)


def ask_about_periods(column: str, cells: list[tuple[str, str]], reading: Reading, of_a_form: bool = False) -> None:
    """Put the question for one column, given each row's asset and its cell there.

    Whatever the column is called, it is asked about if most assets come again under another of its few values.
    Where the values are ends of months, one such asset is enough. A form has no other dates, so there none is needed.
    """
    rows = [(asset, text.strip(SPACES)) for asset, text in cells if asset and text.strip(SPACES) not in ("", column)]
    values_of: dict[str, set[str]] = defaultdict(set)
    for asset, text in rows:
        values_of[asset].add(text)
    values = sorted({text for _, text in rows})
    if not 1 < len(values) <= _MOST_PERIODS:
        return
    again = sum(len(found) > 1 for found in values_of.values())
    are_dates = all(map(_may_be_a_month_end, values)) and (again > 0 or (of_a_form and 2 * len(rows) > len(cells)))
    is_repeated = 2 * again >= len(values_of) and len(rows) >= 2 * len(values)
    if are_dates or is_repeated:
        reading.choose(
            f"column {column} has the values {listed(values)}, which may be reporting dates. The assets of all would "
            "be added together. Choose the rows to read, or ignore the column if they are parts of one portfolio.",
            *({"where": {column: value}} for value in values),
            {"ignore": [*reading.source.ignore, column]},
        )


def _may_be_a_month_end(text: str) -> bool:
    return any(map(is_month_end, read_date(text[:100]).readings.values()))
