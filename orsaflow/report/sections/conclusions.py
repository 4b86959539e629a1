"""The first page. Every sentence follows from the figures."""

from collections.abc import Iterator

from orsaflow.core.formats import count, counted, listing, percent, plain, within_sentence
from orsaflow.document.blocks import Block, KeyFigure, KeyFigures, Remark, Text, has_rows, section
from orsaflow.document.charts import GREY, NAVY, ORANGE, RED, axes, chart
from orsaflow.document.rows import Row, keyed, records
from orsaflow.report.plain import in_plain_words, points, rounded
from orsaflow.report.sections.assumptions import doubt_sentence, ratio_error_sentence
from orsaflow.report.sections.fit import fit_sentence
from orsaflow.report.sections.odds import beyond_appetite, odds_sentence
from orsaflow.report.sections.risks import limits_sentence
from orsaflow.report.sections.shared import appetite_of, named
from orsaflow.report.sections.stress_words import tested
from orsaflow.report.sections.stresses import break_sentence, stress_sentence
from orsaflow.store.tables import Tables
from orsaflow.subjects.modules import is_own_risk
from orsaflow.subjects.solvency.sections.authorship import Authorship, authorship, view_titles
from orsaflow.subjects.solvency.sections.capital import (
    breach,
    distinct_views,
    incomplete,
    is_funded,
    limit,
    ratio,
    scr_by_view,
    tone,
)

_BASES = {"claims": "claims", "individuals": "contracts"}


@section("", needs=["stale_bases"], chapter="conclusions")
def stale(tables: Tables) -> Iterator[Block]:
    for row in records(tables, "stale_bases"):
        yield Remark(
            f"The file of {_BASES.get(row['input'], row['input'])} is stale: its latest event is on "
            f"{plain(row['latest_event'])}, {counted(row['days'], 'day')} before the valuation date. The run was "
            "allowed to go on, so every figure here may be wrong by what has happened since.",
            "bad",
        )


@section("", needs=["position"], chapter="conclusions")
def solvency(tables: Tables) -> Iterator[Block | None]:
    if not is_funded(tables):
        return
    views = keyed(tables, "position", "view")
    today, appetite = views["standard"], views["standard"]["appetite"]
    plan = records(tables, "projection", "WHERE scenario = 'base' AND year > 0 AND ratio IS NOT NULL ORDER BY year")
    doubts = " ".join(filter(None, [beyond_appetite(tables), doubt_sentence(tables)]))
    yield with_doubt(verdict(today, views["own"], plan, authorship(tables)), doubts)
    yield _incomplete(tables)
    now, cover, wanted = today["ratio"], today["mcr_ratio"], f"Risk appetite: at least {limit(appetite)}"
    surplus = f"{rounded(abs(today['surplus']))} {'above' if today['surplus'] >= 0 else 'short of'} the appetite"
    yield KeyFigures(
        [
            KeyFigure("Solvency ratio", ratio(now, appetite), wanted, tone(now, appetite)),
            KeyFigure("Eligible own funds", rounded(today["own_funds"]), surplus),
            KeyFigure("Capital requirement (SCR)", rounded(today["scr"]), "Standard formula"),
            KeyFigure("Cover of the minimum (MCR)", ratio(cover), f"MCR: {rounded(today['mcr'])}", breach(cover, 1)),
        ]
    )
    said = {
        "Solvency needs.": _needs(tables, today, views["own"]),
        "The plan.": f"{plan_sentence(plan, appetite)} {odds_sentence(tables)}".strip(),
        "Stresses.": stress_sentence(tables, appetite),
        "What would break it.": break_sentence(tables) if now > 1 else "",
        "Judgements.": f"{_judgements(tables, appetite)} {ratio_error_sentence(tables, appetite)}".strip(),
        "Risk limits.": limits_sentence(tables),
        "Fit of the formula.": fit_sentence(tables),
    }
    yield from (Text(text, lead) for lead, text in said.items() if text)


def _incomplete(tables: Tables) -> Remark | None:
    remark = incomplete(tables)
    return remark and Remark(in_plain_words(remark.text), remark.tone)


def _misses_mcr(year: Row) -> bool:
    return year["mcr_ratio"] is not None and year["mcr_ratio"] < 1


def verdict(today: Row, own: Row, plan: list[Row], whose: Authorship) -> Remark:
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
        return Remark(f"{now}. On {whose.basis}, own funds do not cover its needs.", "bad")
    if not within:
        return Remark(f"{now}.", "warning")
    if below := [year for year in plan if year["ratio"] < appetite]:
        return Remark(f"{now}. On its plan, it is below that appetite at {plain(below[0]['date'])}.", "warning")
    now += f", and stays so over its {len(plan)}-year plan" if plan else ""
    if own["ratio"] < appetite:
        return Remark(f"{now}. On {whose.basis}, it is below that appetite.", "warning")
    return Remark(f"{now}.", "warning" if today["lacks"] else "good")


