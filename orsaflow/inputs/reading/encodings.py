"""Find the encoding of a text file."""

import codecs
import re
from itertools import islice
from pathlib import Path
from typing import TextIO

UTF8 = "utf-8-sig"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SIGN = rb"[\x81-\x84\x86-\x8b\x8d-\x90\x98-\x9b\x9d\x9f\xa1-\xa9\xac\xaf\xb1\xb3\xb6\xb8\xb9\xbc-\xbf\xd7\xf7]"
_FOREIGN = re.compile(rb"(?<![A-Za-z])[\xc0-\xff]{3}|[\xc0-\xff]{4}|[A-Za-z]" + _SIGN + rb"[a-z]")
_MIXED = "UTF-8, with some Windows-1252"
USUAL_NAMES = {UTF8: "UTF-8", "cp1252": "Windows-1252", _MIXED: _MIXED}


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return bytes(error.object[error.start : error.end]).decode("cp1252", "replace"), error.end


codecs.register_error("orsaflow-1252", _as_windows_1252)


def start_of(path: Path) -> bytes:
    """A file's first bytes, which tell its format."""
    with path.open("rb") as file:
        return file.read(4096)


def find_encoding(path: Path, stated: str | None = None) -> str:
    """The encoding that the file marks, else the one stated, else UTF-8 if the whole file is, else Windows-1252."""
    start = start_of(path)
    marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    stated = None if start.startswith(codecs.BOM_UTF8) else stated
    return marked or stated or _unmarked_utf16(start) or _utf8_or_1252(path)


def decoded(path: Path, encoding: str) -> TextIO:
    """The file as text, with every kind of line end read as a line feed."""
    if encoding == _MIXED:
        return path.open(encoding=UTF8, errors="orsaflow-1252")
    return path.open(encoding=encoding, errors="replace" if encoding == "cp1252" else "strict")


def looks_foreign(path: Path) -> bool:
    """Whether a file's first accents, read as Windows-1252, make words that no western language has.

    Cyrillic and Greek give words of accented letters only; other code pages put signs inside words.
    """
    with path.open("rb") as file:
        accented = (block for block in iter(lambda: file.read(1 << 20), b"") if not block.isascii())
        return any(map(_FOREIGN.search, islice(accented, 4)))


def _unmarked_utf16(start: bytes) -> str | None:
    """Latin text in UTF-16 has a zero in every other byte."""
    for name, high, low in (("utf-16-le", start[1::2], start[::2]), ("utf-16-be", start[::2], start[1::2])):
        if high.count(0) > 0.8 * len(high) and low.count(0) < 0.1 * len(low):
            return name
    return None


def _utf8_or_1252(path: Path) -> str:
    decoder, invalid, accents = codecs.getincrementaldecoder("utf-8")("ignore"), 0, 0
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            pending = len(decoder.getstate()[0])
            if pending or not block.isascii():
                text = decoder.decode(block)
                valid = len(text.encode())
                accents += valid - len(text)
                invalid += pending + len(block) - valid - len(decoder.getstate()[0])
    invalid += len(decoder.getstate()[0])
    if not invalid:
        return UTF8
    return _MIXED if accents >= invalid else "cp1252"
