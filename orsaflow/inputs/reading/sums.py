"""Tell by arithmetic which rows of a table are totals of others.

A row's parts may be the rows that share its cells, the run of rows above or below it, or the ages within its band.
Small round amounts add up by chance, so the row must also look like a total: it lacks what its parts have, or says
nothing of its own but a label. A word such as `Total` only adds to that evidence, or raises a question.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property

from orsaflow.inputs.reading.words import is_total

# However coarsely its parts were rounded, a total is within this share of their sum.
_MOST_ROUNDING = 0.005
# An amount with this many significant digits is not the sum of its neighbours by chance.
_TELLING_DIGITS = 4
# A row named like a total is asked about if it reaches this share of the rows that it would add up.
_NEARLY = 0.9
# A run of parts starts at the table's edge, or beside one of this many nearest rows that may be totals.
_MOST_RUNS = 100
_BANDS = "bands"
_IDENTIFIER = re.compile(r"\S*\d\S*")


@dataclass(eq=False)
class Row:
    """A row, or the sum of `summed` rows that are known to be data.

    `cells` are its filled cells that are not numbers, and `strange` the texts that could not be read as such cells.
    It is `incomplete` if it could not stand as a row of data. `label_columns` are those of its cells that may name it.
    `names` are its other texts, such as a holding's name.
    """

    number: int
    line: int
    cells: dict[str, Hashable]
    amounts: dict[str, float]
    strange: list[str] = field(default_factory=list)
    incomplete: bool = False
    label_columns: Sequence[str] = ()
    band: tuple[int, float] | None = None
    summed: int = 0
    names: list[str] = field(default_factory=list)

    @property
    def count(self) -> int:
        """The rows of the file for which it stands."""
        return self.summed or 1

    @cached_property
    def texts(self) -> list[str]:
        """The texts that may be its label."""
        return [*self.strange, *(str(self.cells[key]) for key in self.label_columns)]

    @cached_property
    def named_total(self) -> bool:
        """Whether one of them is a usual word for a total."""
        return any(map(is_total, self.texts))

    @cached_property
    def label(self) -> str:
        """What the study calls it: the likeliest of those texts, or else its line."""
        return max(self.texts, key=is_total, default=f"line {self.line}")

    def kin(self, labelled: bool) -> Hashable:
        """What it has in common with the rows that are judged with it: the columns that it fills, and any label."""
        return frozenset(self.cells), self.label if self.texts and (labelled or self.incomplete) else ""


class Verdict(Enum):
    """An `ECHO` repeats a single row. It is a total only in a table that has other totals."""

    TOTAL = auto()
    ECHO = auto()
    DOUBT = auto()


@dataclass
class _Sum:
    """A row beside the parts that it adds up."""

    row: Row
    parts: list[Row]
    spans_ages: bool = False

    @cached_property
    def several(self) -> bool:
        """Whether more than one part adds something to it."""
        return sum(part.count for part in self.parts if any(map(part.amounts.get, self.row.amounts))) > 1

    @cached_property
    def bare(self) -> bool:
        """Whether it lacks a cell that all its parts have."""
        common = set.intersection(*(set(part.cells) for part in self.parts))
        return self.spans_ages or bool(common - self.row.cells.keys())

    @cached_property
    def own(self) -> set[str]:
        """What it says that is not true of all its parts."""
        cells = {} if self.spans_ages else self.row.cells
        differing = [cell for key, cell in cells.items() if any(part.cells.get(key) != cell for part in self.parts)]
        return {*self.row.strange, *map(str, differing)}

    @property
    def kin(self) -> Hashable:
        return _BANDS if self.spans_ages else self.row.kin(labelled=bool(self.own))

    @property
    def telling(self) -> bool:
        """Whether an amount has too many digits for chance."""
        return any(_digits(amount) >= _TELLING_DIGITS for amount in self.row.amounts.values())

    @property
    def of_one_kind(self) -> bool:
        """Whether it is a holding of the same kind as all its parts."""
        return "kind" in self.row.cells and all(part.cells.get("kind") == self.row.cells["kind"] for part in self.parts)

    @property
    def identified(self) -> bool:
        """Whether it has a code of its own, such as an ISIN."""
        return any(_IDENTIFIER.fullmatch(text) for text in self.own.intersection(self.row.texts))


def _digits(amount: float) -> int:
    """The significant digits of an amount.

    >>> _digits(1200), _digits(-0.125)
    (2, 3)
    """
    return len(f"{abs(amount):.11e}".partition("e")[0].replace(".", "").rstrip("0"))


def _last_place(amount: float) -> float:
    """The unit of an amount's last significant digit."""
    return 10.0 ** (math.floor(math.log10(abs(amount))) + 1 - _digits(amount)) if amount else 0.0


