"""The regulator's list of assets, S.06.02, as a table of holdings.

It has a table of positions and one of assets, which join on C0040. They may be two sheets, two files, one above or
beside the other, or already joined. A column is known by its C-code, or else by its English label.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from orsaflow.inputs.reading.files import raw_tables
from orsaflow.inputs.reading.words import fold, is_empty
from orsaflow.subjects.assets.classification import bare_code, country_code, kind_of

if TYPE_CHECKING:
    from orsaflow.inputs.reading.sheet import Reading

ID, VALUE, CIC = "C0040", "C0170", "C0290"
LABELS = {
    ID: ["Asset ID Code", "Asset ID Code and Type of code"],
    "C0090": ["Asset held in unit linked and index linked contracts"],
    "C0140": ["Par amount"],
    "C0145": ["Long-term equity investment"],
    VALUE: ["Total Solvency II amount"],
    "C0190": ["Item Title"],
    "C0200": ["Issuer Name"],
    "C0210": ["Issuer Code", "Issuer Code and Type of code"],
    "C0230": ["Issuer Sector"],
    "C0240": ["Issuer Group"],
    "C0250": ["Issuer Group Code", "Issuer Group Code and Type of code"],
    "C0270": ["Issuer Country"],
    "C0280": ["Currency"],
    CIC: ["CIC"],
    "C0310": ["Holdings in related undertakings, including participations"],
    "C0340": ["Credit quality step"],
    "C0360": ["Duration"],
    "C0390": ["Maturity date"],
}
_BY_LABEL = {fold(label): code for code, labels in LABELS.items() for label in labels}
_CODE = re.compile(r"(?<![A-Za-z0-9])C0\d{3}(?!\d)", re.IGNORECASE)
_OTHER_TEMPLATE = re.compile(r"(?<![A-Za-z])SE?[._ ]?(?!06[._ ]?02)\d\d[._ ]?\d\d", re.IGNORECASE)
# The members of EIOPA's data point model that an export of the filing holds in place of the usual codes.
_MEMBERS = {f"s2c_BR:x{22 + n}": step for n, step in enumerate([*"0123456", "9", "2", "3", "3"])}
_MEMBERS |= {"s2c_LB:x119": "1", "s2c_LB:x91": "2", "s2c_PU:x16": "1"}
HEADER = ["asset_id", "kind", "market_value", "currency", "issuer", "issuer_code", "sector", "credit_step", "duration"]
HEADER += ["nominal", "maturity_date", "name", "cic", "participation", "unit_linked"]


@dataclass
class _Row:
    place: str
    line: int
    cells: dict[str, str]


def open_list_of_assets(path: Path, reading: Reading) -> list[list[str]] | None:
    """The positions of a file, each on its own line and with its asset's details. None if it is not S.06.02."""
    own = list(_rows(path, reading))
    if not own or {"kind", "market_value"} <= reading.source.columns.keys():
        return None
    reading.facts["template"] = "S.06.02"
    others = [row for other in reading.siblings if other != reading.path for row in _rows(other, reading)]
    assets = _assets([row for row in own + others if CIC in row.cells], reading)
    if not any(VALUE in row.cells for row in own + others):
        raise reading.refusal(
            "it lacks the table of positions of S.06.02, with the amounts (C0170). Export both tables."
        )
    if not assets:
        raise reading.refusal(
            "it lacks the table of assets of S.06.02, with the CIC (C0290). Export both tables to one workbook, or "
            f"name both files with a * in {reading.setting}."
        )
    grid = [HEADER]
    for row in own:
        if VALUE in row.cells:
            cells = row.cells if CIC in row.cells else assets.get(bare_code(row.cells[ID]), {}) | row.cells
            grid += [[]] * (row.line - len(grid) - 1)
            if re.fullmatch("[A-Z0-9]{2}[0-9A-F][0-9]", _code(cells.get(CIC, ""))):
                grid.append(_holding(cells))
                continue
            grid.append(_unclassified(cells))
            fault = "has no CIC such as FR21 (C0290)" if CIC in cells else "is not in the table of assets"
            reading.faults_unless_totals[len(grid)] = (
                f"{row.place}line {row.line}, column C0040: the asset {fault}. Complete that table."
            )
    held = {bare_code(row.cells[ID]) for row in own + others if VALUE in row.cells}
    if idle := [row for row in own if bare_code(row.cells[ID]) not in held]:
        reading.warn(
            f"{len(idle):,} assets have no position, the first on line {idle[0].line}. Check that none is lost."
        )
    return grid


