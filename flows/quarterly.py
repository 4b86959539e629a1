"""The Prefect flow that runs the DAG."""

from datetime import date
from typing import Any

from prefect import flow, get_run_logger
from prefect.context import FlowRunContext
from prefect.logging.handlers import APILogHandler
from prefect.states import Completed, Failed

from orsaflow.engine.run import explain
from orsaflow.flows.attempt import where_unexpected
from orsaflow.flows.conduct import PATIENCE, caller, conduct
from orsaflow.flows.dag import quarterly_dag
from orsaflow.flows.runner import log_unexpected, prefect_runner
from orsaflow.operations import artifacts
from orsaflow.operations.records import Reporter, close_killed_runs, wait_for_task_records
from orsaflow.operations.schedule import scheduled_valuation_date
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, StageRecord
from orsaflow.study.load import load_study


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
    context: Any = FlowRunContext.get()
    client, flow_run, reporter, dag = context.client, context.flow_run.id, Reporter(), quarterly_dag()
    cards = artifacts.Cards(client, flow_run, dag, reporter.later)

    def ended(run: RunRecord, stage: StageRecord) -> None:
        if stage.fingerprint:
            reporter.later(cards.of_stage, run, stage, runner.task_runs[stage.name])

    caller().begin()
    try:
        store = Store.at(home)
        settings = load_study(study, valuation_date or scheduled_valuation_date(study), overrides or ())
        dag.require(recompute_from)
        reporter.later(client.set_flow_run_name, flow_run, f"{settings.path.stem} at {settings.valuation_date}")
        reporter.later(close_killed_runs, client, store)
        with prefect_runner(settings, store) as runner:
            run = conduct(settings, store, runner, recompute_from, str(flow_run), ended)
            caller().closed(None)
            for warning in run.warnings:
                get_run_logger().warning(warning)
            cards.of_run(store, run)
            reporter.later(APILogHandler().flush)
            reporter.later(wait_for_task_records, client, set(runner.task_runs.values()), reporter.given_up)
            if reporter.close(PATIENCE):  # a cluster must outlive the records that its workers are sending
                caller().reported()
    except Exception as error:
        caller().closed(error)
        log_unexpected(where_unexpected(error))
        reporter.later(APILogHandler().flush)
        reporter.close(PATIENCE)
        return Failed(message=explain(error))
    if run.error:
        return Failed(message=run.error)
    return Completed(message=f"Report: {store.runs / run.id / 'report.html'}", data=run.id)
