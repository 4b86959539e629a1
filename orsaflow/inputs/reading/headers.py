"""Find a file's header, and the columns of ours that it names."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import takewhile

from orsaflow.inputs.reading import limits
from orsaflow.inputs.reading.durations import find_select_header
from orsaflow.inputs.reading.guesses import meaning
from orsaflow.inputs.reading.sheet import Reading
from orsaflow.inputs.reading.spread import Spread, duration_columns, find_spread, parts_of
from orsaflow.inputs.reading.units import YEARS_IN, span_named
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

    `where` has, for some positions, the values of which a row must have one.
    """

    positions: dict[str, int] = field(default_factory=dict)
    rivals: dict[str, list[int]] = field(default_factory=dict)
    where: dict[int, list[str]] = field(default_factory=dict)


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


def spread_of(cells: list[str], positions: dict[str, int], reading: Reading) -> Spread | None:
    """How a header spreads the layout's values. Each sex's columns lose their title, if that hides our names."""
    spread = find_spread(cells, positions, reading)
    if spread is None or spread.across != "sex":
        return spread
    labels = dict(spread.labels)
    for sex in {sex for sex, _ in labels.values()}:
        names = {position: name.split() for position, (own, name) in labels.items() if own == sex}
        in_turn = zip(*names.values(), strict=False) if len(names) > 1 else ()
        title = list(takewhile(lambda words: len(set(words)) == 1, in_turn))
        labels |= {position: (sex, " ".join(name[len(title) :])) for position, name in names.items()}

    def named(labels: dict[int, tuple[str, str]]) -> int:
        return len(name_columns([name for _, name in labels.values()], reading).positions)

    return replace(spread, labels=labels) if named(labels) > named(spread.labels) else spread


def words_in_pairs(cells: list[str], reading: Reading) -> dict[str, tuple[str, str]]:
    """Two words that may be the sexes, as each stands with the same one of our numbers: `qx_H` and `qx_M`.

    Each has our column and its header. There are none if the numbers or the sexes are known, or the study maps them.
    """
    columns, source = reading.layout.columns, reading.source
    if reading.layout.personal or "sex" not in columns or "sex" in {*reading.defaults, *source.values, *source.columns}:
        return {}
    numbers = {key for key, column in columns.items() if column.type == "number" and column.unit not in YEARS_IN}
    known = _known_headers(reading)
    positions = _match(cells, known, reading).positions
    if "sex" in positions or numbers & {*positions, *source.formulas} or find_spread(cells, positions, reading):
        return {}
    words_with: dict[str, dict[str, tuple[str, str]]] = {key: {} for key in columns if key in numbers}
    for cell in cells:
        parts = parts_of(cell)
        for word in filter(str.isalpha, (parts[0], parts[-1]) if len(parts) > 1 else ()):
            rest = " ".join(part for part in parts if part != word)
            for key in numbers.intersection(_match([rest], known, reading).positions):
                words_with[key][word] = key, cell
    return next((words for words in words_with.values() if len(words) == 2), {})


def _under_labels(cells: list[str], above: list[str]) -> list[str]:
    """A header whose names repeat, each joined to the label above its block: `Males qx`, `Females qx`."""
    counts = Counter(filter(None, cells))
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


def _stacked(cells: list[str], above: list[str], known: Known, reading: Reading) -> Iterator[list[str]]:
    """Two lines as one header. A label holds for the columns to its right, as a merged cell does.

    First each cell that names no column of ours takes its label, and then every cell does.
    """
    if not any(above[1:]):  # a title
        return
    labels = list(above)
    for position in range(1, len(labels)):
        labels[position] = labels[position] or labels[position - 1]
    joined = [f"{label} {cell}".strip() if cell else own for cell, label, own in zip(cells, labels, above, strict=True)]
    match = _match(cells, known, reading)
    named = [position for key, position in match.positions.items() if key not in match.rivals]
    if named:
        yield [cell if position in named else joined[position] for position, cell in enumerate(cells)]
    yield joined


