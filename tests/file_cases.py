"""Write known rows in the forms in which people save them, and read them back."""

import csv
import gzip
import io
import re
import struct
import tempfile
import textwrap
import zipfile
from dataclasses import dataclass
from datetime import date, datetime
from itertools import zip_longest
from pathlib import Path

import duckdb
import pytest
import yaml

from orsaflow.core.errors import InputError
from orsaflow.inputs.layouts import layouts
from orsaflow.inputs.reading.read import create_table, read_into
from orsaflow.inputs.reading.review import review
from orsaflow.inputs.sources import Source

TODAY = date(2025, 12, 31)
FRENCH = "janvier février mars avril mai juin juillet août septembre octobre novembre décembre".split()  # noqa: SIM905
GERMAN = "Jan. Feb. März Apr. Mai Juni Juli Aug. Sept. Okt. Nov. Dez.".split()  # noqa: SIM905
DATES = [
    date.isoformat,
    lambda d: f"{d:%d/%m/%Y}",
    lambda d: f"{d.month}/{d.day}/{d.year} 12:00:00 AM",
    lambda d: f"{d:%d.%m.%Y} 23:59",
    lambda d: f"{d:%d-%m-%y}",
    lambda d: f"{d:%Y%m%d}",
    lambda d: f"{d:%d%m%Y}",
    lambda d: f"{d:%d%b%Y}".upper(),
    lambda d: f"{d:%d%b%Y}:00:00:00.000".upper(),
    lambda d: f"{d:%d-%b-%y}",
    lambda d: f"{d:%A, %B} {d.day}, {d.year}",
    lambda d: f"{d.day} {FRENCH[d.month - 1]} {d.year}",
    lambda d: f"{d.day}. {GERMAN[d.month - 1]} {d.year}",
    lambda d: f"{d}T23:30:00+01:00",
    lambda d: str((d - date(1899, 12, 30)).days),
]
NUMBERS = [
    repr,
    lambda x: f"{x:.2f}".replace(".", ","),
    lambda x: f"£{x:,.2f}",
    lambda x: f"{x:,.2f} €".translate(str.maketrans(",.", "\u00a0,")),
    lambda x: f"EUR {x:,.2f}".translate(str.maketrans(",.", ".,")),
    lambda x: f"{x:,.2f}".replace(",", "'"),
    lambda x: f"{x * 100:.0f} %",
    lambda x: f"{x:.10E}".replace(".", ","),
    lambda x: f"({-x:.2f})" if x < 0 else f"+{x:.2f}",
]
BANDS = ["{0}-{1}", "{0} – {1}", "{0} à {1} ans", "{0} to {1}", "{0} t/m {1}", "[{0};{2}[", "[{0}, {2})", "Y{0}-{1}"]
OPEN_BANDS = ["{0}+", "{0} et plus", ">={0}", "{0} and over", "{0} jaar en ouder", "ab {0}"]


@dataclass
class Read:
    rows: list[dict]
    facts: dict
    notes: str

    def __getitem__(self, column):
        return [row[column] for row in self.rows]


def read(name, *paths, reviewed=False, **settings):
    """Read files as the ingest stage does. `name` is an input's, or a layout. Made-up rows are not `reviewed`."""
    layout = layouts()[name] if isinstance(name, str) else name
    with duckdb.connect(config={"threads": 2}) as db, tempfile.TemporaryDirectory() as scratch:
        create_table(db, "t", layout)
        found = read_into(db, "t", paths, layout, Source(file="x", **settings), Path(scratch), TODAY)
        if reviewed:
            review(db, "t", found)
        columns = db.sql("FROM t").columns
        rows = [dict(zip(columns, row, strict=True)) for row in db.execute("FROM t").fetchall()]
    numbers = [row["row"] for row in rows]
    assert numbers == sorted(set(numbers))
    return Read(rows, found[0].facts, "\n".join(message for each in found for _, message in each.notes))


def read_text(name, content, **settings):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "file.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read(name, path, **settings)


def refusal(name, text, **settings):
    with pytest.raises(InputError) as caught:
        read_text(name, text, **settings)
    return f"{caught.value}\n{caught.value.aside}"


def pasted(message):
    """The drafted settings, with no question answered."""
    return yaml.safe_load(textwrap.dedent("\n".join(line for line in message.split("\n") if line.startswith("    "))))


