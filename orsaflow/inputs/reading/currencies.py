"""Find the currency that a header or a cell names. The reader converts none, so it asks about any but the study's."""

import re
from collections.abc import Iterable

from orsaflow.core.messages import Note
from orsaflow.inputs.layouts import Layout
from orsaflow.inputs.reading.sheet import Reading, Sheet
from orsaflow.inputs.reading.words import listed, unaccented

_SIGNS = {"€": "EUR", "euro": "EUR", "euros": "EUR", "£": "GBP", "$": "USD", "¥": "JPY"}
# Europe's currencies, and the most traded of the others.
_CODES = "eur gbp chf sek nok dkk isk pln czk huf ron bgn usd jpy cad aud cny hkd"
CURRENCY = "|".join([r"[€£$¥]", "euros?", *_CODES.split()])
_NAMED = re.compile(rf"[€£$¥]|(?<![a-z])[kmt]?(euros?|{_CODES.replace(' ', '|')})(?![a-z])")


def currency_named(text: str) -> str | None:
    """The code of the first currency in a text.

    >>> [currency_named(text) for text in ("Value (USD)", "MSEK", "9 999 €", "Europe")]
    ['USD', 'SEK', 'EUR', None]
    """
    found = _NAMED.search(unaccented(text[:300]))
    name = found and (found[1] or found[0])
    return _SIGNS.get(name, name.upper()) if name else None


def currency_of_study(label: str | None, layout: Layout) -> str | None:
    """The currency in the study's label for its money. With no label, holdings are priced in euros."""
    return currency_named(label) if label else "EUR" if layout.name == "assets" else None


def ask_about_currency(
    key: str, position: int, cells: Iterable[str], multiple: float, sheet: Sheet, reading: Reading
) -> None:
    """Stop where a column of amounts names several currencies, or another than the study's without a rate.

    A `scale` holds a rate of exchange only if it is not just the `multiple` that the file states, as MSEK does.
    """
    if not reading.layout.is_money(key):
        return
    label, setting = sheet.label(position), reading.setting
    in_cells = sorted({currency for cell in cells if (currency := currency_named(cell))})
    if len(in_cells) > 1:
        reading.ask(
            f"the cells of column {label} are in several currencies: {listed(in_cells)}. Export {key} in the study's "
            f"currency, or convert each row by its rate in {setting}.formulas."
        )
        return
    named = in_cells[0] if in_cells else currency_named(f"{sheet.header[position]} {sheet.units.get(position, '')}")
    factor = reading.source.scale.get(key)
    is_converted = factor is not None and (multiple == 1 or factor != multiple)
    if named is None or named == (reading.currency or "EUR") or is_converted:
        return
    remedy = f"If {named} is the study's currency, set report.currency: {named}."
    if reading.currency:
        reading.ask(
            f"column {label} is in {named}, and the study in {reading.currency}. {remedy} If not, give the value of "
            f"the column's unit in {reading.currency} as {setting}.scale.{key}."
        )
    else:
        reading.warn(
            Note(
                "reading.column_in_a_currency",
                "column {column} is in {currency}, and the study names no currency. Nothing is converted. {remedy}",
                column=label,
                currency=named,
                remedy=remedy,
            )
        )
