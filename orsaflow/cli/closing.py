"""The commands that close a quarter: `what-if`, `explain` and `approve`. None starts Prefect."""

from __future__ import annotations

from dataclasses import asdict
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from orsaflow.cli.common import AsJson, Home, Overrides, ValuationDate, print_json, print_table, printable, say
from orsaflow.core.errors import InputError
from orsaflow.core.formats import listing
from orsaflow.store import approvals
from orsaflow.store.explanation import FIGURES
from orsaflow.store.home import Store
from orsaflow.store.runs import StageRecord, find_run
from orsaflow.subjects.modules import MODULES

if TYPE_CHECKING:
    from orsaflow.closing.sides import Side

Scenario = Annotated[
    list[str] | None,
    typer.Option(
        "--scenario", metavar="KEY=VALUE", help="A decision or a stress, such as price=0.05; may be repeated."
    ),
]


def _cell(value: float | None, is_ratio: bool = False, sign: str = "") -> str:
    return "-" if value is None else f"{100 * value:{sign}z.1f}" if is_ratio else f"{value:{sign}z,.0f}"


def _say_computed(stage: StageRecord) -> None:
    if stage.state == "computed":
        say(f"  {stage.name:<28} {stage.seconds:5.1f} s")


def what_if(
    study: Annotated[
        Path | None, typer.Argument(metavar="[STUDY]", help="The study file; by default the sample.")
    ] = None,
    overrides: Overrides = None,
    scenario: Scenario = None,
    valuation_date: ValuationDate = None,
    report: Annotated[bool, typer.Option("--report", help="Also write the changed study's report.")] = False,
    as_json: AsJson = False,
    home: Home = None,
) -> None:
    """Show the position and the plan before and after a change. It never becomes the latest run, or a comparative."""
    from orsaflow.closing import what_if as trying
    from orsaflow.flows.dag import quarterly_dag
    from orsaflow.sample.stored import stored_sample

    if not (overrides or scenario):
        raise InputError(
            "Say what changes: a setting with --set key=value, or a decision or stress with --scenario price=0.05."
        )
    store, day = Store.at(home), valuation_date.date() if valuation_date else None
    path = study or stored_sample(store.create())
    found = trying.what_if(quarterly_dag(), path, day, overrides or (), scenario or (), store, report, _say_computed)
    if as_json:
        print_json(asdict(found))
        return
    _print_sides(found.before, found.after, "after")
    for name, side in found.scenarios.items():
        print()
        _print_sides(found.before, side, f"after, under {name}")
    for remark in found.remarks:
        print(printable(remark))
    for message in found.warnings:
        print(printable(f"New warning: {message}"))
    if found.report:
        print(f"Report: {found.report}")


def _print_sides(before: Side, after: Side, title: str) -> None:
    modules = [name for name in before.modules | after.modules if before.modules.get(name) or after.modules.get(name)]
    lines: list[tuple[str, float | None, float | None]] = [
        ("Eligible own funds", before.own_funds, after.own_funds),
        *((MODULES[name].label, before.modules.get(name, 0), after.modules.get(name, 0)) for name in modules),
        ("Diversification", before.scr - sum(before.modules.values()), after.scr - sum(after.modules.values())),
        ("SCR", before.scr, after.scr),
        ("SCR ratio, %", before.ratio, after.ratio),
        ("Lowest ratio over the plan, %", before.lowest_ratio, after.lowest_ratio),
    ]
    if after.worst_stress:
        lines.append(("Lowest ratio under the worst stress, %", before.stressed_ratio, after.stressed_ratio))
    rows = []
    for label, old, new in lines:
        change, is_ratio = None if old is None or new is None else new - old, label.endswith("%")
        rows.append((label, _cell(old, is_ratio), _cell(new, is_ratio), _cell(change, is_ratio, "+")))
    print_table(["standard view", "before", title, "change"], rows)
    if after.lacks:
        print(f"The SCR lacks {after.lacks}.")
    if after.worst_stress:
        was = f", and was {before.worst_stress}" if before.worst_stress not in (None, after.worst_stress) else ""
        print(printable(f"The worst stress is {after.worst_stress}{was}. No figure counts on management actions."))
    if before.years or after.years:
        print()
        _print_years(before, after)


def _print_years(before: Side, after: Side) -> None:
    """A year that only one side's plan has is blank on the other."""
    rows = []
    for number, both in enumerate(zip_longest(before.years, after.years)):
        profits = [_cell(year.profit if year and number else None) for year in both]
        capital = [_cell(year.scr if year else None) for year in both]
        ratios = [_cell(year.ratio if year else None, is_ratio=True) for year in both]
        rows.append((str(number), *profits, *capital, *ratios))
    print_table(["year", "profit before", "after", "SCR before", "after", "ratio before, %", "after"], rows)


def explain(
    before: Annotated[str, typer.Argument(metavar="RUN_A", help="The earlier run's identifier.")],
    after: Annotated[str, typer.Argument(metavar="[RUN_B]", help="The later run's; by default the latest.")] = "latest",
    as_json: AsJson = False,
    home: Home = None,
) -> None:
    """Attribute the change between two runs to its causes, by changing one at a time."""
    from orsaflow.closing.explain import explain as attribute
    from orsaflow.closing.replay import study_of
    from orsaflow.closing.what_if import passing_run
    from orsaflow.flows.dag import quarterly_dag

    store = Store.at(home)
    runs = find_run(store, before), find_run(store, after)
    with passing_run(study_of(runs[1].settings), store):
        found = attribute(quarterly_dag(), store, *runs)
    if as_json:
        print_json(asdict(found))
        return
    lines = [
        (f"Run {found.run_a}", found.before, ""),
        *((step.label, vars(step), "+") for step in found.steps),
        (f"Run {found.run_b}", found.after, ""),
    ]
    rows = [[label, *(_cell(figures[key], key == "ratio", sign) for key in FIGURES)] for label, figures, sign in lines]
    print_table(["standard view", "best estimate", "own funds", "SCR", "ratio, %"], rows)
    for limit in found.limits:
        print(printable(limit))


def approve(
    run: Annotated[str, typer.Argument(metavar="RUN", help="The run's identifier.")],
    by: Annotated[str, typer.Option(metavar="NAME", help="Who approves.")],
    role: Annotated[str, typer.Option("--role", metavar="ROLE", help="One of the run's report.signatories.")],
    withdraw: Annotated[bool, typer.Option("--withdraw", help="Withdraw the role's approval instead.")] = False,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="A remark to keep in the record.")] = "",
    home: Home = None,
) -> None:
    """Record that someone approves what a run published. This is a record, and not authentication."""
    from orsaflow.closing import approve as recording

    store = Store.at(home)
    record = find_run(store, run)
    (recording.withdraw if withdraw else recording.approve)(store, record, by, role, reason)
    if record.overrides and not withdraw:
        say(f"This run overrode its study with {listing(record.overrides)}.")
    if awaited := approvals.awaited(store, record):
        print(printable(f"Recorded. Run {record.id} is a draft, and awaits: {'; '.join(awaited)}."))
    else:
        print(f"Recorded. Run {record.id} is approved:")
        print(*(store.runs / record.id / name for name in approvals.issued_copy(store, record)), sep="\n")
    say("This is a record and not authentication: orsaflow does not check who typed the name.")
