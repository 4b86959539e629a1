"""Add a form's mapping to a reading. Whatever the study says of a column comes first."""

import re
from dataclasses import replace

from orsaflow.inputs.layouts import Column
from orsaflow.inputs.reading.codes import read_codes
from orsaflow.inputs.reading.form import Form
from orsaflow.inputs.reading.form_tables import Table
from orsaflow.inputs.reading.headers import name_columns
from orsaflow.inputs.reading.sheet import Reading, Sheet
from orsaflow.inputs.reading.units import ask_for_scale, has_unit_in_doubt, stated_unit
from orsaflow.inputs.reading.words import fold, listed

# An entry of a closed list with its label: `2 - Neither unit-linked nor index-linked`, `9 (no rating)`.
_LABELLED = re.compile(r"(\d[a-z]?)\s*[-\u2013\u2014:.(]?\s*([^\W\d]{2}.*?)\)?", re.IGNORECASE)


def rename_captions(tables: list[Table], reading: Reading) -> None:
    """Let the study name a column by either line of its header."""
    headers = {fold(name) for table in tables for name in table.header}
    names = {
        fold(caption): table.header[position]
        for table in tables
        for position, caption in table.captions.items()
        if caption and fold(caption) not in headers
    }

    def renamed(name: str) -> str:
        return names.get(fold(name), name)

    source = reading.source
    reading.source = source.model_copy(
        update={
            "columns": {key: theirs and renamed(theirs) for key, theirs in source.columns.items()},
            "where": {renamed(theirs): value for theirs, value in source.where.items()},
            "formulas": {
                key: re.sub(r'(?<=")[^"]+(?=")', lambda quoted: renamed(quoted[0]), formula)
                for key, formula in source.formulas.items()
            },
        }
    )


def add_mapping(sheet: Sheet, table: Table, form: Form, reading: Reading) -> None:
    """Give the reading the form's columns, its closed lists, and its fields as rightly unused."""
    stated = {*reading.source.columns, *reading.source.formulas}
    by_name = name_columns(sheet.header, reading).positions
    # A field means what the form says, even if its label is a usual name for another of our columns.
    columns: dict[str, str | None] = {key: None for key, position in by_name.items() if table.codes[position]}
    for code in dict.fromkeys(code for code in table.codes if form.column_of(code)):
        key = form.column_of(code)
        places = [position for position, each in enumerate(table.codes) if each == code]
        columns[key] = sheet.label(places[0])
        if key not in stated and len({tuple(row.cell(p) for row in table.rows) for p in places}) > 1:
            reading.choose(
                f"line {sheet.header_line} has several columns for {code}: {listed(map(sheet.label, places))}.",
                *({"columns": {key: sheet.label(position)}} for position in places),
            )
    columns = {key: theirs for key, theirs in columns.items() if key not in stated} | reading.source.columns
    reading.source = reading.source.model_copy(update={"columns": columns})
    fields = [p for p, code in enumerate(table.codes) if code]
    unused = [*(sheet.header[position] for position in fields), *map(sheet.label, fields)]
    reading.layout = replace(reading.layout, ignore=[*reading.layout.ignore, *unused])
    headed = _with_whole_headings(sheet, table)
    for key, position in name_columns(sheet.header, reading).positions.items():
        code = table.codes[position]
        if code and form.column_of(code) == key:
            _add_field(code, position, headed, table, form, reading)
        # What the sheet itself shows is asked about when its cells are typed.
        if has_unit_in_doubt(key, position, headed, reading) and not has_unit_in_doubt(key, position, sheet, reading):
            ask_for_scale(key, position, headed, reading)


def _add_field(code: str, position: int, sheet: Sheet, table: Table, form: Form, reading: Reading) -> None:
    field = form.fields[code]
    key = field.column
    if reading.layout.columns[key].type == "code":
        _add_spellings(key, field.codes, field.empty, reading)
        _add_labelled_codes(key, {row.cell(position) for row in table.rows}, reading)
    stated = stated_unit(key, position, sheet, reading) if field.per_cent else None
    if stated and stated.factor == 0.01 and key not in reading.source.scale:
        reading.source = reading.source.model_copy(update={"scale": reading.source.scale | {key: 1}})


def _add_spellings(key: str, codes: dict[str, list[str]], empty: list[str], reading: Reading) -> None:
    column: Column = reading.layout.columns[key]
    spellings = {ours: [*usual, *codes.get(ours, [])] for ours, usual in column.codes.items()}
    widened = replace(column, codes=spellings, empty=[*column.empty, *empty])
    reading.layout = replace(reading.layout, columns=reading.layout.columns | {key: widened})


def _add_labelled_codes(key: str, texts: set[str], reading: Reading) -> None:
    """A code before its label decides, in any language. If the label is known to say otherwise, the user is asked."""
    found = {text: parts.groups() for text in texts if (parts := _LABELLED.fullmatch(text))}
    known = read_codes(key, {part for parts in found.values() for part in parts}, reading)
    for text, (code, label) in sorted(found.items()):
        if code in known and known.get(label, known[code]) == known[code]:
            ours = known[code]
            _add_spellings(key, {ours: [text]} if ours else {}, [] if ours else [text], reading)


def _with_whole_headings(sheet: Sheet, table: Table) -> Sheet:
    """The sheet with both lines of its header, and each code set off: in `C0170 thousands` it is not a number."""
    header = [
        re.sub(rf"(?i)({code})\b", r"\1:", name, count=1) if code else name
        for name, code in zip(sheet.header, table.codes, strict=True)
    ]
    return replace(sheet, header=header, units=table.captions, titles=[])
