"""Find a file's header, and decide which of its columns feeds each of ours."""

import re
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import lru_cache

from orsaflow.inputs.layouts import Column
from orsaflow.inputs.reading import limits
from orsaflow.inputs.reading.dates import read_date
from orsaflow.inputs.reading.sheet import Reading, Sheet
from orsaflow.inputs.reading.spread import find_spread
from orsaflow.inputs.reading.words import SPACES, fold, is_empty, listed, unaccented, with_umlauts_spelt_out, words

_LINKS = {"de", "du", "d", "l", "la", "of", "the", "van", "der", "des"}
_UNIT_WORDS = {"in", "en", "year", "years", "ans", "annees", "jaar", "jaren", "jahre", "date", "days", "unit", "units"}
_SIZED = re.compile(
    r"%|‰|\b(pct|percent|per cent|per mille|thousands?|milliers?|millions?|mio|tsd|[kmt]eur)\b|\b[kmt] ?[€£$]|"
    r"[€£$] ?[km]\b|\b000s?\b|\b1[ ,.]?000\b"
)
_FACTORS = {
    r"%|\b(pct|per ?cent)\b": 0.01,
    "‰|per mille": 0.001,
    r"\b(millions?|mio|meur)\b|\bm ?[€£$]|[€£$] ?m\b": 1_000_000,
    _SIZED.pattern: 1000,
    "quarterly|trimestriel|kwartaal|quartals": 4,
    "monthly|(per|a) month|mensu[ae]l|par mois|maand|monat": 12,
    "weekly|(per|a) week|hebdo": 52,
    "daily|(per|a) day|journalier|par jour|per dag|tagegeld": 365.25,
}
_UNIT = re.compile(
    r"(\b(in|en)\b)?\s*(\b[kmt]?(eur|euros?|gbp|chf|usd)\b|\b[kmt] ?€|[€£$%‰*])|"
    r"[(\[]\s*(in |en )?(years|ans|annees|jaren|jahren?|[dmyjat]{2,4}([-/. ]?[dmyjat]{2,4}){2}|[mhf1]/[fvwm2])\s*[)\]]"
)
_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{2,4}|\d\d[- ]?[A-Za-z]{3}[- ]?\d\d|^(19|20)\d\d[01]\d[0-3]\d$")


@dataclass(frozen=True)
class Header:
    """A row that may be the header. The higher its `rank` the likelier; it is `complete` with every required column."""

    cells: list[str]
    position: int
    rank: tuple[int, int]
    complete: bool


@dataclass
class Match:
    """The position of the file's column for each of ours, and all its positions where several could be meant."""

    positions: dict[str, int] = field(default_factory=dict)
    rivals: dict[str, list[int]] = field(default_factory=dict)


@lru_cache(maxsize=10_000)
def _meaning(header: str) -> tuple[str, ...]:
    """A header's words, without its unit and its small linking words."""
    bare = _UNIT.sub(" ", unaccented(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).replace("_", " ")))
    return tuple(word for word in words(bare) if word not in _LINKS) or words(header)


def _forms(header: str) -> set[str]:
    """Two headers are the same if they share one of these."""
    meaning = _meaning(header)
    return {fold(header), "".join(meaning), "".join(sorted(meaning))} - {""}


def _known_headers(reading: Reading) -> dict[str, list[tuple[int, str]]]:
    """For each form of a header, our columns that it may feed: mapped by the study (0), by name (1) or by alias (2)."""
    known: dict[str, list[tuple[int, str]]] = {}
    for key, column in reading.layout.columns.items():
        if key in reading.source.columns:
            theirs = reading.source.columns[key]
            spellings = [(0, {fold(theirs)})] if theirs else []
        else:
            spellings = [(1, _forms(key)), *((2, _forms(alias)) for alias in with_umlauts_spelt_out(column.aliases))]
        for level, forms in spellings:
            for form in forms:
                known.setdefault(form, []).append((level, key))
    return known


def _match(cells: list[str], known: dict[str, list[tuple[int, str]]], reading: Reading) -> Match:
    offers: dict[str, list[tuple[float, int]]] = {}
    for position, cell in enumerate(cells):
        claims = {claim for form in _forms(cell[:200]) for claim in known.get(form, ())} if cell else set()
        for level, key in claims:
            if level == min(claims)[0] and (level or fold(cell) == fold(reading.source.columns[key] or "")):
                exact = cell == reading.source.columns.get(key)
                offers.setdefault(key, []).append((level - exact / 2, position))
    match = Match()
    for key in filter(offers.__contains__, reading.layout.columns):
        best = [position for level, position in offers[key] if level == min(offers[key])[0]]
        match.positions[key] = best[0]
        if len(best) > 1:
            match.rivals[key] = best
    return match


