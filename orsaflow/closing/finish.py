"""Publish a run whose stages have ended, beside last quarter's."""

from contextlib import suppress
from dataclasses import asdict, replace
from datetime import date

from orsaflow.core.errors import InputError
from orsaflow.core.messages import BoardNote, Message
from orsaflow.engine.stage import Dag
from orsaflow.store.comparative import comparative
from orsaflow.store.explanation import Explanation
from orsaflow.store.files import sha256
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, completed_runs
from orsaflow.study.model import Study

CHANGE_EACH_QUARTER = {
    "claims": Message("the claims base"),
    "classes": Message("the classes base"),
    "individuals": Message("the individuals base"),
    "assets": Message("the list of assets"),
}
# The figures of `position` that are measured at each date, as against terms and choices.
MEASURED = (
    "assets",
    "other_liabilities",
    "market",
    "default",
    "non_life",
    "adjustment",
    "symmetric_adjustment",
    "tax_balance_sheet",
)


def finish(store: Store, run: RunRecord, study: Study, dag: Dag | None = None) -> None:
    """Publish a run whose stages have all ended, unless one failed. With the `dag`, explain its movement too."""
    from orsaflow.report.movement import earlier_run
    from orsaflow.report.publish import PUBLISHED, publish

    if run.error:
        return
    explanation = None
    if previous := comparative(store, run):
        run.warnings += _unchanged(run, previous)
    if dag and study.report.explain_movement and (earlier := earlier_run(store, run, study.report)):
        with suppress(InputError):  # one of the runs has no position
            explanation = _explanation(dag, store, earlier, run)
            run.explanation = asdict(explanation)
    folder = publish(store, run, study, explanation).parent
    run.published = {name: sha256(folder / name) for name in PUBLISHED}


def _unchanged(run: RunRecord, previous: RunRecord) -> list[str]:
    day = date.fromisoformat(previous.valuation_date)
    warnings: list[str] = []
    for name, label in CHANGE_EACH_QUARTER.items():
        now, then = (r.stages.get(f"ingest_{name}") for r in (run, previous))
        if now and then and now.files and list(now.files.values()) == list(then.files.values()):
            warnings.append(
                BoardNote(
                    "run.input_unchanged",
                    "{input:capital} is unchanged since the run valued at {day}.",
                    "{input:capital} is unchanged since the run valued at {day:iso}. Check that this quarter's extract "
                    "is in place.",
                    input=label,
                    day=day,
                )
            )
    given, before = run.settings["position"], previous.settings["position"]
    same = [f"position.{key}" for key in MEASURED if _has_figure(given.get(key)) and given[key] == before.get(key)]
    if same:
        warnings.append(
            BoardNote(
                "run.supplied_unchanged",
                "Supplied figures are unchanged since the run valued at {day}.",
                "Supplied figures are unchanged since the run valued at {day:iso}. Check {settings:and}, which can "
                "come from a dated file.",
                settings=same,
                day=day,
            )
        )
    return warnings


def _has_figure(value: object) -> bool:
    return any(map(_has_figure, value.values())) if isinstance(value, dict) else bool(value)


def _explanation(dag: Dag, store: Store, previous: RunRecord, run: RunRecord) -> Explanation:
    """An earlier run's, if that went from the same comparative to the same position."""

    def given(other: RunRecord) -> object:
        return other.settings, other.versions, other.stages["position"].fingerprint

    for other in completed_runs(store):
        if other.explanation and other.explanation["run_a"] == previous.id and given(other) == given(run):
            return replace(Explanation.from_json(other.explanation), run_b=run.id)
    from orsaflow.closing.explain import explain

    return explain(dag, store, previous, run)
