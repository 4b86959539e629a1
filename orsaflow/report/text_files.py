"""The text of a file that the user wrote for the report."""

from pathlib import Path

from orsaflow.core.errors import InputError


def decoded(path: Path, content: bytes, encoding: str = "utf-8-sig") -> str:
    """A file's content as text. One in another encoding is refused with its line."""
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: the text is not in UTF-8. Save the file in that encoding.") from None
