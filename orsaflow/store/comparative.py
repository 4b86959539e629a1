"""The earlier runs with which a run is compared."""

from datetime import date
from pathlib import Path
from typing import NamedTuple

from orsaflow.core.errors import InputError
from orsaflow.core.quarters import previous_quarter_end
from orsaflow.store.approvals import is_approved
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, altered_files, completed_runs, find_run
from orsaflow.store.stage_files import is_whole

_RESULTS = "results.duckdb"


class Assessment(NamedTuple):
    """Whose run it is, at which date, and from which study file. That is all that chooses its comparative."""

    insurer: str
    valuation_date: str
    study: str

    @classmethod
    def of(cls, run: RunRecord) -> "Assessment":
        """That of a run."""
        return cls(run.settings["report"]["insurer"], run.valuation_date, run.study)


def _earlier(store: Store, present: Assessment) -> list[RunRecord]:
    """The same insurer's runs at earlier dates, with the latest run of the same study file last."""
    found = [other for other in completed_runs(store) if other.valuation_date < present.valuation_date]
    found = [other for other in found if Assessment.of(other).insurer == present.insurer]
    return sorted(found, key=lambda other: (other.study == present.study, other.id))


def comparative(store: Store, run: RunRecord) -> RunRecord | None:
    """Last quarter's approved run; failing that, its latest run without overrides."""
    return comparative_of(store, Assessment.of(run))


def comparative_of(store: Store, present: Assessment, named: str | None = None) -> RunRecord | None:
    """The same, unless the study has `named` a run in report.compare_with."""
    if named is not None:
        return _named(store, named)
    day = previous_quarter_end(date.fromisoformat(present.valuation_date)).isoformat()
    quarter = [other for other in _earlier(store, present) if other.valuation_date == day]
    found = [other for other in quarter if is_approved(store, other)] or [r for r in quarter if not r.overrides]
    return found[-1] if found else None


def _named(store: Store, name: str) -> RunRecord:
    try:
        run = find_run(store, name)
    except InputError as error:
        raise InputError(f"report.compare_with: {error}") from None
    if (run.kind, run.state) != ("run", "completed"):
        raise InputError(f"report.compare_with: {run.id} is not a completed run. `orsaflow runs` lists the others.")
    return run


def surviving_inputs(store: Store, run: RunRecord) -> list[tuple[Path, list[str]]]:
    """The files that still hold a run's validated inputs, and its table `input_rows`, with the tables that each gives.

    Where a stage file is pruned or damaged, the rows are gone, and what the run published gives `input_rows`.
    """
    validated = [stage for stage in run.stages.values() if stage.name.startswith("validate_") and stage.done]
    of_inputs = [stage.sources(store, stage.name.removeprefix("validate_"), "input_rows") for stage in validated]
    whole = [sources for sources in of_inputs if all(is_whole(path) for path, _ in sources)]
    found = [source for sources in whole for source in sources]
    if len(whole) < len(of_inputs) and _has_results(store, run):
        found = [(path, [name for name in names if name != "input_rows"]) for path, names in found]
        found.append((store.runs / run.id / _RESULTS, ["input_rows"]))
    return found


def _has_results(store: Store, run: RunRecord) -> bool:
    return _RESULTS in run.published and not altered_files(store, run, {_RESULTS: run.published[_RESULTS]})


def approved_history(store: Store, run: RunRecord) -> list[RunRecord]:
    """The approved run of each earlier date that has one, oldest first."""
    earlier = _earlier(store, Assessment.of(run))
    by_day = {other.valuation_date: other for other in earlier if is_approved(store, other)}
    return [by_day[day] for day in sorted(by_day)]
