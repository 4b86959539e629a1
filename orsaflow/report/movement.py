"""The movement since the previous quarter. It depends on the store's other runs, so it is not stored."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from itertools import groupby
from typing import Any

from orsaflow.core.errors import StoreError
from orsaflow.core.formats import EMPTY, count, listing, money, plain, rounded, signed
from orsaflow.core.language import ENGLISH, speaking, translated
from orsaflow.core.messages import say
from orsaflow.document.blocks import Block, Remark, Table, Text, table
from orsaflow.report import movement_charts
from orsaflow.report.compare import Comparison, Figures, compare, figures_of
from orsaflow.report.movement_rounding import as_printed
from orsaflow.report.record import show_setting, spoken
from orsaflow.report.risk_names import risk_name
from orsaflow.report.stored import Written
from orsaflow.report.units import Unit
from orsaflow.store.approvals import is_approved
from orsaflow.store.comparative import Assessment, approved_history, comparative_of
from orsaflow.store.explanation import FIGURES, LABELS, TOGETHER, Explanation, Step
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
_AMOUNTS = ("best_estimate", "own_funds", "scr")
_POINT = 0.01  # of the ratio
_MOST_SETTINGS = 20
_MOST_QUARTERS = 12


def movement(store: Store, run: RunRecord, study: Study, explanation: Explanation | None = None) -> list[Written]:
    """A sentence for the first page, the board's chapter and the annex's detail, where this run has an SCR.

    The annex's is in English, and the rest in the current language.
    """
    earlier = earlier_run(store, run, study.report)
    if not any("scr" in stage.tables for stage in run.stages.values()):
        return []
    appetite = study.appetite.ratio
    history = Written("movement", "movement.history", "", list(_history(store, run, appetite)))
    if earlier is None:
        text = say("There is no assessment of this insurer at the previous quarter's end, so no movement is shown.")
        return [Written("movement", "movement.bridge", "", [Text(text)]), history]
    try:
        comparison = compare(store, earlier, run, detailed=True)
    except StoreError:
        text = say("The results of run {run} are no longer in the store, so no movement is shown.", run=earlier.id)
        return [Written("movement", "movement.bridge", "", [Remark(text)]), history]
    if explanation and explanation.run_a != earlier.id:
        explanation = None
    approved = is_approved(store, earlier)
    basis = _basis(comparison.before, approved)
    board: list[Block] = [Text(basis) if approved else Remark(basis)]
    first_page: list[Block] = []
    if comparison.bridges:
        summary = " ".join(_summary(comparison, appetite))
        caveat = "" if approved else " " + say("The earlier figures are unapproved.")
        first_page.append(Text(summary + caveat, say("Movement.")))
        board += [Text(summary), *_chapter(comparison, explanation, appetite)]
    else:
        board.append(Text(say("That run has no SCR.")))
    with speaking(ENGLISH):
        detail = list(_detail(store, earlier, run, comparison, explanation))
        title = f"Movement since {plain(_day(comparison.before))}"
    return [
        Written("conclusions", "conclusions.movement", "", first_page),
        Written("movement", "movement.bridge", "", board),
        history,
        Written("changes", "movement.detail", title, detail),
    ]


def earlier_run(store: Store, run: RunRecord, settings: Report) -> RunRecord | None:
    """The run with which the report compares this one."""
    return comparative_of(store, Assessment.of(run), settings.compare_with)


def _whose_view(store: Store, run: RunRecord) -> Authorship:
    with open_tables(store, run, "own_adoptions") as tables:
        return authorship(tables)


def _day(figures: Figures) -> date:
    return date.fromisoformat(figures.valuation_date)


def _basis(earlier: Figures, approved: bool) -> str:
    if approved:
        return say(
            "The comparison is with the approved run {run}, valued at {day}.", run=earlier.run, day=_day(earlier)
        )
    return say("The comparison is with the unapproved run {run}, valued at {day}.", run=earlier.run, day=_day(earlier))


def _summary(comparison: Comparison, appetite: float) -> Iterator[str]:
    """It gives levels, as a change in three figures would not be the difference of the table's."""
    *lines, _, total = comparison.bridges["standard"]
    then = _day(comparison.before)
    before = rounded(total.before)
    after = rounded(total.after)
    if before == after:
        yield say("The SCR is {scr}, as it was at {day}.", scr=after, day=then)
    elif total.change > 0:
        yield say("Since {day} the SCR has risen from {before} to {after}.", day=then, before=before, after=after)
    else:
        yield say("Since {day} the SCR has fallen from {before} to {after}.", day=then, before=before, after=after)
    largest = max(lines, key=lambda line: abs(line.change), default=None)
    if largest and rounded(largest.before) != rounded(largest.after):
        yield say(
            "The charge that moved most is {risk:within_sentence}, from {before:rounded} to {after:rounded}.",
            risk=risk_name(largest.module, largest.label),
            before=largest.before,
            after=largest.after,
        )
    old, new = (side.ratio.get("standard") for side in (comparison.before, comparison.after))
    if old is not None and new is not None:
        yield say("The ratio was {before}, and is {after}.", before=ratio(old, appetite), after=ratio(new, appetite))
    if comparison.before.lacks != comparison.after.lacks:
        yield say("The two runs do not cover the same risks.")


