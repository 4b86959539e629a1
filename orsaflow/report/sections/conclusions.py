"""The first page. Every sentence follows from the figures."""

from collections.abc import Iterator
from typing import Any

from orsaflow.actuarial.solvency.modules import INCOME
from orsaflow.report.blocks import Block, KeyFigure, KeyFigures, Remark, Table, Text, has_rows, section
from orsaflow.report.capital import (
    VIEWS,
    Row,
    against,
    breach,
    distinct_views,
    incomplete,
    is_funded,
    keyed,
    limit,
    ratio,
    records,
    scr_by_view,
    stress_changes,
    stress_name,
    tone,
    within_sentence,
)
from orsaflow.report.charts import GREY, NAVY, ORANGE, RED, axes, chart
from orsaflow.report.formats import amount, count, counted, listing, money, number, percent, plain, signed
from orsaflow.store.tables import Tables

_SHORT_NAMES = {"trend": "trend risk taken alone"}
_RISKS = {
    "incidence_first_year": "first-year incidence",
    "incidence_later": "later incidence",
    "recovery": "recovery",
}


@section("", needs=["position"])
def solvency(tables: Tables) -> Iterator[Block | None]:
    if not is_funded(tables):
        return
    views = keyed(tables, "position", "view")
    today, appetite = views["standard"], views["standard"]["appetite"]
    plan = records(tables, "projection", "WHERE scenario = 'base' AND year > 0 AND ratio IS NOT NULL ORDER BY year")
    yield verdict(today, views["own"], plan)
    yield incomplete(tables)
    yield KeyFigures(
        [
            KeyFigure(
                "Solvency ratio",
                ratio(today["ratio"], appetite),
                f"Risk appetite: at least {limit(appetite)}",
                tone(today["ratio"], appetite),
            ),
            KeyFigure("Eligible own funds", amount(today["own_funds"]), _surplus(today)),
            KeyFigure("Capital requirement (SCR)", amount(today["scr"]), "Standard formula"),
            KeyFigure(
                "Cover of the minimum (MCR)",
                ratio(today["mcr_ratio"]),
                f"MCR: {amount(today['mcr'])}",
                breach(today["mcr_ratio"], 1),
            ),
        ]
    )
    yield Text(_needs(tables, *(views[view] for view in VIEWS)), "Solvency needs.")
    if plan:
        yield Text(plan_sentence(plan, appetite), "The plan.")
    if stressed := stress_sentence(tables, appetite):
        yield Text(stressed, "Stresses.")
    nearest = "WHERE target = 'scr' AND outcome = 'reached' AND size IS NOT NULL ORDER BY multiple LIMIT 3"
    if today["ratio"] > 1 and (breaking := records(tables, "reverse_stresses", nearest)):
        sizes = listing((within_sentence(stress_changes(row)) for row in breaking), "or")
        yield Text(f"The ratio would fall at once to 100% with {sizes}.", "What would break it.")
    if has_rows(tables, "formula_fit"):
        yield Text(fit_sentence(tables), "Fit of the formula.")


def _misses_mcr(year: Row) -> bool:
    return year["mcr_ratio"] is not None and year["mcr_ratio"] < 1


def verdict(today: Row, own: Row, plan: list[Row]) -> Remark:
    """The worst thing that holds without a stress: today, over the plan, or in the own view."""
    appetite = today["appetite"]
    if _misses_mcr(today):
        return Remark("Own funds do not cover the minimum capital requirement.", "bad")
    if today["ratio"] < 1:
        return Remark("Own funds do not cover the solvency capital requirement.", "bad")
    within = today["ratio"] >= appetite
    now = "For the risks that are counted, the" if today["lacks"] else "The"
    now += f" insurer is solvent{' and within' if within else ', but below'} its risk appetite today"
    if breached := [year for year in plan if _misses_mcr(year) or year["ratio"] < 1]:
        which = "minimum" if _misses_mcr(breached[0]) else "solvency"
        when = plain(breached[0]["date"])
        return Remark(f"{now}. On its plan, it no longer covers the {which} capital requirement at {when}.", "bad")
    if own["ratio"] < 1:
        return Remark(f"{now}. On its own view of its risks, own funds do not cover its needs.", "bad")
    if not within:
        return Remark(f"{now}.", "warning")
    if below := [year for year in plan if year["ratio"] < appetite]:
        return Remark(f"{now}. On its plan, it is below that appetite at {plain(below[0]['date'])}.", "warning")
    now += f", and stays so over its {len(plan)}-year plan" if plan else ""
    if own["ratio"] < appetite:
        return Remark(f"{now}. On its own view of its risks, it is below that appetite.", "warning")
    return Remark(f"{now}.", "warning" if today["lacks"] else "good")


