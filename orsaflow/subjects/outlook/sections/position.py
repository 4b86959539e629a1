"""Continuous compliance: the plan, the change of rules, the stresses and the reverse stresses."""

from collections.abc import Iterator
from functools import partial

from orsaflow.core.formats import (
    EMPTY,
    amount,
    count,
    counted,
    listing,
    money,
    number,
    percent,
    plain,
    signed,
    within_sentence,
)
from orsaflow.document.blocks import Block, Limit, Table, Text, section, table
from orsaflow.document.charts import GREY, NAVY, ORANGE, RED, SKY, axes, bars, chart
from orsaflow.document.rows import Row, keyed, records
from orsaflow.store.tables import Tables
from orsaflow.subjects.solvency.sections.capital import breach, incomplete, limit, ratio, stress_changes, stress_name

_STATUS = {
    "within_appetite": EMPTY,
    "below_appetite": "Appetite",
    "below_scr": "SCR",
    "below_mcr": "MCR",
}
_MOST_YEARS = 6  # columns of a table


def _appetite(tables: Tables) -> float:
    return tables.value("SELECT appetite FROM position")


@section("Solvency over the plan", needs=["projection", "position", "balance_sheet"])
def plan(tables: Tables) -> Iterator[Block | None]:
    appetite, years = _appetite(tables), records(tables, "projection", "WHERE scenario = 'base' ORDER BY year")
    first, last, later = years[0], years[-1], [year for year in years[1:] if year["ratio"] is not None]
    profit, dividends = (sum(year[key] for year in years) for key in ("profit", "dividend"))
    paid = f"{amount(dividends)} is paid in dividends" if dividends else "no dividend is paid"
    if foreseen := records(tables, "balance_sheet", "WHERE item = 'foreseeable_dividends'"):
        paid += f", beyond the {amount(foreseen[0]['amount'])} that today's own funds already leave out"
    yield Text(
        f"Over {counted(last['year'], 'year')} own funds {'gain' if profit >= 0 else 'lose'} {amount(abs(profit))} "
        f"after tax, and {paid}. The SCR goes from {amount(first['scr'])} to {amount(last['scr'])}. "
        + (plan_sentence(later, appetite) if later else "")
    )
    yield incomplete(tables)
    ax, across = axes("Years from the valuation date", y_format=money), [year["year"] for year in years]
    ax.bar(across, [year["own_funds"] for year in years], 0.55, color=SKY, alpha=0.5, label="Eligible own funds")
    ax.plot(across, [appetite * year["scr"] for year in years], "--", color=ORANGE, label="Risk appetite")
    ax.plot(across, [year["scr"] for year in years], marker="o", color=NAVY, label="SCR")
    ax.plot(across, [year["mcr"] for year in years], marker="o", color=RED, label="MCR")
    yield chart(ax, "own_funds_over_plan", "Own funds against the capital requirements.")
    for start in range(0, len(years), _MOST_YEARS):
        yield _plan_table(years[start : start + _MOST_YEARS], appetite, continued=start > 0)
    yield Limit(
        "Cash flows turn out as expected, and interest rates as today's curve implies. A long-term charge follows "
        "the cash flows that drive it, and is not computed again on the projected policies. Market risk is "
        "computed again on any listed holdings, or else follows assets. Solvency is tested once a year, in the "
        "standard formula only, and the lower tiers of own funds stay as they are.",
        "The projection.",
    )


def _plan_table(years: list[Row], appetite: float, continued: bool) -> Table:
    lines = {
        "assets": "Assets",
        "best_estimate": "Best estimate",
        "risk_margin": "Risk margin",
        "profit": "Gain after tax",
        "dividend": "Dividend",
        "own_funds": "Eligible own funds",
        "scr": "SCR",
        "mcr": "MCR",
    }
    size, unit = (1e6, ", in millions") if max(abs(year["assets"]) for year in years) >= 1e7 else (1, "")

    def cell(year: Row, key: str) -> str:
        before_plan = key in ("profit", "dividend") and not year["year"]
        return number(None if before_plan else year[key] / size, 1 if unit else 0)

    rows = [[label, *(cell(year, key) for year in years)] for key, label in lines.items()]
    rows.append(["Solvency ratio", *(ratio(year["ratio"], appetite) for year in years)])
    rows.append(["Cover of the MCR", *(ratio(year["mcr_ratio"]) for year in years)])
    return Table(
        f"The plan{unit}{', continued' if continued else ''}.",
        ["", *(f"{year['date']:%b %Y}" for year in years)],
        rows,
        [False, *(True for _ in years)],
        ["total" if row[0] == "Solvency ratio" else "" for row in rows],
        "" if continued else "The gain is that in basic own funds, with the effect of any change of rules.",
    )


