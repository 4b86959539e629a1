"""Where the insurer's own measures depart from the standard formula.

Of two methods for one risk, the board is given the one that the own view holds. The annex compares them.
"""

from collections.abc import Iterator

from orsaflow.core.formats import percent, rounded, signed, within_sentence
from orsaflow.core.language import translatable, translated
from orsaflow.core.messages import say
from orsaflow.document.blocks import Block, Table, Text, section
from orsaflow.document.rows import Row, records
from orsaflow.report.risk_names import risk_name
from orsaflow.report.sections.shared import percent_range, unit_of
from orsaflow.store.tables import Tables
from orsaflow.subjects.modules import INCOME
from orsaflow.subjects.solvency.sections.authorship import authorship
from orsaflow.subjects.solvency.sections.capital import limit

_MOST_UNTESTED = 4
_MOST_NAMED = 3  # on the first page, of the risks for which the formula is the more prudent
_SHOCKS = {
    # Translators: this and the next two are listed after "allows for". {own} and {standard} are percentages.
    "incidence_first_year": translatable("{own} more claims next year (the formula has {standard})"),
    "incidence_later": translatable("{own} more in later years (the formula has {standard})"),
    "recovery": translatable("{own} fewer recoveries (the formula has {standard})"),
}
_BASES = {
    "dependence": translatable(
        "For mortality and disability together, both figures have the shocks that are counted, and only the "
        "correlation differs."
    ),
    "trend": translatable(
        "For long-term trends, the formula's figure is that for the contracts' mortality, longevity and disability, "
        "and both are before reinsurance."
    ),
}


def _compared(tables: Tables) -> list[Row]:
    return records(tables, "formula_fit", "WHERE model IS NOT NULL AND risk <> 'scr' AND standing <> 'superseded'")


def _name(row: Row) -> str:
    return say("Long-term trends alone") if row["risk"] == "trend" else risk_name(row["risk"], row["label"])


def fit_sentence(tables: Tables) -> str:
    """The risks for which the insurer's measures and the standard formula disagree."""
    if not (rows := _compared(tables)):
        return ""
    threshold, said = limit(rows[0]["threshold"]), []
    more = [within_sentence(_name(row)) for row in rows if row["exceeds"] and row["gap"] > 0]
    less = [within_sentence(_name(row)) for row in rows if row["exceeds"] and row["gap"] < 0]
    if more:
        said.append(
            say("The models ask over {gap} more than the formula for: {risks}.", gap=threshold, risks="; ".join(more))
        )
    if len(less) > _MOST_NAMED:
        said.append(
            say(
                "The models ask over {gap} less than the formula for {risks:count} risks.",
                gap=threshold,
                risks=len(less),
            )
        )
    elif less:
        said.append(
            say("The models ask over {gap} less than the formula for: {risks}.", gap=threshold, risks="; ".join(less))
        )
    return " ".join(said) or say(
        "In {size:# comparison|# comparisons}, no model departs from the formula by over {gap}.",
        size=len(rows),
        gap=threshold,
    )


def _significance(row: Row) -> str:
    if not row["exceeds"]:
        return say("No")
    return say("Yes, above") if row["gap"] > 0 else say("Yes, below")


@section("", needs=["formula_fit"], chapter="standard_formula")
def departures(tables: Tables) -> Iterator[Block]:
    unit, rows = unit_of(tables), _compared(tables)
    if not rows:
        yield Text(say("No model of this run measures a risk of the standard formula, so its fit is not tested."))
        return
    yield Table(
        say(
            "The standard formula against the models, net of reinsurance and before diversification, in {unit}.",
            unit=unit.name,
        ),
        # Translators: "Counted" heads a column of yes and no: whether the solvency needs hold the model's figure.
        [say("Risk"), say("Standard formula"), say("Model"), say("Gap"), say("Significant"), say("Counted")],
        [
            [
                _name(row),
                unit(row["standard"]),
                unit(row["model"]),
                signed(percent(row["relative_gap"], 0)),
                _significance(row),
                say("Yes") if row["standing"] == "counted" else say("No"),
            ]
            for row in rows
        ],
        [False, True, True, True, False, False],
        ["warning" if row["exceeds"] and row["gap"] > 0 else "" for row in rows],
        " ".join(_notes(tables, rows)),
    )
    untested = records(tables, "formula_fit", "WHERE model IS NULL AND risk <> 'scr' ORDER BY standard DESC")
    if untested:
        yield Text(_untested_sentence(untested), say("Not tested."))


def _notes(tables: Tables, rows: list[Row]) -> Iterator[str]:
    yield say(
        "The insurer takes a gap of over {gap} as significant. A model that asks less does not show that the formula "
        "is too prudent: it may measure less, or have seen no severe year.",
        gap=limit(rows[0]["threshold"]),
    )
    yield say("A model that is counted is in the needs on {view}.", view=authorship(tables).name)
    if records(tables, "formula_fit", "WHERE standing = 'superseded'"):
        yield say("Disability has a second method, which is not counted. The annex compares the two.")
    yield from (translated(_BASES[row["risk"]]) for row in rows if row["risk"] in _BASES)


def _untested_sentence(untested: list[Row]) -> str:
    risks = [f"{within_sentence(_name(row))} ({rounded(row['standard'])})" for row in untested[:_MOST_UNTESTED]]
    if len(untested) > _MOST_UNTESTED:
        return say(
            "No model measures {size:count} other charges. The largest are: {risks:and}.",
            size=len(untested),
            risks=risks,
        )
    return say("No model measures {size:# other charge|# other charges}: {risks:and}.", size=len(untested), risks=risks)


@section("", needs=["predictive_shocks"], chapter="standard_formula")
def disability(tables: Tables) -> Iterator[Block]:
    is_set_aside = records(tables, "own_adoptions", "WHERE model = 'predictive_shocks' AND NOT taken")
    if is_set_aside and records(tables, "formula_fit", f"WHERE risk = '{INCOME}' AND standing = 'superseded'"):
        return
    shocks = []
    for risk, entry in _SHOCKS.items():
        if rows := records(tables, "predictive_shocks", f"WHERE risk = '{risk}' AND source <> 'standard'"):
            sizes = [row["shock"] for row in rows]
            own = percent_range(min(sizes), max(sizes), 0)
            shocks.append(say(entry, own=own, standard=limit(rows[0]["standard"])))
    if shocks:
        text = say("Once in 200 years, the insurer's own history allows for {shocks:and}.", shocks=shocks)
        yield Text(text, say("Disability."))
