"""The Prefect flow that runs the DAG."""

from datetime import date
from typing import Any

from prefect import flow, get_run_logger
from prefect.client.orchestration import get_client
from prefect.runtime import flow_run
from prefect.states import Completed, Failed

from orsaflow.engine.run import drive, finish, recorded_run
from orsaflow.errors import OrsaflowError
from orsaflow.flows.dag import quarterly_dag
from orsaflow.operations.artifacts import Publisher, publish_run, publish_stage
from orsaflow.operations.cluster import task_runner
from orsaflow.operations.progress import tell_listener
from orsaflow.operations.records import close_killed_runs, wait_for_task_records
from orsaflow.operations.schedule import scheduled_valuation_date
from orsaflow.store.home import Store
from orsaflow.store.runs import StageRecord, save_run
from orsaflow.study.load import load_study
from orsaflow.tasks.runner import PrefectRunner


@flow(name="orsaflow", persist_result=False)
def quarterly(
    study: str,
    home: str | None = None,
    valuation_date: date | None = None,
    overrides: list[str] | None = None,
    recompute_from: str | None = None,
) -> Any:
    """Take a study's inputs to its SCR and its report, reusing every stage that is already in the store.

    Args:
        study: Path of the study file.
        home: Folder of the store.
        valuation_date: If empty, a deployment's run values the last quarter-end before its scheduled time.
        overrides: Settings, each as key.path=value.
        recompute_from: A stage to compute again, with all that follow it, and compare with the stored result.
    """
    try:
        store = Store.at(home)
        settings = load_study(study, valuation_date or scheduled_valuation_date(study), overrides or ())
        dag = quarterly_dag()
        dag.require(recompute_from)
    except OrsaflowError as error:
        return Failed(message=str(error))

    def progress(stage: StageRecord) -> None:
        tell_listener(run, stage)
        if stage.fingerprint:
            upstream = [run.stages[name] for name in stage.upstream]
            publish_stage(artifacts, stage, upstream, runner.task_runs[stage.name])

    with recorded_run(settings, store) as run, get_client(sync_client=True) as client:
        run.flow_run = flow_run.id
        save_run(store, run)
        client.set_flow_run_name(flow_run.id, f"{settings.path.stem} at {run.valuation_date}")
        close_killed_runs(client, store)
        artifacts = Publisher(client, flow_run.id)
        with task_runner(settings.resources, store):
            runner = PrefectRunner(quarterly_dag, settings, store, on_cluster=settings.resources.dask is not None)
            drive(dag, settings, store, run, runner, recompute_from, progress)
            publish_run(artifacts, store, run)
            finish(store, run, settings)
            if not (artifacts.close() and wait_for_task_records(client, flow_run.id, set(runner.task_runs.values()))):
                run.warnings.append("The Prefect server did not record every stage. The store's record is complete.")
    for warning in run.warnings:
        get_run_logger().warning(warning)
    if run.error:
        return Failed(message=run.error)
    return Completed(message=f"Report: {store.runs / run.id / 'report.html'}", data=run.id)
