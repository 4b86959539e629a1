"""Where the insurer's own measures depart from the standard formula."""

from collections.abc import Iterator

from orsaflow.core.formats import counted, listing, percent, signed
from orsaflow.document.blocks import Block, Table, Text, section
from orsaflow.document.rows import Row, records
from orsaflow.report.plain import in_plain_words, rounded
from orsaflow.report.sections.shared import named, unit_of
from orsaflow.store.tables import Tables
from orsaflow.subjects.solvency.sections.capital import limit

_MOST_UNTESTED = 4
_SHOCKS = {
    "incidence_first_year": "{} more claims next year",
    "incidence_later": "{} more in later years",
    "recovery": "{} fewer recoveries",
}


def _compared(tables: Tables) -> list[Row]:
    rows = records(tables, "formula_fit", "WHERE model IS NOT NULL AND risk NOT LIKE 'scr%'")
    return [row | {"label": "Long-term trends alone"} if row["risk"] == "trend" else row for row in rows]


def fit_sentence(tables: Tables) -> str:
    """The risks for which the insurer's measures and the standard formula disagree."""
    if not (rows := _compared(tables)):
        return ""
    threshold, said = limit(rows[0]["threshold"]), list[str]()
    more, less = (
        [named(r["label"]) for r in rows if r["exceeds"] and (r["gap"] > 0) == above] for above in (True, False)
    )
    disputed = dict.fromkeys(risk for risk in more if risk in less)
    for side, found in (("more", more), ("less", less)):
        if risks := dict.fromkeys(risk for risk in found if risk not in disputed):
            who, than = ("They", "") if said else ("The models", " than the formula")
            said.append(f"{who} ask over {threshold} {side}{than} {listing(f'for {risk}' for risk in risks)}.")
    if disputed:
        said.append(f"For {listing(disputed)}, one method asks more than the formula and another less.")
    none = f"In {counted(len(rows), 'comparison')}, no model departs from the formula by over {threshold}."
    return " ".join(said) or none


@section("", needs=["formula_fit"], chapter="standard_formula")
def departures(tables: Tables) -> Iterator[Block]:
    unit, rows = unit_of(tables), _compared(tables)
    if not rows:
        yield Text("No model of this run measures a risk of the standard formula, so its fit is not tested.")
        return
    twice = {row["risk"] for row in rows if sum(other["risk"] == row["risk"] for other in rows) > 1}
    yield Table(
        f"The standard formula against the models, in {unit.name}.",
        ["Risk", "Standard formula", "Model", "Gap", "Significant"],
        [
            [
                in_plain_words(row["label"] + (f" ({named(row['method'])})" if row["risk"] in twice else "")),
                unit(row["standard"]),
                unit(row["model"]),
                signed(percent(row["relative_gap"], 0)),
                "No" if not row["exceeds"] else "Yes, above" if row["gap"] > 0 else "Yes, below",
            ]
            for row in rows
        ],
        [False, True, True, True, False],
        ["warning" if row["exceeds"] and row["gap"] > 0 else "" for row in rows],
        f"The insurer takes a gap of over {limit(rows[0]['threshold'])} as significant. A model that asks less "
        "does not show that the formula is too prudent: it may measure less, or have seen no severe year.",
    )
    untested = records(tables, "formula_fit", "WHERE model IS NULL AND risk <> 'scr' ORDER BY standard DESC")
    if untested:
        largest = listing(f"{named(row['label'])} ({rounded(row['standard'])})" for row in untested[:_MOST_UNTESTED])
        which = "The largest are" if untested[_MOST_UNTESTED:] else "They are" if untested[1:] else "It is"
        yield Text(f"No model measures {counted(len(untested), 'other charge')}. {which} {largest}.", "Not tested.")


@section("", needs=["predictive_shocks"], chapter="standard_formula")
def disability(tables: Tables) -> Iterator[Block]:
    said = []
    for risk, words in _SHOCKS.items():
        if rows := records(tables, "predictive_shocks", f"WHERE risk = '{risk}' AND shock IS NOT NULL"):
            sizes = [row["shock"] for row in rows]
            own = " to ".join(dict.fromkeys([percent(min(sizes), 0), percent(max(sizes), 0)]))
            said.append(f"{words.format(own)} (the formula has {limit(rows[0]['standard'])})")
    if said:
        yield Text(f"Once in 200 years, the insurer's own history allows for {listing(said)}.", "Disability.")
