"""How the report writes numbers, dates and lists, in the current language.

Each number format takes a value and a number of decimals.
"""

import math
from collections.abc import Iterable
from datetime import date
from typing import Any

from orsaflow.core.language import current, translatable, translated

MINUS = "−"
EMPTY = "–"
_JOINTS = {"and": translatable("and"), "or": translatable("or")}
_LARGE = ((1e9, translatable("billion")), (1e6, translatable("million")))


def is_empty(value: Any) -> bool:
    """Whether a cell holds nothing: None, NaN, or pandas' NA or NaT."""
    return value is None or type(value).__name__ in ("NAType", "NaTType") or value != value


def number(value: Any, digits: int = 2) -> str:
    """1,234.57. What rounds to zero has no sign."""
    if is_empty(value):
        return EMPTY
    return _localised(f"{float(value):z,.{digits}f}")


def _localised(digits: str) -> str:
    return digits.replace("-", MINUS).translate(current().separators)


def significant(value: Any, digits: int = 6) -> str:
    """0.25 or 12.5: at most `digits` significant figures, without needless zeros."""
    return EMPTY if is_empty(value) else _localised(f"{float(f'{value:.{digits}g}'):z.15g}")


def count(value: Any, digits: int = 0) -> str:
    """1,235."""
    return number(value, digits)


def money(value: Any, digits: int = 0) -> str:
    """An amount in a table: 12,345,678. The report names the currency once, at its head."""
    return number(value, digits)


def amount(value: Any, digits: int = 3) -> str:
    """An amount in a sentence, to `digits` significant figures from a million upwards: 12.3 million."""
    if is_empty(value):
        return EMPTY
    short = float(f"{float(value):.{digits}g}")
    for size, word in _LARGE:
        if abs(short) >= size:
            return f"{_to_figures(short / size, digits)} {current().form(short / size, translated(word))}"
    return number(value, 0)


def rounded(value: Any, digits: int = 3) -> str:
    """An amount in a sentence for the board, to `digits` significant figures from a thousand upwards.

    >>> [rounded(value) for value in (12_345_678, 999_700, 123_456, -1_234, 950)]
    ['12.3 million', '1.00 million', '123 thousand', '−1.23 thousand', '950']
    """
    if is_empty(value):
        return EMPTY
    short = float(f"{float(value):.{digits}g}")
    if not 1e3 <= abs(short) < 1e6:
        return amount(value, digits)
    # Translators: {whole} may stand here too. It is the same amount in full, as 123,000.
    in_thousands = translated("{thousands} thousand")
    return in_thousands.format(thousands=_to_figures(short / 1e3, digits), whole=count(short))


def _to_figures(value: float, digits: int) -> str:
    return number(value, max(digits - 1 - int(math.log10(abs(value))), 0))


def points(change: Any, digits: int = 0) -> str:
    """A change in a ratio, in points of percentage and with its sign; with a decimal where it is small."""
    if is_empty(change):
        return EMPTY
    return signed(number(100 * change, digits or int(0 < abs(change) < 0.0995)))


def percent(value: Any, digits: int = 1) -> str:
    """A fraction as 12.3%."""
    return EMPTY if is_empty(value) else _as_percentage(number(100 * value, digits))


def short_percent(value: Any, digits: int = 4) -> str:
    """25% or 12.5%: a fraction with at most `digits` decimals, and no needless zeros."""
    return EMPTY if is_empty(value) else _as_percentage(significant(round(100 * value, digits), 15))


def _as_percentage(digits: str) -> str:
    before, after = current().percent_pattern
    return before + digits + after


def per_mille(value: Any, digits: int = 2) -> str:
    """A fraction as 1.23‰."""
    return EMPTY if is_empty(value) else number(1000 * value, digits) + "‰"


def signed(text: str) -> str:
    """A formatted change, with a plus where it is above zero: signed(percent(0.02)) is +2.0%."""
    return "+" + text if text[0].isdigit() and any(digit in text for digit in "123456789") else text


def plain(value: Any) -> str:
    """Text, a year or an age as it is; a date in words; a truth value as yes or no."""
    if is_empty(value):
        return EMPTY
    if type(value).__name__ == "bool":
        return translated("yes") if value else translated("no")
    if isinstance(value, date):
        return _date(value, "long")
    return _localised(f"{value:.10g}") if isinstance(value, float) else str(value)


def month(day: date) -> str:
    """December 2025."""
    return _date(day, "LLLL y")


def short_month(day: date) -> str:
    """Dec 2025, for an axis or a column's heading."""
    return _date(day, "LLL y")


def _date(day: date, pattern: str) -> str:
    from babel.dates import format_date

    return format_date(day, pattern, current().locale)


def quoted(text: str) -> str:
    """A name of the user's, in the language's quotation marks."""
    return translated("“{text}”").format(text=text)


def words(key: str) -> str:
    """A key such as incidence_first_year as a label."""
    return capital(key.replace("_", " "))


def capital(text: str) -> str:
    """The text with a capital first letter, and the rest left alone."""
    return text[:1].upper() + text[1:]


def listing(items: Iterable[object], joint: str = "and") -> str:
    """a, b and c. The other `joint` is or."""
    *first, last = [str(item) for item in items] or [""]
    return f"{', '.join(first)} {translated(_JOINTS[joint])} {last}" if first else last


def paragraph(*sentences: str) -> str:
    """Whole sentences one after another, without those that are empty."""
    return " ".join(filter(None, sentences))


def counted(size: float, noun: str, plural: str = "") -> str:
    """1 claim; 1,200 claims. This is English alone, and so for the annex."""
    return f"{count(size)} {noun if size == 1 else plural or noun + 's'}"


def against(value: float, base: float) -> str:
    """An amount beside another: `1.20 million (8.0%) more`. This is English alone, and so for the annex."""
    share = f" ({percent(abs(value / base - 1))})" if base > 0 else ""
    return f"{amount(abs(value - base))}{share} {'more' if value > base else 'less'}"


def within_sentence(label: str) -> str:
    """A label with a small first letter, unless it opens with an abbreviation."""
    return label if label[:2].isupper() else label[:1].lower() + label[1:]
