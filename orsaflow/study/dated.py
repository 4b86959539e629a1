"""Paths that follow the valuation date, and the blocks of a study that can come from such a file."""

import glob
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from pathlib import Path

from orsaflow.core.errors import InputError
from orsaflow.study.document import Document, Scalar, parse, read_text
from orsaflow.study.typed import typed_date

QUARTERLY_BLOCKS = ("position", "ledger")
# What Excel, LibreOffice and macOS leave beside a file, and what Spark leaves in a folder of Parquet.
_NOT_DATA = ("~$", ".", "_")


def locate(pattern: str, setting: str, folder: Path, day: date) -> list[Path]:
    """The files that a path names on a day, in order of name. A folder stands for the Parquet files under it."""
    parts = {"year": day.year, "quarter": (day.month + 2) // 3, "month": f"{day:%m}", "day": f"{day:%d}"}
    for key, value in parts.items():
        pattern = pattern.replace(f"{{{key}}}", str(value))
    paths = [Path(pattern.replace("{valuation_date}", f"{day:{form}}")).expanduser() for form in ("%Y-%m-%d", "%Y%m%d")]
    for path in paths:
        if found := sorted(_files(path, folder)):
            return found
    missing = folder / paths[0]
    raise InputError(f"{setting}: there is no file {missing}. Correct the path, which is relative to the study.")


def _files(path: Path, folder: Path) -> Iterator[Path]:
    if (folder / path).is_file():
        yield folder / path
        return
    matches = glob.glob(str(path), root_dir=folder)  # noqa: PTH207 (it may be absolute)
    for match in [folder / path] if (folder / path).is_dir() else [folder / match for match in matches]:
        if match.is_file() and not match.name.startswith("~$"):
            yield match
        for part in match.rglob("*") if match.is_dir() else ():
            if _is_parquet(part) and not any(name.startswith(_NOT_DATA) for name in part.relative_to(match).parts):
                yield part


def _is_parquet(path: Path) -> bool:
    """Hive and Athena write parts with no ending."""
    if path.suffix or not path.is_file():
        return path.suffix.lower() == ".parquet" and path.is_file()
    with path.open("rb") as file:
        return file.read(4) == b"PAR1"


def names_a_file(override: str) -> bool:
    """Whether an override may change which file a block comes from, or is of another block altogether."""
    block, _, key = override.partition("=")[0].strip().partition(".")
    return block not in QUARTERLY_BLOCKS or key in ("", "file")


def include_dated_files(document: Document, folder: Path) -> None:
    """Put in each quarterly block the keys of the YAML file that it names, as a path alone or as its `file`."""
    tree, day = document.tree, None
    with suppress(ValueError):
        day = typed_date(tree["valuation_date"].text) if isinstance(tree.get("valuation_date"), Scalar) else None
    for name in QUARTERLY_BLOCKS:
        if isinstance(tree.get(name), Scalar) and not tree[name].is_null:
            tree[name] = {"file": tree[name]}
        if not (isinstance(tree.get(name), dict) and isinstance(tree[name].get("file"), Scalar)):
            continue
        pattern = tree[name].pop("file")
        if day is None or pattern.is_null:  # the date's own fault is reported with the study's others
            continue
        path, *others = locate(pattern.text.replace("\\", "/"), name, folder, day)
        if others:
            raise InputError(f"{name}: {pattern.text} matches {len(others) + 1} files. Name one.")
        _include(document, name, path)


def _include(document: Document, name: str, path: Path) -> None:
    own = Document()
    figures = parse(read_text(path), str(path), own)
    depth = int(isinstance(figures, dict) and list(figures) == [name])  # the file may repeat the block's name
    figures = figures[name] if depth else figures
    if not isinstance(figures, dict):
        raise InputError(f"{path} should hold the keys of `{name}`, as YAML lines such as `assets: 232000000`.")
    if twice := [key for key in figures if key in document.tree[name]]:
        raise InputError(f"{name}.{twice[0]} is given both in the study and in {path}. Keep one.")
    document.tree[name] |= figures
    document.places |= {(name, *key[depth:]): f"{path.name}, {at}" for key, at in own.places.items() if key[depth:]}
    document.problems += [((name, *key[depth:]), problem) for key, problem in own.problems]
