"""Technical provisions: the best estimate, its cash flows, its sensitivities, and the losses under each shock."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from orsaflow.core.formats import against, amount, counted, is_empty, listing, money, percent, signed, within_sentence
from orsaflow.core.language import translatable
from orsaflow.core.messages import Message
from orsaflow.document.blocks import Block, ColumnSpec, Finding, Limit, Text, has_rows, section, table
from orsaflow.document.charts import GREY, NAVY, ORANGE, axes, chart
from orsaflow.document.rows import Row, keyed, records
from orsaflow.store.tables import Tables
from orsaflow.subjects.modules import MODULES, charge_name

_BUSINESSES = {
    "contracts": "Contracts in force",
    "claims": "Claims in payment",
    "unreported": "Claims not yet on file",
    "medical": "Lifelong medical",
    "pmi": "PMI",
}
_MOST_SEGMENTS = 15
_KINDS = {
    "disability": "Disability benefits",
    "death": "Death benefits",
    "survival": "Survival benefits",
    "annuity": "Survivors' and children's annuities",
    "surrender": "Surrender values",
    "medical": "Medical benefits",
    "expense": "Expenses",
    "premium": "Premiums",
}


def _across(rows: list[Row], key: str, labels: dict[str, str]) -> tuple[list[Row], dict[str, ColumnSpec]]:
    """Sum amounts into a line for each label and a column for each business, with a total where there are several."""
    present = [name for name in _BUSINESSES if any(row["business"] == name for row in rows)]
    lines: list[Row] = []
    for name, label in labels.items():
        if its := [row for row in rows if row[key] == name]:
            cells = {b: [row["amount"] for row in its if row["business"] == b] for b in present}
            sums = {business: sum(cell) if cell else None for business, cell in cells.items()}
            lines.append({"label": label, "total": sum(row["amount"] for row in its), **sums})
    columns: dict[str, ColumnSpec] = {"label": "", **{name: (_BUSINESSES[name], money) for name in present}}
    return lines, columns | (
        {"total": ("Total", money)} if len({row["business"] for row in rows}) > 1 or not present else {}
    )


def _finding(total: float, counts: dict[str, float]) -> Finding:
    """The best estimate, with the number of contracts, claims or policies of each business."""
    sizes = []
    if "contracts" in counts:
        sizes.append(Message("{size:# contract in force|# contracts in force}", size=round(counts["contracts"])))
    if "claims" in counts:
        sizes.append(Message("{size:# claim in payment|# claims in payment}", size=round(counts["claims"])))
    if "medical" in counts:
        sizes.append(
            Message("{size:# lifelong medical policy|# lifelong medical policies}", size=round(counts["medical"]))
        )

    if sizes:
        headline = Message("The best estimate of {sizes:and} is {total:rounded}.", sizes=sizes, total=total)
    else:
        headline = Message("The best estimate of the business is {total:rounded}.", total=total)
    text = f"The best estimate of {listing(sizes) or 'the business'} is {amount(total)}."
    return Finding(text, lead=translatable("Valuation."), headline=headline.to_json())


@section("Technical provisions", needs=["best_estimate"])
def provisions(tables: Tables) -> Iterator[Block | None]:
    rows = [row for row in records(tables, "best_estimate") if row["amount"]]
    if not rows:
        return
    total = sum(row["amount"] for row in rows)
    volumes = {(row["business"], row["measure"]): row["amount"] for row in records(tables, "volumes")}
    yield _finding(total, {name: size for (name, measure), size in volumes.items() if measure == "count"})
    lines, columns = _across(rows, "kind", _KINDS)
    lines += _across([row | {"kind": "all"} for row in rows], "kind", {"all": "Best estimate"})[0]
    yield table(
        lines,
        "The best estimate: the present value of expected payments, less that of premiums.",
        columns,
        [*("" for _ in lines[1:]), "total"],
    )
    if (contracts := sum(row["amount"] for row in rows if row["business"] == "contracts")) < 0:
        yield Text(
            f"The contracts in force are expected to bring in {amount(-contracts)} more than they cost. Own funds "
            "count that gain today, although it depends on premiums that are still to be paid."
        )
    if late := sum(row["amount"] for row in rows if row["business"] == "unreported"):
        arrears = volumes["unreported", "arrears"]
        yield Text(
            f"About {counted(round(volumes['unreported', 'count']), 'claim')} will have begun and are not on file: "
            f"inside a deferred period, or reported late. They are valued at {amount(late)}"
            + (f", of which {amount(arrears)} is benefit already due." if arrears else ".")
        )
    if has_rows(tables, "cash_flows"):
        yield _cash_flows(tables)
    yield _by_segment(tables)
    if any(row["business"] != "medical" for row in rows):
        yield Limit(
            "Contracts and claims are projected on the rates of their segment and sex and on their product's terms, "
            "before reinsurance. Deaths that are not yet reported have no provision. A contract's premium and expenses "
            "are split between life and health in proportion to the values of its benefits.",
            "The valuation.",
        )


def _by_segment(tables: Tables) -> Block | None:
    rows = records(tables, "segments")
    sizes = Counter[str]()
    for row in rows:
        sizes.update({row["segment"]: row["count"]} if row["segment"] is not None else {})
    if not sizes:
        return None
    named = {name: name for name, _ in sizes.most_common(_MOST_SEGMENTS)}
    rows = [row | {"amount": row["best_estimate"], "segment": named.get(row["segment"], "")} for row in rows]
    lines, columns = _across(rows, "segment", named | {"": "Others, or none given"})
    return table(lines, "The best estimate by segment.", columns | {"label": "Segment"})


def _cash_flows(tables: Tables) -> Block | None:
    flows = tables.query(
        """SELECT if(kind IN ('premium', 'expense'), floor(time) + 1, greatest(ceil(time), 1)) AS year,
            -coalesce(sum(amount) FILTER (kind = 'premium'), 0) AS premiums,
            coalesce(sum(amount) FILTER (kind NOT IN ('premium', 'expense')), 0) AS benefits,
            coalesce(sum(amount) FILTER (kind = 'expense'), 0) AS expenses
        FROM cash_flows GROUP BY ALL ORDER BY year"""
    ).set_index("year")
    size = flows.abs().sum(axis=1).cumsum()
    flows = flows.iloc[: int(np.searchsorted(size, 0.999 * size.iloc[-1])) + 1]
    ax = axes("Year from the valuation date", y_format=money, height=1.7)
    for name, colour in (("premiums", NAVY), ("benefits", ORANGE), ("expenses", GREY)):
        if flows[name].any():
            marker = "o" if len(flows) < 20 else ""
            ax.plot(flows.index, flows[name], color=colour, marker=marker, label=name.capitalize())
    ax.set_ylim(bottom=min(flows.min().min(), 0))
    return chart(ax, "cash_flows", "Expected yearly cash flows of the business in force, undiscounted.")


@section("Sensitivities of the valuation")
def sensitivities(tables: Tables) -> Iterator[Block | None]:
    if curves := records(tables, "rate_sensitivity"):
        worst = max(curves, key=lambda row: row["change"])
        text = _curve(tables)
        if worst["change"] > 0:
            text += (
                f" The best estimate rises most, by {amount(worst['change'])}, in this case: "
                f"{within_sentence(worst['label'])}. That is before any change in the assets."
            )
        yield Text(text, "Interest rates.")
        yield table(
            curves,
            "The best estimate under other risk-free curves.",
            {
                "label": "Curve",
                "best_estimate": ("Best estimate", money),
                "change": ("Change", lambda change: signed(money(change))),
            },
        )
    steps = keyed(tables, "recovery_step", "adopted")
    if len(steps) == 2 and (used := steps[True])["amount"] != (other := steps[False])["amount"]:
        own = ""
        if not is_empty(used["usp"]):
            own = f" The insurer's own shocks cost {amount(used['usp'])}, and would cost {amount(other['usp'])}."
        yield Text(
            "The law shocks the model's own recovery rates, whatever their unit of time, and the unit matters. On the "
            f"{used['step']}ly rates used here, the standard shocks cost income protection {amount(used['amount'])}. "
            f"On {other['step']}ly rates they would cost {amount(other['amount'])}, "
            f"{against(other['amount'], used['amount'])}.{own} These are before reinsurance.",
            "The step of the recovery shock.",
        )
    for row in records(tables, "deferred_shock", "WHERE added > 0"):
        yield Text(
            "With fewer recoveries inside a deferred period, more claims outlast it. That makes up "
            f"{amount(row['added'])} of the income protection charge of {amount(row['amount'])}, before reinsurance.",
            "The recovery shock in the deferred period.",
        )
    if has_rows(tables, "charges"):
        yield _losses(tables)


def _curve(tables: Tables) -> str:
    curve = tables.frame("curve")
    if np.ptp(curve.rate) < 1e-12:
        return f"Cash flows are discounted at a flat {percent(curve.rate.iloc[0], 2)}."
    terms = [term for term in (1, 10, 30) if term in set(curve.maturity)] or [curve.maturity.iloc[0]]
    rates = curve.set_index("maturity").rate
    points = listing(f"{percent(rates[term], 2)} at {counted(term, 'year')}" for term in terms)
    return f"The risk-free rate is {points}."


def _losses(tables: Tables) -> Block | None:
    charges = records(tables, "charges", "WHERE view = 'standard' AND amount <> 0")
    rows = [row | {"name": charge_name(row["module"], row["scenario"])} for row in charges]
    if not rows:
        return None
    rows = [row | {"business": "all"} if row["module"].startswith("health.cat.") else row for row in rows]
    lines, columns = _across(rows, "name", {name: module.label for name, module in MODULES.items()})
    return table(
        lines,
        "The loss of own funds under each standard shock, by business, before reinsurance. A gain is negative.",
        columns | {"label": "Shock"},
        note="In the SCR a total gain counts as zero, and only the worst lapse and medical expense scenarios count. "
        "A health catastrophe strikes all health business together. PMI's premium and reserve risk is net of the "
        "reinsurance that its accounts state.",
    )
