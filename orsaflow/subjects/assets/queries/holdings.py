"""From the inputs `assets` and `funds` to the holdings that are charged, and the curves that price them."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import pandas as pd

from orsaflow.core.curve import MATURITIES, Array, Curve
from orsaflow.core.errors import InputError
from orsaflow.core.formats import listing
from orsaflow.core.messages import BoardNote, Note
from orsaflow.inputs.layouts import layouts
from orsaflow.inputs.reading.cic import country_codes, with_kinds
from orsaflow.subjects.assets.classification import bare_code
from orsaflow.subjects.assets.completion import Completion
from orsaflow.subjects.assets.kinds import KINDS, of_family
from orsaflow.subjects.assets.look_through import LookThrough
from orsaflow.subjects.assets.notes import named

if TYPE_CHECKING:
    from orsaflow.engine.context import Context

_NAMES = {"": "EUR", "€": "EUR", "EURO": "EUR", "EUROS": "EUR", "£": "GBP", "$": "USD"}
_USUAL_TERM = 5  # years, of a bond in a fund
_FUND_COLUMNS = ["fund", "amount", "priced_on", "positions", "looked_through", "derivative_exposure"]


def home_currency(label: str) -> str:
    """The code in the study's label for its money.

    >>> [home_currency(label) for label in ("", "€", "kEUR", "CHF thousand", "sek")]
    ['EUR', 'EUR', 'EUR', 'CHF', 'SEK']
    """
    known = next(
        (_NAMES[word] for word in re.findall(r"[A-Z]+|[€£$]|^$", label.strip().upper()) if word in _NAMES), None
    )
    code = re.search(r"[A-Z]{3}(?![A-Za-z])|^[a-z]{3}$", label.strip())
    if known or code:
        return known or code[0].upper()  # type: ignore[index]
    raise InputError(f"report.currency: the assets need a currency's code in it, such as EUR, and it is {label}.")


def write_holdings(ctx: Context) -> None:
    """Look through the funds, complete the holdings, and write them with their allocation and their curves."""
    direct = _without_unit_linked(ctx, _input(ctx, "assets"))
    if direct.empty:
        raise InputError("inputs.assets: it has no holding. Give a row for each, or remove the input.")
    chosen = {bare_code(code): kind for code, kind in ctx.study.assets.kinds.items()}
    positions = with_kinds(_input(ctx, "funds")) if ctx.has("funds") else None
    risk_free = Curve.from_frame(ctx.frame("basic_curve")).spot(MATURITIES)[_USUAL_TERM - 1]
    funds = LookThrough(ctx.study.valuation_date, positions, chosen, float(risk_free), ctx.study.assets.spreads)
    rows = funds.holdings(direct.assign(country=country_codes(direct["country"])))
    if unknown := chosen.keys() - funds.seen:
        raise InputError(
            f"assets.kinds: no holding has the identifier {listing(sorted(unknown))}. Correct or remove it."
        )
    curves, borrowed = _curves(ctx, rows)
    completion = Completion(rows, curves, ctx.study.assets)
    holdings = completion.holdings()
    ctx.write("holdings", holdings)
    amounts = holdings.groupby("kind")["market_value"].sum().reindex(list(KINDS)).dropna()
    ctx.write("asset_allocation", amounts.rename("amount").reset_index())
    merging = dict.fromkeys(_FUND_COLUMNS[1:], "sum") | {"priced_on": "max", "positions": "max"}
    looked = pd.DataFrame(funds.funds, columns=_FUND_COLUMNS).astype({"priced_on": "datetime64[s]", "fund": str})
    ctx.write("fund_look_through", looked.groupby("fund", as_index=False).agg(merging))
    frames = [Curve(MATURITIES, r).to_frame().assign(currency=c, borrowed=c in borrowed) for c, r in curves.items()]
    ctx.write("asset_curves", pd.concat(frames))
    for level, message, cost in funds.remarks + completion.remarks:
        if isinstance(message, BoardNote):
            ctx.note(level, message, cost=cost)
        else:
            ctx.note(level, message)


def _input(ctx: Context, name: str) -> pd.DataFrame:
    """An input's rows. Those that an earlier release stored, which `explain` uses again, lack the newer columns."""
    rows = ctx.frame(name)
    return rows.assign(**{key: None for key in layouts()[name].columns if key not in rows})


def _without_unit_linked(ctx: Context, rows: pd.DataFrame) -> pd.DataFrame:
    linked = rows["unit_linked"] == "yes"
    if linked.any():
        ctx.note(
            "warning",
            Note(
                "assets.unit_linked_left_out",
                "Assets of {value:amount} back unit-linked contracts, which are not valued, and are left out. Leave "
                "their liabilities out too. They are {names}.",
                value=rows["market_value"][linked].sum(),
                names=named(rows["asset_id"][linked]),
            ),
        )
    return rows[~linked]


def _curves(ctx: Context, rows: pd.DataFrame) -> tuple[dict[str, Array], set[str]]:
    """Each currency's rates, the insurer's first, and the currencies that borrow the insurer's."""
    home = home_currency(ctx.study.report.currency)
    basic = Curve.from_frame(ctx.frame("basic_curve")).spot(MATURITIES)
    found = ctx.frame("foreign_curves").groupby("currency") if ctx.has("foreign_curves") else ()
    own = {currency: Curve.from_frame(curve).spot(MATURITIES) for currency, curve in found}
    foreign = sorted(set(rows["currency"].dropna()) - {home})
    borrowed = set(foreign) - own.keys()
    debt = rows[rows["kind"].isin(of_family("debt")) & rows["currency"].isin(borrowed)]
    if len(debt):
        value = debt["market_value"].sum()
        ctx.note(
            "fallback",
            BoardNote(
                "assets.curve_borrowed",
                "Bonds worth {value:rounded} in foreign currencies are priced at the interest rates of the insurer's "
                "own currency.",
                "Bonds worth {value:amount} in {currencies:and} are priced and shocked on the study's curve, for want "
                "of their currency's own. Give it in assets.curves, or use EIOPA's workbook.",
                value=value,
                currencies=sorted(set(debt["currency"])),
            ),
            cost=0.01 * value,
        )
    return {home: basic} | {currency: own.get(currency, basic) for currency in foreign}, borrowed
