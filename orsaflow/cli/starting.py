"""The commands with which a study begins: `init` and `check`."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from orsaflow.cli.common import Home, Overrides, StudyFile, ValuationDate, print_table, say
from orsaflow.cli.running import raise_failures, say_progress
from orsaflow.core.errors import InputError
from orsaflow.store.home import Store

if TYPE_CHECKING:
    from orsaflow.store.runs import RunRecord, StageRecord
    from orsaflow.study.model import Study


def check(
    study: StudyFile,
    valuation_date: ValuationDate = None,
    overrides: Overrides = None,
    quick: Annotated[bool, typer.Option("--quick", help="Read and validate only, and foresee the rest.")] = False,
    home: Home = None,
) -> None:
    """Try a study without Prefect or a report: say what was read, draft what is lacking, and list its results.

    A run does not refuse what this passes, and reuses its work.
    """
    from orsaflow.cli.results import results
    from orsaflow.engine.run import DirectRunner, drive, recorded_run
    from orsaflow.flows.dag import checking_dag, quarterly_dag
    from orsaflow.report.movement import earlier_run
    from orsaflow.store.runs import open_tables
    from orsaflow.study.load import load_study

    settings = load_study(study, valuation_date.date() if valuation_date else None, overrides or ())
    store = Store.at(home)
    with recorded_run(settings, store, kind="check") as record:
        drive(checking_dag(quick), settings, store, record, DirectRunner(settings, store), progress=_say_unless_blocked)
        earlier_run(store, record, settings.report)
    listings = {
        "detected": "SELECT input, file, what, value FROM detected",
        "input_rows": """SELECT input, rows_read AS read, rows_kept AS kept, rows_quarantined AS quarantined,
            rows_out_of_period AS "out of period" FROM input_rows""",
        "quality": """SELECT input, severity, rows_failed AS rows, rule, coalesce(first_lines, '') AS "first lines"
            FROM quality WHERE NOT passed""",
        "notes": "SELECT level, message FROM notes",
    }
    with open_tables(store, record, *listings) as tables:
        for table, query in listings.items():
            if tables.has(table) and (rows := tables.db.execute(query).fetchall()):
                print_table([column[0] for column in tables.db.description], rows)
                print()
    foreseen = results(quarterly_dag(), settings, record.stages, _filled_columns(settings, store, record).__contains__)
    heading = "result, once the errors are mended" if record.error else "result"
    print_table([heading, "given", "why not"], [(label, "no" if why else "yes", why) for label, why in foreseen])
    print()
    raise_failures([record])
    lacking = sum(bool(why) for _, why in foreseen)
    no_scr = ", and no SCR" if dict(foreseen)["SCR"] else ""
    print(f"The inputs can be run. They give {len(foreseen) - lacking} of these {len(foreseen)} results{no_scr}.")


def _say_unless_blocked(stage: StageRecord) -> None:
    if stage.state != "blocked":
        say_progress(stage)


def _filled_columns(study: Study, store: Store, record: RunRecord) -> set[str]:
    """Each `input.column` of the bases with a value other than 0; of a base that was refused, each in its draft."""
    from orsaflow.inputs.layouts import layouts
    from orsaflow.inputs.reading.read import draft
    from orsaflow.inputs.sources import blocks_of
    from orsaflow.store.runs import open_tables

    filled: set[str] = set()
    for name in {"claims", "individuals"} & study.inputs.keys():
        layout = layouts()[name]
        if record.stages[f"ingest_{name}"].done:
            with open_tables(store, record, f"{name}_read") as tables:
                numbers = [key for key, column in layout.columns.items() if column.type == "number"]
                keys = [key for key in numbers if tables.value(f'SELECT bool_or("{key}" != 0) FROM {name}_read')]
        else:
            keys = []
            for setting, source in blocks_of(study.inputs[name], name).items():
                with suppress(InputError), store.workspace() as scratch:
                    found = draft(study.locate(source.file, setting), layout, source, scratch, setting)
                    keys += [key for reading in found.readings for key in reading.fed]
        filled |= {f"{name}.{key}" for key in keys}
    return filled


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    more: Annotated[list[Path] | None, typer.Argument(metavar="[FILES]...", help="More files, after --from.")] = None,
    files: Annotated[
        list[Path] | None, typer.Option("--from", metavar="FILES...", help="Draft the study from these files of yours.")
    ] = None,
    contracts: Annotated[int | None, typer.Option(min=1_000, max=100_000_000, help="Size of the insurer.")] = None,
    valuation_date: ValuationDate = None,
) -> None:
    """Write a commented study.yaml: a draft for your own files, or else that of the simulated sample with its files."""
    if (more and not files) or (files and contracts):
        raise InputError("Give your files after --from, or else the sample's size: init DIR --from A.csv B.csv")
    study = folder / "study.yaml"
    # A draft is one new file, so it may join the files that it reads.
    taken = study.exists() if files else folder.is_dir() and any(not p.name.startswith(".") for p in folder.iterdir())
    if taken or folder.is_file():
        raise InputError(f"{folder} is not an empty folder, and nothing in it will be overwritten. Name a new one.")
    if files:
        from orsaflow.cli.drafting import draft_study

        text, remarks = draft_study([*files, *(more or [])], folder, valuation_date.date() if valuation_date else None)
        folder.mkdir(parents=True, exist_ok=True)
        study.write_text(text, encoding="utf-8")
        say("\n".join(remarks))
    else:
        from orsaflow.sample.truth import VALUATION_DATE
        from orsaflow.sample.write import DEFAULT_CONTRACTS, write_sample

        day = valuation_date.date() if valuation_date else VALUATION_DATE
        write_sample(folder, contracts or DEFAULT_CONTRACTS, valuation_date=day)
    print(study)
    say(f"Next: answer any questions in it, then orsaflow check {study}" if files else f"Next: orsaflow run {study}")
