"""The first page. Every sentence follows from the figures."""

from collections.abc import Iterator

from orsaflow.core.formats import paragraph, percent, quoted, rounded, short_month, within_sentence
from orsaflow.core.language import translatable, translated
from orsaflow.core.messages import say
from orsaflow.document.blocks import Block, KeyFigure, KeyFigures, Remark, Text, Tone, has_rows, section
from orsaflow.document.charts import GREY, NAVY, ORANGE, RED, axes, chart
from orsaflow.document.rows import Row, keyed, records
from orsaflow.report.risk_names import risk_name
from orsaflow.report.sections.assumptions import doubt_sentence, ratio_error_sentence
from orsaflow.report.sections.fit import fit_sentence
from orsaflow.report.sections.judgements import judgements_sentence
from orsaflow.report.sections.odds import beyond_appetite, odds_sentence
from orsaflow.report.sections.risks import limits_sentence
from orsaflow.report.sections.shared import appetite_of
from orsaflow.report.sections.stress_words import tested
from orsaflow.report.sections.stresses import break_sentence, stress_sentence
from orsaflow.store.tables import Tables
from orsaflow.subjects.business import KINDS
from orsaflow.subjects.modules import is_own_risk
from orsaflow.subjects.solvency.sections.authorship import Authorship, authorship, view_titles
from orsaflow.subjects.solvency.sections.capital import (
    breach,
    distinct_views,
    is_funded,
    limit,
    ratio,
    scr_by_view,
    tone,
)

_MOST_RISKS = 3
_FILES = {
    "claims": translatable("The file of claims"),
    "individuals": translatable("The file of contracts"),
    "medical_policies": translatable("The file of medical policies"),
}
_UNVALUED = {
    KINDS["medical"].label: translatable("the medical policies"),
    KINDS["pmi"].label: translatable("the business of yearly health cover"),
}


@section("", needs=["stale_bases"], chapter="conclusions")
def stale(tables: Tables) -> Iterator[Block]:
    for row in records(tables, "stale_bases"):
        text = say(
            "{file} is stale: its latest event is on {latest}, {days:# day|# days} before the valuation date. The run "
            "was allowed to go on, so every figure here may be wrong by what has happened since.",
            file=translated(_FILES[row["input"]]),
            latest=row["latest_event"],
            days=row["days"],
        )
        yield Remark(text, "bad")


@section("", needs=["position"], chapter="conclusions")
def solvency(tables: Tables) -> Iterator[Block | None]:
    if not is_funded(tables):
        return
    views = keyed(tables, "position", "view")
    today, appetite = views["standard"], views["standard"]["appetite"]
    plan = records(tables, "projection", "WHERE scenario = 'base' AND year > 0 AND ratio IS NOT NULL ORDER BY year")
    doubts = paragraph(beyond_appetite(tables), doubt_sentence(tables))
    yield with_doubt(verdict(today, views["own"], plan, authorship(tables)), doubts)
    yield incomplete(tables)
    yield _key_figures(today)
    said = {
        say("Solvency needs."): paragraph(
            needs_sentence(today, views["own"], authorship(tables)), _largest_risks(tables)
        ),
        say("The plan."): paragraph(plan_sentence(plan, appetite), odds_sentence(tables)),
        say("Stresses."): stress_sentence(tables, appetite),
        say("What would break it."): break_sentence(tables) if today["ratio"] > 1 else "",
        say("Judgements."): paragraph(judgements_sentence(tables, appetite), ratio_error_sentence(tables, appetite)),
        say("Risk limits."): limits_sentence(tables),
        say("Fit of the formula."): fit_sentence(tables),
    }
    yield from (Text(text, lead) for lead, text in said.items() if text)


def _key_figures(today: Row) -> KeyFigures:
    now, appetite, cover = today["ratio"], today["appetite"], today["mcr_ratio"]
    wanted = say("Risk appetite: at least {appetite}", appetite=limit(appetite))
    if today["surplus"] >= 0:
        surplus = say("{surplus:rounded} above the appetite", surplus=today["surplus"])
    else:
        surplus = say("{shortfall:rounded} short of the appetite", shortfall=-today["surplus"])
    minimum = say("MCR: {mcr:rounded}", mcr=today["mcr"])
    return KeyFigures(
        [
            KeyFigure(say("Solvency ratio"), ratio(now, appetite), wanted, tone(now, appetite)),
            KeyFigure(say("Eligible own funds"), rounded(today["own_funds"]), surplus),
            KeyFigure(say("Capital requirement (SCR)"), rounded(today["scr"]), say("Standard formula")),
            KeyFigure(say("Cover of the minimum (MCR)"), ratio(cover), minimum, breach(cover, 1)),
        ]
    )


