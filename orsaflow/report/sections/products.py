"""Which products earn their capital, and what a year's new business adds and needs."""

from collections.abc import Callable, Iterator
from typing import Any

from orsaflow.core.formats import capital, listing, number, percent
from orsaflow.document.blocks import Block, Limit, Text, section, table
from orsaflow.document.rows import Row, records
from orsaflow.report.plain import rounded
from orsaflow.report.sections.shared import unit_of
from orsaflow.store.tables import Tables

_BESIDE_PRODUCTS = {"investments": "Investments", "unallocated": "Not of any product"}
_NOTABLE_INTEREST = 0.25  # of a product's capital
_NIL = 0.5  # an amount that rounds to nothing
_MOST_NAMED = 5  # products in one sentence


@section("Which products earn their capital", needs=["segment_returns", "segment_results"], chapter="products")
def returns(tables: Tables) -> Iterator[Block]:
    products = records(tables, "segment_returns")
    yield _verdict(products, _cost_of_capital(products))

    beside = [row for row in _beside_products(tables) if max(abs(row["profit"]), abs(row["capital"])) > _NIL]
    rows = [*(row | {"name": _label(row), "earns": _earns(row)} for row in products), *beside]
    total = {key: sum(row[key] or 0.0 for row in rows) for key in ("premiums", "profit", "capital")}
    money = _money(tables)
    yield table(
        [*rows, _other_row("Whole insurer", **total)],
        f"Each product's profit and capital in an average year of the plan, in {unit_of(tables).name}.",
        {
            "name": "Product",
            "premiums": ("Premiums", money),
            "loss_ratio": ("Loss ratio", percent, 0),
            "profit": ("Profit", money),
            "capital": ("Capital", money),
            "return_on_capital": ("Return on capital", percent, 1),
            "earns": "Earns its capital",
        },
        [*("warning" if row["earns"] == "No" else "" for row in rows), "total"],
        "The loss ratio is the benefits paid, with maturities and surrenders, over the premiums received. The profit "
        "is the gain in own funds after reinsurance and tax, so it counts a contract's whole expected profit when it "
        "is sold or renewed. The capital is the product's part of the SCR, after diversification. The investments "
        "have the interest on the capital, so a product's return is above the risk-free rate.",
    )
    yield from _remarks(tables, products)
    yield Limit(
        "A product's capital is its part of the whole insurer's SCR at the margin. It is not the capital that closing "
        "the product would release, and the expenses that it bears would not all end with it.",
        "Results by product.",
    )


@section("A year's new business", needs=["segment_new_business"], chapter="products")
def new_business(tables: Tables) -> Iterator[Block]:
    year = tables.value("SELECT min(year) FROM segment_new_business")
    sold = records(tables, "segment_new_business", f"WHERE year = {year}")
    rows: list[Row] = [row | {"name": _label(row)} for row in sold]
    amounts = {
        "premiums": "Annual premiums",
        "expected_profit": "Expected profit",
        "acquisition_cost": "Cost of selling",
        "risk_margin": "Risk margin",
        "value": "Value",
        "capital": "Capital",
        "strain": "Strain",
    }
    total = {key: sum(row[key] for row in rows) for key in amounts}
    said = [
        f"The business that is written in year {year} of the plan {'adds' if total['value'] >= 0 else 'takes'} "
        f"{rounded(abs(total['value']))} {'to' if total['value'] >= 0 else 'from'} own funds before tax. With the "
        f"capital that it needs, it {'lowers' if total['strain'] >= 0 else 'raises'} the own funds above the SCR by "
        f"{rounded(abs(total['strain']))}."
    ]
    if losing := sorted((row for row in rows if row["value"] < -_NIL), key=lambda row: row["value"]):
        lost = -sum(row["value"] for row in losing)
        said.append(f"The new business of {_names(losing)} has a negative value, of {rounded(lost)}.")
    yield Text(" ".join(said))

    note = (
        "A cost is negative. The value is before tax, and counts no renewal that is not yet bound. The strain is the "
        "capital less the value after tax, at the end of the year."
    )
    if yearly := [row for row in rows if row["kind"] == "yearly"]:
        note += f" The figures of {_names(yearly)} are those of a year's renewals and sales together."
    money = _money(tables)
    yield table(
        [*rows, total | {"name": "All products"}],
        f"The value and the strain of the business that is written in year {year}, in {unit_of(tables).name}.",
        {"name": "Product"} | {key: (heading, money) for key, heading in amounts.items()},
        [*("warning" if row in losing else "" for row in rows), "total"],
        note,
    )


