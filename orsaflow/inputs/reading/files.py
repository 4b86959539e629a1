"""Tell a file's format from its content, unpack it if need be, and open it as a sheet."""

import errno
import gzip
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import duckdb

from orsaflow.inputs.reading import limits
from orsaflow.inputs.reading.encodings import start_of
from orsaflow.inputs.reading.sheet import Reading, Sheet
from orsaflow.inputs.reading.tabs import open_workbook
from orsaflow.inputs.reading.text import open_text, text_cells
from orsaflow.inputs.reading.typed_formats import SAS_MARK, SAS_TRANSPORT_MARK, open_parquet, open_sas
from orsaflow.inputs.reading.units import row_of_units
from orsaflow.inputs.reading.words import fold, spelt_out
from orsaflow.inputs.reading.workbooks import ZIP, is_workbook, opened

_MARKUP = re.compile(
    rb"(?i)<(\?xml|!doctype|!--|(html|head|meta|style|table|div|body|\w+:\w+|\w+ xmlns)\b)|%pdf|{\\rtf|"
    rb"([\w-]+:.*\n){0,8}(mime-version:|content-type: *multipart)"
)
_UNIT_HEADERS = ("unit", "units", "unitofmeasure", "unite", "eenheid", "einheit")


def open_sheet(db: duckdb.DuckDBPyConnection, reading: Reading, rewrite: bool = False) -> Sheet:
    """The file's cells. With `rewrite`, a text file is split by the slow, tolerant parser throughout."""
    sheet = _open(db, next(unpacked(reading)), reading, rewrite)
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


def _open(db: duckdb.DuckDBPyConnection, path: Path, reading: Reading, rewrite: bool) -> Sheet:
    if is_workbook(path):
        return open_workbook(path, reading)
    if reading.source.sheet:
        reading.ask(f"it is not a workbook. Remove {reading.setting}.sheet.")
    start = start_of(path)
    if start.startswith(b"PAR1"):
        return open_parquet(db, path, reading)
    if start.startswith((SAS_MARK, SAS_TRANSPORT_MARK)):
        return open_sas(db, path, reading, transport=start.startswith(SAS_TRANSPORT_MARK))
    text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if _MARKUP.match(text):
        raise reading.refusal("it is a web page, XML or PDF, and not a table. Save it from Excel as .xlsx or CSV.")
    if re.match(rb'[\s\[]*({\s*"|\[\s*(\[|"[^"]*"\s*[,\]]))', text):
        raise reading.refusal("it is JSON, which is not accepted for this input. Export it as CSV, Excel or Parquet.")
    return open_text(path, reading, rewrite)


def raw_tables(path: Path, reading: Reading) -> dict[str, list[list[str]]]:
    """The cells of each visible sheet of a workbook, or of a text file under the name "". Typed formats give none."""
    if is_workbook(path):
        with opened(path, reading.name) as book:
            return {name: list(book.texts(name)) for name in book.visible}
    typed = start_of(path).startswith((b"PAR1", SAS_MARK, SAS_TRANSPORT_MARK))
    return {} if typed else {"": text_cells(path, reading)}


def unpacked(reading: Reading, several: bool = False) -> Iterator[Path]:
    """The file itself, or what it packs. A zip may hold `several` files, each of which takes the last one's place."""
    path, start = reading.path, start_of(reading.path)
    try:
        if start.startswith(b"\x1f\x8b"):
            reading.facts["packing"] = "gzip"
            with gzip.open(path) as stream:
                yield _copy(stream, reading)  # type: ignore[arg-type]
        elif start.startswith(ZIP) and not is_workbook(path):
            reading.facts["packing"] = "zip"
            with zipfile.ZipFile(path) as archive:
                names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
                if len(names) != 1 and not several:
                    raise reading.refusal(f"the archive holds {len(names)} files. Unpack it, and name those to read.")
                for name in names:
                    with archive.open(name) as member:
                        yield _copy(member, reading)
        else:
            yield path
    except (EOFError, gzip.BadGzipFile, zlib.error, zipfile.BadZipFile, RuntimeError, UnicodeError) as error:
        if isinstance(error.__context__, OSError) and error.__context__.errno not in (None, errno.EINVAL):
            raise error.__context__ from None
        raise reading.refusal("it is damaged, cut short or protected by a password. Copy or export it again.") from None


def _copy(stream: IO[bytes], reading: Reading) -> Path:
    target, most = reading.scratch / "unpacked", limits.unpacked_bytes(reading.path.stat().st_size)
    with target.open("wb") as copy:
        while block := stream.read(1 << 20):
            if copy.tell() + len(block) > most:
                raise reading.refusal(f"it unpacks to more than the limit of {most // 10**6:,} MB. Unpack it yourself.")
            copy.write(block)
    return target
