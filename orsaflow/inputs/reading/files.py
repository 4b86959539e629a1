"""Tell a file's format from its content, unpack it if need be, and open it as a sheet."""

import gzip
import zipfile
import zlib
from pathlib import Path
from typing import IO

import duckdb

from orsaflow.inputs.reading import limits
from orsaflow.inputs.reading.sheet import Reading, Sheet
from orsaflow.inputs.reading.text import open_text
from orsaflow.inputs.reading.typed_formats import SAS_MARK, SAS_TRANSPORT_MARK, open_parquet, open_sas
from orsaflow.inputs.reading.workbooks import is_workbook, open_workbook


def open_sheet(db: duckdb.DuckDBPyConnection, reading: Reading, rewrite: bool = False) -> Sheet:
    """The file's cells. With `rewrite`, a text file is split by the slow, tolerant parser throughout."""
    path = _unpacked(reading)
    if is_workbook(path):
        return open_workbook(path, reading)
    if reading.source.sheet:
        reading.problems.append(f"{reading.name}: it is not a workbook. Remove {reading.setting}.sheet.")
    start = _start(path)
    if start.startswith(b"PAR1"):
        return open_parquet(db, path, reading)
    if start.startswith((SAS_MARK, SAS_TRANSPORT_MARK)):
        return open_sas(db, path, reading, transport=start.startswith(SAS_TRANSPORT_MARK))
    if start.lstrip(b"\xef\xbb\xbf \r\n").lower().startswith((b"<?xml", b"<html", b"<!doctype", b"<table", b"%pdf")):
        raise reading.refusal("it is a web page, XML or PDF, and not a table. Save it from Excel as .xlsx or CSV.")
    return open_text(path, reading, rewrite)


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(64)


def _unpacked(reading: Reading) -> Path:
    path, start = reading.path, _start(reading.path)
    try:
        if start.startswith(b"\x1f\x8b"):
            reading.facts["packing"] = "gzip"
            with gzip.open(path) as stream:
                return _copy(stream, reading)  # type: ignore[arg-type]
        if start.startswith(b"PK\x03\x04") and not is_workbook(path):
            reading.facts["packing"] = "zip"
            with zipfile.ZipFile(path) as archive:
                names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
                if len(names) != 1:
                    raise reading.refusal(f"the archive holds {len(names)} files. Unpack it, and name those to read.")
                with archive.open(names[0]) as member:
                    return _copy(member, reading)
    except (EOFError, gzip.BadGzipFile, zlib.error, zipfile.BadZipFile, RuntimeError, UnicodeError):
        raise reading.refusal("it is damaged, cut short or protected by a password. Copy or export it again.") from None
    return path


def _copy(stream: IO[bytes], reading: Reading) -> Path:
    target, most = reading.scratch / "unpacked", limits.unpacked_bytes(reading.path.stat().st_size)
    with target.open("wb") as copy:
        while block := stream.read(1 << 20):
            if copy.tell() + len(block) > most:
                raise reading.refusal(f"it unpacks to more than the limit of {most // 10**6:,} MB. Unpack it yourself.")
            copy.write(block)
    return target
