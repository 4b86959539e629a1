"""Gather a sheet's cells under our column names, without the lines that are not data."""

import re
from dataclasses import dataclass

import duckdb

from orsaflow.core.messages import Note
from orsaflow.core.sql import identifier, literal
from orsaflow.inputs.reading.cells import KEY_TYPES, may_need_trimming, normalised, read_as
from orsaflow.inputs.reading.headers import Match
from orsaflow.inputs.reading.sheet import CONTINUED, STORED_NUMBER, Reading, Sheet
from orsaflow.inputs.reading.words import SPACES, TOTAL, listed

# What a query tool prints around its rows: `(12 rows)`, `12 rows selected.`, `SQL> spool off`.
_TOOL = r"(?i)^\(?[0-9 ,.]+ (rows?|records?|lignes?|zeilen?|rijen|enregistrements?)\b|^(sql|mysql)>"
_NUMERIC = re.compile(r"U?(TINY|SMALL|BIG|HUGE)?INT(EGER)?|FLOAT|DOUBLE|DECIMAL[^\[]*")


@dataclass
class Cells:
    """A table of `row`, `line`, `flaw` and a column for each of `keys`.

    A column is trimmed text, unless it is `stored` as a date or number already. `headers` has the file's name for each.
    """

    table: str
    positions: dict[str, int]
    stored: set[str]
    headers: dict[str, str]

    @property
    def keys(self) -> list[str]:
        """Our columns that the file feeds."""
        return list(self.positions)


def numbered(sheet: Sheet) -> str:
    """SQL for a sheet's rows with their lines."""
    if sheet.numbered:
        return sheet.scan
    return f"SELECT row_number() OVER () + {sheet.header_line} AS line, * FROM ({sheet.scan})"


def _trimmed(cell: str) -> str:
    """SQL for a cell without the spaces around it, nor the ="..." with which exports protect leading zeros."""
    bare = f"""regexp_replace(trim({normalised(cell)}, {literal(SPACES)}), '^="(.*)"$', '\\1')"""
    return f"CASE WHEN {may_need_trimming(cell)} THEN nullif({bare}, '') ELSE {cell} END"


def stored_as_text(cell: str, stored: str) -> str:
    """SQL for a cell of a typed format as a workbook would give it."""
    if not _NUMERIC.fullmatch(stored):
        return f"{cell}::VARCHAR"
    whole = f"regexp_replace({cell}::VARCHAR, '\\.0+$', '')"
    return f"regexp_replace({whole}, '^(-?[0-9]+\\.[0-9]+)$', '\\1{STORED_NUMBER}')"


def _stored(position: int, kind: str, sheet: Sheet) -> tuple[str, bool]:
    """SQL for a cell of a typed format, and whether it has our type already."""
    cell, stored = f"c{position}", sheet.types[position]
    if stored == "FLOAT":
        cell = f"{cell}::VARCHAR::DOUBLE"
    if kind == "date" and re.fullmatch(r"DATE|TIMESTAMP[^\[]*", stored):
        if stored != "DATE" and any(re.search(" (?!00:00)", text) for text in sheet.column(position) or [" "]):
            return f"{cell}::VARCHAR", False  # its times may show that they are in UTC
        return f"{cell}::DATE", True
    if _NUMERIC.fullmatch(stored):
        if kind in ("number", "integer"):
            return f"nullif({cell}::DOUBLE, 'nan'::DOUBLE)", True
        return f"regexp_replace(nullif({cell}::VARCHAR, 'nan'), '\\.0+$', '')", False
    return _trimmed(f"{cell}::VARCHAR"), False


def _skip_reason(sheet: Sheet, match: Match, reading: Reading) -> str:
    """SQL for why a line is not data: it is empty, a bare label, the header again, or a remark."""
    columns = reading.layout.columns
    keys = [f"c{p}" for key, p in match.positions.items() if columns[key].type in KEY_TYPES]
    cells = "[" + ", ".join(f"c{position}" for position in range(len(sheet.header))) + "]"
    filled = f"list_filter({cells}, lambda cell: trim(cell, {literal(SPACES)}) != '')"
    again = " AND ".join(
        f"trim(c{p}, {literal(SPACES)}) = {literal(sheet.header[p])}" for p in match.positions.values()
    )
    # A row of data has a number in its first date, age or year. Only the others need a closer look.
    required = [f"c{p}" for key, p in match.positions.items() if columns[key].required and f"c{p}" in keys]
    usual = (" AND " if required else " OR ").join(f"({c} >= '0' AND {c} < ':')" for c in required or keys) or "false"
    if not reading.layout.personal:
        usual = " AND ".join(f"regexp_full_match({c}, '[0-9][-0-9./]*')" for c in required or keys) or "false"
    # Totals with amounts are told by arithmetic, once they are typed. A bare label has nothing to add up, or to lose.
    ours = ", ".join(f"c{position}" for position in match.positions.values())
    read = f"list_filter([{ours}], lambda cell: trim(cell, {literal(SPACES)}) != '')"
    bare_label = f"len({read}) <= 1 AND regexp_matches(trim(coalesce({read}[1], {filled}[1])), {literal(TOTAL)})"
    return f"""CASE
        WHEN flaw = '{CONTINUED}' THEN flaw
        WHEN line = {sheet.header_line + 1 if sheet.units and not sheet.lengthened else 0} THEN 'units'
        WHEN {usual} THEN NULL
        WHEN len({filled}) = 0 THEN 'empty rows'
        WHEN {bare_label} THEN 'labels without amounts'
        WHEN {again or "false"} THEN 'repeated headers'
        WHEN regexp_matches(array_to_string({filled}, ''), '^[-=_+`:| ]+$') THEN 'empty rows'
        WHEN regexp_matches(trim({filled}[1]), '{_TOOL}') THEN 'remarks'
        WHEN (len({filled}) = 1 OR flaw IS NOT NULL) AND regexp_matches({filled}[1], '^#( |$)')
            THEN 'remarks'
        WHEN len({filled}) = 1 AND regexp_matches({filled}[1], '^[^;,|\t]*\\pL[.:]? ') THEN 'maybe remarks'
        WHEN (len({filled}) <= 2 OR flaw IS NOT NULL) AND regexp_matches({filled}[1], '^[\\pL ]+:') THEN 'maybe remarks'
    END"""


