"""The assets, and the market and default risk on them."""

from collections.abc import Iterator

from orsaflow.core.formats import amount, count, money, number, percent, plain
from orsaflow.core.language import translatable
from orsaflow.core.messages import Message
from orsaflow.document.blocks import Block, Finding, Limit, Text, section, table
from orsaflow.document.charts import axes, chart
from orsaflow.document.rows import records
from orsaflow.store.tables import Tables
from orsaflow.subjects.assets.kinds import EXEMPT, KINDS, of_family

Blocks = Iterator[Block | None]
_MOST_ROWS = 10
_LAST_YEAR = 30  # of the chart of maturities, which holds all later ones too
_COLUMNS = {"market.interest.up": "Rates up", "market.interest.down": "Rates down", "market.spread": "Spread"}
_TERMS = {"TPT": "Tripartite Template: the list of a fund's positions that its manager gives to insurers"}


@section("Holdings", needs=["holdings"], terms=_TERMS)
def holdings(tables: Tables) -> Blocks:
    rows = tables.query(
        """SELECT kind, count(*) AS lines, fsum(market_value) AS amount,
            fsum(market_value * duration) / nullif(amount, 0) AS duration,
            fsum(market_value * spread) / nullif(amount, 0) AS spread,
            coalesce(fsum(market_value) FILTER (fund IS NOT NULL), 0) AS through_funds
        FROM holdings GROUP BY kind"""
    ).set_index("kind")
    rows, whole = rows.loc[[kind for kind in KINDS if kind in rows.index]], rows["amount"].sum()
    debt, equity = (rows["amount"].reindex(of_family(family)).sum() for family in ("debt", "equity"))
    if whole > 0:
        yield Finding(
            f"The listed assets are worth {amount(whole)}: {percent(debt / whole, 0)} is in bonds, loans and deposits, "
            f"and {percent(equity / whole, 0)} in equities and the like, after looking through the funds.",
            lead=translatable("Assets."),
            headline=Message(
                "The assets are worth {whole:rounded}, of which {debt:percent.0} is in bonds, loans and deposits, and "
                "{equity:percent.0} in equities and the like.",
                whole=whole,
                debt=debt / whole,
                equity=equity / whole,
            ).to_json(),
        )
    lines = rows.assign(label=[KINDS[kind].label for kind in rows.index], share=rows["amount"] / (whole or 1))
    total = dict.fromkeys(lines.columns) | dict(lines[["lines", "amount", "through_funds", "share"]].sum())
    yield table(
        [*lines.to_dict("records"), total | {"label": "Total"}],
        "The assets after look-through.",
        {
            "label": "Kind",
            "lines": ("Lines", count),
            "amount": ("Value", money),
            "share": ("Share of all assets", percent),
            "through_funds": ("In funds", money),
            "duration": ("Duration", number, 1),
            "spread": ("Spread", percent, 2),
        },
        [*[""] * len(lines), "total"],
        "The duration is that of the spread charge, in years. The spread is over the risk-free curve.",
    )
    yield from _maturities(tables)
    yield table(
        records(tables, "fund_look_through", f"ORDER BY amount DESC, fund LIMIT {_MOST_ROWS}"),
        "The largest funds, and how far each was looked through.",
        {
            "fund": "Fund",
            "amount": ("Value", money),
            "priced_on": ("TPT of", plain),
            "positions": ("Positions", count),
            "looked_through": ("Looked through", money),
            "derivative_exposure": ("Derivatives' exposure", money),
        },
    )
    yield Limit(
        "Derivatives count at their value, and neither their risk nor their hedge is charged. Options in bonds are "
        "ignored, and no liability is in a foreign currency.",
        "Assets.",
    )


def _maturities(tables: Tables) -> Blocks:
    ladder = tables.query(
        f"""SELECT least(ceil(term), {_LAST_YEAR}) AS year, fsum(market_value) AS amount,
            coalesce(fsum(market_value) FILTER (kind IN {EXEMPT}), 0) AS exempt
        FROM holdings WHERE term IS NOT NULL AND market_value > 0 GROUP BY ALL ORDER BY ALL"""
    )
    if len(ladder) > 1:
        ax = axes("Years to maturity", "Value", y_format=money, height=1.6)
        ax.bar(ladder["year"], ladder["exempt"], label="EEA governments")
        ax.bar(ladder["year"], ladder["amount"] - ladder["exempt"], bottom=ladder["exempt"], label="Other debt")
        yield chart(ax, "maturities", "Bonds, loans and deposits by the year in which they mature.")


@section("Market and default risk", needs=["asset_charges", "holdings"])
def charges(tables: Tables) -> Blocks:
    parts = records(tables, "asset_charges")
    by_kind = []
    for kind, about in KINDS.items():
        if own := {row["module"]: row for row in parts if row["item"] == kind}:
            losses = {module: own[module]["loss"] if module in own else None for module in _COLUMNS}
            other = sum(row["loss"] for module, row in own.items() if module not in _COLUMNS) or None
            exposure = next(iter(own.values()))["exposure"]
            by_kind.append({"label": about.label, "exposure": exposure, **losses, "other": other})
    yield Text(
        "Each bond is priced again from its cash flows, at its own spread, on each shocked curve. The interest charge "
        "then sets these losses against the change in the best estimate, and takes the worse direction."
    )
    yield table(
        by_kind,
        "The loss on each kind of holding, before diversification. A gain is negative.",
        {
            "label": "Kind",
            "exposure": ("Value", money),
            **{module: (heading, money) for module, heading in _COLUMNS.items()},
            "other": ("Equity, property or default", money),
        },
    )
    yield table(
        records(tables, "asset_charges", "WHERE module = 'market.currency' ORDER BY abs(loss) DESC, item"),
        "Foreign currencies.",
        {"label": "Currency", "exposure": ("Exposure", money), "loss": ("Loss if it falls", money)},
    )
    yield table(
        records(tables, "concentrations", f"ORDER BY charge DESC, name LIMIT {_MOST_ROWS}"),
        "The largest concentrations.",
        {
            "name": "Name",
            "exposure": ("Exposure", money),
            "credit_step": ("Credit step", count),
            "threshold": ("Threshold", money),
            "charge": ("Charge", money),
        },
    )
    yield table(
        records(tables, "counterparties", f"ORDER BY rank LIMIT {_MOST_ROWS}"),
        "The largest exposures to banks and reinsurers.",
        {
            "name": "Name",
            "loss_given_default": ("Loss given default", money),
            "probability": ("Probability of default", percent, 3),
        },
    )