def questions(text):
    """The answers to each question of a message or a drafted study, as settings."""
    found = []
    for question in re.split(r"## QUESTION", text)[1:]:
        answers = re.findall(r"## (?:Either|Or|If so):\n((?: *# (?!not used)\w+: .*\n?)+)", question)
        found.append([yaml.safe_load(re.sub(r"(?m)^ *# ", "", answer)) for answer in answers])
    return found


def answered(message, *choices):
    """The drafted settings with an answer to each question: the one at that place in `choices`, or else the first."""
    settings = pasted(message) or {}
    for answers, choice in zip_longest(questions(message), choices, fillvalue=0):
        for key, value in answers[choice].items():
            earlier = settings.get(key)
            settings[key] = earlier | value if isinstance(earlier, dict) else earlier + value if earlier else value
    return settings


def answered_study(path):
    """Choose the first answer to each question of a drafted study, as a user does: by removing its # marks."""
    first_answer = r"## (?:Either|If so):\n((?: *# (?!not used)\w+: .*\n)+)"
    text = re.sub(first_answer, lambda found: re.sub(r"(?m)^( *)# ", r"\1", found[0]), path.read_text("utf-8"))
    path.write_text(text, "utf-8")


def write_text(path, grid, separator=",", end="\n", encoding="utf-8", quote_all=False, packed=False, first=""):
    text = io.StringIO()
    quoting = csv.QUOTE_ALL if quote_all else csv.QUOTE_MINIMAL
    csv.writer(text, delimiter=separator, lineterminator=end, quoting=quoting).writerows(grid)
    content = ((first + end if first else "") + text.getvalue()).encode(encoding)
    path.write_bytes(gzip.compress(content, mtime=0) if packed else content)


def write_xlsx(path, sheets, **options):
    import xlsxwriter

    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy", **options}) as book:
        book.set_properties({"created": datetime(2025, 1, 1)})
        for name, grid in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(grid):
                sheet.write_row(number, 0, row)


def write_xls(path, grid):
    import xlwt

    book, day = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD/MM/YYYY")
    sheet = book.add_sheet("Feuil1")
    for number, row in enumerate(grid):
        for place, cell in enumerate(row):
            sheet.write(number, place, cell, *[day] * isinstance(cell, date))
    book.save(str(path))


def write_xlsb(path, grid):
    """The least that makes a binary workbook. It has no styles, so a date is a serial number."""

    def seven_bits(number):
        return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + seven_bits(number >> 7)

    def record(kind, body=b""):
        return seven_bits(kind) + seven_bits(len(body)) + body

    def string(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    sheet = record(129) + record(148, struct.pack("<4I", 0, len(grid) - 1, 0, max(map(len, grid)) - 1)) + record(145)
    for number, row in enumerate(grid):
        sheet += record(0, struct.pack("<I", number) + bytes(13))
        for place, cell in enumerate(row):
            where = struct.pack("<2I", place, 0)
            value = (cell - date(1899, 12, 30)).days if isinstance(cell, date) else cell
            if isinstance(value, bytes):  # the code of an error
                sheet += record(3, where + value)
            elif value != "":
                sheet += (
                    record(6, where + string(value))
                    if isinstance(value, str)
                    else record(5, where + struct.pack("<d", value))
                )
    bundle = record(156, struct.pack("<2I", 0, 1) + string("rId1") + string("Blad1"))
    link = '<Relationship Id="rId1" Type="worksheet" Target="worksheets/sheet1.bin"/>'
    main = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "_rels/.rels",
            f'<Relationships><Relationship Id="a" Type="{main}" Target="xl/workbook.bin"/></Relationships>',
        )
        archive.writestr(
            "xl/workbook.bin", record(131) + record(143) + bundle + record(144) + record(157, bytes(26)) + record(132)
        )
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{link}</Relationships>")
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(146) + record(130))


def write_typed(path, grid, sas=False):
    import pandas as pd

    frame = pd.DataFrame([[None if cell == "" else cell for cell in row] for row in grid[1:]], columns=grid[0])
    if sas:
        import pyreadstat

        pyreadstat.write_xport(frame, str(path))
    else:
        with duckdb.connect() as db:
            db.register("frame", frame)
            db.execute(f"COPY frame TO '{path}' (FORMAT parquet)")