def _rows(path: Path, reading: Reading) -> Iterator[_Row]:
    """The rows below each header. A second C0040 starts a table that stands beside the first.

    Other templates use the same codes, so their sheets are passed over. The study's `sheet` chooses the positions.
    """
    for sheet, table in raw_tables(path, reading).items():
        if _OTHER_TEMPLATE.search(sheet):
            continue
        chosen = reading.allows(sheet)
        headers: list[dict[str, int]] = []
        for line, cells in enumerate(table, 1):
            if found := _header(cells):
                headers = [header for header in found if chosen or VALUE not in header]
                continue
            for header in headers:
                row = {code: _cell(cells, at) for code, at in header.items()}
                if row.get(VALUE) or row.get(CIC) or _has_details(row):
                    yield _Row(f"sheet {sheet}, " if sheet else "", line, row)


def _has_details(row: dict[str, str]) -> bool:
    """Whether a row without its amount or CIC is still one of the table's, and not the title of the next."""
    return bool(row[ID]) and sum(map(bool, row.values())) > 1


def _cell(cells: list[str], at: int) -> str:
    return "" if at >= len(cells) or is_empty(cells[at]) else cells[at].strip()


def _header(cells: list[str]) -> list[dict[str, int]]:
    text = " ".join(cells).casefold()
    if "c0040" not in text and "asset id code" not in text.replace("_", " "):
        return []
    codes = [found[0].upper() if (found := _CODE.search(cell)) else _BY_LABEL.get(fold(cell)) for cell in cells]
    tables: list[dict[str, int]] = [{}]
    for at, code in enumerate(codes):
        if code == ID and ID in tables[-1] and {VALUE, CIC} & tables[-1].keys():
            tables.append({})
        if code in LABELS:
            tables[-1].setdefault(code, at)
    return [table for table in tables if ID in table and {VALUE, CIC} & table.keys()]


def _assets(rows: list[_Row], reading: Reading) -> dict[str, dict[str, str]]:
    assets: dict[str, dict[str, str]] = {}
    for row in rows:
        if assets.setdefault(bare_code(row.cells[ID]), row.cells) != row.cells and VALUE not in row.cells:
            raise reading.refusal(
                f"{row.place}line {row.line}, column C0040: the table of assets describes this asset twice, in "
                "different ways. Keep one row for each asset."
            )
    return assets


def _code(cell: str) -> str:
    """The code of a closed list, without its label or its prefix.

    >>> [_code(cell) for cell in ("2a - Credit quality step 2", "s2c_CU:usd", "s2c_BR:x29", "3.0")]
    ['2A', 'USD', '9', '3']
    """
    return re.sub(r"^s2c_\w+:|([\s(].*|[.,]0+)$", "", _MEMBERS.get(cell, cell)).upper()


def _unclassified(cells: dict[str, str]) -> list[str]:
    """A row without a CIC has no kind. It may be a total."""
    codes = {"asset_id": ID, "market_value": VALUE, "name": "C0190", "issuer": "C0200", "cic": CIC}
    return [cells.get(codes[name], "") if name in codes else "" for name in HEADER]


def _holding(cells: dict[str, str]) -> list[str]:
    def cell(code: str) -> str:
        return cells.get(code, "")

    cic, currency = _code(cell(CIC)), _code(cell("C0280"))
    kind = kind_of(cic, country_code(cell("C0270")), currency)
    if cic[2:] == "71" and not cell("C0200"):
        kind = "notes_and_coin"
    if kind.startswith("equity") and _code(cell("C0145")) in ("1", "YES"):
        kind = "long_term_equity" if kind == "equity_type_1" else "strategic_equity"
    group = bool(cell("C0240") or cell("C0250")) and fold(cell("C0240") or cell("C0250")) != "none"
    issuer, code = (cell("C0240"), cell("C0250")) if group else (cell("C0200"), cell("C0210"))
    related = _code(cell("C0310")) not in ("", "1", "N", "NO", "NOT")
    linked = _code(cell("C0090")) in ("1", "Y", "YES", "UNIT-LINKED")
    return [
        *(cell(ID), kind, cell(VALUE), currency, issuer, code, re.sub(r"^s2c_\w+:|\s+-\s.*", "", cell("C0230"))),
        *(_code(re.sub("(?i)^credit quality step |^no rating.*", "", cell("C0340"))), cell("C0360"), cell("C0140")),
        *(cell("C0390"), cell("C0190"), cic, "yes" if related else "no", "yes" if linked else "no"),
    ]
