"""A damaged or oversized file gets a message, and never a traceback."""

import contextlib
import gzip
import random
import zipfile
from collections import Counter
from datetime import date

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from orsaflow.core.errors import InputError

import file_cases as forms

GRID = [["birth_date", "start_date", "sex", "annual_benefit", "claim_id"]] + [
    [date(1980, 1, 13), date(2020, 5, day), "F", 1200.5, f"C {day}"] for day in range(1, 20)
]
WRITERS = {
    "csv": forms.write_text,
    "quoted": lambda path, grid: forms.write_text(path, grid, ";", "\r\n", quote_all=True),
    "utf16": lambda path, grid: forms.write_text(path, grid, encoding="utf-16"),
    "gzip": lambda path, grid: forms.write_text(path, grid, packed=True),
    "xlsx": lambda path, grid: forms.write_xlsx(path, {"A": grid}),
    "xls": forms.write_xls,
    "xlsb": forms.write_xlsb,
    "parquet": forms.write_typed,
    "sas": lambda path, grid: forms.write_typed(path, grid, sas=True),
}


def spoilt_rows(path):
    """How many of the rows read as sound are none of those written, in the columns that the reader found."""
    read = forms.read("claims", path)
    found = [place for place, key in enumerate(GRID[0]) if key not in read.facts.get("absent columns", "")]
    written = Counter(tuple("female" if row[p] == "F" else row[p] for p in found) for row in GRID[1:])
    sound = Counter(tuple(row[GRID[0][p]] for p in found) for row in read.rows if not row["unreadable"])
    return (sound - written).total(), len(read.rows)


@pytest.mark.parametrize("kind", WRITERS)
@settings(max_examples=6)
@given(seed=st.integers(0, 2**32))
@example(seed=1002)
def test_a_mangled_file_is_read_or_refused(kind, seed, tmp_path):
    """A checksum lets no wrong row through. Without one, a blow may spoil the row that it strikes, and no other."""
    chance, path = random.Random(f"{kind} {seed}"), tmp_path / "file"
    WRITERS[kind](path, GRID)
    assert spoilt_rows(path) == (0, len(GRID) - 1)
    content, blows = bytearray(path.read_bytes()), chance.randint(1, 3)
    for _ in range(blows):
        at = chance.randrange(len(content) + 1)
        junk = chance.choice([b'"', b",", b";", b"\n", b"\r", b"\0", b"", chance.randbytes(1), chance.randbytes(40)])
        content[at : chance.choice([at, at + len(junk), at + 1, len(content)])] = junk
    path.write_bytes(content)
    with contextlib.suppress(InputError):
        spoilt, rows = spoilt_rows(path)
        if kind in ("gzip", "xlsx", "xlsb"):
            assert (spoilt, rows) == (0, len(GRID) - 1)
        assert spoilt <= blows


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "it is empty"),
        (b"\xef\xbb\xbf\n \n", "it is empty"),
        (bytes(range(256)) * 9, "binary or damaged"),
        (gzip.compress(b"birth_date,start_date\n" * 99)[:-12], "cut short"),
        (b"PK\x03\x04 and no more", "cut short"),
        (b"PAR1 and no more", "cut short"),
        (b"\xd0\xcf\x11\xe0 and no more", "damaged or has a password"),
        ("birth_date,start_date\n".encode("utf-16")[:-1], "cut short"),
        (b"<html><table><tr><td>birth_date", "Save it from Excel"),
        (b"birth_date,start_date\n" + b"x" * 2_000_000, "line 2 is longer than the limit"),
        (b"birth_date,start_date" + b",x" * 3000, "3,002 columns, and the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_message_names_the_damage(content, message):
    with pytest.raises(InputError, match=f"file.csv: .*{message}"):
        forms.read_text("claims", content)


def test_a_file_that_unpacks_beyond_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("orsaflow.inputs.reading.limits.FREELY_UNPACKED_BYTES", 10**6)
    with pytest.raises(InputError, match="unpacks to more than"):
        forms.read_text("claims", gzip.compress(b"\n" * 10**7))
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 10**7)
    with pytest.raises(InputError, match="unpacks to more than"):
        forms.read("claims", tmp_path / "book.xlsx")


def test_a_stray_cell_in_the_far_corner_is_refused_before_the_sheet_is_loaded(tmp_path):
    import xlsxwriter

    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, GRID[0])
        sheet.write("XFD1048576", "x")
    with pytest.raises(InputError, match="row 1,048,576 and column 16,384"):
        forms.read("claims", tmp_path / "book.xlsx")
