"""From the regulator's complementary identification code (CIC) to a kind of holding and a row of the balance sheet.

A CIC is the country of listing, a category and a subclass, as in FR21. Where it leaves a doubt, the kind with the
higher charge is taken.
"""

import re

from orsaflow.subjects.assets.kinds import FUND


def _countries(text: str) -> dict[str, str]:
    return {entry.strip()[:2]: entry.strip()[3:] for entry in text.split(",")}


_EURO = _countries(
    """AT Austria, BE Belgium, BG Bulgaria, CY Cyprus, DE Germany, EE Estonia, ES Spain, FI Finland, FR France,
    GR Greece, HR Croatia, IE Ireland, IT Italy, LT Lithuania, LU Luxembourg, LV Latvia, MT Malta, NL Netherlands,
    PT Portugal, SI Slovenia, SK Slovakia"""
)
EEA = _EURO | _countries(
    "CZ Czechia, DK Denmark, HU Hungary, IS Iceland, LI Liechtenstein, NO Norway, PL Poland, RO Romania, SE Sweden"
)
EEA_OR_OECD = EEA | _countries(
    """AU Australia, CA Canada, CH Switzerland, CL Chile, CO Colombia, CR Costa Rica, GB United Kingdom, IL Israel,
    JP Japan, KR Korea, MX Mexico, NZ New Zealand, TR Turkey, US United States"""
)
EEA_CURRENCIES = ("EUR", "BGN", "CHF", "CZK", "DKK", "HUF", "ISK", "NOK", "PLN", "RON", "SEK")
_SUPRANATIONAL = ("XA", "EU")
_OTHER_NAMES = {"UK": "GB", "EL": "GR", "CZECH REPUBLIC": "CZ", "SUPRANATIONAL": "XA", "EUROPEAN UNION": "EU"}
_BY_NAME = {name.upper(): code for code, name in EEA_OR_OECD.items()} | _OTHER_NAMES

DERIVATIVES = {"A": "futures", "B": "call options", "C": "put options", "D": "swaps", "E": "forwards"}
DERIVATIVES |= {"F": "credit derivatives"}
NOT_MODELLED = DERIVATIVES | {"5": "structured notes", "6": "securitisations"}
_BY_CATEGORY = {"4": FUND, "8": "loan", "9": "property"} | dict.fromkeys(DERIVATIVES, "derivative")
_BY_CLASS = {"71": "cash", "72": "cash", "73": "deposit", "74": "deposit", "75": "cash", "79": "cash", "95": "other"}

_ITEM_BY_CLASS = {"71": "cash", "72": "cash", "75": "deposits_to_cedants", "79": "deposits"}
_ITEM_BY_CLASS |= dict.fromkeys(("93", "95", "96"), "own_use_property")
_ITEM_BY_CATEGORY = {"1": "government_bonds", "2": "corporate_bonds", "5": "structured_notes", "6": "collateralised"}
_ITEM_BY_KIND = {
    **dict.fromkeys(("government_bond", "other_government_bond", "public_bond"), "government_bonds"),
    **dict.fromkeys(("corporate_bond", "covered_bond"), "corporate_bonds"),
    **dict.fromkeys(("equity_type_1", "long_term_equity"), "listed_equities"),
    **dict.fromkeys(("equity_type_2", "infrastructure_project", "infrastructure_company"), "unlisted_equities"),
    **dict.fromkeys(("loan", "defaulted_loan"), "loans"),
    **dict.fromkeys(("cash", "notes_and_coin"), "cash"),
    **dict.fromkeys(("receivable", "overdue_receivable"), "receivables"),
    **{"strategic_equity": "participations", "property": "property", "deposit": "deposits", FUND: "funds"},
    **{"derivative": "derivatives", "other": "other_investments"},
}


def country_code(text: str) -> str:
    """A country as its code, from a code, an English name or both.

    >>> [country_code(text) for text in ("fr", "FR - France", "s2c_GA:DE", "United States of America", "Peru")]
    ['FR', 'FR', 'DE', 'US', '']
    """
    text = text.rpartition(":")[2].strip().upper()
    code = re.match(r"([A-Z]{2})($|\s*[-(])", text)
    if code:
        return _OTHER_NAMES.get(code[1], code[1])
    return next((code for name, code in _BY_NAME.items() if len(name) > 2 and text.startswith(name)), "")


def kind_of(cic: str, country: str, currency: str, covered: str = "", zone: str = "") -> str:
    """The kind of a holding, from its CIC, its issuer's country and its currency; a TPT may say more.

    >>> [kind_of("FR11", "PL", "EUR"), kind_of("XL31", "FR", "EUR"), kind_of("SE26", "SE", "SEK", covered="C")]
    ['public_bond', 'equity_type_2', 'covered_bond']
    """
    listed, subclass, category = cic[:2], cic[2:4], cic[2:3]
    if category == "1":
        if subclass == "12" and country in _SUPRANATIONAL:
            return "government_bond"
        # A currency's code starts with its country's.
        own = currency[:2] == ("CH" if country == "LI" else country) or (
            currency == "EUR" and country in {*_EURO, "EU"}
        )
        if not own or not country or subclass == "18":
            return "public_bond"
        central = subclass in ("11", "15", "17")
        return "government_bond" if country in {*EEA, "EU"} else "other_government_bond" if central else "public_bond"
    if category == "2":
        return "covered_bond" if covered == "C" or (subclass == "27" and covered != "NC") else "corporate_bond"
    if category == "3":
        market = country if listed == "XV" else _OTHER_NAMES.get(listed, listed)
        return "equity_type_1" if (zone in ("1", "2") if zone else market in EEA_OR_OECD) else "equity_type_2"
    return _BY_CLASS.get(subclass) or _BY_CATEGORY.get(category, "other")


def item_of(kind: str, cic: str, participation: bool) -> str:
    """A holding's item in the balance sheet S.02.01."""
    if participation:
        return "participations"
    if cic[2:3] == "3":
        return "unlisted_equities" if cic[:2] in ("XL", "XT") else "listed_equities"
    return _ITEM_BY_CLASS.get(cic[2:4]) or _ITEM_BY_CATEGORY.get(cic[2:3]) or _ITEM_BY_KIND[kind]


def bare_code(code: str) -> str:
    """An identifier without the type that reporting puts before it.

    >>> bare_code(" isin/se0011337179"), bare_code("CAU/INST/F1"), bare_code("A/B")
    ('SE0011337179', 'F1', 'A/B')
    """
    types = r"ISIN|CUSIP|SEDOL|WKN|BT|BBGID|RIC|FIGI|OCANNA|LEI|SC|CAU(/(INST|ISIN|MAL))?"
    return re.sub(rf"^({types})[/:]\s*", "", code.strip().upper())
