"""Guess what an unknown header or code stands for, from its spelling and from the cells below it.

A guess is only ever proposed: nothing is read by it until the study has it. For a number, it only orders the answers
to a question, unless the header is a spelling of ours.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from difflib import SequenceMatcher, get_close_matches
from functools import lru_cache
from statistics import median

from orsaflow.inputs.layouts import Column
from orsaflow.inputs.reading.codes import read_age, read_codes
from orsaflow.inputs.reading.dates import read_date
from orsaflow.inputs.reading.sheet import Reading, Sheet
from orsaflow.inputs.reading.units import span_named, without_unit
from orsaflow.inputs.reading.words import SPELLINGS, fold, spelt_out, unmarked, with_umlauts_spelt_out, words

_LINKS = {"de", "du", "d", "l", "la", "of", "the", "van", "der", "des"}
_GENERIC, _COUNTS, _COUNTED = (set(map(fold, SPELLINGS[key])) for key in ("generic", "counts", "counted"))
# How sure a guess must be: for a column that is needed, and for one that could be left out.
LIKELY, EVIDENT = 0.6, 0.85
_CELLS_JUDGED = 200


@lru_cache(maxsize=10_000)
def meaning(header: str) -> tuple[str, ...]:
    """A header's words, without its unit, its footnote's mark and its small linking words."""
    found = tuple(word for word in words(without_unit(unmarked(header))) if word not in _LINKS)
    return words(header) if not found or fold(header) in ("lx", "dx") else found


@dataclass(frozen=True)
class Profile:
    """A column's first cells: the share of the rows that they fill, their usual year if they are dates, or numbers."""

    cells: list[str]
    filled: float
    year: float | None
    numeric: bool

    def suits(self, column: Column) -> bool:
        """Whether the cells could be those of a column of ours. An empty column could be any."""
        if not self.cells or column.type == "text":
            return not self.year or self.numeric
        if column.type == "code":
            return not self.year and len(set(self.cells)) <= 25
        if column.type == "age":
            return bool(read_age(self.cells[0]))
        if column.type == "date":
            return bool(self.year) or (
                all(re.fullmatch(r"-?\d+", cell) for cell in self.cells) and max(map(len, self.cells)) > 3
            )
        return self.numeric or (bool(column.unit) and not self.year and self.cells[0][0].isdigit())


def profile(sheet: Sheet, position: int) -> Profile:
    """What a column holds, from its first rows."""
    cells = sheet.column(position)
    spellings = [read_date(cell[:100]) for cell in cells[:_CELLS_JUDGED]]
    years = [min(each.readings.values()).year for each in spellings if each.readings]
    dated = years and len(years) >= 0.9 * sum(not each.empty for each in spellings)
    numbers = sum(bool(re.fullmatch(r"[-+(€£$ ]*\d[\d\s.,']*(e-?\d+)?\W*", cell)) for cell in cells)
    filled = sum(not each.empty for each in spellings) / max(len(spellings), 1) * len(cells) / max(len(sheet.head), 1)
    return Profile(cells, filled, median(years) if dated else None, numbers >= 0.9 * len(cells) > 0)


@lru_cache(maxsize=10_000)
def _telling(text: str) -> frozenset[str]:
    return frozenset(spelt_out(" ".join(meaning(text)))) - _GENERIC - _LINKS


def _shortens(short: str, word: str) -> bool:
    """Whether `short` is the word, its beginning, or its consonants, as `resil` and `sxe` are."""
    consonants = not re.search("[aeiou]", short[1:]) and re.match(".*".join(map(re.escape, short)), word)
    return short.rstrip("s") == word.rstrip("s") or (len(short) > 2 and bool(word.startswith(short) or consonants))


def resemblance(header: str, key: str, column: Column) -> float:
    """From 0 to 1: how much a header looks like one of our column's spellings, or contains one, even abbreviated."""
    alike, telling, scores = SequenceMatcher(b="".join(meaning(header[:200]))), _telling(header[:200]), [0.0]
    for spelling in with_umlauts_spelt_out([key, *column.aliases, *column.hints]):
        alike.set_seq1("".join(meaning(spelling)))
        scores.append(0.98 * alike.ratio() if alike.real_quick_ratio() > LIKELY < alike.quick_ratio() else 0)
        ours = _telling(spelling)
        if len("".join(ours)) > 1 and all(any(_shortens(word, our) for word in telling) for our in ours):
            closeness = 0.1 * len(ours) / len(telling) + 0.02 * (ours <= telling) + 0.01 * len(ours)
            scores.append(EVIDENT + closeness + 0.005 * (spelling not in column.hints))
    return max(scores)


def is_a_spelling(header: str, key: str, column: Column) -> bool:
    """Whether a header is our column's name or an alias, abbreviated or misspelt, with no word of its own."""
    # A unit of time is asked about by itself.
    telling = frozenset(word for word in _telling(header[:200]) if word in _telling(key) or not span_named(word))
    whole = "".join(meaning(header[:200]))
    for spelling in with_umlauts_spelt_out([key, *column.aliases]):
        ours = {word for word in _telling(spelling) if word in _telling(key) or not span_named(word)}
        has_ours = all(any(_shortens(word, our) for word in telling) for our in ours)
        has_no_other = all(any(_shortens(word, our) for our in ours) for word in telling)
        is_misspelt = len(meaning(header[:200])) == len(meaning(spelling)) and get_close_matches(
            whole, ["".join(meaning(spelling))], 1, 0.92
        )
        if (ours and has_ours and has_no_other) or is_misspelt:
            return True
    return key in ("count", "policies") and is_a_count(header)