def incomplete(tables: Tables) -> Remark | None:
    """The remark beside an SCR that lacks a module or a business."""
    gaps = records(tables, "scr_gaps")
    if not gaps:
        return None
    if is_funded(tables):
        said = [say("The SCR is incomplete, and the ratios may be overstated.")]
    else:
        said = [say("The SCR is incomplete.")]
    if modules := [within_sentence(risk_name(gap["module"])) for gap in gaps if gap["module"]]:
        said.append(say("It lacks {risks:this risk|these risks}: {risks:and}.", risks=modules))
    labels: list[str] = [gap["label"] for gap in gaps if not gap["module"]]
    if businesses := [translated(_UNVALUED.get(label, label)) for label in labels]:
        said.append(say("It leaves out {businesses:and}.", businesses=businesses))
    return Remark(" ".join(said))


def _misses_mcr(year: Row) -> bool:
    return year["mcr_ratio"] is not None and year["mcr_ratio"] < 1


def verdict(today: Row, own: Row, plan: list[Row], whose: Authorship) -> Remark:
    """The worst thing that holds without a stress: today, over the plan, or in the own view."""
    appetite = today["appetite"]
    if _misses_mcr(today):
        return Remark(say("Own funds do not cover the minimum capital requirement."), "bad")
    if today["ratio"] < 1:
        return Remark(say("Own funds do not cover the solvency capital requirement."), "bad")

    def solvent(but: str, mood: Tone, years: int = 0) -> Remark:
        return Remark(paragraph(_solvent_today(today, years), but), mood)

    if breached := [year for year in plan if _misses_mcr(year) or year["ratio"] < 1]:
        return solvent(_breach_sentence(breached[0]), "bad")
    if own["ratio"] < 1:
        return solvent(say("On {basis}, own funds do not cover its needs.", basis=whose.basis), "bad")
    if today["ratio"] < appetite:
        return solvent("", "warning")
    if below := [year for year in plan if year["ratio"] < appetite]:
        return solvent(say("On its plan, it is below that appetite at {day}.", day=below[0]["date"]), "warning")
    if own["ratio"] < appetite:
        return solvent(say("On {basis}, it is below that appetite.", basis=whose.basis), "warning", len(plan))
    return solvent("", "warning" if today["lacks"] else "good", len(plan))


def _solvent_today(today: Row, years: int) -> str:
    """`years` are those of a plan that stays within the appetite."""
    is_below = today["ratio"] < today["appetite"]
    if not today["lacks"]:
        if is_below:
            return say("The insurer is solvent, but below its risk appetite today.")
        if not years:
            return say("The insurer is solvent and within its risk appetite today.")
        return say(
            "The insurer is solvent and within its risk appetite today, and stays so over its "
            "{years:#-year|#-year} plan.",
            years=years,
        )
    if is_below:
        return say("For the risks that are counted, the insurer is solvent, but below its risk appetite today.")
    if not years:
        return say("For the risks that are counted, the insurer is solvent and within its risk appetite today.")
    return say(
        "For the risks that are counted, the insurer is solvent and within its risk appetite today, and stays so over "
        "its {years:#-year|#-year} plan.",
        years=years,
    )


def _breach_sentence(year: Row) -> str:
    if _misses_mcr(year):
        return say("On its plan, it no longer covers the minimum capital requirement at {day}.", day=year["date"])
    return say("On its plan, it no longer covers the solvency capital requirement at {day}.", day=year["date"])


def with_doubt(remark: Remark, doubt: str) -> Remark:
    """The verdict, which is amber at best if the odds are too high or there is a reason to doubt the assumptions."""
    if not doubt:
        return remark
    return Remark(f"{remark.text} {doubt}", "bad" if remark.tone == "bad" else "warning")


def needs_sentence(today: Row, own: Row, whose: Authorship) -> str:
    """What the own view asks beside the standard formula, and whose view that is."""
    if own["scr"] == today["scr"]:
        if whose.is_own:
            equal = say("The insurer's own view of its needs equals the standard formula's.")
            return paragraph(equal, _defaults_sentence(whose))
        return say(
            "The insurer has adopted no model and added no risk, so its needs are taken as the standard formula's."
        )
    cover = say("Its ratio on that view is {ratio}.", ratio=ratio(own["ratio"], own["appetite"]))
    if whose.is_own:
        asked = say(
            "On its own view, the insurer needs {own:rounded}, where the standard formula asks {standard:rounded}.",
            own=own["scr"],
            standard=today["scr"],
        )
        return paragraph(asked, cover, _defaults_sentence(whose))
    # Translators: the second "it" is the insurer.
    asked = say(
        "On orsaflow's default models, which the insurer has not adopted, it needs {own:rounded}, where the standard "
        "formula asks {standard:rounded}.",
        own=own["scr"],
        standard=today["scr"],
    )
    return paragraph(asked, cover)


