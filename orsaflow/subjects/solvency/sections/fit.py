"""The standard formula against the insurer's models."""

from collections.abc import Iterator

from orsaflow.core.formats import amount, capital, counted, listing, money, percent, signed, within_sentence
from orsaflow.document.blocks import Block, Remark, Text, section, table
from orsaflow.document.rows import Row, records
from orsaflow.store.tables import Tables
from orsaflow.subjects.solvency.sections.authorship import authorship
from orsaflow.subjects.solvency.sections.capital import limit

_SHORT_NAMES = {"trend": "trend risk taken alone"}


@section("The standard formula against the models", needs=["formula_fit"])
def deviations(tables: Tables) -> Iterator[Block]:
    rows = records(tables, "formula_fit")
    compared = [row for row in rows if row["model"] is not None]
    whole = {"method": capital(authorship(tables).name)}
    yield Text(fit_sentence(tables))
    yield table(
        [row | {"exceeds": _significance(row)} | (whole if row["risk"] == "scr" else {}) for row in compared],
        "The standard formula against the models, net of reinsurance unless a row says otherwise.",
        {
            "label": "Risk",
            "method": "Model",
            "standard": ("Standard formula", money),
            "model": ("Model's figure", money),
            "gap": ("Gap", lambda gap: signed(money(gap))),
            "relative_gap": ("Relative gap", lambda gap: signed(percent(gap))),
            "exceeds": "Significant",
        },
        [_style(row) for row in compared],
        f"A gap is significant where it exceeds {limit(rows[0]['threshold'])} of the standard figure, in either "
        "direction. That threshold is the insurer's; the law sets none. Own shocks are blended with the standard "
        "ones by credibility, so a small gap can also mean little experience. For mortality and disability together, "
        "both figures have the own view's shocks, and only the correlation differs.",
    )
    if any(row["exceeds"] and row["gap"] < 0 for row in compared):
        yield Remark(
            "A model that asks less does not by itself show that the formula is too prudent. It may measure a narrower "
            "event, and its history may hold no severe year. Read its section and its limits before taking the credit."
        )
    untested = sorted((row for row in rows if row["model"] is None and row["risk"] != "scr"), key=_largest_first)
    if untested:
        risks = listing(f"{within_sentence(row['label'])} ({amount(row['standard'])})" for row in untested)
        yield Text(
            f"No model measures these charges on their own, so their fit is a matter of judgement: {risks}.",
            "Not tested.",
        )


def _largest_first(row: Row) -> float:
    return -row["standard"]


def _significance(row: Row) -> str:
    return "No" if not row["exceeds"] else "Yes, above" if row["gap"] > 0 else "Yes, below"


def _style(row: Row) -> str:
    return ("total " if row["risk"] == "scr" else "") + ("warning" if row["exceeds"] and row["gap"] > 0 else "")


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
