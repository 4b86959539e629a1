"""Recognise the header of a select table: a row for each age, and a column for each year since issue."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from orsaflow.inputs.reading.sheet import Reading
from orsaflow.inputs.reading.units import without_unit
from orsaflow.inputs.reading.words import SPELLINGS, fold, unaccented, unmarked, with_umlauts_spelt_out, words

Ages = Literal["at_issue", "attained"]

_SELECT = SPELLINGS["select_tables"]
_ULTIMATE = "|".join(_SELECT["ultimate"])
_NUMBERED = re.compile(
    rf"(?:{'|'.join(_SELECT['duration'])})? ?(?P<number>\d{{1,3}})(?:[.,]0+)? ?(?P<open>\+|and over|or more|et plus)?"
    rf"(?: ?(?:{_ULTIMATE}))?"
)
# q[x]+1 is the rate of a life aged x at issue, and q[x-1]+1 that of a life aged x now. The ultimate has no brackets.
_SELECT_SYMBOL = re.compile(r"(?P<letter>[qil])\[x(?:-(?P<back>\d{1,2}))?\](?:\+(?P<number>\d{1,2}))?")
_ULTIMATE_SYMBOL = re.compile(r"(?P<letter>[qil])x(?:\+(?P<number>\d{1,2}))?")
_LONGEST_SELECT_PERIOD = 60


@dataclass(frozen=True)
class Duration:
    """What a label says of the years since issue.

    `number` is as written, and None for an ultimate column that gives none. An `ultimate` column holds from then on.
    A `symbol`, such as q[x]+1, counts from 0, and may prove what the `ages` of the rows are.
    """

    number: int | None
    ultimate: bool = False
    symbol: str = ""
    ages: Ages | None = None


@dataclass(frozen=True)
class SelectHeader:
    """The positions of the rows' `age`, of each duration, and of the `attained_age` of the last duration, if given."""

    age: int
    durations: dict[int, Duration]
    attained_age: int | None


@lru_cache(maxsize=10_000)
def read_duration(label: str) -> Duration | None:
    """The duration in `0`, `Duration 1`, `Year 2`, `2+`, `Ult.` or `q[x]+1`; None for any other text."""
    label = label[:100]
    bare = re.sub(r"^1[,. ]?000[ *×]*(?=[qi])", "", unaccented(label))
    symbol = re.sub(r"[{}()\s]", "", without_unit(bare))
    if found := _SELECT_SYMBOL.fullmatch(symbol):
        number = int(found["number"] or 0)
        if found["back"] and int(found["back"]) != number:
            return None
        ages: Ages | None = "attained" if found["back"] else "at_issue" if number else None
        return Duration(number, symbol=found["letter"], ages=ages)
    if found := _ULTIMATE_SYMBOL.fullmatch(symbol):
        if found["number"]:
            return Duration(int(found["number"]), ultimate=True, symbol=found["letter"], ages="at_issue")
        return Duration(None, ultimate=True, symbol=found["letter"])
    text = " ".join(re.sub(r"[:()]|(?<=[a-z])\.", " ", without_unit(unmarked(label))).split())
    if found := _NUMBERED.fullmatch(text):
        return Duration(int(found["number"]), ultimate=bool(found["open"] or re.search(_ULTIMATE, text)))
    return Duration(None, ultimate=True) if re.fullmatch(_ULTIMATE, text) else None


def ages_named(label: str) -> Ages | None:
    """Which age a header says that its column holds, if it does. A corner such as `issue age \\ duration` may."""
    label = re.split(r"[/\\|]", label[:200])[0]
    if re.fullmatch(r"(?i)\s*(age)?\s*\[x\]\s*", label):
        return "at_issue"
    if re.fullmatch(r"(?i)\s*(age)?\s*x ?\+ ?\d+\s*", label):
        return "attained"
    name = fold(" ".join(word for word in words(without_unit(unmarked(label))) if word != "x"))
    kinds: tuple[Ages, Ages] = ("at_issue", "attained")
    return next((kind for kind in kinds if name in map(fold, with_umlauts_spelt_out(_SELECT[kind]))), None)


def rate_column(reading: Reading) -> str:
    """Our column that a select table's cells feed."""
    return next(key for key, column in reading.layout.columns.items() if column.unit == "fraction")


def find_select_header(cells: list[str], positions: dict[str, int], reading: Reading) -> SelectHeader | None:
    """The parts of a select table's header, given the `positions` of the columns that it names."""
    if "policy_year" not in reading.layout.columns or "policy_year" in positions:
        return None
    if reading.source.columns.get(rate_column(reading)):  # the study reads one column alone
        return None
    stated = reading.source.values.get("policy_year", {})
    labels = {position: read_duration(stated.get(cell) or cell) for position, cell in enumerate(cells)}
    durations = {position: duration for position, duration in labels.items() if duration}
    # The survivors may stand beside the rates.
    rates = {position: duration for position, duration in durations.items() if duration.symbol != "l"}
    durations = rates if any(duration.number is not None for duration in rates.values()) else durations
    numbers = [duration.number for duration in durations.values() if duration.number is not None]
    if len(durations) < 2 or not numbers:
        return None
    first = min(durations)
    named = {position: ages_named(cell) for position, cell in enumerate(cells)}
    candidates = [position for position, kind in named.items() if kind == "at_issue"]
    if "age" in positions and (positions["age"] < first or not named[positions["age"]]):
        candidates.insert(0 if "age" in reading.source.columns else len(candidates), positions["age"])
    candidates += [position for position in range(first) if named[position] or fold(cells[position]) == "age"]
    # The corner cell is empty or names both axes. Ages may run across under such a corner too.
    corner = first and re.fullmatch(r"\D*[/\\|]\D*|", cells[first - 1]) and "policy" not in fold(cells[first - 1])[:6]
    if corner and min(numbers) <= 1 and max(numbers) <= _LONGEST_SELECT_PERIOD:
        candidates.append(first - 1)
    candidates += [position for position, kind in named.items() if kind]
    if not candidates or cells[candidates[0]][:1].isdigit():
        return None
    age = candidates[0]
    attained = [position for position, kind in named.items() if kind == "attained" and position != age]
    return SelectHeader(age, durations, attained[0] if attained else None)