@section("The change of rules in 2027", needs=["rule_change", "projection", "position"])
def rule_change(tables: Tables) -> Iterator[Block]:
    old, new = (keyed(tables, "rule_change", "year", f"WHERE rules = '{name}'") for name in ("current", "2027"))
    if new[0]["applied"] and tables.value("SELECT min(date) >= DATE '2027-01-30' FROM projection"):
        return
    appetite, dates = _appetite(tables), keyed(tables, "projection", "year", "WHERE scenario = 'base'")
    year = min((year for year in new if new[year]["applied"]), default=max(new))
    day = plain(dates[year]["date"])
    applied = f"The plan applies them from {day}." if new[year]["applied"] else "The plan does not apply them."
    yield Text(
        f"New rules take effect on 30 January 2027. {applied} With the same assets and business, the ratio at {day} is "
        f"{ratio(new[year]['ratio'], appetite)} under the new rules, and {ratio(old[year]['ratio'], appetite)} under "
        "the old. Only the parts that are computed here change: a supplied charge does not."
    )
    lines = {"risk_margin": "Risk margin", "own_funds": "Eligible own funds", "scr": "SCR", "mcr": "MCR"}
    rows = [
        [label, money(old[year][key]), money(new[year][key]), signed(money(new[year][key] - old[year][key]))]
        for key, label in lines.items()
    ]
    yield Table(
        f"The two sets of rules at {day}.", ["", "Old rules", "New rules", "Change"], rows, [False, *[True] * 3]
    )


@section("Stresses", needs=["stresses", "position"])
def stresses(tables: Tables) -> Iterator[Block | None]:
    appetite = _appetite(tables)
    rows = records(tables, "stresses", "ORDER BY scenario <> 'base', lowest_ratio, scenario")
    if not (summary := stress_sentence(tables, appetite)):
        return
    yield Text(f"Each stress starts on the valuation date. {summary}")
    names = [stress_name(row) for row in rows]
    series = {"At once": [row["ratio"] for row in rows], "Lowest over the plan": [row["lowest_ratio"] for row in rows]}
    ax = bars(names, series, x_format=percent, colours=[NAVY, GREY])
    ax.axvline(appetite, color=ORANGE, linestyle="--", linewidth=1, label="Risk appetite")
    ax.axvline(1, color=RED, linestyle=":", linewidth=1, label="SCR just covered")
    yield chart(ax, "stresses", "The solvency ratio under each stress.")
    as_ratio = partial(ratio, appetite=appetite)
    yield table(
        [
            row | {"scenario": name, "description": stress_changes(row), "status": _STATUS[row["status"]]}
            for name, row in zip(names, rows, strict=True)
        ],
        "The stresses before management actions, from the most severe. Own funds, SCR and ratio are those at once.",
        {
            "scenario": "Stress",
            "description": "Changes",
            "own_funds": ("Own funds", money),
            "scr": ("SCR", money),
            "ratio": ("Ratio", as_ratio),
            "lowest_ratio": ("Lowest ratio", as_ratio),
            "lowest_year": ("In year", plain),
            "status": "Limit broken",
        },
        ["bad" if row["status"] == "below_mcr" else breach(row["lowest_ratio"], appetite) for row in rows],
    )
    yield Limit(
        "A stress's changes to claims, lapses and inflation are foreseen from its first day, and those to markets are "
        "not. Prices stay as they are, unless it says otherwise. A stress is a chosen size, and has no probability "
        "attached.",
        "The stresses.",
    )


