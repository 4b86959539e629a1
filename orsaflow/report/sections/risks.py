"""The risk profile: what the capital is held for, the insurer's register, and its limits."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from orsaflow.core.formats import EMPTY, number, percent, plain, quoted, rounded
from orsaflow.core.language import translatable, translated
from orsaflow.core.messages import say
from orsaflow.document.blocks import Block, Remark, Table, Text, has_rows, section
from orsaflow.document.charts import NAVY, TEAL, bars, chart
from orsaflow.document.emphasis import BOLD
from orsaflow.document.rows import Row, keyed, records
from orsaflow.report.figures import figure_labels, figures
from orsaflow.report.risk_names import risk_name
from orsaflow.store.tables import Tables
from orsaflow.study.figures import CHARGES
from orsaflow.subjects.assets.kinds import KINDS
from orsaflow.subjects.solvency.sections.authorship import view_titles
from orsaflow.subjects.solvency.sections.capital import limit

_MOST_BARS = 8
_PUBLIC_BONDS = ("government_bond", "other_government_bond", "regional_bond", "public_bond")
_SHARES = {
    "government": translatable("{share} in public or state-guaranteed bonds"),
    "debt": translatable("{share} in other bonds, loans and deposits"),
    "equity": translatable("{share} in equities"),
    "property": translatable("{share} in property"),
    "cash": translatable("{share} in cash"),
    "other": translatable("{share} in other assets"),
}
_REGISTER = {
    # Translators: the person who answers for a risk, or for an adjustment.
    "owner": translatable("Owner"),
    "likelihood": translatable("Likelihood"),
    "impact": translatable("Impact"),
    # Translators: the insurer's own score for a risk, after its controls.
    "rating": translatable("Rating"),
    "controls": translatable("Controls"),
}
_FORMS = {"money": rounded, "ratio": limit, "share": limit}
# Translators: these three are the status of a risk limit.
WITHIN = translatable("Within")
BROKEN = translatable("Broken")
UNTESTED = translatable("Not tested")


@section("", needs=["scr_allocation"], chapter="risks")
def drivers(tables: Tables) -> Iterator[Block | None]:
    standard, own = (
        keyed(tables, "scr_allocation", "module", f"WHERE view = '{view}' AND NOT divided AND allocated > 0")
        for view in ("standard", "own")
    )
    risks, titles = own | standard, view_titles(tables)
    names = sorted(risks, key=lambda name: -max(view[name]["allocated"] for view in (standard, own) if name in view))
    if names := names[:_MOST_BARS]:
        sizes = [[view.get(name, {}).get("allocated", float("nan")) for name in names] for view in (standard, own)]
        series = {titles["standard"]: sizes[0]} | ({titles["own"]: sizes[1]} if sizes[0] != sizes[1] else {})
        drawn = bars([risk_name(name, risks[name]["label"]) for name in names], series, colours=[NAVY, TEAL])
        caption = say("What the largest risks add to the capital needed, after reinsurance and diversification.")
        yield chart(drawn, "largest_risks", caption)


def _asset_group(kind: str) -> str:
    if kind in _PUBLIC_BONDS:
        return "government"
    family = KINDS[kind].family
    return family if family in _SHARES and kind != "other" else "other"


@section("", needs=["asset_allocation"], chapter="risks")
def assets(tables: Tables) -> Iterator[Block]:
    held: dict[str, float] = {}
    for row in records(tables, "asset_allocation"):
        group = _asset_group(row["kind"])
        held[group] = held.get(group, 0) + row["amount"]
    if total := sum(held.values()):
        largest = sorted(filter(held.get, held), key=lambda group: -held[group])
        shares = [say(_SHARES[group], share=percent(held[group] / total)) for group in largest]
        text = say(
            "The insurer's listed assets, with cash and receivables, are worth {total:rounded}: {shares:and}.",
            total=total,
            shares=shares,
        )
        yield Text(text, say("Assets."))


@section(translatable("The risk register and its limits"), chapter="risks")
def register(tables: Tables) -> Iterator[Block]:
    if not has_rows(tables, "risks"):
        yield Remark(say("Missing: the insurer has not given its register of risks and limits."), "missing")
        return
    risks: dict[str, Row] = {}
    for row in records(tables, "risks", "ORDER BY place"):  # a further row of a risk may only add a limit
        known = risks.setdefault(row["risk"], row)
        for key in ("category", "description", *_REGISTER):
            if row[key] and row[key] not in (known[key] or ""):
                known[key] = "; ".join(filter(None, [known[key], row[key]]))
    shown = {key: translated(heading) for key, heading in _REGISTER.items() if any(r[key] for r in risks.values())}
    rows = [[_titled(risk), *(plain(risk[key]) for key in shown)] for risk in risks.values()]
    yield Table(say("The insurer's register of risks."), [say("Risk"), *shown.values()], rows)

    held, note = limits(tables), ""
    if any(row["figure"] in CHARGES for row in records(tables, "risks")):
        note = say(
            "A capital charge is the standard formula's, net of reinsurance and before diversification with the other "
            "risks."
        )
    yield Table(
        say("The limits, against today's figures."),
        [say("Risk"), say("Indicator"), say("Limit"), say("Today"), say("Status")],
        [[row.risk, row.indicator, row.bounds, row.today, translated(row.status)] for row in held],
        [False, False, False, True, False],
        [{BROKEN: "bad", UNTESTED: "muted"}.get(row.status, "") for row in held],
        note,
    )


def _titled(risk: Row) -> str:
    category = f" ({risk['category']})" if risk["category"] else ""
    return f"{BOLD}{risk['risk']}{BOLD}{category}" + (f". {risk['description']}" if risk["description"] else "")


class RiskLimit(NamedTuple):
    """A limit of the register as it is printed. Its `status` is still to be translated."""

    risk: str
    indicator: str
    bounds: str
    today: str
    status: str


def limits(tables: Tables) -> list[RiskLimit]:
    """Each limit of the register. One that has no figure to be held against is untested."""
    keys = ("figure", "value", "minimum", "maximum", "limit")
    rows = [row for row in records(tables, "risks", "ORDER BY place") if any(row[key] is not None for key in keys)]
    if not rows:
        return []
    known, labels, found = figures(tables), figure_labels(tables), []
    for row in rows:
        figure = known.get(row["figure"], {"value": row["value"], "unit": "", "shown": _stated(row["value"])})
        form, value, low, high = _FORMS.get(figure["unit"], _stated), figure["value"], row["minimum"], row["maximum"]
        bounds, status, shown = _bounds(low, high, form), UNTESTED, figure["shown"]
        if bounds and value is not None:
            status = BROKEN if (low is not None and value < low) or (high is not None and value > high) else WITHIN
        if status == BROKEN and any(at is not None and form(at) == shown for at in (low, high)):
            shown = number(value, 0) if figure["unit"] == "money" else form(value)  # rounding would hide the breach
        said = "; ".join(filter(None, [bounds, row["limit"]])) or EMPTY
        found.append(RiskLimit(row["risk"], row["indicator"] or labels.get(row["figure"], EMPTY), said, shown, status))
    return found


def _bounds(low: float | None, high: float | None, form: Callable[[float], str]) -> str:
    if low is not None and high is not None:
        return say("At least {low} and at most {high}", low=form(low), high=form(high))
    if low is not None:
        return say("At least {low}", low=form(low))
    return "" if high is None else say("At most {high}", high=form(high))


def _stated(value: float | None) -> str:
    """A number of the insurer's, whose unit only it knows."""
    return rounded(value) if value is not None and abs(value) >= 1e5 else plain(value)


def limits_sentence(tables: Tables) -> str:
    """Which of the register's limits are broken."""
    held = limits(tables)
    tried = sum(row.status != UNTESTED for row in held)
    if not tried:
        return ""
    if broken := [quoted(row.risk) for row in held if row.status == BROKEN]:
        text = say(
            "Of {tried:# limit|# limits} tested, {broken:# is|# are} broken: {risks:and}.",
            tried=tried,
            broken=len(broken),
            risks=list(dict.fromkeys(broken)),
        )
    else:
        text = say("Of {tried:# limit|# limits} tested, none is broken.", tried=tried)
    if untested := len(held) - tried:
        text += " " + say("{limits:# could not be tested|# could not be tested}.", limits=untested)
    return text
