"""The choices that move the ratio most, and the amounts booked by hand."""

from collections.abc import Iterator
from typing import NamedTuple

from orsaflow.core.formats import number, percent, signed
from orsaflow.core.language import translatable, translated
from orsaflow.core.messages import message_from_json, say
from orsaflow.document.blocks import Block, Table, section, table
from orsaflow.document.rows import Row, keyed, records
from orsaflow.report.risk_names import risk_name
from orsaflow.report.sections.shared import appetite_of, unit_of
from orsaflow.store.tables import Tables
from orsaflow.subjects.solvency.sections.authorship import authorship
from orsaflow.subjects.solvency.sections.capital import breach, ratio, ratio_decimals

_MOST = 5
_SMALL = 0.02  # a change in the ratio that whole percentages would distort
_TARGETS = {
    "own_funds": translatable("Own funds"),
    "best_estimate": translatable("Best estimate"),
    "risk_margin": translatable("Risk margin"),
    "contracts": translatable("Provision for the contracts in force"),
    "claims": translatable("Provision for the claims in payment"),
    "unreported": translatable("Provision for the claims not yet on file"),
    "medical": translatable("Provision for the medical policies"),
    "pmi": translatable("Provision for yearly health cover"),
}
_FIGURES = {
    "best_estimate": translatable("Best estimate, net of reinsurance"),
    "risk_margin": translatable("Risk margin"),
    "scr": translatable("SCR"),
    "mcr": translatable("MCR"),
    "own_funds": translatable("Eligible own funds"),
    "ratio": translatable("Solvency ratio"),
}


class Move(NamedTuple):
    """Two ratios as they are printed, and the points between those printed figures."""

    today: str
    then: str
    points: float
    decimals: int

    @classmethod
    def between(cls, today: float, then: float, appetite: float) -> "Move":
        """Both get the decimals that either needs.

        >>> Move.between(1.8235, 2.1760, 1.5)
        Move(today='182%', then='218%', points=36.0, decimals=0)
        """
        decimals = max(ratio_decimals(today, appetite), ratio_decimals(then, appetite), int(abs(then - today) < _SMALL))
        points = round(round(100 * then, decimals) - round(100 * today, decimals), decimals)
        return cls(percent(today, decimals), percent(then, decimals), points, decimals)


def _weightiest(tables: Tables, most: int) -> list[tuple[Row, Move]]:
    views = keyed(tables, "position", "view")
    found = records(tables, "key_judgements", f"WHERE change IS NOT NULL ORDER BY rank LIMIT {most}")
    return [(row, Move.between(views[row["view"]]["ratio"], row["ratio"], appetite_of(tables))) for row in found]


def _choice(row: Row) -> str:
    return message_from_json(row["wording"]).said() if row["wording"] else translated(row["label"])


def judgements_sentence(tables: Tables, appetite: float) -> str:
    """For the first page: the choice that weighs most, and the ratio without the adjustments."""
    said = [_weight_sentence(tables, row, move) for row, move in _weightiest(tables, 1)]
    for row in records(tables, "adjustment_effects", "WHERE figure = 'ratio'"):
        without = ratio(row["without"], appetite)
        said.append(say("Without the adjustments booked by hand, the ratio is {ratio}.", ratio=without))
    return " ".join(said)


def _weight_sentence(tables: Tables, row: Row, move: Move) -> str:
    if row["view"] == "own":
        return say(
            "The one that weighs most is worth {size:# point|# points} of the ratio on {view}: "
            "{choice:within_sentence}.",
            size=abs(move.points),
            view=authorship(tables).name,
            choice=_choice(row),
        )
    # Translators: "the one" is a judgement.
    return say(
        "The one that weighs most is worth {size:# point|# points} of the ratio: {choice:within_sentence}.",
        size=abs(move.points),
        choice=_choice(row),
    )


@section("", needs=["key_judgements", "position"], chapter="judgements")
def choices(tables: Tables) -> Iterator[Block]:
    found, rows = _weightiest(tables, _MOST), []
    for row, move in found:
        mark = "*" * (row["view"] == "own")
        points = signed(number(move.points, move.decimals))
        rows.append([_choice(row), translated(row["alternative"]), move.today + mark, move.then + mark, points])
    notes = [say("Each is changed alone, so the effects do not add up.")]
    if any(row["view"] == "own" for row, _ in found):
        notes.append(say("* On {view}; the law's ratio stays.", view=authorship(tables).name))
    yield Table(
        say("The choices that move the solvency ratio most."),
        [say("The choice made"), say("The alternative"), say("Ratio today"), say("Ratio then"), say("Points")],
        rows,
        [False, False, True, True, True],
        [breach(row["ratio"], appetite_of(tables)) for row, _ in found],
        " ".join(notes),
    )


def _target(name: str) -> str:
    return translated(_TARGETS[name]) if name in _TARGETS else say("Capital charge: {risk}", risk=risk_name(name))


@section(translatable("Adjustments"), needs=["adjustments"], chapter="judgements")
def adjustments(tables: Tables) -> Iterator[Block]:
    unit = unit_of(tables)
    yield table(
        [row | {"label": _target(row["target"])} for row in records(tables, "adjustments")],
        say("Amounts booked by judgement, in {unit}. Every figure in this report includes them.", unit=unit.name),
        {
            "label": say("Booked to"),
            "reason": say("Reason"),
            "owner": say("Owner"),
            "expires": say("Expires"),
            "amount": (say("Amount"), unit.change),
        },
    )
    if effects := records(tables, "adjustment_effects"):
        appetite = appetite_of(tables)
        rows = [
            [label, *(ratio(row[key], appetite) if row["unit"] == "ratio" else unit(row[key]) for row in effects)]
            for key, label in (("without", say("Without")), ("with_adjustments", say("With")))
        ]
        yield Table(
            say("The figures without the adjustments and with them, in {unit}.", unit=unit.name),
            ["", *(translated(_FIGURES[row["figure"]]) for row in effects)],
            rows,
            [False, *[True] * len(effects)],
        )