def qualifies(header: str, other: str) -> bool:
    """Whether a header is another with more words, as `Base market value` and `Market value` are."""
    return bool(meaning(other[:200])) and set(meaning(other[:200])) < set(meaning(header[:200]))


def is_a_count(header: str) -> bool:
    """Whether a header says for how many contracts or claims a row stands: `policy_count`, `NB_CONTRATS`, `n`."""
    found = set(spelt_out(header)) - _LINKS
    plain = found & (_COUNTS - {"no", "numero", "number"})
    rest = found - _COUNTS - _COUNTED - ({"policy", "contract", "contrat", "claim", "pol"} if plain else set())
    return not rest and bool(plain or found & _COUNTED)


def is_ruled_out(header: str, found: Profile, key: str, column: Column) -> bool:
    """Whether a column cannot be ours, however it is named: repeats are no identifier, and 500,000 is no year."""
    first = found.cells[0] if found.cells else ""
    if column.unique:
        return len(set(found.cells)) < 0.9 * len(found.cells)
    if column.type == "text":
        return words(header)[-1:] == ("id",) and not key.endswith(("_id", "_code"))
    if key == "year":
        return bool(first) and not re.fullmatch(r"\D*(19|20)\d\d\D*", first)
    is_a_duration = column.unit in ("years", "months") and key != "exposure"
    return is_a_duration and span_named(header) != "days" and bool(re.match(r"\d{4}", first))


def guess_columns(sheet: Sheet, spare: list[int], wanted: dict[str, float], reading: Reading) -> dict[str, int]:
    """The likeliest spare column for each of ours in `wanted`, which gives the score that each needs."""
    columns, profiles = reading.layout.columns, {position: profile(sheet, position) for position in spare}
    scores = []
    for key, enough in wanted.items():
        for position, found in profiles.items():
            name = sheet.header[position]
            score = resemblance(name, reading.source.columns.get(key) or key, columns[key]) if name else 0
            if columns[key].type == "code" and 0 < len(set(found.cells)) <= 25 and not found.numeric:
                known = read_codes(key, set(found.cells), reading)
                if sum(bool(known.get(cell)) for cell in found.cells) >= 0.5 * len(found.cells) > 0 and all(
                    cell in known or guess_code(cell, columns[key]) for cell in set(found.cells)
                ):
                    score = max(score + 0.05, EVIDENT)
            if key in ("count", "policies") and is_a_count(name):
                score = 1
            if (
                score >= enough
                and not is_ruled_out(name, found, key, columns[key])
                and (found.suits(columns[key]) or score > 0.97)
            ):
                scores.append((score + _by_dates(key, found), key, position))
    guesses: dict[str, int] = {}
    for _, key, position in sorted(scores, key=lambda entry: -entry[0]):
        if key not in guesses and position not in guesses.values():
            guesses[key] = position
    _guess_by_cells(guesses, wanted, profiles)
    return guesses


def _by_dates(key: str, found: Profile) -> float:
    """An end that lies in the future is the term of a contract, and not its exit."""
    future = found.year is not None and found.year > date.today().year
    return 0.05 * future * {"maturity_date": 1, "cover_end_date": 1, "exit_date": -1, "end_date": -1}.get(key, 0)


def _guess_by_cells(guesses: dict[str, int], wanted: dict[str, float], profiles: dict[int, Profile]) -> None:
    """Where no name helps: births are the oldest dates, starts the next, and ends are empty in some rows."""
    free = {position: found for position, found in profiles.items() if position not in guesses.values()}
    dated = sorted((p for p, found in free.items() if found.year), key=lambda p: (free[p].filled < 0.9, free[p].year))
    needed = [key for key, enough in wanted.items() if enough == LIKELY and key not in guesses]
    for key in ("birth_date", "start_date"):
        if key in needed and dated and free[dated[0]].filled >= 0.9:
            guesses[key] = dated.pop(0)
    unended = [position for position in dated if free[position].filled < 0.99]
    for key in ("exit_date", "end_date"):
        if key in wanted and key not in guesses and len(unended) == 1 and "start_date" in needed:
            guesses[key] = unended[0]


def _initials(phrase: Sequence[str]) -> str:
    return "".join(word[0] for word in phrase) if len(phrase) > 1 else ""


def misspelt_code(text: str, column: Column) -> str | None:
    """The only one of our codes that an unknown one is, but for a letter: `recoverd`."""
    spellings = {fold(str(word)): code for code, others in column.codes.items() for word in [code, *others]}
    found = {spellings[close] for close in get_close_matches(fold(text), spellings, 3, 0.9)}
    return found.pop() if len(found) == 1 else None


def guess_code(text: str, column: Column) -> str | None:
    """The only one of our codes that an unknown one seems to shorten or misspell: `REP`, `EC1`, `recoverd`."""
    theirs = [word for word in (word.rstrip("0123456789") for word in words(text)) if word and word not in _LINKS]
    short, spellings = (
        "".join(theirs),
        [(c, words(str(s))) for c, others in column.codes.items() for s in [c, *others]],
    )
    for alike in (
        lambda ours: short in ("".join(ours), _initials(ours), _initials([w for w in ours if w not in _LINKS])),
        lambda ours: len(short) > 2 and ("".join(ours).startswith(short) or set(ours) - _LINKS <= set(theirs)),
        lambda ours: _shortens(short, "".join(ours)) or get_close_matches(short, ["".join(ours)], 1, 0.8),
    ):
        if short and len(found := {code for code, ours in spellings if alike(ours)}) == 1:
            return found.pop()
    return None