def _surplus(view: Row) -> str:
    return f"{amount(abs(view['surplus']))} {'above' if view['surplus'] >= 0 else 'short of'} the appetite"


def _needs(tables: Tables, today: Row, usp: Row, own: Row) -> str:
    if own["scr"] == today["scr"]:
        text = "The insurer's own view of its needs equals the standard formula's."
    else:
        text = (
            f"On its own view, the insurer needs {amount(own['scr'])}: {against(own['scr'], today['scr'])} "
            f"than the standard formula asks. Its ratio on that view is {ratio(own['ratio'], own['appetite'])}."
        )
    if usp["scr"] > max(own["scr"], today["scr"]):
        text += (
            f" That relies on a credit of {amount(usp['scr'] - own['scr'])} from its other models: on its own "
            f"shocks alone the ratio is {ratio(usp['ratio'], usp['appetite'])}."
        )
    largest = records(tables, "scr_allocation", "WHERE view = 'own' AND NOT divided AND share > 0 ORDER BY share DESC")
    supplied = keyed(tables, "scr", "module", "WHERE source = 'supplied'")
    # Beside a large tax adjustment a share can exceed 100%, which needs more words than this page has.
    with_shares = all(row["share"] <= 1 for row in largest)
    risks = []
    for row in largest[:3]:
        facts = [percent(row["share"], 0)] * with_shares + ["supplied"] * (row["module"] in supplied)
        risks.append(within_sentence(row["label"]) + (f" ({', '.join(facts)})" if facts else ""))
    return f"{text} The largest {'risks are' if risks[1:] else 'risk is'} {listing(risks)}." if risks else text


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
    tested = records(tables, "stresses", "WHERE scenario <> 'base' AND lowest_ratio IS NOT NULL ORDER BY lowest_ratio")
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


def fit_sentence(tables: Tables) -> str:
    """The risks for which the models and the standard formula disagree."""
    compared = records(tables, "formula_fit", "WHERE model IS NOT NULL AND risk NOT LIKE 'scr%'")
    if not compared:
        return "No model of this run measures a risk of the standard formula, so its fit is not tested."
    threshold = limit(compared[0]["threshold"])
    sentences: list[str] = []
    for side, above in (("more", True), ("less", False)):
        found = (row for row in compared if row["exceeds"] and (row["gap"] > 0) == above)
        risks = list(dict.fromkeys(_SHORT_NAMES.get(row["risk"], within_sentence(row["label"])) for row in found))
        if risks:
            start = f"They ask over {threshold} {side}"
            if not sentences:
                start = f"The models ask over {threshold} {side} than the standard formula"
            sentences.append(f"{start} {listing(f'for {risk}' for risk in risks)}.")
    none = f"In {counted(len(compared), 'comparison')}, no model departs from the formula by more than {threshold}."
    return " ".join(sentences) or none


