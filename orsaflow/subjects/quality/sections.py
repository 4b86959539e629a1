"""Data quality: what became of the rows, the checks that they failed, and the bases against each other."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from orsaflow.core.formats import capital, count, counted, is_empty, listing, money, percent, plain, words
from orsaflow.core.language import translatable
from orsaflow.core.messages import Message
from orsaflow.document.blocks import Block, Finding, Limit, Text, section, table
from orsaflow.document.charts import NAVY, ORANGE, chart, panels
from orsaflow.subjects.quality.drift import MIXES, label_of

if TYPE_CHECKING:
    import pandas as pd

    from orsaflow.store.tables import Tables

_TREATMENTS = {
    "stop": "Run stopped",
    "quarantine": "Quarantined",
    "out_of_period": "Left out",
    "warning": "Kept; warning",
    "info": "Kept",
}
_NAMES = {"pmi": "PMI"}


def _label(name: str) -> str:
    return capital(" ".join(_NAMES.get(word, word) for word in name.split("_")))


@section("Checks of the inputs", needs=["input_rows", "quality"])
def inputs(tables: Tables) -> Iterator[Block]:
    rows = tables.frame("input_rows")
    checks = tables.query("FROM quality WHERE input <> 'reconciliation' AND own_suite IS NULL")
    yield Finding(_verdict(rows, checks), translatable("Data quality."), _headline(rows, checks).to_json())
    yield Text(
        "Each row was checked for relevance (it belongs to the study), accuracy (its values are possible) and "
        "exhaustiveness (nothing needed is missing). An impossible row is quarantined: no figure uses it. One that is "
        "only implausible is kept, with a warning. One that begins after the valuation date is left out."
    )
    rows = rows.assign(label=rows.input.map(_label), checks=rows.input.map(checks.input.value_counts()))
    yield table(
        rows,
        "What became of the rows of each input.",
        {
            "label": "Input",
            "checks": ("Checks", count),
            "rows_read": ("Read", count),
            "rows_kept": ("Kept", count),
            "rows_quarantined": ("Quarantined", count),
            "rows_out_of_period": ("After the valuation date", count),
        },
    )
    failed = checks[checks.rows_failed > 0]
    failed = failed.iloc[failed.severity.map(list(_TREATMENTS).index).argsort(kind="stable")]
    yield table(
        failed.assign(
            input=failed.input.map(_label),
            dimension=failed.dimension.map(words),
            treatment=failed.severity.map(_TREATMENTS),
        ),
        "The checks that some rows failed.",
        {
            "input": "Input",
            "dimension": "Criterion",
            "rule": "Expected",
            "rows_failed": ("Rows", count),
            "treatment": "Treatment",
        },
        note="A row may fail several checks. The workbook lists every check, with the first lines that fail it.",
    )
    if rows.rows_quarantined.any():
        yield Limit(
            "No allowance is made for quarantined rows. Where they stand for real claims or contracts, the figures "
            "lack them.",
            lead="Data quality.",
        )


def _verdict(rows: pd.DataFrame, checks: pd.DataFrame) -> str:
    read, quarantined = rows.rows_read.sum(), rows.rows_quarantined.sum()
    text = f"Of {counted(read, 'row')} put through {counted(len(checks), 'check')}, "
    if quarantined:
        shares = (rows.rows_quarantined / rows.rows_read).fillna(0)
        worst = "under 0.01%" if shares.max() < 0.0001 else percent(shares.max(), 2)
        text += f"{count(quarantined)} {'was' if quarantined == 1 else 'were'} quarantined. "
        text += f"The largest share of any input was {worst} ({_label(rows.input[shares.idxmax()])})."
    else:
        text += "none was quarantined."
    if warnings := _warnings(checks):
        text += f" {counted(warnings, 'check')} gave a warning on rows that were kept."
    if empty := [name.replace("_", " ") for name in rows.input[rows.rows_kept == 0]]:
        text += f" No row is left in the {listing(empty)}."
    return text


def _warnings(checks: pd.DataFrame) -> int:
    return int(((checks.severity == "warning") & (checks.rows_failed > 0)).sum())


def _headline(rows: pd.DataFrame, checks: pd.DataFrame) -> Message:
    read = rows.rows_read.sum()
    if quarantined := rows.rows_quarantined.sum():
        headline = Message(
            "Of {read:# row|# rows} of data, {quarantined:# was|# were} set aside as impossible.",
            read=read,
            quarantined=quarantined,
        )
    else:
        headline = Message("Of {read:# row|# rows} of data, none was set aside as impossible.", read=read)
    if warnings := _warnings(checks):
        headline = Message(
            "{before} {checks:# check|# checks} gave a warning on rows that were kept.",
            before=headline,
            checks=warnings,
        )
    if empty := (rows.rows_kept == 0).sum():
        headline = Message("{before} No row is left in {inputs:# set|# sets} of data.", before=headline, inputs=empty)
    return headline


@section("The insurer's own checks", needs=["quality"])
def own_suites(tables: Tables) -> Iterator[Block]:
    checks = tables.query("FROM quality WHERE own_suite IS NOT NULL")
    if checks.empty:
        return
    text = (
        f"Great Expectations ran {counted(len(checks), 'expectation')} of the insurer's own on the rows as they were "
        f"read, from {listing(checks.own_suite.unique())}."
    )
    failed = ~checks.passed
    if (failed & (checks.severity != "info")).any():
        headline = Message(
            "The data did not pass {failed:count} of the insurer's own checks, out of {checks:count}.",
            failed=failed.sum(),
            checks=len(checks),
        )
        yield Finding(
            f"{text} Of these, {count(failed.sum())} did not pass.",
            lead=translatable("Own checks."),
            headline=headline.to_json(),
        )
    else:
        yield Text(f"{text} None gave a warning.")
    results = [_own_result(row.passed, row.severity, row.rows_failed) for row in checks.itertuples()]
    yield table(
        checks.assign(input=checks.input.map(_label), result=results),
        "The insurer's own expectations.",
        {"input": "Input", "rule": "Expected", "rows_failed": ("Unexpected rows", count), "result": "Result"},
        styles=["warning" if result == "Warning" else "" for result in results],
        note="They set no row aside. One about a whole column, such as its sum, has no unexpected rows.",
    )


def _own_result(passed: bool, severity: str, rows: int) -> str:
    if passed:
        return "Met, within its tolerance" if rows else "Met"
    return {"stop": "Run stopped", "warning": "Warning", "info": "Not met; for information"}[severity]


@section("Control totals", needs=["control_totals"])
def control_totals(tables: Tables) -> Iterator[Block]:
    totals = tables.frame("control_totals")
    yield Text(
        f"What was read agrees with {count(totals.agrees.sum())} of the {counted(len(totals), 'control total')} that "
        "the study states for the source systems."
    )
    yield table(
        totals.assign(input=totals.input.map(_label), item=totals["item"].map(words)),
        "The control totals, and what was read before validation.",
        {"input": "Input", "item": "Total", "stated": ("Stated", money), "found": ("Read", money)},
    )


@section("The inputs against the comparative's", needs=["input_rows"])
def comparison(tables: Tables) -> Iterator[Block]:
    if not tables.has("input_comparison"):
        yield Text("Nothing was compared: the store holds no inputs of a run at the previous quarter's end.")
        return
    figures = tables.frame("input_comparison")
    text = (
        f"Great Expectations set {counted(len(figures), 'count, total or share', 'counts, totals and shares')} against "
        f"those of run {figures.comparative[0]}, valued at {plain(figures.comparative_date[0])}."
    )
    if moved := int((~figures.passed).sum()):
        inputs = listing(name.replace("_", " ") for name in figures.input[~figures.passed].unique())
        headline = Message(
            "Since {then}, {moved:# figure of the data has|# figures of the data have} changed more than is ordinary.",
            then=figures.comparative_date[0],
            moved=moved,
        )
        yield Finding(
            f"{text} An unusual change shows in {count(moved)} of them ({inputs}).",
            lead=translatable("Comparative."),
            headline=headline.to_json(),
        )
    else:
        yield Text(f"{text} None has changed more than is ordinary.")
    shown = figures[~figures.measure.isin(MIXES) | ~figures.passed]
    yield table(
        map(_compared, shown.to_dict("records")),
        "The inputs' counts and totals, and each share that moved more than is ordinary.",
        {
            "input": "Input",
            "label": "Figure",
            "earlier": ("Comparative", plain),
            "present": ("This run", plain),
            "range": ("Ordinary range", plain),
        },
        styles=["" if passed else "warning" for passed in shown.passed],
        note="Totals and shares are of the rows in force. The workbook has every share.",
    )


def _compared(figure: dict[str, Any]) -> dict[str, str]:
    shown = percent if figure["measure"] in MIXES else money
    year = "" if is_empty(figure["year"]) else f", year {figure['year']}"
    return {
        "input": _label(figure["input"]) + year,
        "label": label_of(figure["measure"], figure["item"]),
        "earlier": shown(figure["earlier"]),
        "present": shown(figure["present"]),
        "range": f"{shown(figure['lowest'])} to {shown(figure['highest'])}",
    }


@section("The bases against each other", needs=["reconciliation", "quality"])
def reconciliation(tables: Tables) -> Iterator[Block | None]:
    checks = tables.query("FROM quality WHERE input = 'reconciliation'")
    if checks.empty:
        return
    warned = checks[(checks.rows_failed > 0) & (checks.severity == "warning")]
    if len(warned):
        yield Finding(
            f"The bases do not fully agree: {count(len(warned))} of {counted(len(checks), 'check')} across bases and "
            "years gave a warning. Rates that divide one base by another may be biased.",
            lead=translatable("Reconciliation."),
            headline=Message(
                "The insurer's sets of data do not fully agree with each other: {warned:# check|# checks} out of "
                "{checks:count} gave a warning. The rates of claims and deaths may be biased.",
                warned=len(warned),
                checks=len(checks),
            ).to_json(),
        )
    else:
        yield Text(f"No warning came from the {counted(len(checks), 'check')} across bases and years.")
    outcomes = [_outcome(row.severity, row.rows_failed, row.first_lines) for row in checks.itertuples()]
    yield table(
        checks.assign(outcome=outcomes),
        "Checks across the bases.",
        {"rule": "Expected", "outcome": "Result"},
        styles=["warning" if index in warned.index else "" for index in checks.index],
    )
    yield _by_year(tables.frame("reconciliation"))


def _outcome(severity: str, years: int, first_years: str) -> str:
    if not years:
        return "Met"
    return f"Warning for {first_years}" if severity == "warning" else f"Not in {counted(years, 'year')}; allowed for"


def _by_year(years: pd.DataFrame) -> Block | None:
    """Each quantity that two bases measure, over the years for which either is complete."""
    pairs = [
        ("Years of cover", ("class_exposure", "classes"), "individual_exposure"),
        ("Deaths", ("death_claims", "claims"), "death_exits"),
    ]
    pairs = [pair for pair in pairs if years[pair[1][0]].sum() and years[pair[2]].sum()]
    if not pairs:
        return None
    plots = panels([title for title, _, _ in pairs], "Year", y_format=count)
    for ax, (_, (column, base), ours) in zip(plots, pairs, strict=True):
        shown = years[years[f"{base}_complete"] | years.individuals_complete]
        complete = shown[shown.individuals_complete]
        ax.plot(shown.year, shown[column].astype(float), color=NAVY, label="Classes, or death claims")
        ax.plot(shown.year, shown[ours].astype(float), ":", color=ORANGE, label="Individuals")
        ax.plot(complete.year, complete[ours].astype(float), "o", color=ORANGE, label="Individuals, complete years")
        ax.set_ylim(bottom=0)
    return chart(plots, "reconciliation", "The same quantity from two bases. They should meet where both are complete.")


@section("The data against the ledger", needs=["ledger_reconciliation"])
def ledger(tables: Tables) -> Iterator[Block]:
    rows = tables.query("""SELECT *, gap / nullif(ledger, 0) AS share, CASE WHEN ledger IS NULL THEN ''
        WHEN agrees THEN 'Agrees' WHEN NOT agrees THEN 'Differs' ELSE 'No data' END AS result
        FROM ledger_reconciliation""")
    stated, open_items = (rows.result != "").sum(), rows.result.isin(["Differs", "No data"])
    if open_items.any():
        text = f"The data do not support {count(open_items.sum())} of the ledger's {counted(stated, 'total')}."
        headline = Message(
            "The data do not support {unsupported:count} of the ledger's totals, out of {totals:count}.",
            unsupported=open_items.sum(),
            totals=stated,
        )
        yield Finding(text, translatable("Ledger."), headline.to_json())
    else:
        yield Text(f"The data agree with the ledger on {counted(stated, 'total')}, within the study's tolerance.")
    amounts = {
        "ledger": ("Ledger", money),
        "inputs": ("Data", money),
        "gap": ("Gap", money),
        "share": ("Share", percent),
    }
    yield table(
        rows,
        "The ledger's totals, and what the data imply.",
        {"label": "Item", **amounts, "result": "Result"},
        styles=[
            ("major" if part == "total" else "indent") + " warning" * is_open
            for part, is_open in zip(rows.part, open_items, strict=True)
        ],
        note="Premiums and disability benefits accrue by the day at today's amounts, with no waiver or arrears. "
        "Private medical insurance enters with its incurred claims, spread evenly over each year.",
    )
