"""Sectors, as names or as codes of NACE 2 or NACE 2.1 (Regulation (EC) 1893/2006, and as amended by 2023/137).

The revisions number their divisions alike, but letter the sections from J onwards differently, and renumber some
classes. A code is of NACE 2.1 if a point follows its letter, as in D.35.12, or if only that revision gives its division
that letter, as in L64. Any other is read as NACE 2. K64-66 is a range of divisions.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

OLD, NEW = "2", "2.1"

# Each section's first and last division.
_SHARED_SECTIONS = {
    "A": (1, 3), "B": (5, 9), "C": (10, 33), "D": (35, 35), "E": (36, 39), "F": (41, 43), "G": (45, 47),
    "H": (49, 53), "I": (55, 56),
}  # fmt: skip
_SECTIONS = {
    OLD: _SHARED_SECTIONS | {
        "J": (58, 63), "K": (64, 66), "L": (68, 68), "M": (69, 75), "N": (77, 82), "O": (84, 84), "P": (85, 85),
        "Q": (86, 88), "R": (90, 93), "S": (94, 96), "T": (97, 98), "U": (99, 99),
    },
    NEW: _SHARED_SECTIONS | {
        "J": (58, 60), "K": (61, 63), "L": (64, 66), "M": (68, 68), "N": (69, 75), "O": (77, 82), "P": (84, 84),
        "Q": (85, 85), "R": (86, 88), "S": (90, 93), "T": (94, 96), "U": (97, 98), "V": (99, 99),
    },
}  # fmt: skip
# What NACE 2's codes for electricity, and for the wholesale of fuels and materials, became in NACE 2.1.
_RENUMBERED = {"3511": ("3511", "3512"), "3512": ("3513",), "3513": ("3514",), "3514": ("3515",), "467": ("468",)}
_RENUMBERED |= {f"467{last}": (f"468{last}",) for last in range(1, 8)}
_TRANSLATED_GROUPS = ("351", "467", "468")
# A TPT may fill a short code with its letter, as in G472G.
_CODE = re.compile(r"(?P<letter>[A-V]?)(?P<point>\.?) ?(?P<digits>\d[\d._]*)?(?:-(?P<last>\d\d)|(?<=\d)[A-Z]{1,3})?")


class Code(NamedTuple):
    """A NACE code, of which the letter or the digits may be empty. `last` is the division that ends a range."""

    letter: str
    digits: str
    last: str
    has_point: bool

    @property
    def revision(self) -> str | None:
        """The one that the code itself shows."""
        if self.has_point:
            return NEW
        fitting = [revision for revision in _SECTIONS if self._fits(revision)]
        return fitting[0] if len(fitting) == 1 else None

    def _fits(self, revision: str) -> bool:
        if self.letter not in _SECTIONS[revision]:
            return False
        first, last = _SECTIONS[revision][self.letter]
        return not self.digits or first <= int(self.digits[:2]) <= int(self.last or self.digits[:2]) <= last

    @property
    def is_ambiguous(self) -> bool:
        """Whether it is known to mean one thing in NACE 2 and another in NACE 2.1."""
        return self.revision is None and self._activities(OLD) != self._activities(NEW)

    @property
    def activities(self) -> tuple[str, ...]:
        """The digits, in NACE 2.1, of the divisions, groups or classes that it covers."""
        return self._activities(self.revision or OLD)

    def _activities(self, revision: str) -> tuple[str, ...]:
        if self.digits and not self.last:
            return _RENUMBERED.get(self.digits, (self.digits,)) if revision == OLD else (self.digits,)
        first, last = (int(self.digits), int(self.last)) if self.last else _SECTIONS[revision][self.letter]
        return tuple(f"{division:02}" for division in range(first, last + 1))


@cache
def nace(sector: str) -> Code | None:
    """A sector as a code, if it is one.

    >>> [nace(sector).digits for sector in ("B.06.10", "B6.1.0", "G472G", "K64_1_9", "c")], nace("Chemicals")
    (['0610', '0610', '472', '6419', ''], None)
    """
    found = _CODE.fullmatch(sector.strip().upper())
    if not found:
        return None
    letter, last = found["letter"], found["last"] or ""
    division, *rest = re.split("[._]", found["digits"] or "")
    if len(division) == 1 and letter in ("A", "B"):
        division = "0" + division
    digits = division + "".join(rest)
    if not (2 <= len(digits) <= 5 if digits else letter) or (last and not (len(digits) == 2 and digits <= last)):
        return None
    return Code(letter, digits[:4], last, bool(letter and digits and found["point"]))


def in_sector(sector: str, name: str) -> bool:
    """Whether a holding's sector is the one named, or lies wholly beneath it.

    >>> in_sector("C19.20", "c19"), in_sector("C19", "C"), in_sector("M6820", "L68"), in_sector("Chemicals", "C")
    (True, True, True, False)
    """
    own, named = nace(sector), nace(name)
    if not own or not named:
        return sector.strip().casefold() == name.strip().casefold()
    return all(activity.startswith(named.activities) for activity in own.activities)


def perhaps_in_sector(sector: str, name: str) -> bool:
    """Whether a holding's code is too broad to tell, as C is for C19."""
    own, named = nace(sector), nace(name)
    if not own or not named or in_sector(sector, name):
        return False
    return any(activity.startswith(own.activities) for activity in named.activities)


def compared_across_revisions(sector: str, name: str) -> bool:
    """Whether a group or class is named, and the holding has another revision's code in its division, untranslated."""
    own, named = nace(sector), nace(name)
    if not own or not named or len(named.digits) < 3 or named.digits.startswith(_TRANSLATED_GROUPS):
        return False
    return own.digits[:2] == named.digits[:2] and (own.revision or OLD) != (named.revision or OLD)


def narrowness(name: str) -> tuple[int, int]:
    """A key that sorts a sector after those that contain it, and no sector before them all."""
    code = nace(name)
    return (len(code.activities[0]), -len(code.activities)) if code else (bool(name), 0)


def shown_revision(sectors: Iterable[str]) -> str | None:
    """The revision of a file, if its codes show one and not the other."""
    shown = {code.revision for code in map(nace, sectors) if code} - {None}
    return shown.pop() if len(shown) == 1 else None


def unambiguous(sector: str, revision: str | None) -> str:
    """A holding's sector, written so that it is read rightly without its file's `revision`.

    Where that is not known, a code with two meanings gives way to what contains both, which may be nothing.

    >>> [unambiguous(sector, NEW) for sector in ("L", "M", "D3512", "B", "energy")]
    ['L64-66', 'M68', 'D.35.12', 'B', 'energy']
    >>> [unambiguous(sector, revision) for revision in (OLD, None) for sector in ("L", "D3512")]
    ['L68', 'D3512', '', 'D35.1']
    """
    code = nace(sector)
    if not code or code.last:
        return sector
    revision = code.revision or revision
    if not code.digits:
        return _section(code, revision) if code.is_ambiguous else sector
    if revision == NEW:
        division = int(code.digits[:2])
        letter = next((own for own, (first, last) in _SECTIONS[NEW].items() if first <= division <= last), "")
        return ".".join(filter(None, (letter, code.digits[:2], code.digits[2:]))) if letter else sector
    if revision is None and code.is_ambiguous and code.digits not in code.activities:
        return "D35.1" if code.digits.startswith("351") else "G46"
    return sector


def _section(code: Code, revision: str | None) -> str:
    if revision is None:
        return ""
    first, last = _SECTIONS[revision][code.letter]
    return f"{code.letter}{first}" + (f"-{last}" if last > first else "")
