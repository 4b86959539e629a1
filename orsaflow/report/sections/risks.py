"""The risk profile: what the capital is held for, the insurer's register, and its limits."""

from collections.abc import Iterator

from orsaflow.core.formats import EMPTY, count, counted, listing, number, percent, plain
from orsaflow.document.blocks import Block, Remark, Table, Text, has_rows, section
from orsaflow.document.charts import NAVY, TEAL, bars, chart
from orsaflow.document.emphasis import BOLD
from orsaflow.document.rows import Row, keyed, records
from orsaflow.report.figures import figures
from orsaflow.report.plain import in_plain_words, rounded
from orsaflow.store.tables import Tables
from orsaflow.subjects.assets.kinds import KINDS
from orsaflow.subjects.modules import is_own_risk
from orsaflow.subjects.solvency.sections.authorship import authorship
from orsaflow.subjects.solvency.sections.capital import limit

_MOST_BARS = 8
_FAMILIES = {"debt": "other bonds and loans", "equity": "equities", "property": "property", "cash": "cash"}
_REGISTER = {
    "owner": "Owner",
    "likelihood": "Likelihood",
    "impact": "Impact",
    "rating": "Rating",
    "controls": "Controls",
}
_FORMS = {"money": rounded, "ratio": limit, "share": limit}
BROKEN, UNTESTED = "Broken", "Not tested"


@section("", needs=["scr_allocation"], chapter="risks")
def drivers(tables: Tables) -> Iterator[Block | None]:
    standard, own = (
        keyed(tables, "scr_allocation", "module", f"WHERE view = '{view}' AND NOT divided AND allocated > 0")
        for view in ("standard", "own")
    )
    risks = own | standard
    names = sorted(risks, key=lambda name: -max(view[name]["allocated"] for view in (standard, own) if name in view))
    if names := names[:_MOST_BARS]:
        sizes = [[view.get(name, {}).get("allocated", float("nan")) for name in names] for view in (standard, own)]
        series = {"Standard formula": sizes[0]} | ({authorship(tables).title: sizes[1]} if sizes[0] != sizes[1] else {})
        labels = [risks[name]["label"] if is_own_risk(name) else in_plain_words(risks[name]["label"]) for name in names]
        drawn = bars(labels, series, colours=[NAVY, TEAL])
        yield chart(drawn, "largest_risks", "What the largest risks add to the capital needed, after diversification.")


@section("", needs=["asset_allocation"], chapter="risks")
def assets(tables: Tables) -> Iterator[Block]:
    held: dict[str, float] = {}
    for row in records(tables, "asset_allocation"):
        family = "" if row["kind"] == "other" else KINDS[row["kind"]].family
        group = "government bonds" if "government" in row["kind"] else _FAMILIES.get(family, "other assets")
        held[group] = held.get(group, 0) + row["amount"]
    if total := sum(held.values()):
        largest = sorted(held, key=lambda group: -held[group])
        shares = listing(f"{percent(held[group] / total, 0)} in {group}" for group in largest if held[group])
        yield Text(f"The insurer holds {rounded(total)}: {shares}.", "Investments.")


@section("The risk register and its limits", chapter="risks")
def register(tables: Tables) -> Iterator[Block]:
    if not has_rows(tables, "risks"):
        yield Remark("Missing: the insurer has not given its register of risks and limits.", "missing")
        return
    risks: dict[str, Row] = {}
    for row in records(tables, "risks", "ORDER BY place"):  # a further row of a risk may only add a limit
        known = risks.setdefault(row["risk"], row)
        for key in ("category", "description", *_REGISTER):
            if row[key] and row[key] not in (known[key] or ""):
                known[key] = "; ".join(filter(None, [known[key], row[key]]))
    shown = {key: heading for key, heading in _REGISTER.items() if any(risk[key] for risk in risks.values())}
    rows = [[_titled(risk), *(plain(risk[key]) for key in shown)] for risk in risks.values()]
    yield Table("The insurer's register of risks.", ["Risk", *shown.values()], rows)
    held = limits(tables)
    yield Table(
        "The limits, against today's figures.",
        ["Risk", "Indicator", "Limit", "Today", "Status"],
        held,
        [False, False, False, True, False],
        [{BROKEN: "bad", UNTESTED: "muted"}.get(row[-1], "") for row in held],
    )


def _titled(risk: Row) -> str:
    category = f" ({risk['category']})" if risk["category"] else ""
    return f"{BOLD}{risk['risk']}{BOLD}{category}" + (f". {risk['description']}" if risk["description"] else "")


def limits(tables: Tables) -> list[list[str]]:
    """Each limit's risk, indicator, bounds, value and status. One that has no figure to be held against is untested."""
    keys = ("figure", "value", "minimum", "maximum", "limit")
    rows = [row for row in records(tables, "risks", "ORDER BY place") if any(row[key] is not None for key in keys)]
    known, found = figures(tables) if rows else {}, []
    for row in rows:
        stated = {"label": EMPTY, "value": row["value"], "unit": "", "shown": _stated(row["value"])}
        figure = known.get(row["figure"], stated)
        form, value, low, high = _FORMS.get(figure["unit"], _stated), figure["value"], row["minimum"], row["maximum"]
        bounds = [f"{side} {form(at)}" for side, at in (("at least", low), ("at most", high)) if at is not None]
        status, shown = UNTESTED, figure["shown"]
        if bounds and value is not None:
            status = BROKEN if (low is not None and value < low) or (high is not None and value > high) else "Within"
        if status == BROKEN and any(at is not None and form(at) == shown for at in (low, high)):
            shown = number(value, 0) if figure["unit"] == "money" else form(value)  # rounding would hide the breach
        said = "; ".join(filter(None, [listing(bounds).capitalize(), row["limit"]])) or EMPTY
        found.append([row["risk"], row["indicator"] or figure["label"], said, shown, status])
    return found


def _stated(value: float | None) -> str:
    """A number of the insurer's, whose unit only it knows."""
    return rounded(value) if value is not None and abs(value) >= 1e5 else plain(value)


def limits_sentence(tables: Tables) -> str:
    """Which of the register's limits are broken."""
    held = limits(tables)
    tried, broken = [row for row in held if row[-1] != UNTESTED], [row[0] for row in held if row[-1] == BROKEN]
    if not tried:
        return ""
    which = listing(f"“{risk}”" for risk in dict.fromkeys(broken))
    said = f"{count(len(broken))} {'are' if broken[1:] else 'is'} broken: {which}" if broken else "none is broken"
    untested = f" {count(len(held) - len(tried))} could not be tested." if len(held) > len(tried) else ""
    return f"Of {counted(len(tried), 'limit')} tested, {said}.{untested}"
