"""Climate risk (Directive 2009/138/EC, Art. 45a): the investments by sector, as the test of materiality."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence

import pandas as pd

from orsaflow.core.formats import capital
from orsaflow.core.messages import Message
from orsaflow.subjects.assets.kinds import GOVERNMENT, of_family
from orsaflow.subjects.assets.sectors import in_sector, nace, perhaps_in_sector

UNKNOWN, BUILDINGS = "unknown", "property"
# NACE's sections, by their letters in revision 2 and their last divisions.
_SECTIONS = {
    "A": (3, Message("Agriculture, forestry and fishing")),
    "B": (9, Message("Mining, oil and gas")),
    "C": (33, Message("Manufacturing")),
    "D": (35, Message("Electricity and gas")),
    "E": (39, Message("Water and waste")),
    "F": (43, Message("Construction")),
    "G": (47, Message("Trade")),
    "H": (53, Message("Transport and storage")),
    "I": (56, Message("Hotels and restaurants")),
    "J": (63, Message("Information and communication")),
    "K": (66, Message("Finance and insurance")),
    "L": (68, Message("Real estate companies")),
    "M": (75, Message("Professional services")),
    "N": (82, Message("Support services")),
    "O": (84, Message("Public administration")),
    "P": (85, Message("Education")),
    "Q": (88, Message("Health and social work")),
    "R": (93, Message("Arts and recreation")),
    "S": (99, Message("Other services")),
}
_DIVISIONS = {
    "19": Message("Refining"),
    "20": Message("Chemicals"),
    "23": Message("Cement and glass"),
    "24": Message("Metals"),
    "29": Message("Motor vehicles"),
}
_OWN_LABELS = {
    UNKNOWN: Message("Sector not given"),
    BUILDINGS: Message("Buildings"),
    GOVERNMENT: Message("Governments"),
}


def sector_group(sector: str) -> tuple[str, str]:
    """The line under which a sector is shown: its code and its name, which is a message unless it is the user's.

    >>> sector_group("C19.20"), sector_group("C10"), sector_group("M6820"), sector_group("utilities")
    (('C19', 'Refining'), ('C', 'Manufacturing'), ('L', 'Real estate companies'), ('utilities', 'Utilities'))
    """
    if code := nace(sector):
        first, last = code.activities[0][:2], code.activities[-1][:2]
        letter = list(_SECTIONS)[bisect_left([end for end, _ in _SECTIONS.values()], int(first))]
        if first == last and first in _DIVISIONS:
            return letter + first, _DIVISIONS[first]
        return letter, _SECTIONS[letter][1]
    return sector.casefold(), _OWN_LABELS.get(sector, capital(sector))


def exposure(holdings: pd.DataFrame, exposed: Sequence[str]) -> pd.DataFrame:
    """The investments by sector, largest first, from amounts by `kind` and `sector`. Buildings are always exposed.

    Cash, receivables and derivatives are left out. A line of which only a part is exposed is shown as two.
    """
    held = holdings[holdings["kind"].isin(of_family("debt", "equity", "fund", "property")) & (holdings["amount"] > 0)]
    sectors = held["sector"].mask(held["sector"] == "", UNKNOWN).mask(held["kind"] == "property", BUILDINGS)
    groups = [sector_group(sector) for sector in sectors]
    rows = pd.DataFrame({"sector": [code for code, _ in groups]}, held.index)
    marked = [_is_exposed(sector, exposed) for sector in sectors]
    rows = rows.assign(amount=held["amount"], exposed=pd.Series(marked, held.index, "boolean"))
    rows = rows.groupby(["sector", "exposed"], as_index=False, dropna=False).agg({"amount": "sum"})
    names = dict(reversed(groups))
    too_broad = rows["exposed"].isna() & (rows["sector"] != UNKNOWN)
    labels = list(map(_label, [names[code] for code in rows["sector"]], rows["sector"].duplicated(), too_broad))
    rows = rows.assign(label=[str(label) for label in labels], wording=[label.to_json() for label in labels])
    return rows.assign(share=rows["amount"] / rows["amount"].sum()).sort_values(
        "amount", ascending=False, kind="stable"
    )


def _is_exposed(sector: str, exposed: Sequence[str]) -> bool | None:
    """None if the sector is not known, or is too broad to tell."""
    if sector == BUILDINGS or any(in_sector(sector, name) for name in exposed):
        return True
    return None if sector == UNKNOWN or any(perhaps_in_sector(sector, name) for name in exposed) else False


def _label(sector: str, is_second: bool, is_too_broad: bool) -> Message:
    if is_too_broad:
        # Translators: the data give only the broad sector, and not which part of it.
        return Message("{sector}, part not given", sector=sector)
    return Message("{sector}, exposed part", sector=sector) if is_second else Message("{sector}", sector=sector)


def materiality(rows: pd.DataFrame, threshold: float) -> dict[str, float | str]:
    """Material if the exposed share reaches the threshold; undetermined if the holdings of no sector could tip it."""
    whole, exposed = float(rows["amount"].sum()), float(rows["amount"][rows["exposed"].fillna(False)].sum())
    unknown = float(rows["amount"][rows["exposed"].isna()].sum())
    share, most = (exposed / whole, (exposed + unknown) / whole) if whole else (0.0, 0.0)
    verdict = "material" if share >= threshold else "undetermined" if most >= threshold else "not_material"
    figures = {"exposed": exposed, "unknown": unknown, "investments": whole, "share": share, "threshold": threshold}
    return {**figures, "verdict": verdict}
