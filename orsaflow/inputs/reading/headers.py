"""Find a file's header, and the columns of ours that it names."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache

from orsaflow.inputs.reading import limits
from orsaflow.inputs.reading.durations import find_select_header
from orsaflow.inputs.reading.guesses import meaning
from orsaflow.inputs.reading.sheet import Reading
from orsaflow.inputs.reading.spread import find_spread
from orsaflow.inputs.reading.words import SPACES, fold, with_umlauts_spelt_out

# A date or a fraction. A row with several is data, and need not be tried as the header.
_DATUM = re.compile(r"\d+[-/.]\d+[-/.]\d|\d+[.,]\d*[1-9]")
Known = dict[str, list[tuple[int, str]]]


@dataclass(frozen=True)
class Header:
    """A row that may be the header. The higher its `rank` the likelier; it is `complete` with every required column."""

    cells: list[str]
    position: int
    rank: tuple[int, int]
    complete: bool


@dataclass
class Match:
    """The position of the file's column for each of ours, and all its positions where several could be meant.

    `where` has the value that a row must have at some positions.
    """

    positions: dict[str, int] = field(default_factory=dict)
    rivals: dict[str, list[int]] = field(default_factory=dict)
    where: dict[int, str] = field(default_factory=dict)


@lru_cache(maxsize=10_000)
def _forms(header: str) -> set[str]:
    """Two headers are the same if they share one of these."""
    found = meaning(header)
    return {fold(header), "".join(found), "".join(sorted(found))} - {""}


def _known_headers(reading: Reading) -> Known:
    """For each form of a header, our columns that it may feed: mapped by the study (0), by name (1) or by alias (2)."""
    known: Known = {}
    for key, column in reading.layout.columns.items():
        if key in reading.source.columns:
            theirs = reading.source.columns[key]
            spellings = [(0, {theirs if re.fullmatch(r"#\d+", theirs) else fold(theirs)})] if theirs else []
        else:
            spellings = [(1, _forms(key)), *((2, _forms(alias)) for alias in with_umlauts_spelt_out(column.aliases))]
        for level, forms in spellings:
            for form in forms:
                known.setdefault(form, []).append((level, key))
    return known


def _match(cells: list[str], known: Known, reading: Reading) -> Match:
    offers: dict[str, list[tuple[float, int]]] = {}
    for position, cell in enumerate(cells):
        claims = {claim for form in _forms(cell[:200]) for claim in known.get(form, ())} if cell else set()
        placed = known.get(f"#{position + 1}", [])
        for level, key in placed or claims:
            if placed or (level == min(claims)[0] and (level or fold(cell) == fold(reading.source.columns[key] or ""))):
                # A life table has both lx and Lx.
                exact = cell in (reading.source.columns.get(key), "lx")
                offers.setdefault(key, []).append((level - exact / 2, position))
    match = Match()
    for key in filter(offers.__contains__, reading.layout.columns):
        best = [position for level, position in offers[key] if level == min(offers[key])[0]]
        match.positions[key] = best[0]
        if len(best) > 1:
            match.rivals[key] = best
    # The Society of Actuaries numbers the single column of an ultimate table.
    if [fold(cell) for cell in cells if cell] == ["rowcolumn", "1"] and len(match.positions) == 1:
        rates = [key for key, column in reading.layout.columns.items() if column.unit == "fraction"]
        match.positions |= dict.fromkeys(rates[:1], cells.index("1"))
    return match


def name_columns(cells: list[str], reading: Reading) -> Match:
    """Which of our columns these headers name."""
    return _match(cells, _known_headers(reading), reading)


def lacking(given: set[str], reading: Reading) -> list[list[str]]:
    """The columns that are needed and not given. Any one of each list would do."""
    needed = [[key] for key, column in reading.layout.columns.items() if column.required] + reading.layout.one_of
    return [group for group in needed if given.isdisjoint(group) and reading.defaults.keys().isdisjoint(group)]


def _under_labels(cells: list[str], above: list[str]) -> list[str]:
    """A header whose names repeat, each joined to the label above its block: `Males qx`, `Females qx`."""
    counts, above = Counter(filter(None, cells)), [*above, *[""] * len(cells)][: len(cells)]
    repeated = [position for position, cell in enumerate(cells) if counts[cell] > 1]
    labels = [label for label in above[min(repeated, default=len(cells)) :] if label]
    if len(labels) < 2 or len(set(labels)) < 2:
        return cells
    joined = [cell or label for cell, label in zip(cells, above, strict=True)] if not any(cells[:1]) else list(cells)
    for position in repeated:
        # With a label for each block, it may stand anywhere above it.
        in_turn = counts[cells[position]] == len(labels)
        nearest = next(filter(None, reversed(above[: position + 1])), "")
        label = labels[cells[:position].count(cells[position])] if in_turn else nearest
        joined[position] = f"{label} {cells[position]}".strip()
    return joined


def find_header(rows: list[list[str]], reading: Reading) -> Header:
    """The first row that names the most of our columns; failing that, the first of the widest."""
    known, best, above = _known_headers(reading), Header([], 0, (-1, 0), False), list[str]()
    for position, row in enumerate(rows):
        plain = [cell.strip(SPACES) for cell in row]
        filled = sum(map(bool, plain))
        if not filled:
            continue
        if len(plain) > limits.COLUMNS:
            return Header(plain, position, (limits.COLUMNS, filled), False)
        if best.cells and filled <= 1.5 * best.rank[1] and sum(map(bool, map(_DATUM.match, plain))) > 1:
            continue
        cells, above = plain if reading.layout.personal else _under_labels(plain, above), plain
        match = _match(cells, known, reading)
        if find_select_header(cells, match.positions, reading):
            return Header(cells, position, (len(match.positions) + 2, filled), True)
        given = set(match.positions)
        if spread := find_spread(cells, match.positions, reading):
            names = [name for _, name in spread.labels.values()]
            given |= {spread.across, *spread.values, *(spread.corner[1:] if spread.corner else ())}
            given |= set(_match(names, known, reading).positions) if spread.across == "sex" else set()
        # A position is in every row, so only a row of words can be the header by it.
        placed = sum(f"#{p + 1}" in known and plain[p][:1] in "0123456789" for p in match.positions.values())
        named = len(match.positions) - placed + bool(spread) + bool(spread and spread.corner)
        named += bool(spread and spread.across == "sex" and any(name for _, name in spread.labels.values()))
        complete = not lacking(given, reading)
        # One familiar word does not make a title into a header.
        rank = (named if named > 1 or complete else 0, filled)
        if rank[0] > best.rank[0] or (rank[0] == best.rank[0] == 0 and filled > 1.5 * best.rank[1]):
            best = Header(cells, position, rank, complete)
        if complete and named > 1:
            break
    return best
