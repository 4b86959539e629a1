"""How the report writes numbers, dates and lists. Each number format takes a value and a number of decimals."""

import math
from collections.abc import Iterable
from datetime import date
from typing import Any

MINUS = "−"
EMPTY = "–"


def is_empty(value: Any) -> bool:
    """Whether a cell holds nothing: None, NaN, or pandas' NA or NaT."""
    return value is None or type(value).__name__ in ("NAType", "NaTType") or value != value


def number(value: Any, digits: int = 2) -> str:
    """1,234.57. What rounds to zero has no sign."""
    if is_empty(value):
        return EMPTY
    return f"{float(value):z,.{digits}f}".replace("-", MINUS)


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
    rounded = float(f"{float(value):.{digits}g}")
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(rounded) >= size:
            return f"{number(rounded / size, max(digits - 1 - int(math.log10(abs(rounded) / size)), 0))} {word}"
    return number(value, 0)


def percent(value: Any, digits: int = 1) -> str:
    """A fraction as 12.3%."""
    return EMPTY if is_empty(value) else number(100 * value, digits) + "%"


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
        return "yes" if value else "no"
    if isinstance(value, date):
        return f"{value.day} {value:%B %Y}"
    return f"{value:.10g}".replace("-", MINUS) if isinstance(value, float) else str(value)


def words(key: str) -> str:
    """A key such as incidence_first_year as a label."""
    return capital(key.replace("_", " "))


def capital(text: str) -> str:
    """The text with a capital first letter, and the rest left alone."""
    return text[:1].upper() + text[1:]


def listing(items: Iterable[object], joint: str = "and") -> str:
    """a, b and c."""
    *first, last = [str(item) for item in items] or [""]
    return f"{', '.join(first)} {joint} {last}" if first else last


def counted(size: float, noun: str, plural: str = "") -> str:
    """1 claim; 1,200 claims."""
    return f"{count(size)} {noun if size == 1 else plural or noun + 's'}"


def against(value: float, base: float) -> str:
    """An amount beside another: `1.20 million (8.0%) more`."""
    share = f" ({percent(abs(value / base - 1))})" if base > 0 else ""
    return f"{amount(abs(value - base))}{share} {'more' if value > base else 'less'}"


def within_sentence(label: str) -> str:
    """A label with a small first letter, unless it opens with an abbreviation."""
    return label if label[:2].isupper() else label[:1].lower() + label[1:]