def _verdict(products: list[Row], cost: str) -> Text:
    earning = [row for row in products if _earns(row) == "Yes"]
    short = sorted((row for row in products if _earns(row) == "No"), key=lambda row: row["economic_profit"])
    closed = [row for row in products if not row["is_open"]]
    said = []
    if short:
        lead = f"{capital(_names(short))} {'does not earn its' if len(short) == 1 else 'do not earn their'} capital."
        shortfall = -sum(row["economic_profit"] for row in short)
        said.append(f"{'It falls' if len(short) == 1 else 'They fall'} short of {cost} by {rounded(shortfall)} a year.")
        if earning:
            surplus = sum(row["economic_profit"] for row in earning)
            who = "The other products earn" if len(earning) > _MOST_NAMED and not closed else _earn(earning)
            said.append(f"{who} {rounded(surplus)} a year more than that cost.")
    elif earning:
        lead = f"Every product{' that is still sold or renewed' if closed else ''} earns its capital."
        surplus = sum(row["economic_profit"] for row in earning)
        said.append(f"The profit is {rounded(surplus)} a year more than {cost}.")
    else:
        lead = "The plan sells and renews nothing."
    if closed:
        said.append(
            f"No verdict is given on {_names(closed)}, where nothing is sold or renewed: the expected profit is "
            "already in own funds, and the return only shows the release of the risk margin."
        )
    return Text(" ".join(said), lead)


def _earn(products: list[Row]) -> str:
    return f"{capital(_names(products))} {'earns' if len(products) == 1 else 'earn'}"


def _earns(product: Row) -> str:
    if not product["is_open"]:
        return "In run-off"
    return "Yes" if product["economic_profit"] >= 0 else "No"


def _cost_of_capital(products: list[Row]) -> str:
    """In words, with the rate where the products need any capital."""
    needing = [row for row in products if row["return_on_capital"] is not None]
    if not needing:
        return "the cost of capital"
    rate = sum(row["cost_of_capital"] for row in needing) / sum(row["capital"] for row in needing)
    return f"the cost of capital (by the rules, {percent(rate)} on average over the plan)"


def _remarks(tables: Tables, products: list[Row]) -> Iterator[Text]:
    said = []
    released = tables.value("SELECT fsum(profit_from_rule_change) FROM segment_results")
    if abs(released) > _NIL:
        said.append(
            f"The change of rules {'releases' if released > 0 else 'costs'} {rounded(abs(released))} of provisions "
            "after tax. That happens once, and the table leaves it out."
        )
    if offsetting := [row for row in products if row["capital"] < -_NIL]:
        said.append(f"The capital of {_names(offsetting)} is negative, as it offsets the insurer's other risks.")
    moved = [
        row
        for row in products
        if abs(row["interest_rate_capital"]) > max(_NOTABLE_INTEREST * abs(row["capital"]), _NIL)
    ]
    if moved:
        said.append(
            f"Interest rate risk is a large part of the capital of {_names(moved)}, so that capital depends on how the "
            "assets are invested."
        )
    if said:
        yield Text(" ".join(said))


def _beside_products(tables: Tables) -> list[Row]:
    """The other rows' means, taken as those of the products are."""
    means = """
        SELECT avg(profit - profit_from_rule_change) FILTER (year > 0),
            avg(capital) FILTER (year < (SELECT max(year) FROM segment_results))
        FROM segment_results WHERE kind = ?"""
    rows = []
    for kind, name in _BESIDE_PRODUCTS.items():
        ((profit, its_capital),) = tables.db.execute(means, [kind]).fetchall()
        rows.append(_other_row(name, profit=profit, capital=its_capital))
    return rows


def _other_row(name: str, **amounts: float) -> Row:
    return {"name": name, "premiums": None, "loss_ratio": None, "return_on_capital": None, "earns": ""} | amounts


def _money(tables: Tables) -> Callable[[Any], str]:
    """The board's unit. Millions have a further decimal, as one product's profit is small beside the SCR."""
    unit = unit_of(tables)
    return lambda value: number(None if value is None else value / unit.size, 2 if unit.name == "millions" else 0)


def _name(product: Row) -> str:
    if product["kind"] == "medical":
        return "lifelong medical cover"
    return (
        "private medical insurance"
        if (product["kind"], product["segment"]) == ("yearly", "pmi")
        else product["segment"]
    )


def _label(product: Row) -> str:
    return capital(_name(product))


def _names(products: list[Row]) -> str:
    names = [_name(product) for product in products]
    if len(names) > _MOST_NAMED + 1:
        names[_MOST_NAMED:] = [f"{len(names) - _MOST_NAMED} others"]
    return listing(names)