def _chapter(comparison: Comparison, explanation: Explanation | None, appetite: float) -> Iterator[Block]:
    """The movement by cause where that is known, and otherwise by risk."""
    unit = Unit.of(comparison.after.scr["standard"]["scr"])
    days = _day(comparison.before), _day(comparison.after)
    if comparison.before.lacks != comparison.after.lacks:
        yield Remark(say("The scope has changed: the annex says which risks each SCR lacks."))
    if explanation:
        yield from _explained(explanation, days, unit, appetite)
    else:
        yield _by_module(comparison, days, unit)


def _explained(explanation: Explanation, days: tuple[date, date], unit: Unit, appetite: float) -> Iterator[Block]:
    sides = explanation.before, explanation.after
    ends = [say("At {day}", day=day) for day in days]
    steps = [step for step in _grouped(explanation.steps) if any(round(getattr(step, key) or 0) for key in _AMOUNTS)]
    shown = {key: _printed(explanation, steps, key, unit.step) for key in _AMOUNTS}
    shown["ratio"] = _printed(explanation, steps, "ratio", _POINT)
    levels = [
        [end, *(unit(side[key]) for key in _AMOUNTS), ratio(side["ratio"], appetite)]
        for end, side in zip(ends, sides, strict=True)
    ]
    rows = [
        [step.label, *(unit.change(shown[key][place]) for key in _AMOUNTS), _points(shown["ratio"][place])]
        for place, step in enumerate(steps)
    ]
    lines = [levels[0], *rows, levels[1]]
    key = "scr" if None in (side["ratio"] for side in sides) else "ratio"
    bars = [(line[0], line[1 + FIGURES.index(key)]) for line in lines]
    if drawn := movement_charts.waterfall(explanation, steps, key, bars, unit):
        yield drawn
    note = say(
        "The causes are taken one at a time, in this order; each effect depends on it. The passing of time is what the "
        "earlier plan expected, with its renewals, interest, tax and dividends. The best estimate is before "
        "reinsurance. The effects are rounded so that they add up."
    )
    if explanation.limits:
        note += " " + say("The split between the causes is incomplete or uncertain, and the annex says why.")
    yield Table(
        say("Why the figures moved, in {unit}, and in points of the ratio.", unit=unit.name),
        [say("Cause"), say("Best estimate"), say("Eligible own funds"), say("SCR"), say("Ratio")],
        lines,
        [False, *[True] * 4],
        ["total", *[""] * len(rows), "total"],
        note,
    )