def name_columns(cells: list[str], reading: Reading) -> Match:
    """Which of our columns these headers name."""
    return _match(cells, _known_headers(reading), reading)


def find_header(rows: list[list[str]], reading: Reading) -> Header:
    """The first row that names the most of our columns; failing that, the first of the widest."""
    known, best = _known_headers(reading), Header([], 0, (-1, 0), False)
    for position, row in enumerate(rows):
        cells = [cell.strip(SPACES) for cell in row]
        filled = sum(map(bool, cells))
        if not filled:
            continue
        if len(cells) > limits.COLUMNS:
            return Header(cells, position, (limits.COLUMNS, filled), False)
        match = _match(cells, known, reading)
        given = {*match.positions, *reading.source.defaults}
        if spread := find_spread(cells, match.positions, reading):
            given |= {spread.across, *reading.layout.wide_values, *(spread.corner[1:] if spread.corner else ())}
        named = len(match.positions) + bool(spread) + bool(spread and spread.corner)
        complete = all(key in given for key, column in reading.layout.columns.items() if column.required)
        # One familiar word does not make a title into a header.
        rank = (named if named > 1 or complete else 0, filled)
        if rank[0] > best.rank[0] or (rank[0] == best.rank[0] == 0 and filled > 1.5 * best.rank[1]):
            best = Header(cells, position, rank, complete)
        if complete and named > 1:
            break
    return best


def _resemblance(header: str, key: str, column: Column) -> float:
    """From 0 to 1: how much a header looks like one of our column's spellings, or contains one."""
    theirs, scores = _meaning(header[:200]), [0.0]
    for spelling in with_umlauts_spelt_out([key, *column.aliases, *column.hints]):
        ours = _meaning(spelling)
        scores.append(SequenceMatcher(None, "".join(ours), "".join(theirs)).ratio())
        if set(ours) <= set(theirs) and len("".join(ours)) > 2:
            scores.append(0.85 + 0.1 * len(ours) / len(theirs))
    return max(scores)


def _is_data(cells: list[str], familiar: bool) -> bool:
    """Whether a supposed header is a row of data, which no message may quote."""
    if any(read_date(cell[:100]).readings for cell in cells):
        return True
    return not familiar and any(_DATE.search(cell) or re.fullmatch(r"[\d., ]+", cell) for cell in cells)


def match_columns(sheet: Sheet, reading: Reading) -> Match:
    """Match the header, and record as problems the columns that are missing, doubled or evidently ours."""
    header, columns = sheet.header, reading.layout.columns
    match = name_columns(header, reading)
    lacking = [key for key in columns if key not in match.positions and key not in reading.source.defaults]
    used = {*match.positions.values(), *(p for rivals in match.rivals.values() for p in rivals)}
    spare = {position: cell for position, cell in enumerate(header) if cell and position not in used}
    required = [key for key in lacking if columns[key].required]
    if required and _is_data(header, bool(match.positions)):
        raise reading.refusal(
            f"there is no header in its first {limits.HEADER_LINE} lines. Add a line that names the columns: "
            f"{listed(required)}, and any of {listed(key for key in columns if key not in required)}."
        )
    for key, rivals in match.rivals.items():
        names = listed(f"{header[position]} (column {position + 1})" for position in rivals)
        cause = f"line {sheet.header_line} has several columns for {key}: {names}."
        if len({header[position] for position in rivals}) == 1:
            reading.ask(f"{cause} Rename or delete all but one.")
        else:
            reading.ask(f"{cause} Choose one.", columns={key: header[rivals[0]]})
    _ask_for_columns(sheet, match, spare, required, reading)
    _record(sheet, match, spare, lacking, reading)
    return match


