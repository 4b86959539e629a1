"""Draft a study from a user's files."""

from __future__ import annotations

import glob
import json
import os
import tempfile
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import takewhile
from pathlib import Path

from orsaflow.core.errors import InputError
from orsaflow.core.sql import connect
from orsaflow.inputs.layouts import layouts
from orsaflow.inputs.reading.draft import Draft
from orsaflow.inputs.reading.read import draft
from orsaflow.inputs.reading.recognise import recognise
from orsaflow.inputs.sources import Source
from orsaflow.study.dated import locate
from orsaflow.subjects.rates.queries import LAYOUT, eiopa_workbook, read_eiopa

_OPENING = """\
# A draft, from the files themselves. Look over each line marked `guess`, and fill in each marked so.
# Then `orsaflow check` says what was read, and which results this study will give.
"""
_CLOSING = """
# No expense is valued until you state them, and there is no ratio without assets: list them in inputs.assets, or give
# their total.
# valuation:
#   expenses: {per_contract: 0, of_premiums: 0}
# position:
#   assets: 0
"""


@dataclass(frozen=True)
class Part:
    """A file, or one sheet of it. A folder stands for the Parquet files under it."""

    path: Path
    sheet: str | None

    def __str__(self) -> str:
        return self.path.name + (f", sheet {self.sheet}" if self.sheet else "")


def draft_study(files: list[Path], folder: Path) -> tuple[str, list[str]]:
    """The text of a study in `folder` that reads these files where they lie, and what to tell the user."""
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        parts, remarks, day = _sorted_out(files, scratch)
        if not parts:
            raise InputError(
                "\n".join([*remarks, "No file was recognised. `orsaflow init DIR` writes one of each kind."])
            )
        blocks, starts = {}, []
        for key, group in parts.items():
            source, paths, others = _source(group, folder)
            remarks += [
                f"{part} also looks like {key}, and is left out: a path names one set of files." for part in others
            ]
            blocks[key] = [f"file: {json.dumps(source.file, ensure_ascii=False)}"]
            blocks[key] += [f"sheet: {json.dumps(source.sheet, ensure_ascii=False)}"] * bool(source.sheet)
            remarks.append(f"{key}: {', '.join(str(part) for part in group if part not in others)}")
            if key != "curve" or day is None:
                found = draft(paths, layouts().get(key, LAYOUT), source, scratch)
                blocks[key] += found.lines(unfilled=False) + _comments(found)
                starts += [found.last_start] if found.last_start else []
    why = (
        "the date of the curve"
        if day
        else "the end of the quarter of the latest start"
        if starts
        else "the last quarter"
    )
    day = day or _quarter_end(max(starts)) if day or starts else _quarter_end(date.today() - timedelta(92))
    lines = [_OPENING, f"valuation_date: {day}  # guess: {why}", ""]
    if curve := blocks.pop("curve", None):
        lines += ["curve:", *(f"  {line}" for line in curve), ""]
    else:
        lines += [
            "# Nothing is valued without a curve: a flat rate, a table or EIOPA's workbook.",
            "# curve: 0.025",
            "",
        ]
    lines += ["inputs:"] * bool(blocks)
    for key, block in blocks.items():
        lines += [f"  {key}:", *(f"    {line}" for line in block)]
    return "\n".join(lines) + "\n" + _CLOSING, remarks


def _files(path: Path) -> list[Path]:
    return locate(str(path), "--from", Path.cwd(), date.today())


def _sorted_out(files: list[Path], scratch: Path) -> tuple[dict[str, list[Part]], list[str], date | None]:
    """The parts of each input, the likeliest first; what was not recognised; and the date of EIOPA's curve."""
    scored: list[tuple[float, str, Part]] = []
    remarks, day = [], None
    named = [each for path in files for each in ([path] if path.is_dir() else _files(path))]
    for path in dict.fromkeys(path.parent.resolve() / path.name for path in named):
        first = _files(path)[0]
        try:
            if workbook := eiopa_workbook(first, scratch):
                published = read_eiopa(workbook, "Euro").day
                day = max(day or published, published)
                scored.append((published.toordinal(), "curve", Part(path, None)))
                continue
            with connect() as db:
                rankings = recognise(db, first, [*layouts().values(), LAYOUT], scratch)
        except InputError as error:
            remarks.append(str(error))
            continue
        for sheet, ranking in rankings.items():
            scored += [(*best, Part(path, sheet)) for best in ranking[:1]]
            remarks += [] if ranking else [f"{Part(path, sheet)} is left out: its columns are those of no input."]
    parts: dict[str, list[Part]] = {}
    for _, key, part in sorted(scored, key=lambda entry: -entry[0]):
        parts.setdefault(key, []).append(part)
    if "curve" in parts:
        remarks += [f"{part} also looks like the curve, and is left out." for part in parts["curve"][1:]]
        del parts["curve"][1:]
    return parts, remarks, day


def _source(parts: list[Part], folder: Path) -> tuple[Source, list[Path], list[Part]]:
    """One input's source, its files, and the parts that it cannot name: several files need a pattern that fits them."""
    paths = sorted({part.path for part in parts})
    names = [str(path) for path in paths]
    start, end = _shared_start(names), _shared_start([name[::-1] for name in names])[::-1]
    pattern = f"{glob.escape(start)}*{glob.escape(end)}"
    if len(paths) == 1 or sorted(glob.glob(pattern)) != sorted(names):  # noqa: PTH207 (it is absolute)
        pattern, paths = str(parts[0].path), [parts[0].path]
    sheets = list(dict.fromkeys(part.sheet for part in parts if part.path in paths and part.sheet))
    near = [above for above in [folder.resolve(), *folder.resolve().parents[:2]] if Path(pattern).is_relative_to(above)]
    written = Path(os.path.relpath(pattern, folder.resolve()) if near else pattern).as_posix()
    source = Source(file=written, sheet=sheets[0] if len(sheets) == 1 else sheets or None)
    return source, [file for path in paths for file in _files(path)], [part for part in parts if part.path not in paths]


def _shared_start(texts: list[str]) -> str:
    return "".join(letters[0] for letters in takewhile(lambda each: len(set(each)) == 1, zip(*texts, strict=False)))


def _comments(found: Draft) -> list[str]:
    """What the draft leaves unused or unsettled."""
    unused = dict.fromkeys(reading.facts.get("ignored columns") for reading in found.readings)
    faults = [problem.cause for problem in found.problems if not problem.settings]
    return [f"# not used: {names}" for names in unused if names] + [f"# {' '.join(fault.split())}" for fault in faults]


def _quarter_end(day: date) -> date:
    month = (day.month + 2) // 3 * 3
    return date(day.year + month // 12, month % 12 + 1, 1) - timedelta(1)
