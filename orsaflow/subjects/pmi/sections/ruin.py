"""The five-year model of the PMI book, and the volatility of its claims."""

from collections.abc import Iterator

import pandas as pd

from orsaflow.core.formats import (
    amount,
    count,
    counted,
    is_empty,
    listing,
    money,
    percent,
    plain,
    words,
)
from orsaflow.core.language import translatable
from orsaflow.core.messages import Message
from orsaflow.document.blocks import Block, Finding, Heading, KeyFigure, KeyFigures, Limit, Remark, Text, section, table
from orsaflow.document.charts import GREY, NAVY, ORANGE, RED, axes, band, bars, chart
from orsaflow.store.tables import Tables

Blocks = Iterator[Block | None]
RISKS = {
    "plan": "Planned profit, before strain",
    "new_business": "New-business strain",
    "claims": "Volatility of claims",
    "pricing": "Pricing errors",
    "reserving": "Reserving errors",
    "expenses": "Expense variance",
    "sales": "Variability of sales",
    "reaction": "Sales and lapses reacting to price",
    "cycle": "Insurance cycle",
    "competition": "Competitive pricing",
    "non_performance": "Reinsurer's non-performance",
    "single_event": "Single-event catastrophe",
    "drug_list": "Change in the drug list",
    "strike": "Doctors' strike",
    "recovery": "Recovery through later premiums",
    "floor": "Floor at zero",
}
PARTS = {
    "mcr": {"floor": "Fixed amount", "premiums": "Premium basis", "claims": "Claims basis"},
    "ecr": {
        "premiums": "Net written premiums",
        "provisions": "Net provisions",
        "investments": "Investments",
        "debtors": "Debtors and reinsurers",
    },
    "ica": {
        "insurance": "Insurance risks, simulated",
        "market": "Market margin",
        "credit": "Credit margin",
        "operational": "Operational loading",
    },
}
MEASURES = {
    "mcr": ("Solvency I MCR: the greatest of", ""),
    "ecr": ("ECR: the sum of", "60% to 70%"),
    "ica": ("ICA: the sum of", "50% to 65%"),
}
TERMS = {
    "ECR": "Enhanced capital requirement: a former UK measure, made of factors on premiums, provisions and assets",
    "ICA": "Individual capital assessment: the capital that keeps the chance of ruin under a chosen level",
}


def _chance(value: float) -> str:
    return "under 0.01%" if value < 0.0001 else percent(value, 2 if value < 0.1 else 0)


def _headline(needed: float, ruin: pd.Series) -> Message:
    need = Message(
        "The book needs {needed:rounded} to keep its chance of ruin within {years:# year|# years} under "
        "{target:short_percent}.",
        needed=needed,
        years=ruin.horizon,
        target=ruin.target,
    )
    if is_empty(ruin.capital_held):
        return Message("{need} The capital that it holds is not known.", need=need)
    return Message("{need} It has {held:rounded}.", need=need, held=ruin.capital_held)


@section("Private medical insurance: risk-based capital", needs=["pmi_capital"], terms=TERMS)
def capital(tables: Tables) -> Blocks:
    """The three measures, the ruin probability, and what causes ruin."""
    measures, ruin = tables.frame("pmi_capital").set_index("measure"), tables.frame("pmi_ruin").iloc[0]
    ica = measures.loc["ica"]
    held = ruin.capital_held
    span = counted(ruin.horizon, "year")
    target = percent(ruin.target, 2).rstrip("%0").rstrip(".") + "%"
    need = f"The book needs {amount(ica.amount)} to keep its chance of ruin within {span} under {target}."
    ruin_is = f"Ruin is a negative surplus at any year-end, counted over {count(ruin.paths)} simulated paths."
    figures = [KeyFigure("ICA", amount(ica.amount), f"95% interval {amount(ica.lower)} to {amount(ica.upper)}")]
    if is_empty(held):
        need += " No input gives the assets, so the capital that it holds is not known. The chart starts from the ICA."
    else:
        enough = held >= ica.amount
        need += (
            f" It has {amount(held)}, which is {amount(abs(held - ica.amount))} {'more' if enough else 'too little'}."
        )
        ruin_is += (
            f" Once the market, credit and operational margins are set aside, its chance is "
            f"{_chance(ruin.ruin_after_margins)}."
        )
        figures += [
            KeyFigure("Capital held", amount(held), "left for this book", "good" if enough else "bad"),
            KeyFigure("Chance of ruin", _chance(ruin.ruin_probability), f"within {span}, at that capital"),
        ]
    yield Finding(need, lead=translatable("Private medical insurance."), headline=_headline(ica.amount, ruin).to_json())
    yield KeyFigures(
        [*figures, KeyFigure("One-year 99.5% loss", amount(ruin.one_year_loss), "against the mean result")]
    )
    yield Text(
        f"{ruin_is} Claims, pricing and reserving alone give a one-year 99.5% loss of "
        f"{amount(ruin.premium_reserve_loss)}."
    )
    yield _measures(tables, measures.amount.to_dict())
    yield _fan(tables)
    yield from _causes(tables)
    yield _plan(tables)
    yield Limit(
        "The model follows a 2004 working party's framework for discussion, which was drawn up for the UK. Its sizes "
        "of risk are judgements, as are our readings of them, the correlations and the reactions to price. The ICA's "
        "interval covers simulation error only. Apart from recovering market-wide losses, management does not react.",
        lead="Private medical insurance.",
    )