@section("", needs=["projection"])
def outlook(tables: Tables) -> Iterator[Block | None]:
    if not is_funded(tables):
        return
    appetite, years = tables.value("SELECT appetite FROM position"), tables.frame("projection")
    base, stressed = years[years.scenario == "base"], years[years.scenario != "base"]
    ax = axes(y_format=percent, height=1.15)
    ax.plot(base.year, base.ratio, marker="o", color=NAVY, label="On the plan")
    if len(stressed):
        lowest = stressed.groupby("year").ratio.min()
        ax.plot(lowest.index, lowest, marker="o", color=GREY, label="Under each year's worst stress")
    ax.plot(base.year, [appetite] * len(base), color=ORANGE, linestyle="--", linewidth=1, label="Risk appetite")
    ax.plot(base.year, [1] * len(base), color=RED, linestyle=":", linewidth=1, label="SCR just covered")
    ax.margins(y=0.12)
    marked = base.iloc[:: len(base) // 9 + 1]
    ax.set_xticks(marked.year, [f"{day:%b %Y}" for day in marked.date])
    yield chart(ax, "projection", "The solvency ratio over the plan, in the standard formula.")


@section("", needs=["usp", "band_rates"])
def own_shocks(tables: Tables) -> Iterator[Block | None]:
    shocks = tables.db.execute(
        """SELECT u.risk, max(standard), coalesce(sum(shock * events) / nullif(sum(events), 0), avg(shock)),
            min(shock), max(shock)
        FROM usp u JOIN band_rates b ON starts_with(u.risk, b.risk) AND (u.step, u.band) = (b.step, b.band)
            AND u.claim_year IS NOT DISTINCT FROM b.claim_year
        WHERE adopted AND u.band <> 'all' GROUP BY ALL ORDER BY ALL"""
    ).fetchall()
    if not shocks:
        return
    rows = [
        [
            f"Shock to {_RISKS[risk]}",
            percent(standard),
            percent(own),
            f"{signed(number(100 * (own - standard), 1))} points",
            " to ".join(dict.fromkeys([percent(low), percent(high)])),
        ]
        for risk, standard, own, low, high in shocks
    ]
    scr = scr_by_view(tables)
    charge = (scr["standard"][INCOME], scr["usp"][INCOME]) if scr else (0.0, 0.0)
    if charge[0]:
        for module, label in ((INCOME, "Income protection charge"), ("scr", "SCR")):
            standard, own = scr["standard"][module], scr["usp"][module]
            rows.append([label, money(standard), money(own), signed(percent(own / standard - 1)), ""])
    if not is_funded(tables):
        yield Text(_shock_sentence(shocks, *charge), "Standard against own shocks.")
    yield Table(
        "Standard against own disability shocks.",
        ["", VIEWS["standard"], VIEWS["usp"], "Change", "Range over bands"],
        rows,
        [False, True, True, True, True],
        ["total" if row[0] == "SCR" else "" for row in rows],
        "An own shock is the mean over the age bands and years of claim that were calibrated, weighted by their claims "
        "or recoveries. Own shocks inform the ORSA: the law does not let them replace the standard ones."
        + "".join(
            f" On {other['step']}ly recovery rates, the standard charge would be {amount(other['amount'])}."
            for other in records(tables, "recovery_step", "WHERE NOT adopted AND amount > 0")
        ),
    )


def _shock_sentence(shocks: list[tuple[Any, ...]], standard_charge: float, own_charge: float) -> str:
    if all(low == high == standard for _, standard, _, low, high in shocks):
        return "The insurer's experience changes no shock: its own shocks are the standard ones."
    found = [f"{_RISKS[risk]} by {percent(own)} (against {limit(standard)})" for risk, standard, own, _, _ in shocks]
    text = f"On average, the insurer's own calibration shocks {listing(found)}."
    if standard_charge != own_charge:
        text += (
            f" Its income protection charge is then {amount(own_charge)}: {against(own_charge, standard_charge)} than "
            "under the standard shocks."
        )
    return text


@section("")
def capital(tables: Tables) -> Iterator[Block | None]:
    if is_funded(tables):
        return
    if not has_rows(tables, "scr"):
        yield Remark("This study's inputs give no SCR and no solvency ratio. “What was not assessed” says why.", "")
        return
    scr = scr_by_view(tables)
    views = distinct_views(scr)
    yield KeyFigures([KeyFigure(f"SCR: {within_sentence(VIEWS[view])}", amount(scr[view]["scr"])) for view in views])
    yield incomplete(tables)
    why = "There is no ratio to an SCR of zero" if not scr["standard"]["scr"] else "The run has no balance sheet"
    yield Text(f"{why}, so this report does not say whether the insurer is solvent.", "Solvency.")
    if has_rows(tables, "formula_fit") and tables.value("SELECT count(model) FROM formula_fit"):
        yield Text(fit_sentence(tables), "Fit of the formula.")
