"""Tell a file's format from its content, unpack it if need be, and open it as that format."""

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
from orsaflow.inputs.reading.text import open_text
from orsaflow.inputs.reading.typed_formats import SAS_MARK, SAS_TRANSPORT_MARK, open_parquet, open_sas
from orsaflow.inputs.reading.workbooks import ZIP, is_workbook

_MARKUP = re.compile(
    rb"(?i)<(\?xml|!doctype|!--|(html|head|meta|style|table|div|body|\w+:\w+|\w+ xmlns)\b)|%pdf|{\\rtf|"
    rb"([\w-]+:.*\n){0,8}(mime-version:|content-type: *multipart)"
)
_JSON = re.compile(rb'[\s\[]*({\s*"|\[\s*(\[|"[^"]*"\s*[,\]]))')
_PARQUET_MARK = b"PAR1"


def _as_text(start: bytes) -> bytes:
    return start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")


def is_markup(start: bytes) -> bool:
    """Whether a file that starts so is a web page, XML or PDF."""
    return bool(_MARKUP.match(_as_text(start)))


def is_json(start: bytes) -> bool:
    """Whether a file that starts so is JSON."""
    return bool(_JSON.match(_as_text(start)))


def is_typed(start: bytes) -> bool:
    """Whether a file that starts so is Parquet or SAS."""
    return start.startswith((_PARQUET_MARK, SAS_MARK, SAS_TRANSPORT_MARK))


def open_plain(db: duckdb.DuckDBPyConnection, path: Path, reading: Reading, rewrite: bool = False) -> Sheet:
    """The cells of an unpacked file, below the header that names the input's columns."""
    if is_workbook(path):
        return open_workbook(path, reading)
    if reading.source.sheet:
        reading.ask(f"it is not a workbook. Remove {reading.setting}.sheet.")
    start = start_of(path)
    if start.startswith(_PARQUET_MARK):
        return open_parquet(db, path, reading)
    if is_typed(start):
        return open_sas(db, path, reading, transport=start.startswith(SAS_TRANSPORT_MARK))
    if is_markup(start):
        raise reading.refusal("it is a web page, XML or PDF, and not a table. Save it from Excel as .xlsx or CSV.")
    if is_json(start):
        raise reading.refusal("it is JSON, which is not accepted for this input. Export it as CSV, Excel or Parquet.")
    return open_text(path, reading, rewrite)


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
