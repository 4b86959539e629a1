"""Read the blocks of an input, each with its own files and settings, into one table."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date
from itertools import combinations
from pathlib import Path

import duckdb

from orsaflow.core.errors import InputError
from orsaflow.core.messages import Note
from orsaflow.inputs.layouts import Layout
from orsaflow.inputs.reading.read import last_row, read_block
from orsaflow.inputs.reading.review import review
from orsaflow.inputs.reading.sheet import Reading
from orsaflow.inputs.sources import Source

# Blocks that differ in these may make two rows of one line, as for the two lives of a contract.
_MEANING = {"columns", "formulas", "defaults", "wide"}


def read_blocks(
    db: duckdb.DuckDBPyConnection,
    target: str,
    layout: Layout,
    blocks: Mapping[str, Source],
    files: Mapping[str, Sequence[Path]],
    scratch: Path,
    today: date | None = None,
    currency: str | None = None,
) -> list[Reading]:
    """Fill the empty table `target` from each block in turn. Both mappings are by the block's key in the study.

    Raises InputError with the problems of all the blocks.
    """
    shown_as = _told_apart({path for paths in files.values() for path in paths}) if len(blocks) > 1 else {}
    readings, errors, rows = list[Reading](), list[InputError](), dict[str, range]()
    for setting, source in blocks.items():
        paths = files[setting]
        sharing = [blocks[other] for other in blocks if other != setting and not set(paths).isdisjoint(files[other])]
        wanted = Reading(paths[0], layout, _leaving_sheets_to(sharing, source), scratch, setting, today, paths)
        wanted.shown_as, wanted.names_sheet, wanted.currency = shown_as, bool(sharing), currency
        before = last_row(db, target)
        try:
            found = read_block(db, target, wanted)
            review(db, target, found)
            readings += found
        except InputError as error:
            errors.append(error)
        rows[setting] = range(before + 1, last_row(db, target) + 1)
    if errors:
        asides = [error.aside for error in errors if error.aside]
        raise InputError("\n\n".join(map(str, errors)), aside="\n\n".join(asides))
    _refuse_lines_read_twice(db, target, blocks, rows)
    _warn_of_a_lacking_segment(readings)
    return readings


def _told_apart(paths: set[Path]) -> dict[Path, str]:
    """A file that has the name of another is shown with its folder."""
    names = Counter(path.name for path in paths)
    return {path: f"{path.parent.name}/{path.name}" for path in paths if names[path.name] > 1}


def _leaving_sheets_to(others: list[Source], source: Source) -> Source:
    """A sheet that another block reads is not left unread, so no warning is to name it."""
    if source.sheet is None or "*" in str(source.sheet):
        return source
    sheets = [[other.sheet] if isinstance(other.sheet, str) else other.sheet or [] for other in others]
    return source.model_copy(update={"ignore": [*source.ignore, *(name for names in sheets for name in names)]})


def _refuse_lines_read_twice(
    db: duckdb.DuckDBPyConnection, target: str, blocks: Mapping[str, Source], rows: Mapping[str, range]
) -> None:
    for pair in combinations(blocks, 2):
        # Two filters are meant to share out the lines, whatever the defaults that each then gives them.
        meaning = _MEANING - {"defaults"} if all(blocks[setting].where for setting in pair) else _MEANING
        one, other = (blocks[setting].model_dump(include=meaning) for setting in pair)
        if one != other:
            continue
        places = [
            f"SELECT file, line FROM {target} WHERE row >= {rows[setting].start} AND row < {rows[setting].stop}"
            for setting in pair
        ]
        if shared := db.execute(f"{' INTERSECT '.join(places)} ORDER BY ALL LIMIT 1").fetchall():
            ((file, line),) = shared
            raise InputError(
                f"{file}: line {line:,} is read by both {pair[0]} and {pair[1]}, and would count twice. "
                "Give each block its own files, sheets or `where`."
            )


def _warn_of_a_lacking_segment(readings: list[Reading]) -> None:
    """Rows without a segment take the default terms, which is seldom meant where the other blocks have one."""
    with_one = {reading.setting for reading in readings if "segment" in reading.fed}
    for reading in readings if with_one else ():
        if reading.setting not in with_one and "segment" not in reading.source.columns:
            reading.warn(
                Note(
                    "reading.block_without_segment",
                    "it has no segment, unlike the input's other blocks. Name its product in "
                    "{setting}.defaults.segment, or set {setting}.columns.segment: null.",
                    setting=reading.setting,
                )
            )
