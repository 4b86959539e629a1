"""Draft a study from a user's files."""

from __future__ import annotations

import glob
import json
import os
import re
import tempfile
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import takewhile
from pathlib import Path

from orsaflow.cli.dated_paths import day_named, following, quarter_end, undated
from orsaflow.core.errors import InputError
from orsaflow.core.formats import counted
from orsaflow.core.sql import connect
from orsaflow.inputs.layouts import layouts
from orsaflow.inputs.reading.draft import Draft
from orsaflow.inputs.reading.read import draft
from orsaflow.inputs.reading.recognise import recognise
from orsaflow.inputs.sources import Source
from orsaflow.study.dated import locate
from orsaflow.subjects.rates.queries import LAYOUT, eiopa_workbook, read_eiopa

_OPENING = """\
# A draft, from the files themselves. Answer each QUESTION by removing the # before the lines of one answer.
# Fill in each line marked so, and look over each that is marked `guess`.
# Then `orsaflow check` says what was read, and which results this study will give.
"""
_NO_CURVE = """\
# Nothing is valued without a curve: a flat rate, a table or EIOPA's workbook.
# curve: 0.025
"""
# Each quarter's file of these may hold that quarter's rows alone. That of any other input replaces the one before.
_OF_EVENTS = ("claims", "classes", "pmi_accounts", "transitions")
_LINKED = ("individuals", "claims")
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
    """A file, or one sheet of it. A folder stands for the Parquet files under it.

    Parts with one `header` can be read with the same settings. The files of a standard form have none.
    """

    path: Path
    sheet: str | None
    header: tuple[str, ...] = ()

    def __str__(self) -> str:
        return self.path.name + (f", sheet {self.sheet}" if self.sheet else "")


@dataclass
class Block:
    """The parts that one block of the study reads, and the draft of its settings. EIOPA's curve needs none."""

    parts: list[Part]
    source: Source
    draft: Draft | None = None

    def lines(self, day: date) -> list[str]:
        """Its YAML, with a path that follows the valuation date."""
        lines = [f"file: {json.dumps(following(self.source.file, day), ensure_ascii=False)}"]
        if self.source.sheet:
            lines.append(f"sheet: {json.dumps(self.source.sheet, ensure_ascii=False)}")
        if self.source.ignore:
            lines.append(f"ignore: {json.dumps(self.source.ignore, ensure_ascii=False)}  # sheets of other inputs")
        if self.draft:
            lines += [*self.draft.lines(unfilled=False), *self.draft.question_lines(), *_comments(self.draft)]
        return lines


def draft_study(files: list[Path], folder: Path, day: date | None = None) -> tuple[str, list[str]]:
    """The text of a study in `folder` that reads these files where they lie, and what to tell the user."""
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        parts, remarks, curve_day = _sorted_out(files, scratch)
        if not parts:
            raise InputError(
                "\n".join([*remarks, "No file was recognised. `orsaflow init DIR` writes one of each kind."])
            )
        inputs: dict[str, list[Block]] = {}
        for key, group in parts.items():
            remarks.append(f"{key}: {'; '.join(map(str, group))}")
            elsewhere = [part for other, theirs in parts.items() if other != key for part in theirs]
            if key == "curve" and curve_day:
                inputs[key] = [Block(group, _source(group, folder, []))]
            else:
                inputs[key] = _blocks(key, group, elsewhere, folder, scratch)
    _guess_a_lacking_segment(inputs)
    blocks = [block for each in inputs.values() for block in each]
    if questions := sum(len(block.draft.questions) for block in blocks if block.draft):
        remarks.append(f"The study has {counted(questions, 'question')} for you, each marked QUESTION.")
    day, why = (day, "") if day else _valuation_date(curve_day, blocks)
    return _study_text(inputs, day, why), remarks


def _valuation_date(curve_day: date | None, blocks: list[Block]) -> tuple[date, str]:
    """Our guess, and its reason."""
    if curve_day:
        return curve_day, "the date of the curve"
    if named := day_named(part.path for block in blocks for part in block.parts):
        return named, "the date in the files' names"
    if starts := [block.draft.last_start for block in blocks if block.draft and block.draft.last_start]:
        return quarter_end(max(starts)), "the end of the quarter of the latest start"
    return quarter_end(date.today() - timedelta(92)), "the last quarter"


def _study_text(inputs: dict[str, list[Block]], day: date, why: str) -> str:
    lines = [_OPENING, f"valuation_date: {day}" + f"  # guess: {why}" * bool(why), ""]
    if "curve" in inputs:
        lines += ["curve:", *(f"  {line}" for line in inputs["curve"][0].lines(day)), ""]
    else:
        lines += [_NO_CURVE]
    lines += ["inputs:"] * bool(inputs.keys() - {"curve"})
    for key, blocks in inputs.items():
        lines += [f"  {key}:"] * (key != "curve")
        for block in blocks if key != "curve" else ():
            first, *rest = block.lines(day)
            if len(blocks) == 1:
                lines += [f"    {line}" for line in [first, *rest]]
            else:
                lines += [f"    - {first}", *(f"      {line}" for line in rest)]
    return "\n".join(lines) + "\n" + _CLOSING