@section("Management actions", needs=["actions_taken", "position"])
def actions(tables: Tables) -> Iterator[Block]:
    as_ratio, before = partial(ratio, appetite=_appetite(tables)), keyed(tables, "stresses", "scenario")
    steps: dict[tuple[str, str], list[Row]] = {}
    for row in records(tables, "actions_taken"):
        steps.setdefault((row["scenario"], row["action"]), []).append(row)
    after = keyed(tables, "managed_stresses", "scenario")
    rows = [
        first
        | {"scenario": stress_name(first), "years": listing(row["year"] for row in [first, *later])}
        | {"without": before[name]["lowest_ratio"], "with": after[name]["lowest_ratio"]}
        for (name, _), (first, *later) in steps.items()
    ]
    yield table(
        rows,
        "Each action that a stress sets off, with the ratio around its first use, and the lowest over the plan.",
        {
            "scenario": "Stress",
            "description": "Action",
            "years": "Years",
            "ratio_before": ("Just before", as_ratio),
            "ratio_after": ("Just after", as_ratio),
            "without": ("Lowest, no action", as_ratio),
            "with": ("Lowest, all actions", as_ratio),
        },
    )
    yield Limit("Capital, cover and buyers are taken to be there when management wants them.", "Management actions.")


@section("What would break the limits", needs=["reverse_stresses", "position"])
def reverse(tables: Tables) -> Iterator[Block]:
    appetite = _appetite(tables)
    found: dict[str, dict[str, Row]] = {}
    remedies = keyed(tables, "stresses", "scenario", "WHERE kind = 'mitigation'")
    for row in records(tables, "reverse_stresses"):
        found.setdefault(row["scenario"], {})[row["target"]] = row
    today = tables.value("SELECT ratio FROM position WHERE view = 'standard'")
    text = "A reverse stress scales each stress until the ratio, just after it strikes, comes to a limit."
    if today is not None and today < appetite:
        text += " The ratio is already below the risk appetite, so a size shown for a limit that is broken restores it."
    yield Text(text)
    for name in remedies.keys() & found.keys():
        if all(row["outcome"] != "reached" for row in found[name].values()):
            del found[name]
    rows = [
        [stress_name(targets["scr"]), *(_reversed(targets[target]) for target in ("appetite", "scr"))]
        for targets in sorted(found.values(), key=lambda targets: targets["appetite"]["multiple"] or float("inf"))
    ]
    yield Table(
        "The size at which each stress brings the ratio to a limit.",
        ["Stress", f"To the risk appetite of {limit(appetite)}", "To 100%"],
        rows,
    )


def _reversed(row: Row) -> str:
    if row["outcome"] == "already_below":
        return "Already below"
    if row["outcome"] == "not_reached":
        return f"Not reached. {stress_changes(row)} leaves {ratio(row['ratio'], row['target_ratio'])}"
    return stress_changes(row)


def plan_sentence(plan: list[Row], appetite: float) -> str:
    """Where the ratio goes in the years after today."""
    worst, last = min(plan, key=lambda year: year["ratio"]), plan[-1]
    text = f"The ratio ends the plan at {ratio(last['ratio'], appetite)}, in {last['date']:%B %Y}"
    if worst is last:
        text += ", its lowest at a year's end." if len(plan) > 1 else "."
    else:
        text += f". Its lowest at a year's end is {ratio(worst['ratio'], appetite)}, in {worst['date']:%B %Y}."
    if below := sum(year["ratio"] < appetite for year in plan):
        return f"{text} It is below the risk appetite in {count(below)} of {counted(len(plan), 'year')}."
    return text


def stress_sentence(tables: Tables, appetite: float) -> str:
    """How many stresses break which limit, and the worst of them."""
    tested = records(tables, "stresses", "WHERE kind = 'stress' AND lowest_ratio IS NOT NULL ORDER BY lowest_ratio")
    if not tested:
        return ""
    worst = tested[0]
    breaches = {
        "the ratio below the risk appetite": sum(row["lowest_ratio"] < appetite for row in tested),
        "it below 100%": sum(row["lowest_ratio"] < 1 for row in tested),
        "own funds below the MCR": sum(row["status"] == "below_mcr" for row in tested),
    }
    parts = [f"{size or 'none'} {'leave' if size > 1 else 'leaves'} {what}" for what, size in breaches.items()]
    shown = 3 if any(list(breaches.values())[1:]) else 2 if any(breaches.values()) else 1
    when = f"in year {worst['lowest_year']}" if worst["lowest_year"] else "at once"
    changes = within_sentence(stress_changes(worst))
    what = f"{within_sentence(stress_name(worst))}: {changes}" if ", " in changes else changes
    return (
        f"Of {counted(len(tested), 'stress', 'stresses')} followed over the plan, {listing(parts[:shown])}. The worst "
        f"({what}) gives {ratio(worst['lowest_ratio'], appetite)} {when}."
    )
