"""The states of the European Economic Area, by their codes of two letters, and their currencies."""

import re

UNION = "EU"  # the country of the Union's institutions
SUPRANATIONAL = "XA"
_EURO = frozenset(re.findall(r"\w+", "AT BE BG CY DE EE ES FI FR GR HR IE IT LT LU LV MT NL PT SI SK"))
EEA = _EURO | {"CZ", "DK", "HU", "IS", "LI", "NO", "PL", "RO", "SE"}
EEA_OR_OECD = EEA | {"AU", "CA", "CH", "CL", "CO", "CR", "GB", "IL", "JP", "KR", "MX", "NZ", "TR", "US"}
EEA_CURRENCIES = ("EUR", "BGN", "CHF", "CZK", "DKK", "HUF", "ISK", "NOK", "PLN", "RON", "SEK")


def is_own_currency(country: str, currency: str) -> bool:
    """Whether a currency is a country's own. Any but the euro has a code that starts with its country's.

    >>> [is_own_currency(*pair) for pair in (("PL", "PLN"), ("PL", "EUR"), ("FR", "EUR"), ("LI", "CHF"), ("", ""))]
    [True, False, True, True, False]
    """
    if currency == "EUR":
        return country in _EURO or country == UNION
    return bool(country) and currency[:2] == ("CH" if country == "LI" else country)