def _printed(explanation: Explanation, steps: list[Step], key: str, last_digit: float) -> Sequence[float | None]:
    """Each step's change in one figure, as it is printed. A figure that one of the runs lacks has none."""
    start = explanation.before[key]
    end = explanation.after[key]
    if start is None or end is None:
        return [None] * len(steps)
    return as_printed(start, [getattr(step, key) for step in steps], end, last_digit)


def _points(change: float | None) -> str:
    """Whole points, as the ratios are in whole percent."""
    return signed(count(None if change is None else change / _POINT))


def _grouped(steps: list[Step]) -> Iterator[Step]:
    """Under the board's labels. The changed settings become one cause, as the board's part names none."""
    for label, group in groupby(steps, _label):
        first, *_ = found = list(group)
        changes = [[getattr(step, key) for step in found] for key in FIGURES]
        totals: list[Any] = [None if None in parts else sum(parts) for parts in changes]
        yield Step(first.cause, label, *totals)


def _label(step: Step) -> str:
    settings = say("Changed assumptions and supplied figures")
    labels = (translated(LABELS[cause]) if cause in LABELS else settings for cause in step.cause.split(TOGETHER))
    return "; ".join(dict.fromkeys(labels))


def _by_module(comparison: Comparison, days: tuple[date, date], unit: Unit) -> Table:
    lines = bridge(comparison.before.scr["standard"], comparison.after.scr["standard"], False)
    rows = []
    for line in lines:
        (change,) = as_printed(line.before, [line.change], line.after, unit.step)
        rows.append([risk_name(line.module, line.label), unit(line.before), unit(line.after), unit.change(change)])
    return Table(
        say("The SCR by risk, in {unit}.", unit=unit.name),
        [say("Risk"), *map(plain, days), say("Change")],
        rows,
        [False, True, True, True],
        [*[""] * len(lines[1:]), "total"],
    )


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


def _detail(
    store: Store, earlier: RunRecord, run: RunRecord, comparison: Comparison, explanation: Explanation | None
) -> Iterator[Block]:
    """The annex's section."""
    yield Text(f"{_basis(comparison.before, is_approved(store, earlier))} Its study is {earlier.study}.")
    if comparison.bridges:
        before, after = (side.lacks or "nothing" for side in (comparison.before, comparison.after))
        if before != after:
            yield Remark(f"The scope has changed: the earlier SCR lacked {before}, and this one lacks {after}.")
        if explanation:
            yield _steps(explanation)
        yield _bridge(comparison, _whose_view(store, run))
    yield from _causes(comparison, sorted(map(".".join, changed_defaults(store, earlier, run))))


def _bridge(comparison: Comparison, whose: Authorship) -> Table:
    lines = comparison.bridges["standard"]
    rows = [[line.label, money(line.before), money(line.after), signed(money(line.change))] for line in lines]
    styles = [*("" for _ in lines[1:]), "total"]
    before, after = comparison.before, comparison.after
    others = {f"SCR on {whose.name}": (before.scr["own"]["scr"], after.scr["own"]["scr"])}
    if before.own_funds and after.own_funds:
        others["Eligible own funds"] = (before.own_funds["standard"], after.own_funds["standard"])
    rows += [[label, money(old), money(new), signed(money(new - old))] for label, (old, new) in others.items()]
    caption = "The standard formula's SCR, risk by risk. Diversification is that at every level."
    headings = ["Risk", plain(_day(before)), plain(_day(after)), "Change"]
    return Table(caption, headings, rows, [False, *[True] * 3], styles + ["muted"] * len(others))


def _steps(explanation: Explanation) -> Table:
    columns = {"best_estimate": "Best estimate", "own_funds": "Own funds", "scr": "SCR"}
    amounts = {key: (heading, lambda change: signed(money(change))) for key, heading in columns.items()}
    note = " ".join(explanation.limits)
    return table(map(vars, explanation.steps), "The change from each cause.", {"label": "Cause", **amounts}, note=note)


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