@dataclass
class _Tally:
    """The number of some rows, and the sums of their amounts."""

    count: int = 0
    amounts: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, rows: Iterable[Row]) -> "_Tally":
        tally = cls()
        for row in rows:
            tally.add(row)
        return tally

    def add(self, row: Row) -> None:
        self.count += row.count
        for key, amount in row.amounts.items():
            self.amounts[key] = self.amounts.get(key, 0.0) + amount

    def less(self, count: int, amounts: dict[str, float]) -> "_Tally":
        return _Tally(self.count - count, {key: total - amounts.get(key, 0.0) for key, total in self.amounts.items()})


class _Search:
    """One pass over the rows that are not yet known to be totals.

    It finds the `sums`; the rows `compared` with any parts, by kin; and those named like totals that are `nearly` sums.
    """

    def __init__(self, rows: list[Row], places: dict[str, float]) -> None:
        self.rows, self.places = rows, places
        self.sums: dict[Row, list[_Sum]] = defaultdict(list)
        self.compared: dict[Hashable, set[Row]] = defaultdict(set)
        self.nearly: set[Row] = set()
        complete = [row for row in rows if not row.incomplete]
        self._among_fellows(_candidates(rows), complete)
        if len(complete) < len(rows):
            self._among_fellows([row for row in rows if row.incomplete], rows)
        self._within_bands(complete)
        suspects = self._suspects()
        if suspects:
            self._along_runs(rows, suspects)
            self._along_runs(rows[::-1], suspects)

    def _adds_up(self, row: Row, parts: _Tally) -> bool:
        """Whether each of the row's amounts is that of the parts, but for rounding."""
        if not (parts.count and row.amounts):
            return False
        for key, amount in row.amounts.items():
            gap = abs(amount - parts.amounts.get(key, 0.0))
            if gap > _MOST_ROUNDING * abs(amount) + 1e-9:
                return False
            if gap > (_last_place(amount) + parts.count * self.places[key]) / 2 + 1e-9 * max(abs(amount), 1):
                return False
        return True

    def _among_fellows(self, candidates: list[Row], pool: list[Row]) -> None:
        """Compare each candidate with all the rows of the pool that share its cells, but for its label."""
        by_shared: dict[tuple[str, ...], list[Row]] = defaultdict(list)
        for row in candidates:
            for shared in _shared_columns(row):
                by_shared[shared].append(row)
        by_filled: dict[frozenset[str], list[Row]] = defaultdict(list)
        for row in pool:
            by_filled[frozenset(row.cells)].append(row)
        pooled = set(pool)
        for shared, rows in by_shared.items():
            able = (row for filled, alike in by_filled.items() if filled.issuperset(shared) for row in alike)
            groups = _grouped(able, shared)
            for cells, wholes in _grouped(rows, shared).items():
                fellows = groups.get(cells, [])
                if fellows == wholes[:1]:
                    continue
                tally = _Tally.of(fellows)
                for row in wholes:
                    others = tally.less(1, row.amounts) if row in pooled else tally
                    if others.count and (any(row.amounts.values()) or row.incomplete or row.named_total):
                        self.compared[row.kin(labelled=len(shared) < len(row.cells))].add(row)
                        self._compare(row, fellows, others)

    def _compare(self, row: Row, fellows: list[Row], others: _Tally) -> None:
        if self._adds_up(row, others):
            self.sums[row].append(_Sum(row, [part for part in fellows if part is not row]))
        elif row.named_total and row not in self.nearly:
            large = all(amount >= _NEARLY * others.amounts.get(key, 0.0) for key, amount in row.amounts.items())
            if (large and others.count > 1) or _Sum(row, [part for part in fellows if part is not row]).bare:
                self.nearly.add(row)

    def _within_bands(self, rows: list[Row]) -> None:
        """Compare each band of ages with the narrower ones that it spans."""
        groups: dict[Hashable, dict[tuple[int, float], list[Row]]] = defaultdict(lambda: defaultdict(list))
        for row in rows:
            if row.band:
                groups[tuple(cell for cell in row.cells.items() if cell[0] != "age")][row.band].append(row)
        for bands in groups.values():
            for first, last in (band for band in bands if band[0] < band[1]):
                within = [band for band in bands if first <= band[0] and band[1] <= last and band != (first, last)]
                parts = [part for band in within for part in bands[band]]
                tally = _Tally.of(parts)
                for row in bands[first, last] if len(parts) > 1 else ():
                    self.compared[_BANDS].add(row)
                    if self._adds_up(row, tally):
                        self.sums[row].append(_Sum(row, parts, spans_ages=True))

    def _suspects(self) -> set[Row]:
        """The rows that may close a run: incomplete, named like totals, or with at most half the usual cells."""
        usual = sorted(len(row.cells) for row in self.rows)[len(self.rows) // 2]
        sparse = {row for row in self.rows if row.label_columns and 2 * len(row.cells) <= usual}
        return sparse | {row for row in self.rows if row.incomplete or row.named_total}

    def _along_runs(self, rows: list[Row], suspects: set[Row]) -> None:
        """Compare each suspect with the rows before it, back to an earlier suspect or to the start."""
        passed: list[Row] = []
        running = _Tally()
        starts = [(0, _Tally())]
        for row in rows:
            if row in suspects:
                for start, before in reversed([starts[0], *starts[1:][-_MOST_RUNS:]]):
                    if self._adds_up(row, running.less(before.count, before.amounts)):
                        self.sums[row].append(_Sum(row, passed[start:]))
                        break
                self.compared[row.kin(labelled=True)].add(row)
                starts.append((len(passed), _Tally(running.count, dict(running.amounts))))
            if not (row in suspects and any(found.bare for found in self.sums.get(row, ()))):
                passed.append(row)
                running.add(row)

    def verdicts(self) -> dict[Row, Verdict]:
        """Judge each row with its kin, since totals add up as a rule and other rows only now and then."""
        verdicts = {row: Verdict.DOUBT for row in self.rows if row.named_total and row.incomplete}
        best = [min(sums, key=lambda found: (not found.several, len(found.own))) for sums in self.sums.values()]
        shapes = Counter(frozenset(found.row.cells) for found in best if found.several and found.bare)
        by_kin: dict[Hashable, list[_Sum]] = defaultdict(list)
        for found in best:
            by_kin[found.kin].append(found)
        for kin, rows in self.compared.items():
            sums, nearly = by_kin.get(kin, []), rows & self.nearly
            if 2 * (len(sums) + len(nearly)) >= len(rows):
                verdicts |= dict.fromkeys(nearly, Verdict.DOUBT)
            if 2 * len(sums) < len(rows):
                continue
            always = len(sums) >= len(rows) and sum(found.several for found in sums) > 1
            for found in sums:
                if verdict := _judge(found, always, repeated=shapes[frozenset(found.row.cells)] > found.several):
                    verdicts[found.row] = verdict
        return verdicts


def _judge(found: _Sum, always: bool, repeated: bool) -> Verdict | None:
    """What a row that adds up is; None if it is an ordinary row.

    `always` says that its kin all add up, and `repeated` that another row with the same empty cells does.
    """
    row = found.row
    named = any(map(is_total, found.own))
    details = [text for text in found.own if not is_total(text)]
    if not (found.own or found.bare):
        return None
    if always and len(found.own) == 1:
        return Verdict.TOTAL
    if not found.several:
        if named and row.incomplete and not details:
            return Verdict.TOTAL
        labelled_like_others = repeated and found.bare and len(details) == 1 and not found.identified
        return Verdict.ECHO if not details or labelled_like_others else None
    if not details:
        return Verdict.TOTAL
    if row.incomplete:
        # Without a verdict it is still not counted: validation reports what it lacks.
        if found.identified:
            return Verdict.DOUBT if found.telling else None
        return Verdict.TOTAL if named or found.telling or len(details) == 1 else None
    if named:
        return Verdict.DOUBT
    if found.bare and len(details) == 1:
        proved = not found.identified and (found.telling or repeated)
        return Verdict.TOTAL if proved else Verdict.DOUBT
    return Verdict.DOUBT if found.telling and not found.identified else None


def _candidates(rows: list[Row]) -> list[Row]:
    """The rows worth comparing with their fellows. A complete row with a code that no other row has is data."""
    uses = Counter(text for row in rows for text in row.texts)

    def has_own_code(row: Row) -> bool:
        return any(uses[text] == 1 and _IDENTIFIER.fullmatch(text) for text in row.texts)

    return [row for row in rows if row.incomplete or not (row.summed or has_own_code(row))]


def _shared_columns(row: Row) -> Iterator[tuple[str, ...]]:
    """The sets of columns on which a row's parts may agree with it."""
    named = tuple(key for key in row.label_columns if is_total(str(row.cells[key])))
    for labels in dict.fromkeys([(), named, *((key,) for key in row.label_columns)]):
        yield tuple(key for key in row.cells if key not in labels)


def _grouped(rows: Iterable[Row], columns: Sequence[str]) -> dict[Hashable, list[Row]]:
    groups: dict[Hashable, list[Row]] = defaultdict(list)
    for row in rows:
        groups[tuple(map(row.cells.get, columns))].append(row)
    return groups


def _run_before(row: Row, passed: list[Row]) -> list[Row]:
    """The last of the rows `passed` that add up to a row, to the cent or to the unit; none if no such run does."""
    tally = _Tally()
    for part in reversed(passed):
        tally.add(part)
        gaps = [(abs(amount), tally.amounts.get(key, 0.0) - amount) for key, amount in row.amounts.items()]
        if all(abs(gap) <= min(tally.count * _unit(size) / 2, _MOST_ROUNDING * size) for size, gap in gaps):
            return passed[-tally.count :]
        if any(abs(gap) > 2 * size for size, gap in gaps):
            break
    return []


def _unit(amount: float) -> float:
    return min(_last_place(amount), 1.0)


def _named_sums(rows: list[Row]) -> list[Row]:
    """The rows that pass for data, but whose name says total and whose amounts add up the rows above or below.

    Round amounts may do so by chance, so one such row must have many digits, or be of its parts' kind.
    """
    named = {row for row in rows if any(map(is_total, row.names)) and any(row.amounts.values())}
    for ordered in (rows, rows[::-1]) if named else ():
        passed: list[Row] = []
        sums: list[_Sum] = []
        for row in ordered:
            if row in named and (parts := _run_before(row, passed)):
                sums.append(_Sum(row, parts))
            else:
                passed.append(row)
        if any(found.several and (found.telling or found.of_one_kind) for found in sums):
            return [found.row for found in sums]
    return []


def find_totals(rows: list[Row]) -> dict[Row, Verdict]:
    """The rows that are totals, and those in doubt. Subtotals are set aside first, which uncovers the totals above."""
    places: dict[str, float] = defaultdict(lambda: math.inf)
    for key, amount in {item for row in rows for item in row.amounts.items()}:
        places[key] = min(places[key], _last_place(amount) or math.inf)
    settled: dict[Row, Verdict] = {}
    doubts: dict[Row, Verdict] = {}
    while rows:
        verdicts = _Search(rows, places).verdicts()
        doubts = {row: verdict for row, verdict in verdicts.items() if verdict is Verdict.DOUBT}
        if len(doubts) == len(verdicts):
            break
        settled |= {row: verdict for row, verdict in verdicts.items() if row not in doubts}
        rows = [row for row in rows if row not in settled]
    doubts |= dict.fromkeys(_named_sums([row for row in rows if row not in doubts]), Verdict.DOUBT)
    if Verdict.TOTAL in settled.values():
        return doubts | dict.fromkeys(settled, Verdict.TOTAL)
    return doubts | {row: Verdict.DOUBT for row in settled if row.named_total}
