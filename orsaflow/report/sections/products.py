"""Which products earn their capital, and what a year's new business adds and needs."""

from collections.abc import Iterator

from orsaflow.core.formats import capital, percent
from orsaflow.core.language import translatable, translated
from orsaflow.core.messages import say
from orsaflow.document.blocks import Block, Limit, Text, section, table
from orsaflow.document.rows import Row, records
from orsaflow.report.rounding import rounding_records
from orsaflow.report.sections.shared import unit_of
from orsaflow.report.units import Unit
from orsaflow.store.tables import Tables
from orsaflow.subjects.profitability.products import POOLS

_BESIDE_PRODUCTS = {"investments": translatable("Investments"), "unallocated": translatable("Not of any product")}
_NEW_BUSINESS = {
    "premiums": translatable("Annual premiums"),
    "expected_profit": translatable("Expected profit"),
    "acquisition_cost": translatable("Cost of selling"),
    "risk_margin": translatable("Risk margin"),
    "value": translatable("Value"),
    "capital": translatable("Capital"),
    # Translators: new business strain, the capital that it needs less the value that it adds.
    "strain": translatable("Strain"),
}
_NOTABLE_INTEREST = 0.25  # of a product's capital
_NIL = 0.5  # an amount that rounds to nothing
_MOST_NAMED = 5  # products in one sentence


@section(
    translatable("Which products earn their capital"), needs=["segment_returns", "segment_results"], chapter="products"
)
def returns(tables: Tables) -> Iterator[Block]:
    products = records(tables, "segment_returns")
    yield _verdict(products)

    beside = [row for row in _beside_products(tables) if max(abs(row["profit"]), abs(row["capital"])) > _NIL]
    rows = [*(row | {"name": _label(row), "earns": _earns(row)} for row in products), *beside]
    total = {key: sum(row[key] or 0.0 for row in rows) for key in ("premiums", "profit", "capital")}
    money = _money(tables)
    rounding = [_other_row(**row) for row in rounding_records(money, rows, total)]
    yield table(
        [*rows, *rounding, _other_row(say("Whole insurer"), **total)],
        say("Each product's profit and capital in an average year of the plan, in {unit}.", unit=unit_of(tables).name),
        {
            "name": say("Product"),
            "premiums": (say("Premiums"), money),
            "loss_ratio": (say("Loss ratio"), percent, 0),
            "profit": (say("Profit"), money),
            "capital": (say("Capital"), money),
            "return_on_capital": (say("Return on capital"), percent, 1),
            "earns": say("Earns its capital"),
        },
        [*("warning" if _falls_short(row) else "" for row in products), *("" for _ in (*beside, *rounding)), "total"],
        say(
            "The loss ratio is the benefits paid, with maturities and surrenders, over the premiums received, both "
            "before reinsurance. The profit is the gain in own funds after reinsurance and tax, so it counts a "
            "contract's whole expected profit when it is sold or renewed. The capital is the product's part of the SCR "
            "at the start of a year, after diversification. The investments have the interest on the capital, so a "
            "product's return is above the risk-free rate."
        ),
    )
    if remarks := " ".join(_remarks(tables, products)):
        yield Text(remarks)
    yield Limit(  # It is moved to the annex, and so stays in English.
        "A product's capital is its part of the whole insurer's SCR at the margin. It is not the capital that closing "
        "the product would release, and the expenses that it bears would not all end with it.",
        "Results by product.",
    )


@section(translatable("A year's new business"), needs=["segment_new_business"], chapter="products")
def new_business(tables: Tables) -> Iterator[Block]:
    year = tables.value("SELECT min(year) FROM segment_new_business")
    sold = records(tables, "segment_new_business", f"WHERE year = {year}")
    rows: list[Row] = [row | {"name": _label(row)} for row in sold]
    total = {key: sum(row[key] for row in rows) for key in _NEW_BUSINESS}
    said = [_value_added(year, total["value"]), _strain(total["strain"])]
    if losing := sorted((row for row in rows if row["value"] < -_NIL), key=lambda row: row["value"]):
        said.append(
            say(
                "The new business of {products:and} has a negative value, of {loss:rounded}.",
                products=_names(losing),
                loss=-sum(row["value"] for row in losing),
            )
        )
    yield Text(" ".join(said))

    note = say(
        "A cost is negative. The premiums are before reinsurance, and the rest after it. The value is before tax, and "
        "counts no renewal that is not yet bound. The strain is the capital less the value after tax, at the end of "
        "the year."
    )
    if yearly := [row for row in rows if row["kind"] == "yearly"]:
        note += " " + say(
            "The figures of {products:and} are those of a year's renewals and sales together.", products=_names(yearly)
        )
    money = _money(tables)
    rounding = rounding_records(money, rows, total)
    yield table(
        [*rows, *rounding, total | {"name": say("All products")}],
        say(
            "The value and the strain of the business that is written in year {year}, in {unit}.",
            year=year,
            unit=unit_of(tables).name,
        ),
        {"name": say("Product")} | {key: (translated(heading), money) for key, heading in _NEW_BUSINESS.items()},
        [*("warning" if row in losing else "" for row in (*rows, *rounding)), "total"],
        note,
    )


def _value_added(year: int, value: float) -> str:
    if value >= 0:
        return say(
            "The business that is written in year {year} of the plan adds {value:rounded} to own funds before tax.",
            year=year,
            value=value,
        )
    return say(
        "The business that is written in year {year} of the plan takes {value:rounded} from own funds before tax.",
        year=year,
        value=-value,
    )