def _measures(tables: Tables, totals: dict[str, float]) -> Block:
    parts, rows = tables.frame("pmi_capital_parts").set_index(["measure", "part"]).amount.to_dict(), []
    for measure, (label, typical) in MEASURES.items():
        share = percent(totals[measure] / totals["mcr"], 0) if totals["mcr"] else ""
        rows.append((label, totals[measure], share, typical))
        rows += [(name, parts[measure, part], "", "") for part, name in PARTS[measure].items()]
    columns = {"amount": ("Amount", money), "share": ("Of the MCR", plain), "usual": ("Typical", plain)}
    return table(
        [dict(zip(["label", *columns], row, strict=True)) for row in rows],
        "The ICA beside the working party's two regulatory measures.",
        {"label": "Measure", **columns},
        styles=["indent" if row[0] not in dict(MEASURES.values()) else "total" for row in rows],
        note="This MCR is Solvency I's, not Solvency II's. The typical ratios are the working party's, for comparison.",
    )


def _fan(tables: Tables) -> Block | None:
    fan, plan = tables.frame("pmi_surplus"), tables.frame("pmi_cash_flow")
    ax = axes("Years from the valuation date", "Surplus", y_format=money)
    for low, high in (("p005", "p995"), ("p05", "p95"), ("p25", "p75")):
        band(ax, fan.year, fan[low], fan[high])
    ax.plot(fan.year, fan["median"], color=NAVY, label="Median")
    ax.plot(fan.year, [fan["mean"][0], *plan.surplus], color=ORANGE, linestyle="--", label="Plan")
    ax.plot(fan.year, 0 * fan.year, color=RED, linewidth=0.8, label="Ruin")
    return chart(ax, "pmi_surplus", "The surplus of the book. The bands hold 50%, 90% and 99% of the paths.")


def _causes(tables: Tables) -> Blocks:
    rows = tables.frame("pmi_contributions")
    rows["label"] = [RISKS.get(risk, words(risk)) for risk in rows.risk]
    shown = rows.dropna().sort_values("amount", ascending=False, kind="stable")
    chief = shown[(shown.amount > 0) & ~shown.risk.isin(["plan", "floor"])].label.str.lower().head(3)
    yield Heading("What would cause ruin")
    if len(chief):
        yield Text(f"In the paths that just exhaust the capital, the largest costs are {listing(chief)}.")
    if off := list(rows.label[rows.amount.isna()].str.lower()):
        yield Remark(f"The study turns off {listing(off)}.")
    caption = "The simulated part of the ICA by cause, up to each path's worst year-end. The bars add up to it."
    yield chart(bars(list(shown.label), {"Contribution": shown.amount}), "pmi_contributions", caption)


def _plan(tables: Tables) -> Block:
    years = tables.query("SELECT *, expenses + strain AS costs FROM pmi_cash_flow ORDER BY year")
    headings = {
        "premium": "Premiums",
        "claims": "Claims",
        "reinsurance": "Cost of reinsurance",
        "costs": "Expenses and strain",
        "investment_income": "Investment income",
        "profit": "Profit",
        "surplus": "Closing surplus",
    }
    columns = {key: (heading, money) for key, heading in headings.items()}
    note = "The surplus is after tax and dividends." if years.payout.any() else ""
    return table(years, "The plan, if no risk occurs.", {"year": "Year", **columns}, note=note)


@section("Private medical insurance: volatility of claims", needs=["pmi_volatility"])
def volatility(tables: Tables) -> Blocks:
    """The calibration and its back-test."""
    found, tested = tables.frame("pmi_volatility").iloc[0], tables.frame("pmi_backtest")
    history = "The accounts are too short to measure how claims vary."
    if found.credibility:
        history = (
            f"Over {found.changes} yearly changes, the growth of claims per life had a standard deviation of "
            f"{percent(found.observed)} (95% interval {percent(found.lower)} to {percent(found.upper)})."
        )
    source = {
        "study": "as the study sets",
        "paper": "which is the working party's figure",
        "accounts": f"giving that history a weight of {percent(found.credibility, 0)} against the working party's",
    }
    yield Text(f"{history} The model uses {percent(found.used)}, {source[found.source]}.")
    if tested.empty:
        yield Text("A back-test needs six years of accounts.")
        return
    verdict = "more than chance explains" if found.p_value < 0.05 else "no evidence that the volatility is too low"
    yield Text(
        f"Of {counted(len(tested), 'year')} forecast from the years before, {tested.outside.sum() or 'none'} fell "
        f"outside the 90% band, against {len(tested) / 10:g} expected: {verdict}. "
        f"{tested.beyond_995.sum() or 'None'} passed the 99.5% point, which so few years cannot confirm.",
        lead="Back-test.",
    )
    ax = axes("Year", "Growth of claims per life", y_format=percent, height=1.5)
    ax.vlines(tested.year, tested.lower, tested.upper, color=GREY, alpha=0.35, linewidth=9, label="90% band")
    ax.plot(tested.year, tested.expected, "_", color=NAVY, markersize=9, label="Forecast")
    ax.plot(tested.year, tested.actual, "o", color=ORANGE, markersize=4.5, label="Actual")
    ax.set_xticks(tested.year[:: len(tested) // 12 + 1])
    yield chart(ax, "pmi_backtest", "Each year's claims against what the years before would have forecast.")
