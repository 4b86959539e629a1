"""The movement since the previous quarter. It depends on the store's other runs, so it is not stored."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from itertools import groupby
from typing import Any

from orsaflow.core.errors import StoreError
from orsaflow.core.formats import EMPTY, listing, money, percent, plain, signed, within_sentence
from orsaflow.document.blocks import Block, ColumnSpec, Remark, Table, Text, table
from orsaflow.report import movement_charts
from orsaflow.report.compare import Comparison, Figures, compare, figures_of
from orsaflow.report.plain import Unit, in_plain_words, points, rounded
from orsaflow.report.record import show_setting, spoken
from orsaflow.report.stored import Written
from orsaflow.store.approvals import is_approved
from orsaflow.store.comparative import Assessment, approved_history, comparative_of
from orsaflow.store.explanation import FIGURES, Explanation, Step
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, open_tables
from orsaflow.store.stated import changed_defaults
from orsaflow.study.model import Study
from orsaflow.study.report import Report
from orsaflow.subjects.modules import bridge
from orsaflow.subjects.solvency.sections.authorship import MODELS, Authorship, authorship
from orsaflow.subjects.solvency.sections.capital import ratio

_NO_FIGURE = ("valuation_date", "report", "resources", "schedule")
# Earlier releases recorded these as true where they are now empty. The models are taken either way.
_SAME_DEFAULT = {f"own.{model}" for model in MODELS}
_HOW_TO_READ = (
    "The causes are taken one at a time, in this order; each effect depends on it. The passing of time is what the "
    "earlier plan expected, with its renewals, interest, tax and dividends."
)
_MOST_SETTINGS = 20
_MOST_QUARTERS = 12


def movement(store: Store, run: RunRecord, study: Study, explanation: Explanation | None = None) -> list[Written]:
    """A sentence for the first page, the board's chapter and the annex's detail, where this run has an SCR."""
    earlier = earlier_run(store, run, study.report)
    if not any("scr" in stage.tables for stage in run.stages.values()):
        return []
    history = Written("movement", "movement.history", "", list(_history(store, run, study.appetite.ratio)))
    if earlier is None:
        text = "There is no assessment of this insurer at the previous quarter's end, so no movement is shown."
        return [Written("movement", "movement.bridge", "", [Text(text)]), history]
    try:
        comparison = compare(store, earlier, run, detailed=True)
    except StoreError:
        text = f"The results of run {earlier.id} are no longer in the store, so no movement is shown."
        return [Written("movement", "movement.bridge", "", [Remark(text)]), history]
    then, approved = plain(date.fromisoformat(earlier.valuation_date)), is_approved(store, earlier)
    basis = f"The comparison is with the {'approved' if approved else 'unapproved'} run {earlier.id}, valued at {then}."
    board: list[Block] = [Text(basis) if approved else Remark(basis)]
    detail: list[Block] = [Text(f"{basis} Its study is {earlier.study}.")]
    first_page: list[Block] = []
    if comparison.bridges:
        summary, unit = (
            _summary(comparison, then, study.appetite.ratio),
            Unit.of(comparison.after.scr["standard"]["scr"]),
        )
        first_page.append(Text(summary + ("" if approved else " The earlier figures are unapproved."), "Movement."))
        board += [Text(summary), *_scope(comparison)]
        if explanation and explanation.run_a == earlier.id:
            detail.append(_steps(explanation))
            board += _explained(explanation, then, plain(study.valuation_date), unit, study.appetite.ratio)
        else:
            board.append(_by_module(comparison, then, plain(study.valuation_date), unit))
        detail.append(_bridge(comparison, then, plain(study.valuation_date), _whose_view(store, run)))
    else:
        board.append(Text("That run has no SCR."))
    defaults = sorted(map(".".join, changed_defaults(store, earlier, run)))
    return [
        Written("conclusions", "conclusions.movement", "", first_page),
        Written("movement", "movement.bridge", "", board),
        history,
        Written("changes", "movement.detail", f"Movement since {then}", [*detail, *_causes(comparison, defaults)]),
    ]


def earlier_run(store: Store, run: RunRecord, settings: Report) -> RunRecord | None:
    """The run with which the report compares this one."""
    return comparative_of(store, Assessment.of(run), settings.compare_with)


def _whose_view(store: Store, run: RunRecord) -> Authorship:
    with open_tables(store, run, "own_adoptions") as tables:
        return authorship(tables)


def _summary(comparison: Comparison, then: str, appetite: float) -> str:
    *lines, _, total = comparison.bridges["standard"]
    if round(total.change):
        share = f" ({percent(abs(total.change) / total.before)})" if total.before else ""
        moved = "risen" if total.change > 0 else "fallen"
        text = f"Since {then} the SCR has {moved} by {rounded(abs(total.change))}{share}"
    else:
        text = f"The SCR is as it was at {then}"
    largest = max(lines, key=lambda line: abs(line.change), default=None)
    if largest and round(largest.change):
        label = within_sentence(in_plain_words(largest.label))
        text += f"; the charge that moved most is {label} ({signed(rounded(largest.change))})"
    before, after = (side.ratio.get("standard") for side in (comparison.before, comparison.after))
    if before is not None and after is not None:
        text += f". The ratio was {ratio(before, appetite)}, and is {ratio(after, appetite)}"
    if comparison.before.lacks != comparison.after.lacks:
        text += ". The two runs do not cover the same risks"
    return text + "."


def _scope(comparison: Comparison) -> Iterator[Block]:
    before, after = (in_plain_words(side.lacks or "nothing") for side in (comparison.before, comparison.after))
    if before != after:
        yield Remark(f"The scope has changed: the earlier SCR lacked {before}, and this one lacks {after}.")


def _explained(explanation: Explanation, then: str, now: str, unit: Unit, appetite: float) -> Iterator[Block]:
    keys = ("best_estimate", "own_funds", "scr")
    steps = [step for step in _grouped(explanation.steps) if any(round(getattr(step, key) or 0) for key in keys)]
    if drawn := movement_charts.waterfall(explanation, steps, then, now):
        yield drawn
    ends = [
        [f"At {day}", *(unit(side[key]) for key in keys), ratio(side["ratio"], appetite)]
        for day, side in ((then, explanation.before), (now, explanation.after))
    ]
    rows = [[step.label, *(unit.change(getattr(step, key)) for key in keys), points(step.ratio)] for step in steps]
    yield Table(
        f"Why the figures moved, in {unit.name}, and in points of the ratio.",
        ["Cause", "Best estimate", "Eligible own funds", "SCR", "Ratio"],
        [ends[0], *rows, ends[1]],
        [False, *[True] * 4],
        ["total", *[""] * len(rows), "total"],
        " ".join([_HOW_TO_READ, *explanation.limits]),
    )


def _grouped(steps: list[Step]) -> Iterator[Step]:
    """The changed settings as one cause, as the board's part names none."""
    for settings, group in groupby(steps, lambda step: step.cause.startswith("setting ")):
        found = list(group)
        if settings:
            changes = [[getattr(step, key) for step in found] for key in FIGURES]
            totals: list[Any] = [None if None in parts else sum(parts) for parts in changes]
            found = [Step("settings", "Changed assumptions and supplied figures", *totals)]
        yield from found