def _strain(strain: float) -> str:
    if strain >= 0:
        return say(
            "With the capital that it needs, it lowers the own funds above the SCR by {amount:rounded} after tax.",
            amount=strain,
        )
    return say(
        "With the capital that it needs, it raises the own funds above the SCR by {amount:rounded} after tax.",
        amount=-strain,
    )


def _verdict(products: list[Row]) -> Text:
    short = sorted(filter(_falls_short, products), key=lambda row: row["economic_profit"])
    earning = [row for row in products if row["is_open"] and not _falls_short(row)]
    closed = [row for row in products if not row["is_open"]]
    said = []
    if short:
        lead = say("{products:and} {products:does not earn its|do not earn their} capital.", products=_names(short))
        shortfall = -sum(row["economic_profit"] for row in short)
        said.append(
            say(
                "{products:Its|Their} profit falls short of the cost of capital by {amount:rounded} a year.",
                products=len(short),
                amount=shortfall,
            )
        )
        said += [_the_others(earning, are_all=not closed)] if earning else []
    elif earning:
        lead = say("Every product earns its capital.")
        if closed:
            lead = say("Every product that is still sold or renewed earns its capital.")
        surplus = sum(row["economic_profit"] for row in earning)
        said.append(say("The profit is {amount:rounded} a year more than the cost of capital.", amount=surplus))
    else:
        lead = say("The plan sells and renews nothing.")
    if said and (rate := _cost_of_capital(products)) is not None:
        said.append(say("By the rules, that cost is {rate:percent} on average over the plan.", rate=rate))
    if closed:
        said.append(
            say(
                "No verdict is given on {products:and}, where nothing is sold or renewed: the expected profit is "
                "already in own funds, and the return only shows the release of the risk margin.",
                products=_names(closed),
            )
        )
    return Text(" ".join(said), capital(lead))


def _the_others(earning: list[Row], are_all: bool) -> str:
    """Of the products that earn their capital, beside some that do not."""
    surplus = sum(row["economic_profit"] for row in earning)
    if are_all and len(earning) > _MOST_NAMED:
        return say("The other products earn {amount:rounded} a year more than that cost.", amount=surplus)
    named = say(
        "{products:and} {products:earns|earn} {amount:rounded} a year more than that cost.",
        products=_names(earning),
        amount=surplus,
    )
    return capital(named)


def _falls_short(product: Row) -> bool:
    return bool(product["is_open"] and product["economic_profit"] < 0)


def _earns(product: Row) -> str:
    if not product["is_open"]:
        return say("In run-off")
    return say("No") if _falls_short(product) else say("Yes")


def _cost_of_capital(products: list[Row]) -> float | None:
    """Its rate, where the products need any capital."""
    needing = [row for row in products if row["return_on_capital"] is not None]
    if not needing:
        return None
    return float(sum(row["cost_of_capital"] for row in needing) / sum(row["capital"] for row in needing))


def _remarks(tables: Tables, products: list[Row]) -> Iterator[str]:
    released = tables.value("SELECT fsum(profit_from_rule_change) FROM segment_results")
    if abs(released) > _NIL:
        if released > 0:
            yield say("The change of rules releases {amount:rounded} of provisions after tax.", amount=released)
        else:
            yield say("The change of rules costs {amount:rounded} of provisions after tax.", amount=-released)
        yield say("That happens once, so the table leaves it out. The plan's gain after tax includes it.")
    if offsetting := [row for row in products if row["capital"] < -_NIL]:
        yield say(
            "The capital of {products:and} is negative, as it offsets the insurer's other risks.",
            products=_names(offsetting),
        )
    moved = [
        row
        for row in products
        if abs(row["interest_rate_capital"]) > max(_NOTABLE_INTEREST * abs(row["capital"]), _NIL)
    ]
    if moved:
        yield say(
            "Interest rate risk is a large part of the capital of {products:and}, so that capital depends on how the "
            "assets are invested.",
            products=_names(moved),
        )


def _beside_products(tables: Tables) -> list[Row]:
    """The other rows' means, taken as those of the products are."""
    means = """
        SELECT avg(profit - profit_from_rule_change) FILTER (year > 0),
            avg(capital) FILTER (year < (SELECT max(year) FROM segment_results))
        FROM segment_results WHERE kind = ?"""
    rows = []
    for kind, name in _BESIDE_PRODUCTS.items():
        ((profit, its_capital),) = tables.db.execute(means, [kind]).fetchall()
        rows.append(_other_row(translated(name), profit=profit, capital=its_capital))
    return rows


def _other_row(name: str, **amounts: float) -> Row:
    return {"name": name, "premiums": None, "loss_ratio": None, "return_on_capital": None, "earns": ""} | amounts


def _money(tables: Tables) -> Unit:
    """The board's unit. Millions have a further decimal, as one product's profit is small beside the SCR."""
    return Unit(unit_of(tables).size, decimals_of_millions=2)


def _name(product: Row) -> str:
    """One that the user chose is not translated."""
    name: str = product["segment"]
    if product["kind"] == "medical":
        return say("lifelong medical cover")
    if (product["kind"], name) == ("yearly", "pmi"):
        return say("private medical insurance")
    return translated(name) if name in POOLS else name


def _label(product: Row) -> str:
    return capital(_name(product))


def _names(products: list[Row]) -> list[str]:
    names = [_name(product) for product in products]
    if len(names) > _MOST_NAMED + 1:
        # Translators: the end of a list of products.
        names[_MOST_NAMED:] = [say("{products:count} others", products=len(names) - _MOST_NAMED)]
    return names