def _under_a_word(cells: list[str], above: list[str]) -> list[str]:
    """Bare numbers, each with the lone word above the first of them, which may be their unit."""
    first = next((position for position, cell in enumerate(cells) if cell.isdigit()), 0)
    if not first or not above[first].isalpha() or any(above[first + 1 :]):
        return cells
    return [f"{above[first]} {cell}" if cell[:1].isdigit() else cell for cell in cells]


def _judged(cells: list[str], plain: list[str], position: int, known: Known, reading: Reading) -> Header:
    """The row `plain` as a header of these `cells`."""
    filled = sum(map(bool, plain))
    match = _match(cells, known, reading)
    if find_select_header(cells, match.positions, reading):
        return Header(cells, position, (len(match.positions) + 2, filled), True)
    given = set(match.positions)
    # A position is in every row, so only a row of words can be the header by it.
    placed = sum(f"#{p + 1}" in known and plain[p][:1] in "0123456789" for p in match.positions.values())
    named = len(match.positions) - placed
    if spread := spread_of(cells, match.positions, reading):
        names = [name for _, name in spread.labels.values()]
        given |= {spread.across, *spread.values, *(spread.corner[1:] if spread.corner else ())}
        named += 1 + bool(spread.corner)
        if spread.across == "sex":
            beside = set(_match(names, known, reading).positions)
            given |= beside
            named += max(len(beside - match.positions.keys()), any(names))
        elif spread.across in duration_columns(reading):
            named += any(map(span_named, names))
    complete = not lacking(given, reading)
    # One familiar word does not make a title into a header.
    return Header(cells, position, (named if named > 1 or complete else 0, filled), complete)


def _as_header(plain: list[str], above: list[str], position: int, known: Known, reading: Reading) -> Header:
    """A row alone, or with the one above it where that tells more."""
    above = [*above, *[""] * len(plain)][: len(plain)]
    best = _judged(plain if reading.layout.personal else _under_labels(plain, above), plain, position, known, reading)
    if reading.layout.personal and any(cell[:1].isdigit() for cell in plain):
        return best
    for cells in _stacked(plain, above, known, reading):
        both = _judged(cells, plain, position, known, reading)
        if both.complete and (not best.complete or both.rank > best.rank):
            best = both
        elif not best.complete and both.rank[0] == 0 and words_in_pairs(cells, reading):
            best = replace(both, rank=(2, both.rank[1]))
    if best.cells == plain and duration_columns(reading):
        worded = _judged(_under_a_word(plain, above), plain, position, known, reading)
        return worded if worded.complete and worded.rank >= best.rank else best
    return best


def find_header(rows: list[list[str]], reading: Reading) -> Header:
    """The first row that names the most of our columns; failing that, the first of the widest."""
    known = _known_headers(reading)
    best = Header([], 0, (-1, 0), False)
    above: list[str] = []
    for position, row in enumerate(rows):
        plain = [cell.strip(SPACES) for cell in row]
        filled = sum(map(bool, plain))
        is_settled = best.complete and best.rank[0] > 1
        # Only a second line of the same header can do better than one that has all that is needed.
        if is_settled and (position > best.position + 1 or any(cell[:1].isdigit() for cell in plain)):
            break
        if not filled:
            continue
        if len(plain) > limits.COLUMNS:
            return best if is_settled else Header(plain, position, (limits.COLUMNS, filled), False)
        if best.cells and filled <= 1.5 * best.rank[1] and sum(map(bool, map(_DATUM.match, plain))) > 1:
            continue
        header = _as_header(plain, above, position, known, reading)
        above = plain
        names_more = (header.rank[0], header.complete) > (best.rank[0], best.complete)
        is_wider = header.rank[0] == best.rank[0] == 0 and filled > 1.5 * best.rank[1]
        if (names_more or is_wider) and (header.complete or not is_settled):
            best = header
    return best
