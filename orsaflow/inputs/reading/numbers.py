"""Read numbers by their shape: the text with every digit turned into 9, such as `9 999,99 €`."""

import re
from dataclasses import dataclass, replace

from orsaflow.core.sql import literal
from orsaflow.inputs.reading.currencies import CURRENCY
from orsaflow.inputs.reading.sheet import STORED_SHARE
from orsaflow.inputs.reading.units import YEARS_IN, span_named
from orsaflow.inputs.reading.words import MARK, SPACES, is_empty, unaccented, unmarked

MARKS = {"point": ".", "comma": ","}
_CURRENCY = re.compile(CURRENCY)
_FRAME = re.compile(r"([-+(]?) ?([.,]?9(?:[9., '’]*9)?)(?:[.,]-{0,2})?(e[-+]?9{1,3})? ?([%‰]|bps?|) ?([-)]?)")
_TENORS = {"y": "years", "a": "years", "m": "months", "mo": "months", "w": "weeks", "d": "days", "j": "days"}


@dataclass(frozen=True)
class Shape:
    """How to read the numbers of one shape.

    `marks` are the decimal marks under which it is a number: both for `999` and for `9,999`, which is then `ambiguous`.
    `exponent` is appended to its digits, and is `e-2` for a percentage. `span` is its unit of time, as in `9M`.
    It has its `own_unit` with either, or where a workbook shows it as a percentage.
    """

    marks: frozenset[str] = frozenset()
    ambiguous: bool = False
    negative: bool = False
    exponent: str = ""
    scientific: bool = False
    empty: bool = False
    span: str | None = None
    own_unit: bool = False
    marked: bool = False

    @property
    def proves(self) -> str | None:
        """The decimal mark that this shape shows its file to use."""
        return min(self.marks) if len(self.marks) == 1 and not self.scientific else None


def shape_sql(cell: str) -> str:
    """SQL for a cell's shape. It starts with 0 if the number does, as 0,125 cannot be a number of thousands."""
    zero = f"CASE WHEN regexp_matches({cell}, '^[^0-9]*0') THEN '0' ELSE '' END"
    # Translating is slow, so the commonest numbers that cannot be ambiguous share three shapes.
    common = {"9,9": "-?[0-9]+,([0-9]{1,2}|[0-9]{4,})", "9": "-?[0-9]+", "9.9": "-?[0-9]+[.]([0-9]{1,2}|[0-9]{4,})"}
    cases = " ".join(f"WHEN regexp_full_match({cell}, '{form}') THEN '{shape}'" for shape, form in common.items())
    return f"CASE {cases} ELSE {zero} || translate({cell}, '012345678', '999999999') END"


def read_shape(shape: str, timed: bool = False) -> Shape:
    """What a shape means. It may end in a footnote's mark or, if it is `timed`, in a unit of time."""
    if (plain := _read_bare(shape.removesuffix(STORED_SHARE))).marks or plain.empty:
        return replace(plain, own_unit=bool(plain.exponent) or shape.endswith(STORED_SHARE))
    tenor = re.fullmatch(r"(.*9) ?([a-z]+)", unaccented(shape)) if timed else None
    if tenor and (span := _TENORS.get(tenor[2]) or span_named(tenor[2])) in YEARS_IN:
        return replace(_read_bare(tenor[1]), span=span, own_unit=True)
    bare = _read_bare(unmarked(shape))
    return replace(bare, marked=True, own_unit=bool(bare.exponent))


def _read_bare(shape: str) -> Shape:
    leading_zero, text = shape.startswith("0"), shape.removeprefix("0").removeprefix("'")
    text = re.sub(f"[{SPACES}]+", " ", _CURRENCY.sub("", unaccented(text), count=1)).strip()
    if is_empty(text):
        return Shape(empty=True)
    found = _FRAME.fullmatch(text)
    if not found:
        return Shape()
    before, digits, power, per, after = found.groups()
    if (before == "(") != (after == ")") or (before and after == "-") or (power and per):
        return Shape()
    marks = {mark for mark in ".," if _fits(digits, mark, grouped=not (leading_zero or power))}
    return Shape(
        frozenset(marks),
        ambiguous=len(marks) == 2 and any(mark in digits for mark in marks),
        negative=before in ("-", "(") or after == "-",
        exponent={"%": "e-2", "‰": "e-3", "": ""}.get(per, "e-4"),
        scientific=bool(power),
    )


def _fits(digits: str, mark: str, grouped: bool) -> bool:
    whole, _, fraction = digits.partition(mark)
    groups = r"9{1,3}([., '’])999(\1(?:999))*" if grouped else "9*"
    return bool(re.fullmatch(f"9*|{groups}", whole) and re.fullmatch("9*", fraction))


def number_sql(cell: str, shape: Shape, mark: str) -> str:
    """SQL for the value of a cell of this shape."""
    if shape.marked:
        cell = f"regexp_replace({cell}, {literal(MARK)}, '\\1')"
    if shape.scientific:
        digits = f"regexp_extract({cell}, '[0-9.,]+[eE][-+]?[0-9]+')"
    else:
        digits = f"regexp_replace(regexp_extract({cell}, '[.,]?[0-9](.*[0-9])?'), '[^0-9{mark}]', '', 'g')"
    return f"{'-' * shape.negative}TRY_CAST(replace({digits}, ',', '.') || '{shape.exponent}' AS DOUBLE)"