def _defaults_sentence(whose: Authorship) -> str:
    if not whose.defaults:
        return ""
    return say(
        "That view also holds {models:# default model|# default models} of orsaflow's, which the insurer has not "
        "adopted.",
        models=len(whose.defaults),
    )


def _largest_risks(tables: Tables) -> str:
    largest = records(tables, "scr_allocation", "WHERE view = 'own' AND NOT divided AND share > 0 ORDER BY share DESC")
    supplied = keyed(tables, "scr", "module", "WHERE source = 'supplied'")
    # Beside a large tax adjustment a share can exceed 100%, which needs more words than this page has.
    with_shares = all(row["share"] <= 1 for row in largest)
    risks = []
    for row in largest[:_MOST_RISKS]:
        # Translators: of a charge that the insurer gave, and that was not computed.
        facts = [percent(row["share"], 0)] * with_shares + [say("supplied")] * (row["module"] in supplied)
        name = quoted(row["label"]) if is_own_risk(row["module"]) else within_sentence(risk_name(row["module"]))
        risks.append(name + (f" ({', '.join(facts)})" if facts else ""))
    if not risks:
        return ""
    return say("The largest {risks:part|parts} of that need, after diversification: {risks:and}.", risks=risks)


def plan_sentence(plan: list[Row], appetite: float) -> str:
    """Where the ratio goes in the years after today."""
    if not plan:
        return ""
    worst, last = min(plan, key=lambda year: year["ratio"]), plan[-1]
    ending = ratio(last["ratio"], appetite)
    said = [say("The ratio ends the plan at {ratio}, in {day:month}.", ratio=ending, day=last["date"])]
    if worst is not last:
        lowest = ratio(worst["ratio"], appetite)
        said.append(say("Its lowest at a year's end is {ratio}, in {day:month}.", ratio=lowest, day=worst["date"]))
    if below := sum(year["ratio"] < appetite for year in plan):
        said.append(
            say(
                "It is below the risk appetite in {below:count} of {years:# year|# years}.",
                below=below,
                years=len(plan),
            )
        )
    return " ".join(said)


@section("", needs=["projection"], chapter="conclusions")
def outlook(tables: Tables) -> Iterator[Block | None]:
    if not is_funded(tables):
        return
    appetite, years = appetite_of(tables), tables.frame("projection")
    base = years[years.scenario == "base"]
    stressed = years[years.scenario.isin([row["scenario"] for row in tested(tables)])]
    ax = axes(y_format=percent, height=1.15)
    ax.plot(base.year, base.ratio, marker="o", color=NAVY, label=say("On the plan"))
    if len(stressed):
        lowest = stressed.groupby("year").ratio.min()
        ax.plot(lowest.index, lowest, marker="o", color=GREY, label=say("Under each year's worst stress"))
    ax.plot(base.year, [appetite] * len(base), color=ORANGE, linestyle="--", linewidth=1, label=say("Risk appetite"))
    ax.plot(base.year, [1] * len(base), color=RED, linestyle=":", linewidth=1, label=say("SCR just covered"))
    ax.margins(y=0.12)
    marked = base.iloc[:: len(base) // 9 + 1]
    ax.set_xticks(marked.year, [short_month(day) for day in marked.date])
    caption = say("The solvency ratio over the plan, in the standard formula and before management acts.")
    yield chart(ax, "projection", caption)


@section("", chapter="conclusions")
def capital(tables: Tables) -> Iterator[Block | None]:
    if is_funded(tables):
        return
    if not has_rows(tables, "scr"):
        # Translators: the part of the annex that is named here is in English, so keep its title.
        yield Remark(say("These inputs give no SCR and no solvency ratio. “What was not assessed” says why."), "")
        return
    scr = scr_by_view(tables)
    views, titles, whose = distinct_views(scr), view_titles(tables), authorship(tables)
    yield KeyFigures(
        [KeyFigure(say("SCR: {view:within_sentence}", view=titles[view]), rounded(scr[view]["scr"])) for view in views]
    )
    yield incomplete(tables)
    if "own" in views and (whose.defaults or not whose.is_own):
        yield Text(say("The last figure is the insurer's need on {basis}.", basis=whose.basis), say("Solvency needs."))
    if scr["standard"]["scr"]:
        why = say("The run has no balance sheet, so this report does not say whether the insurer is solvent.")
    else:
        why = say("There is no ratio to an SCR of zero, so this report does not say whether the insurer is solvent.")
    yield Text(why, say("Solvency."))
    if fit := fit_sentence(tables):
        yield Text(fit, say("Fit of the formula."))