def _blocks(key: str, parts: list[Part], elsewhere: list[Part], folder: Path, scratch: Path) -> list[Block]:
    """A block for each file or sheet. Those with the same columns share one, if a pattern names just them."""
    layout = layouts().get(key, LAYOUT)

    def drafted(together: list[Part]) -> Block:
        source = _source(together, folder, elsewhere)
        paths = [file for path in sorted({part.path for part in together}) for file in _files(path)]
        others = [part.sheet for part in parts if part not in together and part.path in paths and part.sheet]
        reading = source.model_copy(update={"ignore": [*source.ignore, *others]})
        return Block(together, source, draft(paths, layout, reading, scratch, "curve" if key == "curve" else None))

    alike: dict[object, list[Part]] = {}
    for part in parts:
        alike.setdefault(part.header, []).append(part)
    groups = [each for same in alike.values() for each in ([same] if _pattern(same) else [[part] for part in same])]
    return [drafted(group) for group in groups]


def _guess_a_lacking_segment(inputs: dict[str, list[Block]]) -> None:
    """If the claims have one product that no contract has, it is that of the one block of contracts that names none."""
    contracts, claims = ([block.draft for block in inputs.get(key, []) if block.draft] for key in _LINKED)
    unnamed = [each for each in contracts if not each.segments]
    named = {segment for each in contracts for segment in each.segments}
    left_over = {segment for each in claims for segment in each.segments} - named
    if len(unnamed) == len(left_over) == 1:
        unnamed[0].guesses["defaults", "segment"] = left_over.pop()


def _files(path: Path) -> list[Path]:
    return locate(str(path), "--from", Path.cwd(), date.today())


def _sorted_out(files: list[Path], scratch: Path) -> tuple[dict[str, list[Part]], list[str], date | None]:
    """The parts of each input, the likeliest first; what was not recognised; and the date of EIOPA's curve."""
    scored: list[tuple[float, str, Part]] = []
    remarks, day = [], None
    named = [each for path in files for each in ([path] if path.is_dir() else _files(path))]
    paths = list(dict.fromkeys(path.parent.resolve() / path.name for path in named))
    for path in paths:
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
        for sheet, (header, ranking) in rankings.items():
            scored += [(*best, Part(path, sheet, header)) for best in ranking[:1]]
            remarks += [] if ranking else [f"{Part(path, sheet)} is left out: its columns are those of no input."]
    parts: dict[str, list[Part]] = {}
    for _, key, part in sorted(scored, key=lambda entry: -entry[0]):
        parts.setdefault(key, []).append(part)
    for key, group in parts.items():
        later = {part: latest for part in group if (latest := _later_extract(part, group, key))}
        remarks += [
            f"{part} is taken for an earlier extract of {latest}, and is read on its own date."
            for part, latest in later.items()
        ]
        parts[key] = [part for part in group if part not in later]
    if "curve" in parts:
        remarks += [f"{part} also looks like the curve, and is left out." for part in parts["curve"][1:]]
        del parts["curve"][1:]
    return parts, remarks, day


def _later_extract(part: Part, parts: list[Part], key: str) -> Part | None:
    """The same export at its latest date, if this is an earlier one. Read together, the two would count twice."""
    same = [other for other in parts if (undated(other.path), other.sheet) == (undated(part.path), part.sheet)]
    latest = max(same, key=lambda other: str(other.path))
    may_add_up = key in _OF_EVENTS and latest.path.parent == part.path.parent
    return None if latest == part or may_add_up else latest


def _pattern(parts: list[Part]) -> str | None:
    """A path or pattern that names these parts, and nothing else."""
    names = sorted({str(part.path) for part in parts})
    if len(names) * len({part.sheet for part in parts}) != len(parts):
        return None
    if len(names) == 1:
        return names[0]
    start, end = _shared_start(names), _shared_start([name[::-1] for name in names])[::-1]
    # The ending may begin within a word, as that of "positions_2025" and "actifs_2025" does.
    for ending in (re.sub(r"^[^\W_]+(?=[-_ .])", "", end), end):
        pattern = f"{glob.escape(start)}*{glob.escape(ending)}"
        if sorted(glob.glob(pattern)) == names:  # noqa: PTH207 (it is absolute)
            return pattern
    return None


def _source(parts: list[Part], folder: Path, elsewhere: list[Part]) -> Source:
    """Where a block's parts are, as seen from the study. It ignores the sheets that are read `elsewhere`."""
    pattern = _pattern(parts) or str(parts[0].path)
    near = [above for above in [folder.resolve(), *folder.resolve().parents[:2]] if Path(pattern).is_relative_to(above)]
    written = Path(os.path.relpath(pattern, folder.resolve()) if near else pattern).as_posix()
    sheets = list(dict.fromkeys(part.sheet for part in parts if part.sheet))
    paths = {part.path for part in parts}
    ignored = [part.sheet for part in elsewhere if part.path in paths and part.sheet and part.sheet not in sheets]
    return Source(file=written, sheet=sheets[0] if len(sheets) == 1 else sheets or None, ignore=ignored)


def _shared_start(texts: list[str]) -> str:
    return "".join(letters[0] for letters in takewhile(lambda each: len(set(each)) == 1, zip(*texts, strict=False)))


def _comments(found: Draft) -> list[str]:
    """What the draft leaves unused or unsettled."""
    unused = dict.fromkeys(reading.facts.get("ignored columns") for reading in found.readings)
    faults = [problem.cause for problem in found.problems if not (problem.settings or problem.answers)]
    return [f"# not used: {names}" for names in unused if names] + [f"# {' '.join(fault.split())}" for fault in faults]