def with_doubt(remark: Remark, doubt: str) -> Remark:
    """The verdict, which is amber at best if the odds are too high or there is a reason to doubt the assumptions."""
    if not doubt:
        return remark
    return Remark(f"{remark.text} {doubt}", "bad" if remark.tone == "bad" else "warning")


def needs_sentence(today: Row, own: Row, whose: Authorship) -> str:
    """What the own view asks beside the standard formula, and whose view that is."""
    gap = own["scr"] - today["scr"]
    asked = (
        f"{rounded(own['scr'])}: {rounded(abs(gap))} {'more' if gap > 0 else 'less'} than the standard formula asks. "
        f"Its ratio on that view is {ratio(own['ratio'], own['appetite'])}."
    )
    if not whose.is_own:
        if gap:
            return f"On {whose.basis}, it needs {asked}"
        return "The insurer has adopted no model and added no risk, so its needs are taken as the standard formula's."
    text = "The insurer's own view of its needs equals the standard formula's."
    if gap:
        text = f"On its own view, the insurer needs {asked}"
    return f"{text} {_defaults_sentence(whose)}".strip()


def _defaults_sentence(whose: Authorship) -> str:
    if not whose.defaults:
        return ""
    held = counted(len(whose.defaults), "default model")
    return f"That view also holds {held} of orsaflow's, which the insurer has not adopted."


def _needs(tables: Tables, today: Row, own: Row) -> str:
    text = needs_sentence(today, own, authorship(tables))
    largest = records(tables, "scr_allocation", "WHERE view = 'own' AND NOT divided AND share > 0 ORDER BY share DESC")
    supplied = keyed(tables, "scr", "module", "WHERE source = 'supplied'")
    # Beside a large tax adjustment a share can exceed 100%, which needs more words than this page has.
    with_shares = all(row["share"] <= 1 for row in largest)
    risks = []
    for row in largest[:3]:
        facts = [percent(row["share"], 0)] * with_shares + ["supplied"] * (row["module"] in supplied)
        name = f"“{row['label']}”" if is_own_risk(row["module"]) else named(row["label"])
        risks.append(name + (f" ({', '.join(facts)})" if facts else ""))
    return f"{text} The largest {'risks are' if risks[1:] else 'risk is'} {listing(risks)}." if risks else text


def plan_sentence(plan: list[Row], appetite: float) -> str:
    """Where the ratio goes in the years after today."""
    if not plan:
        return ""
    worst, last = min(plan, key=lambda year: year["ratio"]), plan[-1]
    text = f"The ratio ends the plan at {ratio(last['ratio'], appetite)}, in {last['date']:%B %Y}."
    if worst is not last:
        text += f" Its lowest at a year's end is {ratio(worst['ratio'], appetite)}, in {worst['date']:%B %Y}."
    if below := sum(year["ratio"] < appetite for year in plan):
        text += f" It is below the risk appetite in {count(below)} of {counted(len(plan), 'year')}."
    return text


def _judgements(tables: Tables, appetite: float) -> str:
    said = []
    for row in records(tables, "key_judgements", "WHERE change IS NOT NULL ORDER BY rank LIMIT 1"):
        view = f" on {authorship(tables).name}" if row["view"] == "own" else ""
        size = points(abs(row["change"])).removeprefix("+")
        said.append(f"The one that weighs most is worth {size} points of the ratio{view}: {named(row['label'])}.")
    for row in records(tables, "adjustment_effects", "WHERE figure = 'ratio'"):
        said.append(f"Without the adjustments booked by hand, the ratio is {ratio(row['without'], appetite)}.")
    return " ".join(said)


@section("", needs=["projection"], chapter="conclusions")
def outlook(tables: Tables) -> Iterator[Block | None]:
    if not is_funded(tables):
        return
    appetite, years = appetite_of(tables), tables.frame("projection")
    base, stressed = (
        years[years.scenario == "base"],
        years[years.scenario.isin([row["scenario"] for row in tested(tables)])],
    )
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


@section("", chapter="conclusions")
def capital(tables: Tables) -> Iterator[Block | None]:
    if is_funded(tables):
        return
    if not has_rows(tables, "scr"):
        yield Remark("These inputs give no SCR and no solvency ratio. “What was not assessed” says why.", "")
        return
    scr = scr_by_view(tables)
    views, titles, whose = distinct_views(scr), view_titles(tables), authorship(tables)
    yield KeyFigures([KeyFigure(f"SCR: {within_sentence(titles[view])}", rounded(scr[view]["scr"])) for view in views])
    yield _incomplete(tables)
    if "own" in views and (whose.defaults or not whose.is_own):
        yield Text(f"The last figure is the insurer's need on {whose.basis}.", "Solvency needs.")
    why = "There is no ratio to an SCR of zero" if not scr["standard"]["scr"] else "The run has no balance sheet"
    yield Text(f"{why}, so this report does not say whether the insurer is solvent.", "Solvency.")
    if fit := fit_sentence(tables):
        yield Text(fit, "Fit of the formula.")