def _ask_for_columns(sheet: Sheet, match: Match, spare: dict[int, str], required: list[str], reading: Reading) -> None:
    columns, mapped = reading.layout.columns, reading.source.columns
    misnamed = [key for key, theirs in mapped.items() if theirs and key not in match.positions]
    open_keys = [key for key in columns if key not in match.positions and (key not in mapped or key in misnamed)]
    scores = [
        (_resemblance(cell, mapped.get(key) or key, columns[key]), key, cell)
        for key in open_keys
        for cell in spare.values()
    ]
    guesses: dict[str, str] = {}
    for score, key, cell in sorted(scores, key=lambda entry: -entry[0]):
        enough = 0.6 if key in required or key in misnamed else 0.85
        if score >= enough and key not in guesses and cell not in guesses.values():
            guesses[key] = cell
    causes = [f"there is no column {mapped[key]}, which the study gives for {key}" for key in misnamed]
    causes += [f"there is no column for {key} ({columns[key].about})" for key in required if key not in misnamed]
    wanted = {key: guesses.get(key, "THEIR COLUMN") for key in [*misnamed, *required]}
    for key, cell in guesses.items():
        if key not in wanted and columns[key].type == "text":
            reading.warn(f"column {cell} is ignored. If it is {key}, say so in {reading.setting}.columns.")
        elif key not in wanted:
            causes.append(f"column {cell} may be {key} ({columns[key].about}); if it is not, map {key} to null")
            wanted[key] = cell
    if causes:
        place = f"in the header on line {sheet.header_line}, " if sheet.header_line else ""
        unused = f" Its unused columns are: {listed(spare.values())}." if spare else ""
        reading.ask(place + ";\n  ".join(causes) + "." + unused, columns={**mapped, **wanted})
    dates = [key for key in open_keys if columns[key].type == "date" and key not in reading.source.defaults]
    dated = [cell for position, cell in spare.items() if _holds_dates(sheet, position)]
    if dates and dated:
        reading.warn(
            f"the dates in {listed(dated)} are ignored, and nothing feeds {listed(dates)}. "
            f"If one is the other, say so in {reading.setting}.columns."
        )


def _holds_dates(sheet: Sheet, position: int) -> bool:
    if sheet.types:
        return sheet.types[position].startswith(("DATE", "TIMESTAMP"))
    return any(_DATE.match(row[position]) for row in sheet.head[:100] if position < len(row))


def _record(sheet: Sheet, match: Match, spare: dict[int, str], lacking: list[str], reading: Reading) -> None:
    fed = [(sheet.header[position] or f"column {position + 1}", key) for key, position in match.positions.items()]
    defaults = {key: value for key, value in reading.source.defaults.items() if key not in match.positions}
    facts = {
        "header": f"line {sheet.header_line}; the lines above are skipped" if sheet.header_line > 1 else "",
        "columns": listed((key if theirs == key else f"{theirs} as {key}" for theirs, key in fed), 100),
        "ignored columns": listed(spare.values()),
        "absent columns": listed(lacking),
        "defaults": listed(f"{key} = {value}" for key, value in defaults.items()),
        "scale": listed(f"{key} times {factor:g}" for key, factor in reading.source.scale.items()),
    }
    reading.facts |= {what: value for what, value in facts.items() if value}
    if defaults:
        reading.notes.append(("fallback", f"{reading.name}: every row takes the study's {facts['defaults']}."))
    for key in reading.source.defaults:
        if key not in defaults:
            reading.warn(f"the default for {key} is not used, as the file has that column.")


def units(sheet: Sheet) -> list[str]:
    """The row below the header, if it holds only units, such as `(years)`, `EUR` and `%`."""
    row = [cell.strip(SPACES) for cell in sheet.head[0]] if sheet.head else []
    filled = [unaccented(cell[:100]) for cell in row if not is_empty(cell)]
    rests = [re.sub(r"\([^)\d]*\)|\[[^]\d]*\]", "", _UNIT.sub("", _SIZED.sub("", cell))) for cell in filled]
    only_units = all(set(words(rest)) <= _UNIT_WORDS for rest in rests)
    return row if any(row) and only_units and not any(re.search("[1-9]|^0$", cell) for cell in filled) else []


def heading(sheet: Sheet, position: int) -> str:
    """A column's header, with its unit from the row below."""
    return " ".join([sheet.header[position], *units(sheet)[position : position + 1]]).strip()


def stated_factor(header: str) -> float | None:
    """The likely factor, if a header says that its numbers are in per cent or thousands, or for less than a year."""
    text = unaccented(header).replace("_", " ")
    return next((factor for unit, factor in _FACTORS.items() if re.search(unit, text)), None)
