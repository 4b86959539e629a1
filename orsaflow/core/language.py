"""The language in which text is being written. It is English, except within `speaking`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from babel import Locale

_PLURAL_CATEGORIES = ("zero", "one", "two", "few", "many", "other")  # in the order of Unicode's CLDR


@dataclass(frozen=True)
class Language:
    """A locale's code, such as fr or nl_BE, and the translation of each English text."""

    code: str
    translations: Mapping[str, str] = field(default_factory=dict, repr=False)

    @property
    def is_english(self) -> bool:
        """Whether an entry without a translation is still in this language."""
        return self.code.partition("_")[0] == "en"

    @cached_property
    def locale(self) -> Locale:
        """Babel's data on its numbers, dates, lists and plurals. Plain English is British."""
        from babel import Locale

        return Locale.parse("en_GB" if self.code == "en" else self.code)

    @cached_property
    def separators(self) -> dict[int, str]:
        """For `str.translate`: its own signs for the English comma and point in a number."""
        symbols = self.locale.number_symbols["latn"]
        return {ord(","): symbols["group"], ord("."): symbols["decimal"]}

    @cached_property
    def percent_pattern(self) -> tuple[str, str]:
        """What stands before and after the digits of a percentage."""
        pattern = self.locale.percent_formats[None]
        return pattern.prefix[0], pattern.suffix[0]

    def form(self, size: float, forms: str) -> str:
        """The one of `singular|plural` that goes with a number. The last form serves for any further category.

        >>> [Language(code).form(1.5, "point|points") for code in ("en", "fr")]
        ['points', 'point']
        """
        rule = self.locale.plural_form
        categories = [category for category in _PLURAL_CATEGORIES if category in {*rule.tags, "other"}]
        choices = forms.split("|")
        return choices[min(categories.index(rule(abs(size))), len(choices) - 1)]


ENGLISH = Language("en")
_CURRENT = ContextVar("language", default=ENGLISH)


def current() -> Language:
    """The language of the text that is being written."""
    return _CURRENT.get()


@contextmanager
def speaking(language: Language) -> Iterator[None]:
    """Write messages, numbers and dates in this language."""
    before = _CURRENT.set(language)
    try:
        yield
    finally:
        _CURRENT.reset(before)


def unknown_language(code: str) -> str | None:
    """Why a code is not that of a locale, with the remedy."""
    from babel.localedata import exists

    if re.fullmatch(r"[a-z]{2,3}(_[A-Z]{2})?", code) and exists(code):
        return None
    return f"{code!r} is not the code of a language. Give one such as en, fr, nl or nl_BE."


def translatable(text: str) -> str:
    """Put a fixed text into the catalogues, and leave it in English until it is given to `translated`."""
    return text


def translated(text: str) -> str:
    """A fixed text of the catalogues in the current language. Any other text stays as it is."""
    return current().translations.get(text, text)
