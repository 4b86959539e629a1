"""A holding's row in the balance sheet, and what its complementary identification code (CIC) shows is not modelled.

A CIC is the country of listing, a category and a subclass, as in FR21.
"""

import re

from orsaflow.subjects.assets.kinds import FUND, of_family

DERIVATIVES = {"A": "futures", "B": "call options", "C": "put options", "D": "swaps", "E": "forwards"}
DERIVATIVES |= {"F": "credit derivatives"}
NOT_MODELLED = DERIVATIVES | {"5": "structured notes", "6": "securitisations"}

_ITEM_BY_CLASS = {"71": "cash", "72": "cash", "75": "deposits_to_cedants", "79": "deposits"}
_ITEM_BY_CLASS |= dict.fromkeys(("93", "95", "96"), "own_use_property")
_ITEM_BY_CATEGORY = {"1": "government_bonds", "2": "corporate_bonds", "5": "structured_notes", "6": "collateralised"}
_ITEM_BY_KIND = {
    **dict.fromkeys(("government_bond", "other_government_bond", "public_bond", "regional_bond"), "government_bonds"),
    **dict.fromkeys(("corporate_bond", "covered_bond"), "corporate_bonds"),
    **dict.fromkeys(("equity_type_1", "long_term_equity"), "listed_equities"),
    **dict.fromkeys(("equity_type_2", "infrastructure_project", "infrastructure_company"), "unlisted_equities"),
    **dict.fromkeys(("loan", "defaulted_loan", "guaranteed_loan"), "loans"),
    **dict.fromkeys(("cash", "notes_and_coin"), "cash"),
    **dict.fromkeys(("receivable", "overdue_receivable"), "receivables"),
    **{"strategic_equity": "participations", "property": "property", "deposit": "deposits"},
    **dict.fromkeys((FUND, *of_family("fund")), "funds"),
    **{"derivative": "derivatives", "other": "other_investments"},
}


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
