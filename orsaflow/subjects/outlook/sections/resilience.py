"""Liquidity, and climate risk."""

from collections.abc import Iterator

from orsaflow.core.formats import count, money, number, percent, plain, words
from orsaflow.document.blocks import Block, Limit, Remark, section, table
from orsaflow.document.charts import GREY, NAVY, ORANGE, axes, chart
from orsaflow.document.rows import records
from orsaflow.store.tables import Tables

Blocks = Iterator[Block | None]
_MOST_YEARS = 6  # columns of a table
_MOST_SECTORS = 15
_CASH = {
    "premiums": ("Premiums", ""),
    "investment_income": ("Coupons, dividends and rent", ""),
    "redemptions": ("Bonds repaid", ""),
    "other_in": ("Reinsurance and other receipts", ""),
    "cash_in": ("Cash in", "total"),
    "benefits": ("Benefits", ""),
    "expenses": ("Expenses", ""),
    "tax_and_dividends": ("Tax and dividends", ""),
    "other_out": ("Reinsurance and other payments", ""),
    "cash_out": ("Cash out", "total"),
    "liquid_assets": ("Liquid assets at the start", ""),
    "headroom": ("Headroom", "total"),
}
_COLOURS = {"base": GREY, "below_2c": NAVY, "above_2c": ORANGE}


@section("Cash in and cash out", needs=["liquidity"])
def liquidity(tables: Tables) -> Blocks:
    years = records(tables, "liquidity", f"WHERE scenario = 'base' ORDER BY year LIMIT {_MOST_YEARS}")
    shown = {key: line for key, line in _CASH.items() if any(year[key] for year in years)}
    yield table(
        [{"label": label} | {str(year["year"]): year[key] for year in years} for key, (label, _) in shown.items()],
        "Cash over the plan.",
        {"label": "Year"} | {str(year["year"]): (str(year["year"]), money) for year in years},
        [style for _, style in shown.values()],
        "Liquid assets are after haircuts, and without the bonds that are repaid in the year.",
    )
    outcomes = records(tables, "liquidity_shortfalls", "ORDER BY lowest_cover, scenario")
    yield table(
        [row | {"name": "The plan" if row["scenario"] == "base" else words(row["scenario"])} for row in outcomes],
        "Cash under each stress, before management acts.",
        {
            "name": "Stress",
            "lowest_cover": ("Lowest cover", number, 1),
            "lowest_year": ("In year", count),
            "first_outflow_year": ("First net outflow", count),
            "first_shortfall_year": ("First shortfall", count),
            "shortfall": ("Its size", money),
        },
        ["bad" if row["shortfall"] else "" for row in outcomes],
        "Cover is cash in and liquid assets, over cash out.",
    )
    yield Limit("Cash is counted by whole years, and the haircuts are judgement.", "Liquidity.")


@section("Exposure to climate risk", needs=["climate_exposure"])
def climate_exposure(tables: Tables) -> Blocks:
    rows = records(tables, "climate_exposure", f"ORDER BY exposed DESC, amount DESC, label LIMIT {_MOST_SECTORS}")
    yield table(
        rows,
        "The investments by sector, without cash, receivables and derivatives. The exposed ones are first.",
        {"label": "Sector", "amount": ("Value", money), "exposed": ("Exposed", plain)},
        ["" if row["exposed"] else "muted" for row in rows],
    )
    yield Limit("The test of materiality reads each issuer's sector, and not its emissions or its sites.", "Climate.")


@section("Climate scenarios", needs=["climate_scenarios", "climate_projection"])
def climate_scenarios(tables: Tables) -> Blocks:
    outcomes = records(tables, "climate_scenarios")
    if any(row["illustrative"] for row in outcomes):
        yield Remark("The sizes of these scenarios are illustrations. They are neither a forecast nor a calibration.")
    ax = axes("Years from the valuation date", "Solvency ratio", y_format=percent)
    for row in outcomes:
        path = tables.query("FROM climate_projection WHERE scenario = ? ORDER BY year", [row["scenario"]])
        ax.plot(path["year"], path["ratio"], color=_COLOURS[row["scenario"]], label=row["label"])
    yield chart(ax, "climate", "The solvency ratio, with the plan continued and no management action.")
    yield table(
        outcomes,
        "The long scenarios.",
        {
            "label": "Scenario",
            "description": "Changes",
            "lowest_ratio": ("Lowest ratio", percent, 0),
            "lowest_year": ("In year", count),
            "own_funds_change": ("Own funds at the end, against the plan", money),
        },
    )