def _by_module(comparison: Comparison, then: str, now: str, unit: Unit) -> Table:
    lines = bridge(comparison.before.scr["standard"], comparison.after.scr["standard"], False)
    columns: dict[str, ColumnSpec] = {
        "label": "Risk",
        "before": (then, unit),
        "after": (now, unit),
        "change": ("Change", unit.change),
    }
    styles = [*[""] * len(lines[1:]), "total"]
    return table([line._asdict() for line in lines], f"The SCR by risk, in {unit.name}.", columns, styles)


def _history(store: Store, run: RunRecord, appetite: float) -> Iterator[Block]:
    """The ratio of each approved quarter whose results are still at hand, and this one's."""
    quarters: list[Figures] = []
    earlier = approved_history(store, run)[-_MOST_QUARTERS:]
    for other in [*earlier, run] if earlier else []:
        with suppress(StoreError):
            quarters.append(figures_of(store, other))
    funded = [figures for figures in quarters if "standard" in figures.ratio]
    if len(funded) < 2 or funded[-1].run != run.id:
        return
    if drawn := movement_charts.history(funded, appetite, _whose_view(store, run).title):
        yield drawn


def _bridge(comparison: Comparison, then: str, now: str, whose: Authorship) -> Table:
    lines = comparison.bridges["standard"]
    rows = [[line.label, money(line.before), money(line.after), signed(money(line.change))] for line in lines]
    styles = [*("" for _ in lines[1:]), "total"]
    before, after = comparison.before, comparison.after
    others = {f"SCR on {whose.name}": (before.scr["own"]["scr"], after.scr["own"]["scr"])}
    if before.own_funds and after.own_funds:
        others["Eligible own funds"] = (before.own_funds["standard"], after.own_funds["standard"])
    rows += [[label, money(old), money(new), signed(money(new - old))] for label, (old, new) in others.items()]
    caption = "The standard formula's SCR, risk by risk. Diversification is that at every level."
    return Table(caption, ["Risk", then, now, "Change"], rows, [False, *[True] * 3], styles + ["muted"] * len(others))


def _steps(explanation: Explanation) -> Table:
    columns = {"best_estimate": "Best estimate", "own_funds": "Own funds", "scr": "SCR"}
    amounts = {key: (heading, lambda change: signed(money(change))) for key, heading in columns.items()}
    return table(map(vars, explanation.steps), "The change from each cause.", {"label": "Cause", **amounts})


def _causes(comparison: Comparison, defaults: list[str]) -> Iterator[Block]:
    states: dict[str, list[str]] = {}
    for change in comparison.inputs:
        states.setdefault(change.state, []).append(spoken(change.input))
    if states:
        yield Text(" ".join(f"{state.capitalize()}: {listing(names)}." for state, names in states.items()), "Inputs.")
    if comparison.versions:
        names = ("orsaflow's code" if change.key == "code" else change.key for change in comparison.versions)
        text = f"These differ between the runs, and may move a figure: {listing(names)}."
        if changed := [key for key in defaults if key not in _SAME_DEFAULT]:
            text += f" The release changed the default of {listing(changed)}, which neither study states."
        yield Text(text, "Software.")
    settings = [change for change in comparison.settings if change.key.split(".")[0] not in _NO_FIGURE]
    settings = [change for change in settings if change.key not in defaults]
    if not settings:
        yield Text("No assumption of the study differs.", "Settings.")
        return
    rows = [
        [change.key, *(EMPTY if value is None else show_setting(value) for value in (change.before, change.after))]
        for change in settings[:_MOST_SETTINGS]
    ]
    more = f"{len(settings) - len(rows)} more differ; orsaflow compare lists them." if settings[len(rows) :] else ""
    yield Table("Settings that differ.", ["Setting", "Before", "Now"], rows, note=more)
