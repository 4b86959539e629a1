"""A fund's Tripartite Template (TPT) as a table of positions. A field is known by the number that starts its name."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from orsaflow.inputs.reading.files import raw_tables
from orsaflow.inputs.reading.words import is_empty

if TYPE_CHECKING:
    from orsaflow.inputs.reading.sheet import Reading

FIELDS = {
    **{"1": "fund_id", "4": "fund_currency", "5": "net_asset_value", "6": "priced_on", "12": "cic"},
    **{"13": "listing_zone", "14": "asset_id", "16": "leg_group", "17": "name", "17b": "side", "19": "nominal"},
    **{"21": "currency", "22": "quoted_value", "24": "market_value", "26": "weight", "28": "exposure"},
    **{"32": "rate_type", "33": "coupon_points", "38": "frequency", "39": "maturity_date", "49": "issuer"},
    **{"50": "issuer_code", "52": "country", "54": "sector", "55": "covered", "59": "credit_step", "90": "duration"},
}
_NEEDED = {"1": "the fund's identifier", "6": "the valuation date", "12": "the CIC"}
_OF_THE_FUND = ("1", "4", "5", "6")
_NUMBER = re.compile(r"\s*0*(\d{1,4}[a-z]?)(?:[_ .-]+[A-Za-z(]|\s*$)", re.IGNORECASE)
Position = tuple[int, dict[str, str]]


def open_tpt(path: Path, reading: Reading) -> list[list[str]] | None:
    """The positions of a file of text, a workbook or JSON. None if it is not a TPT."""
    with path.open("rb") as file:
        is_json = re.match(rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*[\[{]", file.read(256))
    positions = list(_from_json(path, reading) if is_json else _from_tables(path, reading))
    if not positions:
        if is_json:
            raise reading.refusal("it is JSON with no TPT positions, whose keys start with numbers such as 12_CIC.")
        return None
    reading.facts["template"] = "TPT"
    present = {number for _, fields in positions for number in fields}
    lacking = [f"{number} ({what})" for number, what in _NEEDED.items() if number not in present]
    if lacking or not {"24", "26"} & present:
        names = ", ".join(lacking) or "24 (the value)"
        raise reading.refusal(f"this TPT lacks the field {names}. Ask the fund's manager for a complete file.")
    grid, fund = [list(FIELDS.values())], dict.fromkeys(_OF_THE_FUND, "")
    for line, fields in positions:
        # Some files state the fund on their first line alone.
        fund = {n: fields.get(n) or (fund[n] if fields.get("1") in ("", None, fund["1"]) else "") for n in fund}
        fields |= fund
        if not fields.get("49") and not fields.get("50"):
            fields |= {"49": fields.get("46", ""), "50": fields.get("47", "")}
        if fields.get("33", "").endswith("%"):
            fields["33"] = fields["33"].rstrip("% ")
        grid += [[]] * (line - len(grid) - 1) + [[fields.get(number, "") for number in FIELDS]]
    return grid


def _number(name: str) -> str | None:
    found = _NUMBER.match(name)
    return found[1].lower() if found else None


def _text(value: Any) -> str:
    return "" if value is None or is_empty(str(value)) else str(value).strip()


def _from_tables(path: Path, reading: Reading) -> Iterator[Position]:
    for sheet, table in raw_tables(path, reading).items():
        if not reading.allows(sheet):
            continue
        header: dict[str, int] = {}
        names: list[str] = []
        for line, cells in enumerate(table, 1):
            if header and cells != names:  # the header may come again, above each fund
                fields = {number: _text(cells[at]) if at < len(cells) else "" for number, at in header.items()}
                if any(fields.values()):
                    yield line, fields
            elif "12" in (numbers := {_number(cell): at for at, cell in enumerate(cells)}):
                known = {number: at for number, at in numbers.items() if number}
                header, names = (known, cells) if len(known.keys() & FIELDS) > 3 else ({}, [])
        if not header and sheet and sum(map(any, table)) > 1:
            reading.notes.append(("info", f"{reading.name}: sheet {sheet} holds no TPT fields, and is not read."))


def _from_json(path: Path, reading: Reading) -> Iterator[Position]:
    """Each position's line is its number plus one, as if a header stood above."""
    try:
        yield from enumerate(_positions(json.loads(path.read_bytes()), {}), 2)
    except json.JSONDecodeError as error:
        raise reading.refusal(f"line {error.lineno}: the JSON is damaged or cut short. Copy it again.") from None
    except (ValueError, RecursionError):
        raise reading.refusal("the JSON is damaged, or is not in UTF-8. Copy it again.") from None


def _positions(node: Any, above: dict[str, str]) -> Iterator[dict[str, str]]:
    """Every object that has a CIC or a value, with the fields of the objects around it."""
    if isinstance(node, list):
        for item in node:
            yield from _positions(item, above)
    elif isinstance(node, dict):
        fields = above | _fields(node)
        if {"12", "24"} & fields.keys():
            yield fields
        else:
            yield from _positions([value for value in node.values() if isinstance(value, list | dict)], fields)


def _fields(node: dict[str, Any]) -> dict[str, str]:
    """An object's own fields, and those of the objects that only group them."""
    found: dict[str, str] = {}
    for name, value in node.items():
        if isinstance(value, dict) and not {"12", "24"} & (inner := _fields(value)).keys():
            found |= inner
        elif not isinstance(value, list | dict) and (number := _number(name)):
            found[number] = _text(value)
    return found
