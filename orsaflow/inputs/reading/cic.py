"""From the regulator's complementary identification code (CIC) to our kinds of holding.

A CIC is the country of listing, a category and a subclass, as in FR21. Where it leaves a doubt, the kind with the
higher charge is taken.
"""

import re

import pandas as pd

from orsaflow.inputs.reading.countries import SUPRANATIONAL, country_code

_UNION = "EU"
_EURO = frozenset(re.findall(r"\w+", "AT BE BG CY DE EE ES FI FR GR HR IE IT LT LU LV MT NL PT SI SK"))
EEA = _EURO | {"CZ", "DK", "HU", "IS", "LI", "NO", "PL", "RO", "SE"}
EEA_OR_OECD = EEA | {"AU", "CA", "CH", "CL", "CO", "CR", "GB", "IL", "JP", "KR", "MX", "NZ", "TR", "US"}

_BY_CATEGORY = {"4": "fund", "8": "loan", "9": "property"} | dict.fromkeys("ABCDEF", "derivative")
_BY_CLASS = {"71": "cash", "72": "cash", "73": "deposit", "74": "deposit", "75": "cash", "79": "cash", "95": "other"}


def is_cic(text: str) -> bool:
    """Whether a text has the shape of a CIC."""
    return bool(re.fullmatch("[A-Z0-9]{2}[0-9A-F][0-9]", text))


def depends_on_country(cic: str) -> bool:
    """Whether the issuer's country bears on the kind: for public debt, and for a share that is priced elsewhere."""
    return cic[2:3] == "1" or cic.startswith("XV3")


def kind_of(cic: str, country: str, currency: str, covered: str = "", zone: str = "") -> str:
    """The kind of a holding, from its CIC, the code of its issuer's country and its currency; a TPT may say more.

    >>> [kind_of("FR11", "PL", "EUR"), kind_of("XL31", "FR", "EUR"), kind_of("SE26", "SE", "SEK", covered="C")]
    ['public_bond', 'equity_type_2', 'covered_bond']
    """
    listed, subclass, category = cic[:2], cic[2:4], cic[2:3]
    if category == "1":
        return _public_debt(subclass, country, currency)
    if category == "2":
        return "covered_bond" if covered == "C" or (subclass == "27" and covered != "NC") else "corporate_bond"
    if category == "3":
        market = country if listed == "XV" else country_code(listed)
        return "equity_type_1" if (zone in ("1", "2") if zone else market in EEA_OR_OECD) else "equity_type_2"
    return _BY_CLASS.get(subclass) or _BY_CATEGORY.get(category, "other")


def _public_debt(subclass: str, country: str, currency: str) -> str:
    if subclass == "12" and country in (SUPRANATIONAL, _UNION):
        return "government_bond"
    # A currency's code starts with its country's.
    is_national = currency[:2] == ("CH" if country == "LI" else country)
    is_euro = currency == "EUR" and country in {*_EURO, _UNION}
    if not (is_national or is_euro) or not country or subclass == "18":
        return "public_bond"
    if country in {*EEA, _UNION}:
        return "government_bond"
    return "other_government_bond" if subclass in ("11", "15", "17") else "public_bond"


def with_kinds(positions: pd.DataFrame) -> pd.DataFrame:
    """The rows of the input `funds`, each with its `kind`. One without a CIC is of the kind other.

    `country` becomes the code of the country on which the kind depends, and is empty where that is not understood.
    """
    text = positions[["cic", "country", "covered", "listing_zone"]].fillna("").astype(str)
    cics = [cic if is_cic(cic) else "" for cic in text["cic"]]
    countries = [
        country_code(name) if depends_on_country(cic) else "" for name, cic in zip(text["country"], cics, strict=True)
    ]
    currencies = positions["currency"].fillna(positions["fund_currency"]).fillna("")
    covered = [cell.upper() for cell in text["covered"]]
    zones = [cell[:1] if cell[:1].isdigit() else "" for cell in text["listing_zone"]]
    kinds = list(map(kind_of, cics, countries, currencies, covered, zones))
    return positions.assign(kind=kinds, country=[code or None for code in countries])
