"""Tell a country from its code or its name. The names are those of the Unicode CLDR, as Babel has them."""

import re
from collections.abc import Iterator
from functools import cache

from orsaflow.core.eea import SUPRANATIONAL
from orsaflow.inputs.reading.words import fold

# English, and then the other official languages of the EEA's states.
_LANGUAGES = "en fr de nl it es pt bg cs da el et fi ga hr hu is lt lv mt no pl ro sk sl sv"
# What EIOPA and Eurostat write otherwise than ISO 3166 does.
_OTHER_CODES = {"UK": "GB", "EL": "GR"}
_OTHER_NAMES = {"Czech Republic": "CZ", "Turkey": "TR", "Korea": "KR", "Supranational": SUPRANATIONAL}


@cache
def _names(language: str) -> dict[str, str]:
    from babel import Locale

    names = {name: code for code, name in Locale.parse(language).territories.items() if code.isalpha()}
    return {fold(name): code for name, code in (names | _OTHER_NAMES).items()}


@cache
def _codes() -> dict[str, str]:
    """Each code of two letters, three letters or three digits, as the first."""
    from babel.core import get_global

    current = {code: code for code in [*_names("en").values(), SUPRANATIONAL]}
    aliases = {alias: codes[0] for alias, codes in get_global("territory_aliases").items() if len(codes) == 1}
    return {alias: code for alias, code in aliases.items() if len(alias) == 3} | current | _OTHER_CODES


def _shortened(name: str) -> Iterator[str]:
    """A name, and then what is left of it without its article or the style of the state."""
    yield name
    yield re.sub(r"\s*[,(].*", "", name)
    yield re.sub(r"(?i)^(the\s+)?((\w+\s+){1,2}of\s+(the\s+)?)?", "", name)
    yield re.sub(r"(?i)\s+(of|issuers?|institutions?)\b.*", "", name)


@cache
def country_code(text: str) -> str:
    """A country as its code of two letters; empty text if it is not understood.

    >>> [country_code(text) for text in ("fr", "FR - France", "s2c_GA:DE", "NLD", "Italia", "United States of America")]
    ['FR', 'FR', 'DE', 'NL', 'IT', 'US']
    """
    text = text.rpartition(":")[2].strip()
    code = re.match(r"([A-Za-z]{2,3}|\d{3})($|\s+[-(]|-[A-Za-z]{4})", text)
    if code and code[1].upper() in _codes():
        return _codes()[code[1].upper()]
    for name in _shortened(text) if text else ():
        for language in _LANGUAGES.split():
            if found := _names(language).get(fold(name)):
                return found
    return ""