def gather(db: duckdb.DuckDBPyConnection, lines: str, sheet: Sheet, match: Match, reading: Reading, base: int) -> Cells:
    """Keep the cells of some numbered lines in a temporary table."""
    name = f"cells_{reading.scratch.name}"
    headers = {key: sheet.header[position] for key, position in match.positions.items()}
    cells = Cells(identifier(name), match.positions, set(), headers)

    def select(key: str, position: int) -> str:
        if not sheet.types:
            return _trimmed(f"c{position}")
        sql, stored = _stored(position, read_as(key, reading.layout), sheet)
        if stored and key in reading.source.values:
            return stored_as_text(f"c{position}", sheet.types[position])
        cells.stored |= {key} if stored else set()
        return sql

    columns = [f"{select(key, position)} AS {identifier(key)}" for key, position in match.positions.items()]
    row = f"row_number() OVER () + {base}" if sheet.lengthened else f"line + {base - sheet.header_line}"
    skip = "NULL::VARCHAR" if sheet.types else _skip_reason(sheet, match, reading)
    texts = [stored_as_text(f"c{p}", sheet.types[p]) if sheet.types else f"c{p}" for p in range(len(sheet.header))]
    if others := [_is_none_of(_trimmed(texts[p]), wanted) for p, wanted in match.where.items()]:
        skip = f"coalesce({skip}, if(flaw IS NULL AND ({' OR '.join(others)}), 'rows that `where` leaves out', NULL))"
    db.execute(
        f"CREATE OR REPLACE TEMP TABLE {cells.table} AS SELECT {row} AS row, line, flaw, {', '.join(columns)}, skip, "
        f"if(suffix(skip, 'remarks'), concat_ws(' ', {', '.join(texts)}), NULL) AS remark "
        f"FROM (SELECT *, {skip} AS skip FROM ({lines}))"
    )
    remarks = db.execute(f"SELECT remark FROM {cells.table} WHERE remark IS NOT NULL ORDER BY line DESC LIMIT 20")
    sheet.titles += [remark for (remark,) in remarks.fetchall()]
    _drop_skipped(db, cells.table, sheet, reading)
    return cells


def _is_none_of(cell: str, values: list[str]) -> str:
    return f"NOT list_contains([{', '.join(map(literal, values))}]::VARCHAR[], coalesce({cell}, ''))"


def _drop_skipped(db: duckdb.DuckDBPyConnection, table: str, sheet: Sheet, reading: Reading) -> None:
    """A lone text is a remark only below the last row of data; above, it may be a broken row."""
    skipped = db.execute(
        f"""
        WITH skipped AS (
            SELECT line, skip, {sheet.header_line + sheet.lines} - line + 1
                = row_number() OVER (ORDER BY line DESC) AS below
            FROM (SELECT DISTINCT line, skip FROM {table} WHERE skip IS NOT NULL)
        )
        SELECT skip, count(*), min(line, 5), min(line) FROM skipped WHERE skip != 'maybe remarks' OR below
        GROUP BY ALL ORDER BY min(line)
        """
    ).fetchall()
    footer = sheet.header_line + sheet.lines + 1
    for reason, count, lines, first in skipped:
        if reason == "maybe remarks":
            reason, footer = "footnotes", first
        if reason != CONTINUED:
            where = f"line{'s' * (count > 1)} {listed(lines)}" + (f" and {count - 5:,} more" if count > 5 else "")
            reading.facts[f"{reason} skipped"] = where
            if reason != "empty rows":
                reading.warn(
                    Note("reading.lines_skipped", "{kind} are skipped on {lines}.", kind=reason, lines=where), "info"
                )
    if skipped:
        db.execute(f"DELETE FROM {table} WHERE skip != 'maybe remarks' OR line >= {footer}")
