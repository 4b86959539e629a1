"""From the regulator's complementary identification code (CIC) to our kinds of holding.

A CIC is the country of listing, a category and a subclass, as in FR21. Where it leaves a doubt, the kind with the
higher charge is taken. What an issuer's listing, guarantee or country then changes is in subjects/assets/exemptions.py.
"""

import re

import pandas as pd

from orsaflow.core.eea import EEA, EEA_OR_OECD, UNION, is_own_currency
from orsaflow.inputs.reading.countries import country_code

_BY_CATEGORY = {"4": "fund", "8": "loan", "9": "property"} | dict.fromkeys("ABCDEF", "derivative")
_BY_CLASS = {"71": "cash", "72": "cash", "73": "deposit", "74": "deposit", "75": "cash", "79": "cash", "95": "other"}


def is_cic(text: str) -> bool:
    """Whether a text has the shape of a CIC."""
    return bool(re.fullmatch("[A-Z0-9]{2}[0-9A-F][0-9]", text))


def depends_on_country(cic: str) -> bool:
    """Whether the issuer's country bears on the charge: for public debt, covered bonds and a share priced elsewhere."""
    return cic[2:3] == "1" or cic[2:4] == "27" or cic.startswith("XV3")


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
    if subclass in ("13", "14"):
        return "regional_bond" if country in EEA else "public_bond"
    if subclass in ("12", "18") or not is_own_currency(country, currency):
        return "public_bond"
    if country in {*EEA, UNION}:
        return "government_bond"
    return "other_government_bond" if subclass in ("11", "15", "17") else "public_bond"


def country_codes(countries: pd.Series) -> pd.Series:
    """Each country as its code, or empty where it is not understood."""
    return countries.map({name: country_code(name) or None for name in countries.dropna().unique()}).astype(object)


def with_kinds(positions: pd.DataFrame) -> pd.DataFrame:
    """The rows of the input `funds`, each with its `kind`. One without a CIC is of the kind other.

    `country` becomes a code, and is empty where it is not understood.
    """
    positions = positions.assign(country=country_codes(positions["country"]))
    text = positions[["cic", "country", "covered", "listing_zone"]].fillna("").astype(str)
    cics = [cic if is_cic(cic) else "" for cic in text["cic"]]
    currencies = positions["currency"].fillna(positions["fund_currency"]).fillna("")
    covered = [cell.upper() for cell in text["covered"]]
    zones = [cell[:1] if cell[:1].isdigit() else "" for cell in text["listing_zone"]]
    kinds = list(map(kind_of, cics, text["country"], currencies, covered, zones))
    return positions.assign(kind=kinds)
