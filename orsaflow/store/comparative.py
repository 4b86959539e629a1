"""The earlier runs with which a run is compared."""

from datetime import date

from orsaflow.core.quarters import previous_quarter_end
from orsaflow.store.approvals import is_approved
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, completed_runs


def _earlier(store: Store, run: RunRecord) -> list[RunRecord]:
    """The same insurer's runs at earlier dates, with the latest run of the same study file last."""
    insurer = run.settings["report"]["insurer"]
    found = [other for other in completed_runs(store) if other.valuation_date < run.valuation_date]
    found = [other for other in found if other.settings["report"]["insurer"] == insurer]
    return sorted(found, key=lambda other: (other.study == run.study, other.id))


def comparative(store: Store, run: RunRecord) -> RunRecord | None:
    """Last quarter's approved run; failing that, its latest run without overrides."""
    day = previous_quarter_end(date.fromisoformat(run.valuation_date)).isoformat()
    quarter = [other for other in _earlier(store, run) if other.valuation_date == day]
    found = [other for other in quarter if is_approved(store, other)] or [r for r in quarter if not r.overrides]
    return found[-1] if found else None


def approved_history(store: Store, run: RunRecord) -> list[RunRecord]:
    """The approved run of each earlier date that has one, oldest first."""
    by_day = {other.valuation_date: other for other in _earlier(store, run) if is_approved(store, other)}
    return [by_day[day] for day in sorted(by_day)]
