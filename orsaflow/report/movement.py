"""The movement since the previous quarter. It depends on the store's other runs, so it is not stored."""

from collections.abc import Iterator
from datetime import date

from orsaflow.errors import InputError, StoreError
from orsaflow.report.blocks import Block, Remark, Table, Text
from orsaflow.report.capital import ratio, within_sentence
from orsaflow.report.formats import EMPTY, amount, listing, money, percent, plain, signed
from orsaflow.report.record import show_setting, spoken
from orsaflow.report.stored import Written
from orsaflow.store.compare import Comparison, compare
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, find_run, previous_quarter_run
from orsaflow.study.model import Study
from orsaflow.study.report import Report

_NO_FIGURE = ("valuation_date", "report", "resources", "schedule")
_MOST_SETTINGS = 20


def movement(store: Store, run: RunRecord, study: Study) -> list[Written]:
    """A sentence for the first page, and a section, where this run has an SCR."""
    earlier = _earlier_run(store, run, study.report)
    if not any("scr" in stage.tables for stage in run.stages.values()):
        return []
    if earlier is None:
        text = "The store holds no completed run of this insurer for the previous quarter, so no movement is shown."
        return [Written("movement.bridge", "Movement", [Text(text)])]
    try:
        comparison = compare(store, earlier, run, detailed=True)
    except StoreError:
        text = f"The results of run {earlier.id} are no longer in the store, so no movement is shown."
        return [Written("movement.bridge", "Movement", [Remark(text)])]
    then = plain(date.fromisoformat(earlier.valuation_date))
    blocks: list[Block] = [Text(f"The comparison is with run {earlier.id}, valued at {then} from {earlier.study}.")]
    if not comparison.bridges:
        return [Written("movement.bridge", "Movement", [*blocks, Text("That run has no SCR."), *_causes(comparison)])]
    summary = _summary(comparison, then, study.appetite.ratio)
    blocks += [Text(summary), *_bridge(comparison, then, plain(study.valuation_date)), *_causes(comparison)]
    return [
        Written("conclusions.movement", "", [Text(summary, "Movement.")]),
        Written("movement.bridge", f"Movement since {then}", blocks),
    ]


def _earlier_run(store: Store, run: RunRecord, settings: Report) -> RunRecord | None:
    if settings.compare_with is None:
        earlier = previous_quarter_run(store, run)
        return earlier if earlier and earlier.settings["report"]["insurer"] == settings.insurer else None
    try:
        earlier = find_run(store, settings.compare_with)
    except InputError as error:
        raise InputError(f"report.compare_with: {error}") from None
    if (earlier.kind, earlier.state) != ("run", "completed"):
        raise InputError(f"report.compare_with: {earlier.id} is not a completed run. `orsaflow runs` lists the others.")
    return earlier


def _summary(comparison: Comparison, then: str, appetite: float) -> str:
    *lines, _, total = comparison.bridges["standard"]
    if round(total.change):
        share = f" ({percent(abs(total.change) / total.before)})" if total.before else ""
        moved = "risen" if total.change > 0 else "fallen"
        text = f"Since {then} the SCR has {moved} by {amount(abs(total.change))}{share}"
    else:
        text = f"The SCR is as it was at {then}"
    largest = max(lines, key=lambda line: abs(line.change), default=None)
    if largest and round(largest.change):
        text += f"; the charge that moved most is {within_sentence(largest.label)} ({signed(amount(largest.change))})"
    before, after = (side.ratio.get("standard") for side in (comparison.before, comparison.after))
    if before is not None and after is not None:
        text += f". The ratio was {ratio(before, appetite)}, and is {ratio(after, appetite)}"
    if comparison.before.lacks != comparison.after.lacks:
        text += ". The two runs do not cover the same risks"
    return text + "."


def _bridge(comparison: Comparison, then: str, now: str) -> Iterator[Block]:
    lines = comparison.bridges["standard"]
    rows = [[line.label, money(line.before), money(line.after), signed(money(line.change))] for line in lines]
    styles = [*("" for _ in lines[1:]), "total"]
    before, after = comparison.before, comparison.after
    others = {"SCR in the own view": (before.scr["own"]["scr"], after.scr["own"]["scr"])}
    if before.own_funds and after.own_funds:
        others["Eligible own funds"] = (before.own_funds["standard"], after.own_funds["standard"])
    rows += [[label, money(old), money(new), signed(money(new - old))] for label, (old, new) in others.items()]
    yield Table(
        "The standard formula's SCR, risk by risk. Diversification is that at every level.",
        ["Risk", then, now, "Change"],
        rows,
        [False, True, True, True],
        styles + ["muted"] * len(others),
    )
    if before.lacks != after.lacks:
        yield Remark(
            f"Part of the movement is a change of scope. The earlier SCR lacked {before.lacks or 'nothing'}; this one "
            f"lacks {after.lacks or 'nothing'}."
        )


def _causes(comparison: Comparison) -> Iterator[Block]:
    states: dict[str, list[str]] = {}
    for change in comparison.inputs:
        states.setdefault(change.state, []).append(spoken(change.input))
    if states:
        yield Text(" ".join(f"{state.capitalize()}: {listing(names)}." for state, names in states.items()), "Inputs.")
    if comparison.versions:
        names = ("orsaflow's code" if change.key == "code" else change.key for change in comparison.versions)
        yield Text(f"These differ between the runs, and may move a figure: {listing(names)}.", "Software.")
    settings = [change for change in comparison.settings if change.key.split(".")[0] not in _NO_FIGURE]
    if not settings:
        yield Text("No assumption of the study differs.", "Settings.")
        return
    rows = [
        [change.key, *(EMPTY if value is None else show_setting(value) for value in (change.before, change.after))]
        for change in settings[:_MOST_SETTINGS]
    ]
    more = f"{len(settings) - len(rows)} more differ; the command orsaflow compare lists them." * (
        len(settings) > len(rows)
    )
    yield Table("Settings that differ.", ["Setting", "Before", "Now"], rows, note=more)
