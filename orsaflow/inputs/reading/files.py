"""Open any input's file as a sheet."""

import re

import duckdb

from orsaflow.inputs.reading.derived import prepare
from orsaflow.inputs.reading.form import forms
from orsaflow.inputs.reading.formats import open_plain, unpacked
from orsaflow.inputs.reading.forms import open_form
from orsaflow.inputs.reading.sheet import Reading, Sheet
from orsaflow.inputs.reading.units import row_of_units
from orsaflow.inputs.reading.words import fold, spelt_out

_UNIT_HEADERS = ("unit", "units", "unitofmeasure", "unite", "eenheid", "einheit")


def open_sheet(db: duckdb.DuckDBPyConnection, reading: Reading, rewrite: bool = False) -> Sheet:
    """The file's cells. With `rewrite`, a text file is split by the slow, tolerant parser throughout."""
    path = next(unpacked(reading))
    if form := forms().get(reading.layout.name):
        sheet = open_form(db, path, form, reading, rewrite)
        prepare(db, sheet, reading)
    else:
        sheet = open_plain(db, path, reading, rewrite)
    if not sheet.types:
        sheet.units = row_of_units(sheet.header, sheet.head)
    # A column may give the unit of each row's numbers, as Eurostat's does.
    stating = [position for position, name in enumerate(sheet.header) if fold(name) in _UNIT_HEADERS]
    sheet.titles += [
        f"({' '.join(spelt_out(cell)) or cell}) {cell}" for p in stating for cell in sorted(set(sheet.column(p)))[:20]
    ]
    if any(re.match(r"Scaling Factor: -?[1-9]", title) for title in sheet.titles):
        sheet.titles.append(f"per {10 ** int(re.findall(r'Scaling Factor: -?([1-9])', ' '.join(sheet.titles))[0])}")
    return sheet
